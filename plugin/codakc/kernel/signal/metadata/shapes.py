"""What can be wrong with the roots or the table of one analogue stage.

Each fault comes with the stages that may have been meant instead.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.kernel.signal.metadata.stages import ROUNDING, Stage, agree, is_size
from codakc.kernel.signal.transfer import Table, positive_rows

# Beyond its table, a response may fall away as fast as a pendulum's.
STEEPEST_SLOPE = 2.0
LEAST_DAMPING = 0.01
SLIGHT_MISFIT = 1.12


@dataclass(frozen=True)
class Fault:
    """``gain_may_move`` says that the gain may be that of the flat part, whatever is stated."""

    text: str
    meant: tuple[Stage, ...] = ()
    gain_may_move: bool = False


def faults_of(stage: Stage) -> Iterator[Fault]:
    if stage.has_roots:
        yield from _of_normalisation(stage)
        yield from _of_roots(stage)
    if stage.table and stage.digital is None:
        yield from _of_table(stage)


def a0_misfit(stage: Stage) -> float | None:
    """A0 times the roots' size at the normalisation frequency, or a list's own size: ideally 1."""
    if stage.table and stage.frequency_hz:
        size = stage.size_at(stage.frequency_hz)
        return 1.0 if agree(size, stage.gain or 1.0) else size
    frequency_hz = stage.frequency_hz if stage.a0_frequency_hz is None else stage.a0_frequency_hz
    if not stage.a0 or frequency_hz is None:
        return None
    if not is_size(stage.size_at(frequency_hz)):
        # Converters write 0 Hz for a frequency that they do not know.
        frequency_hz = stage.frequency_hz or 1.0
    return abs(stage.a0) * stage.size_at(frequency_hz)


def is_slight(misfit: float) -> bool:
    """Whether A0 is off by so little that the roots need not be wrong."""
    return 1 / SLIGHT_MISFIT < misfit < SLIGHT_MISFIT


def _of_normalisation(stage: Stage) -> Iterator[Fault]:
    misfit = a0_misfit(stage)
    if misfit is None or agree(misfit, 1.0):
        in_hertz = _rescaled(stage, 2 * math.pi)
        if not stage.states_root_unit and (misfit is None or _fits(in_hertz)):
            yield Fault("does not say whether its poles are in Hz or in rad/s", (in_hertz,))
        return
    text = (
        f"has a normalisation factor A0 that scales its poles and zeros to {misfit:.3g}, not to 1"
    )
    relabelled = _rescaled(stage, 0.5 / math.pi if stage.listed_in_hertz else 2 * math.pi)
    if _fits(relabelled):
        yield Fault(f"{text}; Hz and rad/s may be mixed up", (relabelled,), gain_may_move=True)
    elif stage.a0 == 1 or is_slight(misfit):
        # 1 is what is left in the field when nobody computes A0.
        yield Fault(text, (stage,), gain_may_move=True)
    else:
        # Then the roots are unconfirmed, and so is all that they do to the band.
        yield Fault(text, (replace(stage, poles=(), zeros=()),), gain_may_move=True)


def _rescaled(stage: Stage, factor: float) -> Stage:
    """What the same numbers mean in another unit of frequency."""
    excess = max(-99, min(len(stage.poles) - len(stage.zeros), 99))
    return replace(
        stage,
        poles=tuple(pole * factor for pole in stage.poles),
        zeros=tuple(zero * factor for zero in stage.zeros),
        a0=stage.a0 and stage.a0 * factor**excess,
    )


def _fits(stage: Stage) -> bool:
    """Closely, so that it is no chance."""
    return abs((a0_misfit(stage) or 0.0) - 1) < 0.01


def _of_roots(stage: Stage) -> Iterator[Fault]:
    if any(pole.real > 0 for pole in stage.poles):
        mirrored = tuple(complex(-abs(pole.real), pole.imag) for pole in stage.poles)
        yield Fault("has a pole with a positive real part", (replace(stage, poles=mirrored),))
    damped = tuple(pole for pole in stage.poles if abs(pole.real) > LEAST_DAMPING * abs(pole))
    if len(damped) < len(stage.poles):
        yield Fault("has a pole without damping", (replace(stage, poles=damped),))
    if _unpaired(stage.poles) or _unpaired(stage.zeros):
        mended = replace(stage, poles=_paired(stage.poles), zeros=_paired(stage.zeros))
        yield Fault("has a complex pole or zero without its conjugate", (mended,))


def _unpaired(roots: Sequence[complex]) -> list[complex]:
    single: list[complex] = []
    for root in roots:
        if abs(root.imag) > 0.01 * abs(root):
            mates = [each for each in single if cmath.isclose(each, root.conjugate(), rel_tol=0.02)]
            if mates:
                single.remove(mates[0])
            else:
                single.append(root)
    return single


def _paired(roots: Sequence[complex]) -> tuple[complex, ...]:
    """A root that stands twice has lost a sign, and one that stands alone has lost its mate."""
    mended, single = list(roots), _unpaired(roots)
    while single:
        root = single.pop()
        twins = [each for each in single if cmath.isclose(each, root, rel_tol=0.02)]
        if twins:
            single.remove(twins[0])
            mended.remove(twins[0])
        mended.append(root.conjugate())
    return tuple(mended)


def _of_table(stage: Stage) -> Iterator[Fault]:
    rows = positive_rows(stage.table)
    if len(rows) < 2 or any(row[1] < 0 for row in stage.table):
        yield Fault("has a response list whose amplitudes are missing, or negative as if in dB")
        return
    if not agree(misfit := a0_misfit(stage) or 1.0, 1.0):
        text = f"has a response list whose amplitude at the gain's frequency is {misfit:.3g}, not 1"
        yield Fault(text, (stage,), gain_may_move=True)
    (low_hz, low, _), (high_hz, high, _) = rows[0], rows[-1]
    drop = 1e-3**STEEPEST_SLOPE
    longer = (low_hz / 1e3, low * drop, 0.0), *rows, (high_hz * 1e3, high * drop, 0.0)
    # Every list ends somewhere. That is worth a word only within the bands of a coda.
    if low_hz > 0.03 or high_hz < 32:
        text = f"has a response list that covers only {low_hz:g}-{high_hz:g} Hz"
        yield Fault(text, (replace(stage, table=longer),))
    if bowed := _bowed(rows):
        text = "has a response list with too few rows to follow its bends"
        yield Fault(text, (replace(stage, table=bowed),))


def _bowed(rows: Table) -> Table:
    """With rows in between, as far off the straight lines as the curvature suggests."""
    ln_hz, first = np.unique(np.log([row[0] for row in rows]), return_index=True)
    ln_sizes = np.log([row[1] for row in rows])[first]
    widths, rises = np.diff(ln_hz), np.diff(ln_sizes)
    bows = np.abs(rises) / 2
    if len(widths) > 1:
        bends = np.pad(np.abs(np.diff(rises / widths)) * 2 / (widths[1:] + widths[:-1]), 1)
        bows = widths**2 / 8 * np.maximum(bends[1:], bends[:-1])
    if not np.any(bows > math.log(ROUNDING)):
        return ()
    middles_hz, sizes = np.exp(ln_hz[1:] - widths / 2), np.exp(ln_sizes[1:] - rises / 2 + bows)
    return (*rows, *((hz, size, 0.0) for hz, size in zip(middles_hz, sizes, strict=True)))

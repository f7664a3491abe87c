"""The digital stages that shape the band, as tables.

A FIR filter that decimates is an anti-alias filter. It is flat far below Nyquist, whatever its
coefficients say, and faulty coefficients put false notches into the band. So it is left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.metadata.stages import DigitalFilter, Stage, agree, table_of
from codakc.kernel.signal.transfer import Table

LOWEST_HZ = 0.003
ROWS = 200
# A filter that varies by less from here to this share of its rate is flat.
FLAT_FROM_HZ, FLAT_UNTIL_RATE, FLAT_RATIO = 0.03, 0.35, 1.02
# The pass band of a real low-pass FIR filter ripples and droops by up to this.
RIPPLE_RATIO = 1.3
# No band of a coda lies above.
HIGHEST_HZ = 32.0


@dataclass(frozen=True)
class Unapplied:
    """A filter that is not believed. ``table`` is what it would do, if that is known."""

    text: str
    table: Table = ()


def tabulated(
    stages: Sequence[Stage], rate_hz: float | None
) -> tuple[list[Stage], list[Unapplied]]:
    """The stages, with a table on each digital one that counts. ``rate_hz`` is the channel's."""
    found, unapplied = list(stages), []
    for place, stage in enumerate(stages):
        if stage.digital is None or not _may_shape(stage.digital, stage.decimation):
            continue
        input_rate_hz = _input_rate_hz(stages, place, rate_hz)
        if input_rate_hz is None:
            if _is_recursive(stage.digital) or _is_low_cut(stage.digital):
                unapplied.append(Unapplied(f"its digital stage {place + 1} has no sample rate"))
            continue
        output_rate_hz = min(input_rate_hz / (stage.decimation or 1), rate_hz or input_rate_hz)
        table = _table(stage.digital, input_rate_hz, output_rate_hz)
        if table and (fault := _fault(stage.digital)):
            unapplied.append(Unapplied(f"its digital stage {place + 1} {fault}", table))
        elif table:
            # A gain at 0 Hz, where a low-cut passes nothing, means that of its pass band.
            gain_hz = stage.frequency_hz or max(table, key=lambda row: row[1])[0]
            found[place] = replace(stage, table=table, frequency_hz=gain_hz)
    return found, unapplied


def _may_shape(digital: DigitalFilter, decimation: float | None) -> bool:
    if _is_recursive(digital):
        return True
    if len(digital.numerators) < 2 or (decimation or 1) > 1:
        return False
    return _is_low_cut(digital) or (decimation == 1 and _is_whole_low_pass(digital.numerators))


def _is_recursive(digital: DigitalFilter) -> bool:
    return bool(digital.poles or digital.zeros) or len(digital.denominators) > 1


def _is_low_cut(digital: DigitalFilter) -> bool:
    return abs(sum(digital.numerators)) < 0.1 * max(map(abs, digital.numerators), default=0.0)


def _is_whole_low_pass(taps: Sequence[float]) -> bool:
    """Not half a filter, nor one listed twice, nor one unfolded about the wrong end."""
    peaks_at_an_end = max(taps[0], taps[-1]) > max(taps[1:-1], default=np.inf)
    return agree(sum(taps), 1.0) and not peaks_at_an_end


def _fault(digital: DigitalFilter) -> str:
    if not _is_recursive(digital):
        if not _is_low_cut(digital):
            # Far more often the filter of another rate than a real one, and ruinous to invert.
            return "is a low-pass that cuts into the recorded band"
        # The first coefficients of any filter add up to nothing, as a low-cut's do.
        sizes = np.abs(digital.numerators)
        passes = np.abs(np.fft.rfft(digital.numerators, 4 * len(sizes))).max() > 0.7
        is_whole = passes and np.allclose(sizes, sizes[::-1], rtol=1e-3)
        return "" if is_whole else "looks like part of a filter"
    poles = np.array(digital.poles) if digital.poles else np.roots(digital.denominators)
    return "has a pole outside the unit circle" if np.any(np.abs(poles) > 1.0001) else ""


def _input_rate_hz(stages: Sequence[Stage], place: int, rate_hz: float | None) -> float | None:
    """As stated, or as follows from the stages after it and the channel's rate."""
    factor = 1.0
    for stage in stages[place:]:
        if stage.input_rate_hz and stage.input_rate_hz > 0:
            return stage.input_rate_hz * factor
        factor *= max(stage.decimation or 1, 1)
    return rate_hz * factor if rate_hz and rate_hz > 0 else None


@lru_cache(maxsize=256)
def _table(digital: DigitalFilter, input_rate_hz: float, output_rate_hz: float) -> Table:
    """Empty for a filter that is flat."""
    top_hz = min(FLAT_UNTIL_RATE * output_rate_hz, HIGHEST_HZ)
    if not top_hz > FLAT_FROM_HZ:
        return ()
    sizes = np.abs(_values(digital, np.geomspace(FLAT_FROM_HZ, top_hz, 60) / input_rate_hz))
    ratio = FLAT_RATIO if _is_recursive(digital) or _is_low_cut(digital) else RIPPLE_RATIO
    if not sizes.max() > ratio * sizes.min():
        return ()
    frequencies_hz = np.geomspace(LOWEST_HZ, 0.4 * output_rate_hz, ROWS)
    values = _values(digital, frequencies_hz / input_rate_hz)
    return table_of(frequencies_hz.tolist(), values.tolist())


def _values(digital: DigitalFilter, cycles_per_sample: Floats) -> Complexes:
    delay = np.exp(-2j * np.pi * cycles_per_sample)
    with np.errstate(all="ignore"):
        above, below = (
            np.polyval(coefficients[::-1] or (1.0,), delay)
            * np.prod(1 - np.outer(delay, roots), axis=1)
            for coefficients, roots in (
                (digital.numerators, digital.zeros),
                (digital.denominators, digital.poles),
            )
        )
        # Digitisers take a FIR filter's delay off their time stamps.
        return np.asarray(above / below if _is_recursive(digital) else np.abs(above) + 0j)

"""One stage of a response, in terms that every format shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.kernel.signal.records import Response
from codakc.kernel.signal.transfer import Table, positive_rows, shape_of

# Fields that differ by less than this factor agree: data sheets are rounded.
ROUNDING = 1.05
# Where a seismic sensor's flat part is looked for.
SEARCHED_HZ = np.geomspace(0.005, 500, 101)
_FLAT_SLOPE = 0.03


@dataclass(frozen=True, kw_only=True)
class DigitalFilter:
    """Either roots in z, or coefficients of rising powers of 1/z."""

    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    numerators: tuple[float, ...] = ()
    denominators: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One stage, or the overall sensitivity. None stands for what the file leaves out.

    ``poles``, ``zeros`` and their normalisation factor ``a0`` are analogue, and in rad/s.
    """

    gain: float | None = None
    frequency_hz: float | None = None
    input_unit: str = ""
    output_unit: str = ""
    analogue: bool = False
    states_root_unit: bool = True
    listed_in_hertz: bool = False
    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    a0: float | None = None
    a0_frequency_hz: float | None = None
    table: Table = ()
    digital: DigitalFilter | None = None
    input_rate_hz: float | None = None
    decimation: float | None = None

    @property
    def has_roots(self) -> bool:
        return bool(self.poles or self.zeros)

    def size_at(self, frequency_hz: float) -> float:
        """Of the roots and the table, without gain or A0."""
        if not (self.has_roots or self.table):
            return 1.0
        return float(abs(shape_of(self.poles, self.zeros, self.table, np.array([frequency_hz]))[0]))

    def with_roots(
        self, poles: Sequence[complex], zeros: Sequence[complex], hertz: bool
    ) -> "Stage":
        """As an analogue stage. If the roots are in Hz, so is A0."""
        factor = 2 * math.pi if hertz else 1.0
        excess = max(-99, min(len(poles) - len(zeros), 99))
        return replace(
            self,
            analogue=True,
            listed_in_hertz=hertz,
            poles=tuple(complex(pole) * factor for pole in poles),
            zeros=tuple(complex(zero) * factor for zero in zeros),
            a0=self.a0 and self.a0 * factor**excess,
        )

    def with_coefficients(
        self, numerators: Sequence[float], denominators: Sequence[float], hertz: bool
    ) -> "Stage":
        """As an analogue stage, from polynomials in rising powers of s."""
        poles, zeros = (np.roots(each[::-1]).tolist() for each in (denominators, numerators))
        return self.with_roots(poles, zeros, hertz)


def agree(one: float, other: float) -> bool:
    """Whether two sizes are the same but for rounding. A sign is only polarity."""
    return abs(other) / ROUNDING < abs(one) < abs(other) * ROUNDING


def is_size(value: float | None) -> bool:
    return value is not None and math.isfinite(value) and value != 0


def unfolded(half: Sequence[float], symmetry: str) -> tuple[float, ...]:
    """All the coefficients of a FIR filter. SEED's B is ODD, and its C is EVEN."""
    if symmetry.upper() in ("ODD", "B"):
        return (*half, *half[-2::-1])
    return (*half, *half[::-1]) if symmetry.upper() in ("EVEN", "C") else tuple(half)


def shaped_by(response: Response, stages: Sequence[Stage]) -> Response:
    """With the roots and tables of these stages in place of its own."""
    return replace(
        response,
        poles=tuple(pole for stage in stages for pole in stage.poles),
        zeros=tuple(zero for stage in stages for zero in stage.zeros),
        table=_product([stage.table for stage in stages if stage.table]),
    )


def plateau_hz(shaped: Stage | Response) -> float | None:
    """The frequency nearest to 1 Hz at which the shape is flat, or has its peak."""
    with np.errstate(all="ignore"):
        sizes = np.abs(shape_of(shaped.poles, shaped.zeros, shaped.table, SEARCHED_HZ))
        slopes = np.gradient(np.log(sizes), np.log(SEARCHED_HZ))
    peaks = (slopes > 0) & (np.append(slopes[1:], 1.0) < 0)
    is_listed = min(shaped.table, default=(0.0,))[0] <= SEARCHED_HZ
    flat_hz = SEARCHED_HZ[((np.abs(slopes) < _FLAT_SLOPE) | peaks) & is_listed]
    return float(flat_hz[np.argmin(np.abs(np.log(flat_hz)))]) if len(flat_hz) else None


def _product(tables: Sequence[Table]) -> Table:
    if len(tables) < 2:
        return tables[0] if tables else ()
    frequencies_hz = np.unique([row[0] for table in tables for row in positive_rows(table)])
    values = np.prod([shape_of((), (), table, frequencies_hz) for table in tables], axis=0)
    return table_of(frequencies_hz.tolist(), values.tolist())


def table_of(frequencies_hz: Sequence[float], values: Sequence[complex]) -> Table:
    return tuple(
        (hz, abs(value), math.degrees(math.atan2(value.imag, value.real)))
        for hz, value in zip(frequencies_hz, values, strict=True)
    )

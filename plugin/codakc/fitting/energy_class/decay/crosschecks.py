"""Lemzikov & Gusev's (1989) two constructions of a mean envelope, to check the typecurve by.

Both use plain means of envelopes sampled every 10 s, and share nothing with the solver.
"""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.fitting.energy_class.data.readings import Readings
from codakc.fitting.energy_class.decay.curves import LEAST_RECORDS, Shape
from codakc.kernel.energy_class.scales.blocks import BLOCK_S

ALIGNED_AT_S = 105.0


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """Each construction less the typecurve, shifted to a mean of zero; NaN where it has no data."""

    times_s: Floats
    alignment: Floats
    gradient: Floats

    @property
    def rms(self) -> dict[str, float | None]:
        return {
            name: float(np.sqrt(np.nanmean(values**2))) if np.isfinite(values).any() else None
            for name, values in (("alignment", self.alignment), ("gradient", self.gradient))
        }


def cross_check(shape: Shape) -> CrossCheck:
    grid_s = np.arange(ALIGNED_AT_S % BLOCK_S, shape.curve.end_s, BLOCK_S)
    times_s = grid_s[grid_s > shape.curve.start_s]
    table = on_grid(shape.sample, times_s)
    reached = np.isfinite(table).sum(axis=0) >= LEAST_RECORDS

    def less_typecurve(values: Floats) -> Floats:
        differences = np.where(reached, values - shape.curve.lg_amplitude(times_s), np.nan)
        return np.asarray(differences - _means(differences[:, None]))

    anchor = int(np.argmin(np.where(reached, np.abs(times_s - ALIGNED_AT_S), np.inf)))
    return CrossCheck(
        times_s, less_typecurve(by_alignment(table, anchor)), less_typecurve(by_gradient(table))
    )


def on_grid(readings: Readings, times_s: Floats) -> Floats:
    """A row for each envelope, with NaN outside it."""
    cuts = np.cumsum(readings.sizes)[:-1]
    pieces = zip(
        np.split(readings.times_s, cuts), np.split(readings.lg_amplitudes, cuts), strict=True
    )
    return np.array([np.interp(times_s, *piece, np.nan, np.nan) for piece in pieces])


def by_alignment(table: Floats, anchor: int) -> Floats:
    """Align envelopes at one time; move those that miss it onto the mean of the others."""
    shifts = table[:, anchor].copy()
    while True:
        curve = _means(table - shifts[:, None])
        fitted = _means((table - curve).T)
        newcomers = np.isnan(shifts) & np.isfinite(fitted)
        if not newcomers.any():
            return curve
        shifts[newcomers] = fitted[newcomers]


def by_gradient(table: Floats) -> Floats:
    """Add up the mean steps between neighbouring times, as far as they run without a break."""
    steps = _means(np.diff(table, axis=1))
    first = int(np.argmax(np.isfinite(steps)))
    return np.asarray(np.r_[np.full(first, np.nan), 0.0, np.cumsum(steps[first:])])


def _means(table: Floats) -> Floats:
    """The mean of each column's numbers; NaN, and no warning, where there are none."""
    counts = np.isfinite(table).sum(axis=0)
    return np.asarray(np.nansum(table, axis=0) / np.where(counts > 0, counts, np.nan))

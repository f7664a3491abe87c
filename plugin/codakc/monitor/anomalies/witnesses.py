"""The other measurements of a record, which can tell an instrument from the medium."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.monitor.series.reference import residuals
from codakc.monitor.series.values import Values

LG_RESOLUTION, ALPHA_RESOLUTION_PER_S = 0.005, 5e-5
NEAREST_KM = 10.0


@dataclass(frozen=True)
class Witnesses:
    """A value for each row, or NaN. Levels are in class units.

    ``coda_over_direct`` and ``alpha_per_s`` are taken against the other stations, as ΔKc is.
    ``components`` holds each component less the mean of the three.
    """

    coda_over_direct: Floats
    alpha_per_s: Floats
    components: Floats

    def of(self, rows: slice) -> "Witnesses":
        return Witnesses(self.coda_over_direct[rows], self.alpha_per_s[rows], self.components[rows])


def witnesses_of(values: Values, levels: Integers) -> Witnesses:
    """``levels`` numbers the stretches over which a station's class is constant."""
    rows = values.rows
    components = rows.lg_components - rows.lg_components.mean(axis=1, keepdims=True)
    ratio = _without_distance(rows.lg_coda_over_direct, values, levels)
    return Witnesses(
        CLASS_PER_LG_AMPLITUDE * _against_network(ratio, values, levels, LG_RESOLUTION),
        _against_network(rows.alpha_per_s, values, levels, ALPHA_RESOLUTION_PER_S),
        CLASS_PER_LG_AMPLITUDE * components,
    )


def _against_network(column: Floats, values: Values, levels: Integers, resolution: float) -> Floats:
    known = _shared(np.isfinite(column), values.rows.event)
    result = np.full(len(column), np.nan)
    if known.any():
        before = np.concatenate([[0], np.cumsum(known)])
        stations = [
            slice(before[rows.start], before[rows.stop]) for rows in values.station_slices()
        ]
        event = values.rows.event[known]
        result[known] = residuals(column[known], event, levels[known], stations, resolution).delta
    return result


def _without_distance(lg_ratio: Floats, values: Values, levels: Integers) -> Floats:
    """Direct waves weaken with distance and the coda does not; sources that move would show."""
    lg_km = np.log10(np.hypot(values.rows.distance_km, NEAREST_KM))
    known = _shared(np.isfinite(lg_ratio + lg_km), values.rows.event)
    if not known.any():
        return lg_ratio
    x, y = lg_km[known], lg_ratio[known]
    for kind in (values.rows.event[known], levels[known]) * 5:
        count = np.maximum(np.bincount(kind), 1)
        x, y = (each - (np.bincount(kind, each) / count)[kind] for each in (x, y))
    return lg_ratio - lg_km * float(x @ y / (x @ x + 1e-6))


def _shared(known: Flags, event: Integers) -> Flags:
    """Known values whose event has another."""
    shared: Flags = known & (np.bincount(event, known)[event] >= 2)
    return shared

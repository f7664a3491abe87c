"""The slope anomaly α: how fast an envelope drifts off its zone's curve (Gusev 1995)."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.fitting.energy_class.decay.reduction import less_curves
from codakc.fitting.energy_class.solution import Solution

# Over fewer readings, chance alone makes slopes several times a real anomaly.
LEAST_READINGS = 5


@dataclass(frozen=True, eq=False)
class Slopes:
    """An entry for each envelope that is long enough."""

    event: Integers
    station: Integers
    alphas_per_s: Floats


def slope_anomalies(solution: Solution) -> Slopes:
    """Against the curve alone, without the stations' own departures."""
    readings, values = less_curves(solution.readings, solution.decay.curves)
    offsets_s = readings.times_s - readings.envelope_means(readings.times_s)[readings.envelope]
    long = readings.sizes >= LEAST_READINGS
    moments = readings.envelope_means(offsets_s * values)[long]
    alphas_per_s = np.asarray(moments / readings.envelope_means(offsets_s**2)[long])
    return Slopes(readings.event[long], readings.station[long], alphas_per_s)

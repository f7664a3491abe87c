"""Take the curves off the readings, as the kernel does when it measures Ac100."""

from collections.abc import Sequence

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.calibration.energy_class.model import Calibration
from codakc.fitting.energy_class.data.readings import Readings


def less_curves(readings: Readings, curves: Sequence[Curve]) -> tuple[Readings, Floats]:
    """The readings that lie on their event's curve, and each one's lg Ac100."""
    values = np.full(len(readings.envelope), np.nan)
    for curve in dict.fromkeys(curves):
        events = np.array([each is curve for each in curves])
        own = events[readings.event][readings.envelope]
        own &= (readings.times_s >= curve.start_s) & (readings.times_s <= curve.end_s)
        values[own] = readings.lg_amplitudes[own] - curve.lg_amplitude(readings.times_s[own])
    on_curve = np.isfinite(values)
    return readings.where(on_curve), values[on_curve]


def less_curves_of(calibration: Calibration, readings: Readings) -> tuple[Readings, Floats]:
    """The same for a finished calibration, from where it lets the coda start."""
    scale = calibration.scale(readings.scale_name)
    onsets_s = zip(readings.p_s.tolist(), readings.s_s.tolist(), strict=True)
    starts_s = np.array([scale.coda_start.earliest_s(*pair) for pair in onsets_s])
    zones = [calibration.choose_zone(source.origin, None)[0] for source in readings.sources]
    in_coda = readings.where(readings.times_s >= starts_s[readings.envelope])
    return less_curves(in_coda, [scale.curve(zone) for zone in zones])

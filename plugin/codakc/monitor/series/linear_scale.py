"""Take the bend out of the power scale.

On its parabola a doubled gain is worth 0.24 to 0.84 class units, by the size of the event, and so
is a loud site. On a straight scale it is always 0.48, and the residuals scatter less.
"""

from dataclasses import replace

import numpy as np

from codakc.calibration.energy_class.reader import load_calibration
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_POWER
from codakc.monitor.series.values import Values

NOTE = "Classes were moved from the power scale's parabola to a line of 1.6 per lg amplitude."
KNOTS = 200
ROUNDING = 0.002


def straightened(values: Values) -> Values | None:
    """None unless every value has its lg S120, and the classes follow the published parabola."""
    rows = values.rows
    level = rows.lg_s120 + np.nan_to_num(rows.delta_st) / CLASS_PER_LG_POWER
    if not np.isfinite(level).all():
        return None
    formula = load_calibration("kamchatka").scale("power").formula
    low, high = formula.valid_levels
    knots = np.linspace(low, high, KNOTS)
    # Beyond the parabola the scale is straight already, so the bend stays as it is at the ends.
    bends = np.array([formula.published(each) for each in knots]) - CLASS_PER_LG_POWER * knots
    straight = rows.kc - np.interp(level, knots, bends - bends[0])

    # On this scale what remains is the depth correction, which an event's stations share.
    corrections = straight - CLASS_PER_LG_POWER * level
    bent = np.flatnonzero((low < level) & (level < high))
    bent = bent[np.argsort(rows.event[bent], kind="stable")]
    differences = np.diff(corrections[bent])[np.diff(rows.event[bent]) == 0]
    if len(differences) == 0 or np.mean(np.abs(differences) < ROUNDING) < 0.25:
        return None
    return replace(values, rows=replace(rows, kc=straight))

"""How small an event may be and still tell the stations' levels.

Gusev (1995) stops at class 10.5, which suits Kamchatka's instruments and seismicity. Smaller events
date a change better, as long as they scatter little more and no station reads them differently.
"""

import math
from dataclasses import replace

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.kernel.signal.averages import median, robust_sigma
from codakc.monitor.choices import PAPER_MIN_CLASS
from codakc.monitor.series.reference import CLASS_RESOLUTION, residuals
from codakc.monitor.series.values import Values, take

STEP_CLASSES = 0.5
LEAST_VALUES, LEAST_TRIED = 12, 60
# A value worsens a plain mean if its variance is more than twice that of the others.
HARMFUL_VARIANCE_RATIO = 2.0
# A station's bias must be beyond chance, and beyond this share of the scatter, to matter.
BIAS_ERRORS, BIAS_SHARE = 3.5, 0.5
MEDIAN_ERROR_FACTOR = 1.25


def least_class(values: Values, event_kc: Floats, kept: Flags) -> float:
    """The paper's limit, lowered step by step while the next events behave like the larger ones."""
    least = PAPER_MIN_CLASS
    if not np.any(event_kc[kept] < least):
        return least
    values = replace(values, rows=take(values.rows, kept[values.rows.event]))
    rows, stations = values.rows, values.station_slices()
    delta = residuals(rows.kc, rows.event, rows.station, stations, CLASS_RESOLUTION).delta
    row_kc, time_s = event_kc[rows.event], values.time_s
    for lower in np.unique(np.floor(row_kc[row_kc < least] / STEP_CLASSES) * STEP_CLASSES)[::-1]:
        larger = row_kc >= least
        tried = ~larger & (row_kc >= lower)
        # Too few to judge are judged with the next step's.
        if np.count_nonzero(tried) < LEAST_TRIED:
            continue
        pairs = [_differences(time_s[at], delta[at], larger[at], tried[at]) for at in stations]
        if not _are_alike(pairs):
            break
        least = float(lower)
    return least


def _differences(
    time_s: Floats, delta: Floats, larger: Flags, tried: Flags
) -> tuple[Floats, Floats]:
    """Between successive larger events, and from the nearest of them to each tried one.

    Neighbours in time share the station's level, so its changes do not enter.
    """
    if np.count_nonzero(larger) < 2:
        return np.empty(0), np.empty(0)
    times_s, known = time_s[larger], delta[larger]
    nearest = np.searchsorted((times_s[1:] + times_s[:-1]) / 2, time_s[tried])
    return np.diff(known), delta[tried] - known[nearest]


def _are_alike(pairs: list[tuple[Floats, Floats]]) -> bool:
    among, across = (np.concatenate(column) for column in zip(*pairs, strict=True))
    if min(len(among), len(across)) < LEAST_VALUES:
        return False
    usual, spread = max(robust_sigma(among), CLASS_RESOLUTION), robust_sigma(across)
    if spread**2 > usual**2 * (1 + HARMFUL_VARIANCE_RATIO) / 2:
        return False
    for own_among, own_across in pairs:
        if (count := min(len(own_among), len(own_across))) >= LEAST_VALUES:
            error = MEDIAN_ERROR_FACTOR * max(robust_sigma(own_among), usual) / math.sqrt(count)
            if abs(median(own_across)) > max(
                BIAS_ERRORS * error, BIAS_SHARE * usual / math.sqrt(2)
            ):
                return False
    return True

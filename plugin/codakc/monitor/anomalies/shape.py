"""When an anomaly began and ended, and whether it did so at once or by degrees."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.monitor.anomalies.segments import Interval, step_misfits

YEAR_S = 365.25 * 86400
# A slow edge takes a third of the anomaly's length, or a year if that is less.
SLOW_SHARE, SLOW_S = 1 / 3, YEAR_S
RAMP_WIDTHS, RAMP_PLACES = 5, 15
# Differences in χ². A step can be put wherever the scatter suits it, so it needs the larger one.
GRADUAL_CHI2, ABRUPT_CHI2 = 5.0, 8.0
# The 95 % region for the place of a step.
DATE_CHI2 = 7.35
CLIP_SIGMAS = 2.5
# How far from an edge the values count, in widths of the narrowest slow edge.
REACH = 2.0
FEWEST_VALUES = 6
# A step on a wandering background looks slow: by about the error of this many values' mean.
WANDERING_VALUES = 20


@dataclass(frozen=True)
class Edge:
    """The change fell between two times. ``slowness`` is a step's χ² less a slow ramp's."""

    earliest_s: float
    latest_s: float
    slowness: float

    @property
    def gradual(self) -> bool:
        return self.slowness >= GRADUAL_CHI2


@dataclass(frozen=True)
class Shape:
    """An edge is None where the anomaly reaches that end of the series."""

    onset: Edge | None
    recovery: Edge | None

    @property
    def edges(self) -> list[Edge]:
        return [edge for edge in (self.onset, self.recovery) if edge]

    @property
    def name(self) -> str:
        """``step`` and ``drift`` have one edge, ``box`` and ``bay`` two."""
        slowness = [edge.slowness for edge in self.edges]
        if max(slowness) >= GRADUAL_CHI2 and min(slowness) <= -ABRUPT_CHI2:
            return "mixed"
        if sum(slowness) >= GRADUAL_CHI2:
            return "bay" if len(slowness) == 2 else "drift"
        if sum(slowness) <= -ABRUPT_CHI2:
            return "box" if len(slowness) == 2 else "step"
        return "unresolved"


def shape_of(
    time_s: Floats,
    delta: Floats,
    scatter: float,
    background_rms: float,
    interval: Interval,
    room: slice,
) -> Shape:
    """``delta`` is 0 at the normal level. ``room`` reaches to the neighbouring anomalies."""
    start, stop = interval.start, interval.stop
    length_s, middle = time_s[stop - 1] - time_s[start], (start + stop) // 2
    margin = CLIP_SIGMAS * scatter
    extremes = 0.0, 1.5 * interval.shift
    tamed = np.clip(delta, min(extremes) - margin, max(extremes) + margin) / scatter

    def edge(first: int, cut: int, last: int, direction: int) -> Edge:
        misfits = step_misfits(delta[first:last], cut - first)[1:-1]
        likely = first + 1 + np.flatnonzero(misfits <= misfits.min() + DATE_CHI2)
        earliest, latest = min(likely[0], cut) - 1, max(likely[-1], cut)
        inward_s = direction * (time_s[first:last] - (time_s[cut - 1] + time_s[cut]) / 2)
        slowness = _slowness(inward_s[::direction], tamed[first:last][::direction], length_s)
        if slowness > 0:
            slowness /= 1 + WANDERING_VALUES * (background_rms / scatter) ** 2
        return Edge(float(time_s[earliest]), float(time_s[latest]), slowness)

    return Shape(
        edge(room.start, start, stop if stop == len(delta) else middle, 1) if start else None,
        edge(middle if start else 0, stop, room.stop, -1) if stop < len(delta) else None,
    )


def _slowness(inward_s: Floats, series: Floats, length_s: float) -> float:
    """Fit both forms near the edge, from which ``inward_s`` counts up.

    The levels on both sides are free, or the background's wandering would pass for a ramp.
    """
    narrowest_s = min(SLOW_SHARE * length_s, SLOW_S)
    near = np.abs(inward_s) <= REACH * narrowest_s
    inward_s, series, count = inward_s[near], series[near], int(near.sum())
    if narrowest_s <= 0 or count < FEWEST_VALUES:
        return 0.0
    series, before = series - series.mean(), np.arange(1, count)
    step = np.max(np.cumsum(series)[:-1] ** 2 * count / (before * (count - before)))
    ramp = 0.0
    for width_s in np.geomspace(narrowest_s, length_s, RAMP_WIDTHS):
        centres_s = width_s * np.linspace(-0.5, 0.5, RAMP_PLACES)[:, None]
        forms = np.clip((inward_s - centres_s) / width_s + 0.5, 0, 1)
        forms -= forms.mean(axis=1, keepdims=True)
        ramp = max(ramp, np.max((forms @ series) ** 2 / np.maximum((forms**2).sum(axis=1), 1e-9)))
    return float(ramp - step)

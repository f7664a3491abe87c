"""Cut one station's series into stretches of constant level, and say which are anomalous."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.kernel.signal.averages import median, step_scatter
from codakc.monitor.anomalies.scan import Search, best_interval
from codakc.monitor.choices import SMALLEST_GROUP

# The level that a station began with is its normal one, if it holds this share of its values.
FIRST_LEVEL_SHARE = 0.2


@dataclass(frozen=True)
class Interval:
    """An anomaly, in positions of its station's series. ``cuts`` part its levels."""

    cuts: tuple[int, ...]
    shift: float
    p: float

    @property
    def start(self) -> int:
        return self.cuts[0]

    @property
    def stop(self) -> int:
        return self.cuts[-1]

    def resembles(self, other: "Interval") -> bool:
        """Whether the two overlap and have one sign."""
        return self.start < other.stop and other.start < self.stop and self.shift * other.shift > 0


def find_intervals(
    delta: Floats, scores: Floats, search: Search, significance: float, min_shift: float
) -> list[Interval]:
    """The intervals that are both significant and large enough to matter."""
    cuts = _significant_cuts(scores, search, significance)
    if len(cuts) == 2:
        return []
    pieces = list(pairwise(_sharpened(cuts, delta)))
    sizes = np.array([stop - start for start, stop in pieces])
    levels = np.array([median(delta[start:stop]) for start, stop in pieces])
    is_normal = _normal_pieces(levels, sizes, min_shift)
    normal_level = median(delta[np.repeat(is_normal, sizes)])
    departures = levels - normal_level
    signs = np.where(np.abs(departures) >= min_shift, np.sign(departures), 0.0)
    normal_scores = scores[np.repeat(signs == 0, sizes)]

    intervals = []
    for sign, run in groupby(zip(signs, pieces, strict=True), lambda each: each[0]):
        if sign != 0 and len(normal_scores) >= search.shortest:
            edges = tuple(sorted({edge for _, piece in run for edge in piece}))
            inside = slice(edges[0], edges[-1])
            free_edges = len({inside.start, inside.stop} - {0, len(delta)})
            # Nothing shorter than a group was searched for, so it is judged as part of one.
            lacking = max(0, search.shortest - (inside.stop - inside.start))
            padded = np.append(scores[inside], np.full(lacking, normal_scores.mean()))
            p = search.p_value(padded, normal_scores, free_edges)
            if p <= significance:
                intervals.append(Interval(edges, median(delta[inside]) - normal_level, p))
    return intervals


def step_misfits(series: Floats, cut: int) -> Floats:
    """χ² of a step between the levels on either side of ``cut``, for each place it could have."""
    before, after = median(series[:cut]), median(series[cut:])
    sigma = max(step_scatter(series), 1e-6)
    tamed = np.clip(series, min(before, after) - sigma, max(before, after) + sigma)
    gains = ((tamed - before) ** 2 - (tamed - after) ** 2) / sigma**2
    return np.concatenate([[0.0], np.cumsum(gains)])


def _significant_cuts(scores: Floats, search: Search, significance: float) -> list[int]:
    """Cut out the best interval, and search each part again."""
    cuts, waiting = {0, len(scores)}, [(0, len(scores))]
    while waiting:
        first, last = waiting.pop()
        found = best_interval(scores[first:last], search)
        if found is not None and found[2] <= significance:
            edges = sorted({first, first + found[0], first + found[1], last})
            cuts.update(edges)
            waiting.extend(pairwise(edges))
    return sorted(cuts)


def _sharpened(cuts: list[int], delta: Floats) -> list[int]:
    """Ranks decide that there is a change; the values themselves date it better."""
    cuts = list(cuts)
    for index in range(1, len(cuts) - 1):
        first, cut, last = cuts[index - 1 : index + 2]
        earliest, latest = min(cut, first + SMALLEST_GROUP), max(cut, last - SMALLEST_GROUP)
        misfits = step_misfits(delta[first:last], cut - first)
        cuts[index] = earliest + int(np.argmin(misfits[earliest - first : latest - first + 1]))
    return cuts


def _normal_pieces(levels: Floats, sizes: Floats, min_shift: float) -> Flags:
    """Those at the first level, so that a lasting fault never becomes the norm; else the usual."""
    order = np.argsort(levels)
    middle = levels[order][np.searchsorted(np.cumsum(sizes[order]), sizes.sum() / 2)]
    usual: Flags = np.abs(levels - middle) < min_shift
    first: Flags = (np.abs(levels - levels[0]) < min_shift) & ~usual
    lasting = sizes[first].sum() >= FIRST_LEVEL_SHARE * sizes.sum()
    return first if first[0] and lasting else usual

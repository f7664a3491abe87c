"""Find the interval that differs most from the rest of a series, and its p after that search."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from codakc.arrays import Floats, Integers
from codakc.monitor.choices import SMALLEST_GROUP

LENGTH_RATIO = 1.15
# Scores have unit variance; that knowledge counts for this many values.
PRIOR_VALUES = 8
SMALLEST_P = 1e-300


@dataclass(frozen=True)
class Search:
    """What a p value has to allow for."""

    values: int
    shortest: int
    stations: int
    inflation: float

    def p_value(self, inside: Floats, outside: Floats, free_edges: int) -> float:
        """The chance that some interval at some station stands out as far, with nothing there.

        Half of the risk goes to steps, which have one free edge, and half to intervals with two.
        """
        single = max(_single_p(inside, outside, self.inflation), SMALLEST_P)
        tries = independent_tries(self.values, self.shortest, -ndtri(single / 2), free_edges)
        return min(1.0, 2 * self.stations * tries * single)


def best_interval(scores: Floats, search: Search) -> tuple[int, int, float] | None:
    """Start, stop and p of the best step or interval, if the series is long enough for one."""
    count, shortest = len(scores), search.shortest
    if count < 2 * shortest:
        return None
    sums = np.concatenate([[0.0], np.cumsum(scores - scores.mean())])
    stops = np.arange(shortest, count - shortest + 1)
    step = int(stops[np.argmax(_contrast(sums, 0, stops))])
    candidates = [(0, step, 1)]
    if inner := _best_inner_interval(sums, shortest):
        candidates.append((*inner, 2))

    def judged(start: int, stop: int, free_edges: int) -> tuple[int, int, float]:
        outside = np.concatenate([scores[:start], scores[stop:]])
        return start, stop, search.p_value(scores[start:stop], outside, free_edges)

    return min((judged(*each) for each in candidates), key=lambda each: each[2])


def independent_tries(count: int, shortest: int, z: float, free_edges: int) -> float:
    """How many separate chances the overlapping intervals of a series have to exceed ``z``.

    Intervals that exceed it come in clumps. Moving one edge of ``k`` values is a random walk,
    which gives the share of them that is the top of its clump; each free edge has that factor.
    """
    lengths = np.arange(shortest, count - shortest + 1)
    drift = max(z, 1.0) * np.sqrt(count / (lengths * (count - lengths)))
    share = drift**2 / 2 * _overshoot(drift)
    tries = share if free_edges == 1 else (count - lengths) * share**2
    return max(1.0, float(tries.sum()))


def _overshoot(drift: Floats) -> Floats:
    """Siegmund's ν, which corrects Brownian motion for moving in whole steps."""
    half = drift / 2
    density = np.exp(-(half**2) / 2) / math.sqrt(2 * math.pi)
    correction: Floats = (ndtr(half) - 0.5) / half / (half * ndtr(half) + density)
    return correction


def _single_p(inside: Floats, outside: Floats, inflation: float) -> float:
    """Student's test, or Welch's where the smaller part is the noisier one."""
    sizes = np.array([len(inside), len(outside)])
    squares = np.array([inside.var(), outside.var()]) * sizes
    freedom = sizes.sum() - 2 + PRIOR_VALUES
    pooled = (squares.sum() + PRIOR_VALUES) / freedom
    separate = (squares + PRIOR_VALUES * pooled) / (sizes - 1 + PRIOR_VALUES)
    variance = inflation * max((pooled / sizes).sum(), (separate / sizes).sum())
    return float(2 * stdtr(freedom, -abs(inside.mean() - outside.mean()) / math.sqrt(variance)))


def _best_inner_interval(sums: Floats, shortest: int) -> tuple[int, int] | None:
    """Try lengths a fixed ratio apart at every place, then free each edge in turn."""
    count = len(sums) - 1
    first, last = SMALLEST_GROUP, count - SMALLEST_GROUP
    longest = min(last - first, count - shortest)
    best, start, stop, length = -1.0, 0, 0, shortest
    while length <= longest:
        gains = np.abs(sums[first + length : last + 1] - sums[first : last + 1 - length])
        place = first + int(np.argmax(gains))
        if (contrast := float(_contrast(sums, place, place + length))) > best:
            best, start, stop = contrast, place, place + length
        length = math.ceil(length * LENGTH_RATIO)
    if best < 0:
        return None
    for _ in range(2):
        starts = np.arange(max(first, stop - longest), stop - shortest + 1)
        start = int(starts[np.argmax(_contrast(sums, starts, stop))])
        stops = np.arange(start + shortest, min(last, start + longest) + 1)
        stop = int(stops[np.argmax(_contrast(sums, start, stops))])
    return start, stop


def _contrast(sums: Floats, start: int | Integers, stop: int | Integers) -> Floats:
    """Grows with the sum of squares that a level of its own for the interval explains."""
    length = stop - start
    contrast: Floats = (sums[stop] - sums[start]) ** 2 / (length * (len(sums) - 1 - length))
    return contrast

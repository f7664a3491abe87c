"""Find the anomalies of a network, so that none shows up at its neighbours.

An anomaly pulls the reference, which gives the other stations a weaker one of opposite sign. So
the strongest are accepted first and get a level of their own in the fit; then all is done again.
"""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Integers
from codakc.kernel.signal.averages import step_scatter
from codakc.monitor.anomalies.background import background_rms
from codakc.monitor.anomalies.scan import Search
from codakc.monitor.anomalies.segments import Interval, find_intervals
from codakc.monitor.series.reference import CLASS_RESOLUTION, Residuals, residuals
from codakc.monitor.series.scores import normal_scores, variance_inflations
from codakc.monitor.series.selection import Selection
from codakc.monitor.series.values import Values

MAX_ROUNDS = 12
# Unless the user says otherwise, an anomaly exceeds both of these.
LEAST_SHIFT, BACKGROUND_SIGMAS = 0.12, 3.0
# The search picks the intervals where scatter adds to the background: allow this many errors.
MARGIN_ERRORS = 2.0
# Stations do not weigh alike in the reference, so an echo can exceed its even share.
ECHO_MARGIN = 2.0

Found = dict[int, list[Interval]]


@dataclass(frozen=True)
class Detection:
    """``intervals`` has an entry for each station with enough values to be searched."""

    residuals: Residuals
    intervals: Found
    background_rms: float
    min_shift: float


def detect(selection: Selection) -> Detection:
    """Search until a round brings nothing new."""
    values = selection.values
    rows, stations = values.rows, values.station_slices()
    accepted: Found = {}
    for _ in range(MAX_ROUNDS):
        levels = level_numbers(values, accepted)
        fit = residuals(rows.kc, rows.event, levels, stations, CLASS_RESOLUTION)
        background = background_rms([fit.delta[each] for each in stations], selection.group_size)
        min_shift = selection.choices.min_shift or max(LEAST_SHIFT, BACKGROUND_SIGMAS * background)
        wandering = 0.0 if selection.choices.min_shift else BACKGROUND_SIGMAS * background
        found = _search(fit, stations, selection, min_shift, wandering)
        settled = all(_same(found[station], accepted.get(station, [])) for station in found)
        accepted = _without_echoes(found, accepted, values)
        if settled:
            break
    return Detection(fit, accepted, background, min_shift)


def level_numbers(values: Values, found: Found) -> Integers:
    """For each row, the number of its station's normal level or of its part of an anomaly."""
    levels, stations = values.rows.station.copy(), values.station_slices()
    number = len(stations)
    for station, intervals in found.items():
        for interval in intervals:
            for cut in interval.cuts[:-1]:
                levels[stations[station]][cut : interval.stop] = number
                number += 1
    return levels


def _search(
    fit: Residuals, stations: list[slice], selection: Selection, min_shift: float, wandering: float
) -> Found:
    size, significance = selection.group_size, selection.choices.significance
    watched = {n: rows for n, rows in enumerate(stations) if rows.stop - rows.start >= 2 * size}
    if not watched:
        return {}
    scores = normal_scores(fit, list(watched.values()))
    inflations = variance_inflations(scores, size)
    found = {}
    for (station, rows), series, inflation in zip(watched.items(), scores, inflations, strict=True):
        search = Search(len(series), size, len(watched), inflation)
        intervals = find_intervals(fit.delta[rows], series, search, significance, min_shift)
        margin = MARGIN_ERRORS * step_scatter(fit.delta[rows]) if wandering else 0.0
        found[station] = [
            each
            for each in intervals
            if abs(each.shift) >= wandering + margin / math.sqrt(each.stop - each.start)
        ]
    return found


def _same(these: list[Interval], those: list[Interval]) -> bool:
    return len(these) == len(those) and all(map(Interval.resembles, these, those))


def _without_echoes(found: Found, known: Found, values: Values) -> Found:
    """Hold back, for a round, each new interval that stronger new ones might have caused."""
    event, stations = values.rows.event, values.station_slices()
    others = np.maximum(np.bincount(event) - 1, 1)
    echo = np.zeros(len(others))
    kept: Found = {station: [] for station in found}
    candidates = [(station, each) for station in found for each in found[station]]
    for station, interval in sorted(candidates, key=lambda each: -_strength(each[1])):
        if not any(map(interval.resembles, known.get(station, []))):
            events = event[stations[station]][interval.start : interval.stop]
            if abs(interval.shift) <= ECHO_MARGIN * echo[events].mean():
                continue
            echo[events] += abs(interval.shift) / others[events]
        kept[station].append(interval)
    return {station: sorted(kept[station], key=lambda each: each.start) for station in kept}


def _strength(interval: Interval) -> float:
    return abs(interval.shift) * math.sqrt(interval.stop - interval.start)

"""Choose the events as the paper does, and keep count of what is left out."""

from collections import Counter, deque
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv

from codakc.arrays import Flags, Floats, Integers
from codakc.errors import InputError
from codakc.kernel.signal.geometry import distance_km
from codakc.monitor.choices import (
    PAPER_GROUP_SIZE,
    PAPER_MAX_DEPTH_KM,
    PAPER_MIN_CLASS,
    SMALLEST_GROUP,
    Choices,
)
from codakc.monitor.series.least_class import least_class
from codakc.monitor.series.values import Events, Values, take

DAY_S = 86400.0
# A rule that the user did not set gives way where it would leave fewer events than this.
ENOUGH_EVENTS = 10 * PAPER_GROUP_SIZE
FEWEST_GROUPS = 6

SWARM_RUNS = (4, 8, 16, 32)
SWARM_CHANCE = 1e-3
SWARM_RADIUS_KM = 50.0
SWARM_SPACING_INTERVALS = 3.0


@dataclass(frozen=True)
class Selection:
    """``choices`` are those that were applied; a rule that gave way stays None."""

    values: Values
    choices: Choices
    group_size: int
    events_read: int
    events_used: int
    events_left_out: dict[str, int]
    notes: list[str]

    @property
    def losses(self) -> str:
        """What was left out, like ``events (3 too_deep); values (9 low_snr)``."""
        kinds = {"events": self.events_left_out, "values": self.values.left_out}
        return "; ".join(
            f"{kind} ({', '.join(f'{count} {reason}' for reason, count in counts.items())})"
            for kind, counts in kinds.items()
            if counts
        )


def select(values: Values, choices: Choices) -> Selection:
    """Apply the rules in turn. An event is counted under the first that removes it."""
    values = _without_unwanted_rows(values, choices)
    events, rows = values.events, values.rows
    count = np.bincount(rows.event, minlength=len(events.time_s))
    mean_kc = np.bincount(rows.event, rows.kc, len(count)) / np.maximum(count, 1)
    kc = np.where(np.isnan(events.kc), mean_kc, events.kc)

    sieve = _Sieve(len(count))
    sieve.remove("too_early", events.time_s < choices.since_s.get("", -np.inf))
    sieve.remove("few_stations", count < choices.min_stations)

    max_depth_km = _or(choices.max_depth_km, PAPER_MAX_DEPTH_KM)
    deep = events.depth_km > max_depth_km
    if sieve.offer("too_deep", deep, choices.max_depth_km, f"deeper than {max_depth_km:g} km"):
        choices = replace(choices, max_depth_km=max_depth_km)

    min_class = _or(choices.min_class, PAPER_MIN_CLASS)
    if (
        choices.min_class is None
        and np.count_nonzero(sieve.kept & (kc >= min_class)) >= ENOUGH_EVENTS
    ):
        min_class = least_class(values, kc, sieve.kept)
        if min_class < PAPER_MIN_CLASS:
            sieve.notes.append(
                f"Events down to class {min_class:g} were kept: they behave like larger ones."
            )
    if sieve.offer("too_small", kc < min_class, choices.min_class, f"below class {min_class:g}"):
        choices = replace(choices, min_class=min_class)

    surplus = np.zeros(len(count), dtype=bool)
    spacing_days, surplus[sieve.kept] = swarm_surplus(take(events, sieve.kept), choices.swarm_days)
    if sieve.offer("swarm", surplus, choices.swarm_days, "in swarms"):
        choices = replace(choices, swarm_days=spacing_days)

    values = replace(values, rows=take(rows, sieve.kept[rows.event]))
    group_size = choices.group_size or _group_size(values.rows.station)
    if choices.group_size is None and group_size < PAPER_GROUP_SIZE:
        sieve.notes.append(f"Groups hold {group_size} values, because the series are short.")
    return Selection(
        values,
        replace(choices, group_size=group_size),
        group_size,
        len(count),
        int(sieve.kept.sum()),
        sieve.left_out,
        sieve.notes,
    )


def swarm_surplus(events: Events, spacing_days: float | None) -> tuple[float, Flags]:
    """The spacing that swarms are thinned to, and the events that this removes.

    A swarm's events share a path, and so a residual: all of them together would pass for a change.
    """
    time_s = events.time_s
    surplus = np.zeros(len(time_s), dtype=bool)
    if len(time_s) < min(SWARM_RUNS):
        return spacing_days or 0.0, surplus
    usual_s = _usual_interval_s(time_s)
    spacing_days = _or(spacing_days, SWARM_SPACING_INTERVALS * usual_s / DAY_S)
    places = np.column_stack([events.latitude_deg, events.longitude_deg]).tolist()
    recent: deque[int] = deque()
    for event in np.flatnonzero(_crowded(time_s, usual_s)).tolist():
        while recent and time_s[event] - time_s[recent[0]] >= spacing_days * DAY_S:
            recent.popleft()
        surplus[event] = any(_near(places[event], places[other]) for other in recent)
        if not surplus[event]:
            recent.append(event)
    return spacing_days, surplus


def _usual_interval_s(time_s: Floats) -> float:
    """The mean interval, without the longest: those may be years when nothing was recorded."""
    intervals_s = np.sort(np.diff(time_s))
    return float(intervals_s[: -1 - len(intervals_s) // 200].mean())


def _crowded(time_s: Floats, usual_s: float) -> Flags:
    """Events in a run that independent events would hardly ever make."""
    crowded = np.zeros(len(time_s), dtype=bool)
    for run in (run for run in SWARM_RUNS if run <= len(time_s)):
        span_s = time_s[run - 1 :] - time_s[: 1 - run]
        begins = span_s <= usual_s * gammaincinv(run - 1, SWARM_CHANCE)
        crowded |= np.convolve(begins, np.ones(run)) > 0
    return crowded


def _near(one: list[float], other: list[float]) -> bool:
    """Without positions, time alone decides."""
    return bool(np.isnan(sum(one) + sum(other))) or distance_km(*one, *other) <= SWARM_RADIUS_KM


def _group_size(station: Integers) -> int:
    if len(station) == 0:
        return PAPER_GROUP_SIZE
    # The median over values, not stations, so that many short-lived stations do not decide it.
    typical = int(np.median(np.bincount(station)[station]))
    return min(max(typical // FEWEST_GROUPS, SMALLEST_GROUP), PAPER_GROUP_SIZE)


def _without_unwanted_rows(values: Values, choices: Choices) -> Values:
    for station in (*choices.exclude, *choices.since_s):
        if station and station not in values.stations:
            raise InputError(f"the results have no station {station}")
    since_s = np.array([choices.since_s.get(each, -np.inf) for each in values.stations])
    excluded = np.isin(values.stations, choices.exclude)[values.rows.station]
    early = ~excluded & (values.time_s < since_s[values.rows.station])
    counts = Counter(excluded=int(excluded.sum()), too_early=int(early.sum()))
    return replace(
        values,
        rows=take(values.rows, ~excluded & ~early),
        left_out=Counter(values.left_out) + counts,
    )


def _or(chosen: float | None, default: float) -> float:
    return default if chosen is None else chosen


class _Sieve:
    def __init__(self, count: int) -> None:
        self.kept = np.ones(count, dtype=bool)
        self.left_out: dict[str, int] = {}
        self.notes: list[str] = []

    def remove(self, reason: str, unwanted: Flags) -> None:
        if count := int((self.kept & unwanted).sum()):
            self.left_out[reason] = count
            self.kept &= ~unwanted

    def offer(self, reason: str, unwanted: Flags, chosen: float | None, kind: str) -> bool:
        """Remove them, unless the rule is a default that a short series cannot afford."""
        count, remaining = (self.kept & unwanted).sum(), (self.kept & ~unwanted).sum()
        if chosen is None and count and remaining < ENOUGH_EVENTS:
            self.notes.append(
                f"Events {kind} ({count}) were kept, because only {remaining} would remain."
            )
            return False
        self.remove(reason, unwanted)
        return True

"""When an event's stations have sent enough to be measured.

The clock is the data's own, so that a playback behaves as real time does.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from codakc.host.sccoda.options import ModuleOptions
from codakc.kernel.energy_class.votes import QUORUM
from codakc.kernel.signal.records import Record

# A station's first record may be this much behind another's.
SETTLING_S = 1.0
INTERIM_EVERY_S = 10.0
# The clock ignores the two stations that are furthest ahead, whose time may be wrong.
CLOCK_RANK = 3

Reached = Mapping[str, float]
"""For each station that has sent anything, the POSIX time at which its data end."""


@dataclass(frozen=True, kw_only=True)
class Need:
    """The data wanted from one station. ``sensors`` have no samples yet, and the best is first.

    It can be measured at ``due_time_s``, or if its data end for good, at ``least_time_s``.
    """

    station: str
    sensors: tuple[Record, ...]
    is_picked: bool
    start_time_s: float
    least_time_s: float
    due_time_s: float
    end_time_s: float


@dataclass(frozen=True, kw_only=True)
class Interims:
    """What a product spends on its values before the final one.

    The next waits until the stations have grown by the factor ``least_growth``.
    """

    least_growth: float = 1.0
    most_stations: float = math.inf


class Moment(Enum):
    NOT_YET = auto()
    INTERIM = auto()
    FINAL = auto()


def clock_time_s(reached: Reached) -> float:
    """How far the record stream has come."""
    ends_s = sorted(reached.values(), reverse=True)
    return ends_s[min(CLOCK_RANK, (len(ends_s) + 1) // 2) - 1] if ends_s else -math.inf


class Watch:
    """Follows one event across its origins. ``measured`` names the stations last measured."""

    def __init__(self, options: ModuleOptions, interims: Interims) -> None:
        self._options, self._interims = options, interims
        self._given_up_at_s: dict[str, float] = {}
        self._changes: dict[str, tuple[object, float]] = {}
        self.expect(())

    def expect(self, needs: Sequence[Need]) -> None:
        """Begin again for a new origin. A station that was silent is not waited for twice."""
        self.needs = needs
        self.measured: frozenset[str] | None = None
        self._measured_time_s = -math.inf
        dues_s = sorted(need.due_time_s for need in needs if need.is_picked) or [math.inf]
        limit_s = max(dues_s[0] + self._options.first_span_s, dues_s[:QUORUM][-1])
        self._first = [need for need in needs if need.due_time_s <= limit_s]
        self.first_time_s = max((need.due_time_s for need in self._first), default=math.inf)
        self.last_time_s = max((need.end_time_s for need in needs), default=math.inf)

    def look(self, reached: Reached, now_s: float, *, is_streaming: bool) -> Moment:
        if self._steady_for_s("heard", set(reached), now_s) < SETTLING_S and is_streaming:
            return Moment.NOT_YET
        ends_s = {need.station: need.end_time_s for need in self.needs}
        if self._is_over("last", ends_s, reached, now_s):
            return Moment.FINAL
        if self.measured is None:
            dues_s = {need.station: need.due_time_s for need in self._first}
            is_due = self._is_over("first", dues_s, reached, now_s)
        else:
            is_due = self._has_more(reached) and now_s - self._measured_time_s >= INTERIM_EVERY_S
        return Moment.INTERIM if is_due else Moment.NOT_YET

    def note_measured(self, reached: Reached, now_s: float) -> None:
        self.measured, self._measured_time_s = self.ready(reached), now_s

    def ready(self, reached: Reached) -> frozenset[str]:
        return frozenset(
            need.station
            for need in self.needs
            if reached.get(need.station, -math.inf) >= need.due_time_s
        )

    def interim_needs(self, reached: Reached) -> Sequence[Need]:
        """The ready stations. Too many are thinned evenly, since the nearest may all be clipped."""
        ready = self.ready(reached)
        needs = [need for need in self.needs if need.station in ready]
        return needs[:: max(math.ceil(len(needs) / self._interims.most_stations), 1)]

    def is_idle(self, reached: Reached) -> bool:
        """Whether a first value is out, no other is due, and no station is late."""
        clock_s = clock_time_s(reached)
        is_late = (
            reached.get(need.station, -math.inf) < need.due_time_s <= clock_s
            for need in self.needs
            if need.is_picked or need.station in reached
        )
        return self.measured is not None and not self._has_more(reached) and not any(is_late)

    def has_majority(self, reached: Reached) -> bool:
        """Whether half of the picked stations that the first Kc waits for can be measured."""
        picked = [need for need in self._first if need.is_picked]
        there = [
            need for need in picked if reached.get(need.station, -math.inf) >= need.least_time_s
        ]
        return 2 * len(there) >= len(picked)

    def slack_s(self, reached: Reached) -> float:
        """How long it is, in real time, until more data can make a difference."""
        clock_s = clock_time_s(reached)
        if self.measured is None:
            return self.first_time_s - clock_s
        coming_s = (need.due_time_s for need in self.needs if need.due_time_s > clock_s)
        return min(coming_s, default=self.last_time_s) - clock_s

    def _has_more(self, reached: Reached) -> bool:
        measured = self.measured or frozenset()
        least = max((self._interims.least_growth - 1) * len(measured), 1)
        return len(self.ready(reached) - measured) >= least

    def _is_over(
        self, wait: str, times_s: Mapping[str, float], reached: Reached, now_s: float
    ) -> bool:
        """Whether each station has reached its time, or has been waited for long enough."""
        # The inventory may list stations that send nothing; a pick shows that this one did.
        awaited = {need.station for need in self.needs if need.is_picked} | reached.keys()
        missing = {
            station
            for station in awaited & times_s.keys()
            if reached.get(station, -math.inf) < times_s[station]
            and not self._is_still_silent(station, reached)
        }
        patience_s, clock_s = self._options.max_delay_s, clock_time_s(reached)
        # An archive sends one station after another, so the wait counts from the last to arrive.
        waited_s = self._steady_for_s(wait, missing, now_s)
        if not missing:
            return clock_s >= min(times_s.values())
        if waited_s < patience_s or clock_s < max(times_s.values()) + patience_s:
            return False
        self._given_up_at_s |= {station: reached.get(station, -math.inf) for station in missing}
        return True

    def _is_still_silent(self, station: str, reached: Reached) -> bool:
        given_up_at_s = self._given_up_at_s.get(station)
        return given_up_at_s is not None and reached.get(station, -math.inf) <= given_up_at_s

    def _steady_for_s(self, name: str, value: object, now_s: float) -> float:
        if name not in self._changes or self._changes[name][0] != value:
            self._changes[name] = value, now_s
        return now_s - self._changes[name][1]

"""The stations' vote in scamp, which measures them one by one.

scamp plans all of an origin's stations before it asks for data, so it is known who has yet to vote.
"""

import math
from collections import deque
from dataclasses import dataclass, field

from codakc.host.processors.messages import Reply
from codakc.kernel.energy_class.votes import QUORUM, Vote, are_enough, shared_delay_s
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Origin, station_of

# A relocation brings more stations, and scamp does not measure the earlier ones again. Their votes
# hold only while the waves stay where they were expected: a few seconds more, and a station takes
# the earthquake's own P or S for another's.
RELOCATION_S, RELOCATION_KM = 2.0, 15.0
KEPT_BALLOTS = 32


@dataclass(frozen=True, kw_only=True)
class AwaitedVote(Vote):
    """A station that has yet to vote, and when its window will have passed."""

    due_time_s: float


@dataclass
class Ballot:
    """The votes on one earthquake, by station, for one amplitude type.

    A sensor that is ``held`` has an amplitude, and waits for the result.
    """

    amplitude_type: str
    origin: Origin
    cast: dict[str, Vote] = field(default_factory=dict)
    awaited: dict[str, AwaitedVote] = field(default_factory=dict)
    held: dict[str, Reply] = field(default_factory=dict)

    def expect(self, sensor: str, distance_km: float, due_time_s: float) -> None:
        station = station_of(sensor)
        self.cast.pop(station, None)
        self.held.pop(sensor, None)
        self.awaited[station] = AwaitedVote(distance_km, due_time_s=due_time_s)

    def enter(self, station: str, vote: Vote | None) -> None:
        self.awaited.pop(station, None)
        if vote is not None:
            self.cast[station] = vote

    def delay_s(self, closing: bool) -> float | None:
        """The result so far. While data can still come, a silent station counts against."""
        if not self._witnesses:
            return None
        votes = [*self.cast.values()] if closing else self._votes
        return shared_delay_s(votes, self.origin.depth_km or 0.0)

    def lacks_quorum(self, until_time_s: float) -> bool:
        """Whether too few have voted to trust their silence, and another is due by then."""
        return len(self.cast) < QUORUM and any(
            vote.due_time_s <= until_time_s for vote in self.awaited.values()
        )

    @property
    def is_open(self) -> bool:
        """Whether a station has seen an earthquake, and those still to come could confirm it."""
        witnesses = self._witnesses
        if not (witnesses and self.awaited) or self.delay_s(closing=False) is not None:
            return False
        return are_enough([*witnesses, *self.awaited.values()], self._votes)

    @property
    def _witnesses(self) -> list[Vote]:
        return [vote for vote in self.cast.values() if vote.seen_s is not None]

    @property
    def _votes(self) -> list[Vote]:
        return [*self.cast.values(), *self.awaited.values()]


class Ballots:
    """The recent earthquakes of one scamp. A new one displaces the oldest."""

    def __init__(self) -> None:
        self._recent: deque[Ballot] = deque(maxlen=KEPT_BALLOTS)

    def of(self, amplitude_type: str, origin: Origin) -> Ballot:
        for ballot in self._recent:
            if ballot.amplitude_type == amplitude_type and _is_relocation(origin, ballot.origin):
                return ballot
        self._recent.appendleft(Ballot(amplitude_type, origin))
        return self._recent[0]


def _is_relocation(new: Origin, old: Origin) -> bool:
    if abs(new.time_s - old.time_s) > RELOCATION_S:
        return False
    moved_km = distance_km(new.latitude_deg, new.longitude_deg, old.latitude_deg, old.longitude_deg)
    return math.hypot(moved_km, (new.depth_km or 0.0) - (old.depth_km or 0.0)) <= RELOCATION_KM

"""An event as SeisComP holds it, in plain types that need no bindings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from codakc.kernel.energy_class import method_id
from codakc.kernel.signal.records import Origin, Picks, station_of
from codakc.kernel.signal.traveltime import earliest_picks


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """A pick, and what an origin makes of it."""

    pick_id: str
    stream: str
    phase: str
    time_s: float
    weight: float
    time_used: bool = True

    @property
    def station(self) -> str:
        return station_of(self.stream)

    @property
    def is_p(self) -> bool:
        """As scmag decides it: by the last capital letter."""
        return [letter for letter in self.phase if letter.isupper()][-1:] == ["P"]


@dataclass(frozen=True, kw_only=True)
class StoredAmplitude(method_id.AmplitudeFields):
    id: str
    pick_id: str
    stream: str
    manual: bool = False
    created_time_s: float | None = None

    @property
    def sent_time_s(self) -> float | None:
        """None unless sccoda has the last word on it."""
        return None if self.manual else method_id.sent_time_s(self.method_id)

    @property
    def is_withdrawn(self) -> bool:
        return method_id.withdrawal_reason(self.method_id) is not None


@dataclass(frozen=True, kw_only=True)
class StationMagnitude:
    id: str
    type: str
    amplitude_id: str = ""
    method_id: str
    passed: bool
    author: str = ""
    stream: str
    value: float


@dataclass(frozen=True, kw_only=True)
class NetworkMagnitude:
    """``contributions`` holds the ids of its station magnitudes, and ``comments`` texts by id."""

    id: str
    type: str
    status: str
    station_count: int
    contributions: frozenset[str]
    method_id: str
    value: float
    uncertainty: float | None
    comments: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """An origin with all that hangs on it."""

    origin: Origin
    status: str = ""
    agency: str = ""
    arrivals: tuple[Arrival, ...] = ()
    station_magnitudes: tuple[StationMagnitude, ...] = ()
    magnitudes: tuple[NetworkMagnitude, ...] = ()

    def picks_at(self, station: str) -> Picks:
        return earliest_picks(self._phases_in_use.get(station, ()))

    @cached_property
    def _phases_in_use(self) -> dict[str, list[tuple[str, float]]]:
        phases: dict[str, list[tuple[str, float]]] = {}
        for each in self.arrivals:
            if each.weight > 0 and each.time_used:
                phases.setdefault(each.station, []).append((each.phase, each.time_s))
        return phases

    def first_p_arrivals(self, least_weight: float) -> dict[str, Arrival]:
        """For each station, the arrival on which scmag looks for an amplitude."""
        usable = [each for each in self.arrivals if each.is_p and each.weight >= least_weight]
        return {each.station: each for each in sorted(usable, key=lambda each: -each.time_s)}

    def is_reviewed(self, magnitude_type: str) -> bool:
        """Whether someone other than scmag has computed or judged this magnitude."""
        for network in self.magnitudes:
            # scmag and scolv mark a magnitude that has no station as rejected.
            is_empty = network.status == "rejected" and not network.station_count
            if network.type == magnitude_type and network.status and not is_empty:
                return True
        return any(
            each.type == magnitude_type and each.passed and not self._is_by_scmag(each)
            for each in self.station_magnitudes
        )

    def _is_by_scmag(self, station: StationMagnitude) -> bool:
        return (
            "codakc/" in station.method_id
            or station.id.startswith(f"{self.origin.id}/staMag/")
            or station.author.startswith("scmag")
        )


@dataclass(frozen=True, kw_only=True)
class HostEvent:
    """``others`` holds at least those other origins that an analyst may have worked on.

    ``amplitudes`` are those on the picks of the preferred origin.
    """

    id: str
    type: str
    preferred: Solution
    others: tuple[Solution, ...] = ()
    amplitudes: tuple[StoredAmplitude, ...] = ()

    @property
    def origin(self) -> Origin:
        return self.preferred.origin

    @property
    def is_dismissed(self) -> bool:
        return self.type in ("not existing", "duplicate") or self.preferred.status == "rejected"

    def reviewed_picks(self, magnitude_type: str) -> set[str]:
        """A new amplitude on one of these would make scmag overwrite an analyst's result."""
        return {
            arrival.pick_id
            for solution in (self.preferred, *self.others)
            if solution.is_reviewed(magnitude_type)
            for arrival in solution.arrivals
        }

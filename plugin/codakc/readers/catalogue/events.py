"""An earthquake as a catalogue gives it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from codakc.kernel.signal.records import Origin, Picks
from codakc.kernel.signal.traveltime import earliest_picks
from codakc.readers.catalogue.event_types import UNREAL_TYPES
from codakc.readers.text.positions import on_the_globe

CLASS_TYPES = ("ks", "k", "kf", "kr", "kp", "kc")


@dataclass(frozen=True)
class Event:
    """An earthquake as the catalogue has it. ``picks`` is keyed like ``CI.CLC``.

    ``magnitudes`` maps type to value, the preferred one first; energy classes are among them.
    ``type`` is QuakeML's, like ``quarry blast``, or empty if the catalogue gives none.
    """

    id: str
    origin: Origin | None
    picks: Mapping[str, Picks] = field(default_factory=dict)
    magnitudes: Mapping[str, float] = field(default_factory=dict)
    type: str = ""

    @property
    def is_real(self) -> bool:
        """False if the catalogue says that the event did not happen, or repeats another."""
        return self.type not in UNREAL_TYPES

    @property
    def energy_class(self) -> float | None:
        """The catalogue's class: from direct waves if it has one, else from the coda."""
        by_type = {kind.lower(): value for kind, value in reversed(list(self.magnitudes.items()))}
        return next((by_type[kind] for kind in CLASS_TYPES if kind in by_type), None)

    @property
    def moment_magnitude(self) -> float | None:
        """Mw, Mww, Mwr and the like, but not a proxy such as Mw(mB) or Mwp."""
        types = (kind for kind in self.magnitudes if re.fullmatch("mw[wcbr]?", kind.lower()))
        return next((self.magnitudes[kind] for kind in types), None)

    def picks_at(self, station: str) -> Picks:
        """The picks at a station like ``CI.CLC``."""
        return self.picks.get(station, Picks())


def located(
    place: str,
    time_s: float | None,
    position_deg: tuple[float | None, float | None],
    depth_km: float | None,
    origin_id: str | None = None,
) -> Origin | None:
    """The origin, if it has a time and an epicentre."""
    latitude_deg, longitude_deg = position_deg
    if time_s is None or latitude_deg is None or longitude_deg is None:
        return None
    return Origin(time_s, *on_the_globe(place, latitude_deg, longitude_deg), depth_km, origin_id)


def picks_by_station(picks: Iterable[tuple[str, str, float]]) -> dict[str, Picks]:
    """The earliest P and S, from triples of station, phase and time."""
    phases: dict[str, list[tuple[str, float]]] = {}
    for station, phase, time_s in picks:
        phases.setdefault(station, []).append((phase, time_s))
    return {station: earliest_picks(found) for station, found in phases.items()}


def filled(picks: Picks, others: Picks) -> Picks:
    """The picks, with a missing phase taken from others."""
    return Picks(
        others.p_time_s if picks.p_time_s is None else picks.p_time_s,
        others.s_time_s if picks.s_time_s is None else picks.s_time_s,
    )

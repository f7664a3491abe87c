"""Event catalogues."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.kernel.records import Origin, Picks
from codakc.kernel.traveltime import earliest_picks

CLASS_TYPES = ("ks", "k", "kf", "kr", "kp", "kc")


@dataclass(frozen=True)
class Event:
    """An earthquake as the catalogue has it. ``picks`` is keyed like ``CI.CLC``.

    ``magnitudes`` maps type to value, the preferred one first; energy classes are among them.
    """

    id: str
    origin: Origin | None
    picks: Mapping[str, Picks] = field(default_factory=dict)
    magnitudes: Mapping[str, float] = field(default_factory=dict)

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


def read_events(path: Path) -> list[Event]:
    """Every event of a catalogue file, in the file's order."""
    import obspy

    try:
        with path.open("rb") as stream:
            catalogue = obspy.read_events(stream)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception as error:
        raise InputError(f"{path} is not an event catalogue") from error
    if not catalogue:
        raise InputError(f"{path} holds no event")
    return [_event(event) for event in catalogue]


def _event(event: Any) -> Event:
    magnitudes: dict[str, float] = {}
    for magnitude in (event.preferred_magnitude(), *event.magnitudes):
        if magnitude is not None and magnitude.mag is not None:
            magnitudes.setdefault(magnitude.magnitude_type or "M", magnitude.mag)
    origin = event.preferred_origin() or next(iter(event.origins), None)
    if origin is None or None in (origin.time, origin.latitude, origin.longitude):
        return Event(str(event.resource_id), None, magnitudes=magnitudes)
    depth_km = None if origin.depth is None else float(origin.depth) / 1000
    return Event(
        str(event.resource_id),
        Origin(
            origin.time.timestamp,
            float(origin.latitude),
            float(origin.longitude),
            depth_km,
            str(origin.resource_id),
        ),
        _picks_by_station(event, origin),
        magnitudes,
    )


def _picks_by_station(event: Any, origin: Any) -> dict[str, Picks]:
    phases = {str(arrival.pick_id): arrival.phase for arrival in origin.arrivals}
    by_station: dict[str, list[tuple[str, float]]] = {}
    for pick in event.picks:
        if pick.evaluation_status != "rejected":
            phase = phases.get(str(pick.resource_id)) or pick.phase_hint or ""
            station = f"{pick.waveform_id.network_code}.{pick.waveform_id.station_code}"
            by_station.setdefault(station, []).append((phase, pick.time.timestamp))
    return {station: earliest_picks(found) for station, found in by_station.items()}

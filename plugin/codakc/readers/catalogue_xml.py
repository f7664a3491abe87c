"""QuakeML and SCML, of any version. The two share their objects and nest them differently."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from codakc.kernel.records import Origin, Picks
from codakc.kernel.traveltime import earliest_picks
from codakc.readers.documents import Document, Node
from codakc.readers.events import Event, filled, located
from codakc.readers.notices import warn_once


class _Pick(NamedTuple):
    station: str
    phase: str
    time_s: float


class _Magnitude(NamedTuple):
    id: str
    type: str
    value: float


@dataclass(frozen=True, slots=True)
class _Solution:
    """An origin with its pairs of pick ID and phase, and in SCML with its magnitudes."""

    id: str
    origin: Origin | None
    rejected: bool
    arrivals: Sequence[tuple[str, str]]
    magnitudes: Sequence[_Magnitude]


class _Entry(NamedTuple):
    """An event's own fields, which point to the other objects."""

    id: str
    origin_id: str
    magnitude_id: str
    origin_ids: Sequence[str] = ()


def read_quakeml(document: Document) -> list[Event]:
    return document.parse(["event"], lambda nodes: [_quakeml_event(node) for node in nodes])


def read_scml(document: Document) -> list[Event]:
    """The events; or, where scevent has not run, an event for each origin."""
    return document.parse(["pick", "amplitude", "origin", "event"], _scml_events)


def _quakeml_event(node: Node) -> Event:
    picks = dict(_picks(node.all("pick")))
    solutions = [_solution(origin, km_per_unit=1e-3) for origin in node.all("origin")]
    event = _event(_entry(node), solutions, picks, _magnitudes(node, "mag"))
    # A pick that the origin does not use fills in only where the origin has none.
    every = _by_station(picks.values())
    return replace(
        event, picks={name: filled(event.picks_at(name), each) for name, each in every.items()}
    )


def _scml_events(nodes: Iterator[Node]) -> list[Event]:
    """SeisComP writes picks, then origins, then events; ObsPy has another order."""
    picks: dict[str, _Pick] = {}
    solutions: dict[str, _Solution] = {}
    entries = []
    for node in nodes:
        if node.tag == "pick":
            picks.update(_picks([node]))
        elif node.tag == "origin":
            solutions[node.attribute("publicID")] = _solution(node, km_per_unit=1.0)
        elif node.tag == "event":
            entries.append(_entry(node))
    events = []
    for entry in entries or [_Entry(name, name, "") for name in solutions]:
        names = dict.fromkeys([entry.origin_id, *entry.origin_ids])
        own = [solutions[name] for name in names if name in solutions]
        events.append(_event(entry, own, picks, [each for one in own for each in one.magnitudes]))
    return events


def _entry(node: Node) -> _Entry:
    return _Entry(
        node.attribute("publicID"),
        node.text("preferredOriginID"),
        node.text("preferredMagnitudeID"),
        [each.text(".") for each in node.all("originReference")],
    )


def _event(
    entry: _Entry,
    solutions: list[_Solution],
    picks: Mapping[str, _Pick],
    magnitudes: list[_Magnitude],
) -> Event:
    by_type = _by_type(magnitudes, entry.magnitude_id)
    if not solutions:
        return Event(entry.id, None, magnitudes=by_type)
    chosen = min(
        solutions, key=lambda one: (one.id != entry.origin_id, not one.origin, one.rejected)
    )
    if chosen.id != entry.origin_id and len(solutions) > 1:
        warn_once(f"{entry.id} has no preferred origin in the file; {chosen.id} is used")
    used = (
        pick._replace(phase=phase or pick.phase)
        for pick_id, phase in chosen.arrivals
        if (pick := picks.get(pick_id))
    )
    return Event(entry.id, chosen.origin, _by_station(used), by_type)


def _solution(node: Node, km_per_unit: float) -> _Solution:
    name, depth = node.attribute("publicID"), node.number("depth/value")
    origin = located(
        node.place,
        node.time_s("time/value"),
        (node.number("latitude/value"), node.number("longitude/value")),
        None if depth is None else round(depth * km_per_unit, 9),
        name or None,
    )
    arrivals = [(each.text("pickID"), each.text("phase")) for each in node.all("arrival")]
    return _Solution(name, origin, _is_rejected(node), arrivals, _magnitudes(node, "magnitude"))


def _picks(nodes: Iterable[Node]) -> Iterator[tuple[str, _Pick]]:
    for node in nodes:
        stream, time_s = node.first("waveformID"), node.time_s("time/value")
        if stream is None or time_s is None or not stream.attribute("stationCode"):
            warn_once("picks without a station code or a time are left out")
        elif not _is_rejected(node):
            code = stream.attribute("stationCode")
            parts = code.split(".")[:2] if "." in code else (stream.attribute("networkCode"), code)
            station, phase = sys.intern(".".join(parts)), sys.intern(node.text("phaseHint"))
            yield node.attribute("publicID") or node.place, _Pick(station, phase, time_s)


def _by_station(picks: Iterable[_Pick]) -> dict[str, Picks]:
    phases: dict[str, list[tuple[str, float]]] = {}
    for pick in picks:
        phases.setdefault(pick.station, []).append((pick.phase, pick.time_s))
    return {station: earliest_picks(found) for station, found in phases.items()}


def _magnitudes(parent: Node, value_tag: str) -> list[_Magnitude]:
    return [
        _Magnitude(node.attribute("publicID"), node.text("type") or "M", value)
        for node in parent.all("magnitude")
        if (value := node.number(f"{value_tag}/value")) is not None and not _is_rejected(node)
    ]


def _by_type(magnitudes: Sequence[_Magnitude], preferred: str) -> dict[str, float]:
    by_type: dict[str, float] = {}
    for magnitude in sorted(magnitudes, key=lambda each: each.id != preferred):
        by_type.setdefault(magnitude.type, magnitude.value)
    return by_type


def _is_rejected(node: Node) -> bool:
    return node.text("evaluationStatus") == "rejected"

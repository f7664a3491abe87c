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
    """An origin with the picks that it uses, and in SCML with its magnitudes."""

    id: str
    origin: Origin | None
    rejected: bool
    picks: Mapping[str, Picks]
    magnitudes: Sequence[_Magnitude]


def read_quakeml(document: Document) -> list[Event]:
    return document.parse(["event"], lambda nodes: [_quakeml_event(node) for node in nodes])


def read_scml(document: Document) -> list[Event]:
    """The events; or, where scevent has not run, an event for each origin."""
    return document.parse(["pick", "amplitude", "origin", "event"], _scml_events)


def _quakeml_event(node: Node) -> Event:
    picks = dict(_picks(node.all("pick")))
    solutions = [_solution(origin, picks, km_per_unit=1e-3) for origin in node.all("origin")]
    event = _event(node, solutions, _magnitudes(node, "mag"))
    # A pick that the origin does not use fills in only where the origin has none.
    return replace(event, picks=_merged(event.picks, _by_station(picks.values())))


def _scml_events(nodes: Iterator[Node]) -> list[Event]:
    picks: dict[str, _Pick] = {}
    solutions: dict[str, _Solution] = {}
    events = []
    for node in nodes:
        if node.tag == "pick":
            picks.update(_picks([node]))
        elif node.tag == "origin":
            solutions[node.attribute("publicID")] = _solution(node, picks, km_per_unit=1.0)
        elif node.tag == "event":
            names = [each.text(".") for each in node.all("originReference")]
            names = [node.text("preferredOriginID"), *names]
            own = [solutions[name] for name in dict.fromkeys(names) if name in solutions]
            events.append(_event(node, own, [each for one in own for each in one.magnitudes]))
    return events or [
        Event(each.id, each.origin, each.picks, _by_type(each.magnitudes, ""))
        for each in solutions.values()
    ]


def _event(node: Node, solutions: list[_Solution], magnitudes: list[_Magnitude]) -> Event:
    name, preferred = node.attribute("publicID"), node.text("preferredOriginID")
    by_type = _by_type(magnitudes, node.text("preferredMagnitudeID"))
    if not solutions:
        return Event(name, None, magnitudes=by_type)
    chosen = min(solutions, key=lambda each: (each.id != preferred, not each.origin, each.rejected))
    if chosen.id != preferred and (preferred or len(solutions) > 1):
        warn_once(f"{name} has no preferred origin in the file; {chosen.id} is used")
    return Event(name, chosen.origin, chosen.picks, by_type)


def _solution(node: Node, picks: Mapping[str, _Pick], km_per_unit: float) -> _Solution:
    name, depth = node.attribute("publicID"), node.number("depth/value")
    origin = located(
        node.place,
        node.time_s("time/value"),
        (node.number("latitude/value"), node.number("longitude/value")),
        None if depth is None else round(depth * km_per_unit, 9),
        name or None,
    )
    used = [
        pick._replace(phase=arrival.text("phase") or pick.phase)
        for arrival in node.all("arrival")
        if (pick := picks.get(arrival.text("pickID")))
    ]
    return _Solution(
        name, origin, _is_rejected(node), _by_station(used), _magnitudes(node, "magnitude")
    )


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


def _merged(first: Mapping[str, Picks], second: Mapping[str, Picks]) -> dict[str, Picks]:
    return {
        station: filled(first.get(station, Picks()), other) for station, other in second.items()
    }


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

"""Events with their picks and magnitudes, from QuakeML or SCML."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from codakc.kernel.signal.records import Origin
from codakc.readers.catalogue.bulletin import Entry, Magnitude, Part, Solution, is_rejected, walk
from codakc.readers.catalogue.event_types import event_type
from codakc.readers.catalogue.events import Event, filled, located, picks_by_station
from codakc.readers.notices import warn_once
from codakc.readers.text.documents import Document, Node


class _Pick(NamedTuple):
    station: str
    phase: str
    time_s: float


@dataclass(frozen=True, slots=True)
class _Solution:
    """What is kept of an origin.

    ``arrivals`` holds pairs of pick ID and phase; ``discarded`` the IDs of picks without weight.
    """

    id: str
    origin: Origin | None
    rejected: bool
    arrivals: Sequence[tuple[str, str]]
    discarded: Sequence[str]
    magnitudes: Sequence[Magnitude]


def read_quakeml(document: Document) -> list[Event]:
    return walk(document, lambda parts: list(_quakeml_events(parts)))


def read_scml(document: Document) -> list[Event]:
    """The events; or, where scevent has not run, an event for each origin."""
    return walk(document, _scml_events)


def _quakeml_events(parts: Iterator[Part]) -> Iterator[Event]:
    while (found := _gather(parts, most_entries=1))[2]:
        picks, solutions, (entry,) = found
        event = _event(entry, solutions, picks, entry.magnitudes)
        discarded = _chosen(entry, solutions).discarded if solutions else ()
        # A pick that the origin does not list fills in only where the origin has none.
        every = picks_by_station(pick for name, pick in picks.items() if name not in discarded)
        yield replace(
            event, picks={name: filled(event.picks_at(name), each) for name, each in every.items()}
        )


def _scml_events(parts: Iterator[Part]) -> list[Event]:
    """SeisComP writes picks, then origins, then events; ObsPy has another order."""
    picks, found, entries = _gather(parts)
    solutions, events = {each.id: each for each in found}, []
    for entry in entries or [Entry(name, name) for name in solutions]:
        names = dict.fromkeys([entry.origin_id, *entry.origin_ids])
        own = [solutions[name] for name in names if name in solutions]
        events.append(_event(entry, own, picks, [each for one in own for each in one.magnitudes]))
    return events


def _gather(
    parts: Iterator[Part], most_entries: int | None = None
) -> tuple[dict[str, _Pick], list[_Solution], list[Entry]]:
    picks: dict[str, _Pick] = {}
    solutions, entries = [], []
    for part in parts:
        if isinstance(part, Solution):
            solutions.append(_kept(part))
        elif isinstance(part, Entry):
            entries.append(part)
        elif pick := _pick(part):
            picks[part.attribute("publicID") or part.place] = pick
        if len(entries) == most_entries:
            break
    return picks, solutions, entries


def _event(
    entry: Entry,
    solutions: list[_Solution],
    picks: Mapping[str, _Pick],
    magnitudes: Sequence[Magnitude],
) -> Event:
    by_type: dict[str, float] = {}
    for magnitude in sorted(magnitudes, key=lambda each: each.id != entry.magnitude_id):
        if not magnitude.rejected:
            by_type.setdefault(magnitude.type, magnitude.value)
    kind = event_type(entry.type) or entry.type.lower()
    if not solutions:
        return Event(entry.id, None, magnitudes=by_type, type=kind)
    chosen = _chosen(entry, solutions)
    if chosen.id != entry.origin_id and len(solutions) > 1:
        warn_once(f"{entry.id} has no preferred origin in the file; {chosen.id} is used")
    used = (
        pick._replace(phase=phase or pick.phase)
        for pick_id, phase in chosen.arrivals
        if (pick := picks.get(pick_id))
    )
    return Event(entry.id, chosen.origin, picks_by_station(used), by_type, kind)


def _chosen(entry: Entry, solutions: list[_Solution]) -> _Solution:
    return min(solutions, key=lambda one: (one.id != entry.origin_id, not one.origin, one.rejected))


def _kept(solution: Solution) -> _Solution:
    node, name = solution.node, solution.id
    position_deg = node.number("latitude/value"), node.number("longitude/value")
    time_s = node.time_s("time/value")
    origin = located(node.place, time_s, position_deg, solution.depth_km, name or None)
    arrivals, discarded = [], []
    for arrival in node.all("arrival"):
        if _has_weight(arrival):
            arrivals.append((arrival.text("pickID"), arrival.text("phase")))
        else:
            discarded.append(arrival.text("pickID"))
    return _Solution(name, origin, is_rejected(node), arrivals, discarded, solution.magnitudes)


def _has_weight(arrival: Node) -> bool:
    """QuakeML has timeWeight; SCML has weight and timeUsed."""
    weights = arrival.number("timeWeight"), arrival.number("weight")
    return 0 not in weights and arrival.text("timeUsed").lower() not in ("false", "0")


def _pick(node: Node) -> _Pick | None:
    stream, time_s = node.first("waveformID"), node.time_s("time/value")
    if stream is None or time_s is None or not (code := stream.attribute("stationCode")):
        warn_once("picks without a station code or a time are left out")
        return None
    parts = code.split(".")[:2] if "." in code else (stream.attribute("networkCode"), code)
    station, phase = sys.intern(".".join(parts)), sys.intern(node.text("phaseHint"))
    return None if is_rejected(node) else _Pick(station, phase, time_s)

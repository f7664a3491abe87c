"""Station classes from SCML and QuakeML, an origin at a time."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from codakc.errors import InputError
from codakc.monitor.sources.results import time_of
from codakc.monitor.values import NAN, Collector
from codakc.readers.documents import Document, Node

Element = Any

_CODES = ("networkCode", "stationCode", "locationCode", "channelCode")
_REJECTION = re.compile(r"(\S+) not used: (\w+)")
# Picks and amplitudes are named so that they are freed as they pass.
_WHOLES = {"seiscomp": ("origin", "event", "pick", "amplitude"), "quakeml": ("event",)}
# Origins that no event gathers are one earthquake if they are as close as this.
SAME_EVENT_S = 10.0


@dataclass(frozen=True)
class _Solution:
    """An origin and its classes. A record is a stream, a class, whether it counts, and why not."""

    time_s: float
    place: tuple[float, float, float, float]
    records: list[tuple[str, float, bool, str | None]]


def read_bulletin(document: Document, collector: Collector, magnitude_type: str) -> None:
    """Each event counts once: through its preferred origin, else the last that has classes."""

    def read(nodes: Iterator[Node]) -> _Reader:
        reader = _Reader(collector, magnitude_type)
        for node in nodes:
            try:
                reader.take(node.element)
            except ValueError as error:
                raise InputError(f"{node.place}: {error}") from None
        return reader

    if document.root_tag not in _WHOLES:
        raise InputError(f"{document.name} is neither SCML nor QuakeML")
    reader = document.parse(_WHOLES[document.root_tag], read)
    reader.finish()
    if magnitude_type not in reader.types:
        collector.other_types.update(reader.types)


class _Reader:
    def __init__(self, collector: Collector, magnitude_type: str) -> None:
        self.collector, self.magnitude_type = collector, magnitude_type
        self.types: Counter[str] = Counter()
        self.solutions: dict[str, _Solution] = {}
        self.events: list[tuple[str, list[str], bool]] = []

    def take(self, element: Element) -> None:
        kind = element.tag.rpartition("}")[2]
        if kind == "origin":
            self._solve(element, element, element.findall("{*}stationMagnitude"), 1.0)
        elif kind == "event":
            origins = element.findall("{*}origin")
            preferred = _text(element, "preferredOriginID")
            names = [each.get("publicID") for each in origins]
            fallback = preferred or (names[-1] if names else "")
            magnitudes = element.findall("{*}stationMagnitude")
            owners = [_text(each, "originID") or fallback for each in magnitudes]
            for origin, name in zip(origins, names, strict=True):
                own = [
                    each for each, owner in zip(magnitudes, owners, strict=True) if owner == name
                ]
                self._solve(origin, element, own, 1000.0)
            names += [(each.text or "").strip() for each in element.iterfind("{*}originReference")]
            real = _text(element, "type") not in ("not existing", "duplicate")
            self.events.append((element.get("publicID"), [*names, preferred], real))

    def finish(self) -> None:
        gathered = {name for _, names, _ in self.events for name in names}
        for event, names, real in self.events:
            solved = [self.solutions[name] for name in names if name in self.solutions]
            if solved and real:
                self._collect(event or names[-1], solved[-1])
            elif solved:
                self.collector.left_out["not_an_event"] += len(solved[-1].records)
        loose = [name for name in self.solutions if name not in gathered]
        taken_s = [self.solutions[name].time_s for name in gathered & set(self.solutions)]
        slots = {time_s // SAME_EVENT_S: time_s for time_s in taken_s}
        for name in reversed(loose):
            solution = self.solutions[name]
            slot = solution.time_s // SAME_EVENT_S
            near_s = (slots.get(slot + step, NAN) for step in (-1, 0, 1))
            if any(abs(time_s - solution.time_s) <= SAME_EVENT_S for time_s in near_s):
                self.collector.left_out["repeated"] += len(solution.records)
            else:
                slots[slot] = solution.time_s
                self._collect(name, solution)

    def _collect(self, name: str, solution: _Solution) -> None:
        event = self.collector.event(name, solution.time_s, *solution.place)
        for stream, kc, used, reason in solution.records:
            if self.collector.admits(used, reason):
                self.collector.value(event, stream, kc)

    def _solve(
        self, origin: Element, holder: Element, magnitudes: list[Element], depth_units_per_km: float
    ) -> None:
        """``holder`` has the network magnitudes: the origin in SCML, the event in QuakeML."""
        name = origin.get("publicID")
        comments = (each.text or "" for each in origin.iterfind("{*}comment/{*}text"))
        reasons = {found[1]: found[2] for text in comments if (found := _REJECTION.match(text))}
        records: list[tuple[str, float, bool, str | None]] = []
        for magnitude in magnitudes:
            # One pass over the children is several times as fast as a search for each.
            parts = {each.tag.rpartition("}")[2]: each for each in magnitude.iterchildren("{*}*")}
            kind = (parts["type"].text or "").strip() if "type" in parts else ""
            self.types[kind] += 1
            if kind != self.magnitude_type:
                continue
            if "waveformID" not in parts:
                records.append(("", NAN, False, "no_stream"))
                continue
            stream = sys.intern(".".join([parts["waveformID"].get(code, "") for code in _CODES]))
            failed = "passedQC" in parts and (parts["passedQC"].text or "").strip() in (
                "false",
                "0",
            )
            kc = _value(parts.get("mag", parts.get("magnitude")))
            records.append((stream, kc, not failed and stream not in reasons, reasons.get(stream)))
        if not records:
            return
        network_kc = [
            _value(each.find("{*}mag" if holder is not origin else "{*}magnitude"))
            for each in holder.iterfind("{*}magnitude")
            if _text(each, "type") == self.magnitude_type and _text(each, "originID") in ("", name)
        ]
        depth, latitude, longitude = (
            _value(origin.find(f"{{*}}{tag}")) for tag in ("depth", "latitude", "longitude")
        )
        self.solutions[name] = _Solution(
            time_of(origin.findtext("{*}time/{*}value", "")),
            (
                network_kc[-1] if network_kc else NAN,
                depth / depth_units_per_km,
                latitude,
                longitude,
            ),
            records,
        )


def _text(element: Element, tag: str) -> str:
    return str(element.findtext(f"{{*}}{tag}", "")).strip()


def _value(quantity: Element | None) -> float:
    values = () if quantity is None else quantity.iterchildren("{*}value")
    text = next((each.text for each in values), None)
    try:
        return float(text) if text else NAN
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None

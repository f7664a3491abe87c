"""Station classes from SCML and QuakeML, an origin at a time."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from codakc.errors import InputError
from codakc.monitor.series.values import NAN, Collector
from codakc.monitor.sources.results import number_of
from codakc.readers.catalogue.bulletin import Entry, Part, Solution, walk
from codakc.readers.text.dates import time_of
from codakc.readers.text.documents import Document, Element

_CODES = ("networkCode", "stationCode", "locationCode", "channelCode")
_REJECTION = re.compile(r"(\S+) not used: (\w+)")
# Origins that no event gathers are one earthquake if they are as close as this.
SAME_EVENT_S = 10.0


@dataclass(frozen=True)
class _Solution:
    """An origin and its classes. A record is a stream, a class, whether it counts, and why not."""

    time_s: float
    place: list[float]
    records: list[tuple[str, float, bool, str | None]]


def read_bulletin(document: Document, collector: Collector, magnitude_type: str) -> None:
    """Each event counts once: through its preferred origin, else the last that has classes."""
    reader = walk(document, lambda parts: _Reader(parts, collector, magnitude_type))
    reader.finish()
    if magnitude_type not in reader.types:
        collector.other_types.update(reader.types)


class _Reader:
    def __init__(self, parts: Iterator[Part], collector: Collector, magnitude_type: str) -> None:
        self.collector, self.magnitude_type = collector, magnitude_type
        self.types: Counter[str] = Counter()
        self.solutions: dict[str, _Solution] = {}
        self.events: list[Entry] = []
        for part in parts:
            if isinstance(part, Entry):
                self.events.append(part)
            elif isinstance(part, Solution):
                try:
                    self._solve(part)
                except ValueError as error:
                    raise InputError(f"{part.node.place}: {error}") from None

    def finish(self) -> None:
        gathered = {name for each in self.events for name in (*each.origin_ids, each.origin_id)}
        for event in self.events:
            names = [*event.origin_ids, event.origin_id]
            solved = [self.solutions[name] for name in names if name in self.solutions]
            if solved and event.type not in ("not existing", "duplicate"):
                self._collect(event.id or names[-1], solved[-1])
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

    def _solve(self, solution: Solution) -> None:
        node = solution.node
        comments = (each.text or "" for each in node.element.iterfind("{*}comment/{*}text"))
        reasons = {found[1]: found[2] for text in comments if (found := _REJECTION.match(text))}
        records: list[tuple[str, float, bool, str | None]] = []
        for magnitude in solution.station_magnitudes:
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
            passed = (parts["passedQC"].text or "").strip() if "passedQC" in parts else ""
            used = passed not in ("false", "0") and stream not in reasons
            kc = _value(parts.get("mag", parts.get("magnitude")))
            records.append((stream, kc, used, reasons.get(stream)))
        if records:
            classes = [
                each.value for each in solution.magnitudes if each.type == self.magnitude_type
            ]
            epicentre_deg = node.number("latitude/value"), node.number("longitude/value")
            place = [classes[-1] if classes else None, solution.depth_km, *epicentre_deg]
            time_s = time_of(node.text("time/value"))
            self.solutions[solution.id] = _Solution(time_s, list(map(number_of, place)), records)


def _value(quantity: Element | None) -> float:
    values = () if quantity is None else quantity.iterchildren("{*}value")
    text = next((each.text for each in values), None)
    try:
        return float(text) if text else NAN
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None

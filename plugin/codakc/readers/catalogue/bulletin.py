"""The walk through QuakeML and SCML, of any version.

The two share their objects and nest them differently: magnitudes stand in QuakeML's event, and in
SCML's origin.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from codakc.errors import InputError
from codakc.readers.text.documents import Document, Element, Node

Result = TypeVar("Result")

# Amplitudes are named so that they are freed as they pass.
_WHOLES = {"seiscomp": ("pick", "amplitude", "origin", "event"), "quakeml": ("event",)}


class Magnitude(NamedTuple):
    id: str
    type: str
    value: float
    origin_id: str
    rejected: bool


@dataclass(frozen=True)
class Solution:
    """An origin and its magnitudes. Its elements are gone when the walk takes its next step."""

    id: str
    node: Node
    depth_km: float | None
    magnitudes: Sequence[Magnitude]
    station_magnitudes: Sequence[Element]


class Entry(NamedTuple):
    """An event's own fields. In QuakeML it comes after its picks and origins."""

    id: str
    origin_id: str
    magnitude_id: str = ""
    origin_ids: Sequence[str] = ()
    type: str = ""
    magnitudes: Sequence[Magnitude] = ()


Part = Node | Solution | Entry
"""A plain node is a pick."""


def walk(document: Document, read: Callable[[Iterator[Part]], Result]) -> Result:
    """What ``read`` makes of the parts. It may be called again, for another encoding."""
    if document.root_tag not in _WHOLES:
        raise InputError(f"{document.name} is neither SCML nor QuakeML")
    parts = _quakeml_parts if document.root_tag == "quakeml" else _scml_parts
    return document.parse(_WHOLES[document.root_tag], lambda nodes: read(parts(nodes)))


def is_rejected(node: Node) -> bool:
    return node.text("evaluationStatus") == "rejected"


def _scml_parts(nodes: Iterator[Node]) -> Iterator[Part]:
    for node in nodes:
        if node.tag == "pick":
            yield node
        elif node.tag == "origin":
            stations = node.element.findall("{*}stationMagnitude")
            yield _solution(node, 1.0, _magnitudes(node, "magnitude"), stations)
        elif node.tag == "event":
            yield _entry(node, [each.text(".") for each in node.all("originReference")], ())


def _quakeml_parts(events: Iterator[Node]) -> Iterator[Part]:
    for event in events:
        yield from event.all("pick")
        origins, magnitudes = event.all("origin"), _magnitudes(event, "mag")
        names = [each.attribute("publicID") for each in origins]
        usual = event.text("preferredOriginID") or (names[-1] if names else "")
        stations: dict[str, list[Element]] = {}
        for each in event.element.iterfind("{*}stationMagnitude"):
            stations.setdefault(each.findtext("{*}originID", "").strip() or usual, []).append(each)
        for origin, name in zip(origins, names, strict=True):
            own = [each for each in magnitudes if each.origin_id in ("", name)]
            yield _solution(origin, 1e-3, own, stations.get(name, ()))
        yield _entry(event, names, magnitudes)


def _solution(
    node: Node, km_per_unit: float, magnitudes: Sequence[Magnitude], stations: Sequence[Element]
) -> Solution:
    depth = node.number("depth/value")
    depth_km = None if depth is None else round(depth * km_per_unit, 9)
    return Solution(node.attribute("publicID"), node, depth_km, magnitudes, stations)


def _entry(node: Node, origin_ids: Sequence[str], magnitudes: Sequence[Magnitude]) -> Entry:
    preferred = node.text("preferredOriginID"), node.text("preferredMagnitudeID")
    return Entry(node.attribute("publicID"), *preferred, origin_ids, node.text("type"), magnitudes)


def _magnitudes(parent: Node, value_tag: str) -> list[Magnitude]:
    return [
        Magnitude(
            n.attribute("publicID"),
            n.text("type") or "M",
            value,
            n.text("originID"),
            is_rejected(n),
        )
        for n in parent.all("magnitude")
        if (value := n.number(f"{value_tag}/value")) is not None
    ]

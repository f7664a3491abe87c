"""QuakeML 1.2 and SCML. The two hold the same objects and differ in spelling and nesting."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import Any, TextIO

from lxml import etree

from codakc.kernel.energy_class.method_id import AmplitudeFields
from codakc.kernel.energy_class.results import EventResult
from codakc.kernel.signal.records import Origin, codes_of
from codakc.settings import Settings
from codakc.times import iso_time
from codakc.writers.entries import EventEntry, MagnitudeEntry, StationEntry, class_entry

Element = Any

_QUAKEML = (
    '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
    'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
    '<eventParameters publicID="smi:local/codakc">\n',
    "</eventParameters>\n</q:quakeml>\n",
)
# Schema 0.12 opens in SeisComP 5 and later, and in ObsPy.
_SCML = (
    '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">\n'
    "<EventParameters>\n",
    "</EventParameters>\n</seiscomp>\n",
)


def write_classes(
    events: Iterable[EventResult], settings: Settings, out: TextIO, *, quakeml: bool
) -> None:
    write_bulletin((class_entry(each, settings.method) for each in events), quakeml, out)


def write_bulletin(events: Iterable[EventEntry], quakeml: bool, out: TextIO) -> None:
    """Write QuakeML, or else SCML."""
    opening, closing = _QUAKEML if quakeml else _SCML
    out.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}')
    with ExitStack() as stack:
        # SCML's schema wants all amplitudes, then all origins, then all events.
        held = {
            tag: stack.enter_context(TemporaryFile("w+", encoding="utf-8"))
            for tag in (() if quakeml else ("origin", "event"))
        }
        for event in events:
            for element in _Builder(quakeml).event(event):
                text = etree.tostring(element, encoding="unicode", pretty_print=True)
                held.get(element.tag, out).write(text)
        for file in held.values():
            file.seek(0)
            out.writelines(file)
    out.write(closing)


class _Builder:
    def __init__(self, quakeml: bool) -> None:
        self.quakeml = quakeml
        self.value_tag = "mag" if quakeml else "magnitude"

    def identifier(self, text: str) -> str:
        if not self.quakeml:
            return _xml_text(text)
        text = re.sub(r"[^\w\-.*()+?~'=,;#/&:]", "_", text)
        prefix = re.match(r"(smi|quakeml):\w[\w\-.*()~']{2,}/(?=[\w\-.*()~'])", text)
        scheme, rest = (prefix[0], text[prefix.end() :]) if prefix else ("smi:local/", text)
        return scheme + re.sub(r"^[^\w\-.*()~']|:", "_", rest)

    def public(self, tag: str, public_id: str) -> Element:
        return etree.Element(tag, publicID=self.identifier(public_id))

    def event(self, entry: EventEntry) -> list[Element]:
        event = self.public("event", entry.id)
        if entry.origin is None:
            self.comment(event, entry.comments or ["not measured: no_origin"])
            return [event]
        origin_id = entry.origin.id or f"{entry.id}/origin"
        _add(event, preferredOriginID=self.identifier(origin_id))
        origin = self.origin(entry.origin, origin_id, entry.comments)
        amplitudes: list[Element] = []
        magnitudes: list[Element] = []
        for magnitude in entry.magnitudes:
            network = self.magnitude(magnitude, origin_id)
            for station in magnitude.stations:
                station_id = f"{origin_id}/staMag/{magnitude.type}/{station.stream}"
                if station.amplitude is not None:
                    amplitudes.append(self.amplitude(station.amplitude, station, origin_id))
                magnitudes.append(self.station(station, magnitude.type, station_id, origin_id))
                _add(
                    network,
                    stationMagnitudeContribution={
                        "stationMagnitudeID": self.identifier(station_id),
                        "residual": round(station.value - magnitude.value, 4),
                        "weight": int(station.used),
                    },
                )
            magnitudes.append(network)
        if self.quakeml:
            event.extend([origin, *amplitudes, *magnitudes])
            return [event]
        origin.extend(sorted(magnitudes, key=lambda element: element.tag == "magnitude"))
        _add(event, originReference=self.identifier(origin_id))
        return [*amplitudes, origin, event]

    def origin(self, origin: Origin, origin_id: str, comments: Sequence[str]) -> Element:
        element = self.public("origin", origin_id)
        _add(
            element,
            time={"value": iso_time(origin.time_s)},
            latitude={"value": origin.latitude_deg},
            longitude={"value": origin.longitude_deg},
        )
        if origin.depth_km is not None:
            _add(
                element, depth={"value": round(origin.depth_km * (1000 if self.quakeml else 1), 6)}
            )
        self.comment(element, comments)
        return element

    def comment(self, element: Element, comments: Sequence[str]) -> None:
        for number, text in enumerate(comments):
            _add(
                element, comment={"text": text, "id": None if self.quakeml else f"codakc/{number}"}
            )

    def magnitude(self, entry: MagnitudeEntry, origin_id: str) -> Element:
        element = self.public("magnitude", f"{origin_id}/netMag/{entry.type}")
        _add(element, **{self.value_tag: _quantity(entry.value, entry.uncertainty)})
        _add(
            element,
            type=entry.type,
            originID=self.identifier(origin_id),
            methodID=self.identifier(entry.method),
            stationCount=entry.station_count,
            # scmag averages every magnitude that is not rejected.
            evaluationStatus=None if self.quakeml or entry.may_enter_m else "rejected",
        )
        return element

    def station(self, entry: StationEntry, kind: str, station_id: str, origin_id: str) -> Element:
        element = self.public("stationMagnitude", station_id)
        _add(element, originID=self.identifier(origin_id))
        _add(element, **{self.value_tag: _quantity(entry.value, entry.uncertainty)})
        _add(element, type=kind)
        if entry.amplitude is not None:
            amplitude_id = _amplitude_id(entry.amplitude, entry, origin_id)
            _add(element, amplitudeID=self.identifier(amplitude_id))
        _add_stream(element, entry.stream)
        _add(element, passedQC=None if self.quakeml else str(entry.used).lower())
        return element

    def amplitude(self, entry: AmplitudeFields, station: StationEntry, origin_id: str) -> Element:
        element = self.public("amplitude", _amplitude_id(entry, station, origin_id))
        _add(element, type=entry.type)
        value_tag = "genericAmplitude" if self.quakeml else "amplitude"
        _add(element, **{value_tag: {"value": f"{entry.value:.6g}"}})
        _add(
            element,
            timeWindow={
                "reference": iso_time(entry.start_time_s),
                "begin": 0,
                "end": round(entry.length_s, 3),
            },
            snr=None if entry.snr is None else f"{entry.snr:.6g}",
            unit=entry.unit,
        )
        _add_stream(element, station.stream)
        _add(
            element,
            methodID=self.identifier(entry.method_id),
            scalingTime={"value": iso_time(entry.scaling_time_s)},
        )
        return element


def _amplitude_id(entry: AmplitudeFields, station: StationEntry, origin_id: str) -> str:
    return f"{origin_id}/{entry.type}/{station.stream}"


def _quantity(value: float, uncertainty: float | None) -> dict[str, float | None]:
    return {"value": round(value, 4), "uncertainty": uncertainty and round(uncertainty, 4)}


def _add(parent: Element, /, **children: Any) -> None:
    for tag, content in children.items():
        if isinstance(content, dict):
            _add(etree.SubElement(parent, tag), **content)
        elif content is not None:
            etree.SubElement(parent, tag).text = _xml_text(str(content))


def _add_stream(parent: Element, stream: str) -> None:
    names = ("networkCode", "stationCode", "locationCode", "channelCode")
    codes = codes_of(_xml_text(stream))
    etree.SubElement(parent, "waveformID", dict(zip(names, codes, strict=False)))


def _xml_text(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "?", text)

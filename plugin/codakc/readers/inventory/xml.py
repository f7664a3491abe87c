"""StationXML and SCML inventories, of any version."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codakc.kernel.signal.stages import (
    Stage,
    assemble,
    assemble_scml,
    in_rad_s,
    scml_stage,
    scml_table,
)
from codakc.readers.inventory.epochs import Epoch, stream_epoch
from codakc.readers.text.documents import Document, Node
from codakc.readers.text.numbers import parse_number

Epochs = list[tuple[str, Epoch]]

_FILTERS = ("PolesZeros", "ResponseList", "Coefficients", "FIR", "Polynomial")


def read_stationxml(document: Document) -> Epochs:
    return document.parse(["Station"], lambda nodes: [each for n in nodes for each in _station(n)])


def read_scml_inventory(document: Document) -> Epochs:
    tags = ["sensor", "datalogger", "responsePAZ", "responseFAP", "responseFIR", "station"]
    return document.parse(tags, lambda nodes: list(_scml_streams(nodes)))


def _station(station: Node) -> Iterator[tuple[str, Epoch]]:
    codes = _network_code(station), station.attribute("code")
    channels = station.all("Channel")
    for channel in channels:
        response = channel.first("Response")
        overall = response and response.first("InstrumentSensitivity")
        stages = [_stage(each) for each in response.all("Stage")] if response else []
        yield stream_epoch(
            channel.place,
            (*codes, channel.attribute("locationCode"), channel.attribute("code")),
            (channel.time_s("@startDate"), channel.time_s("@endDate")),
            _position("Latitude", "Longitude", channel, station),
            channel.number("Dip"),
            assemble(_gain(overall, overall), stages),
        )
    if not channels:
        position = _position("Latitude", "Longitude", station)
        yield stream_epoch(
            station.place, (*codes, "", ""), (None, None), position, None, (None, "")
        )


def _gain(gain: Node | None, units: Node | None) -> Stage:
    return Stage(
        gain=gain.number("Value") if gain else None,
        frequency_hz=gain.number("Frequency") if gain else None,
        input_unit=units.text("InputUnits/Name") if units else "",
        output_unit=units.text("OutputUnits/Name") if units else "",
    )


def _stage(node: Node) -> Stage:
    shape = next(filter(None, map(node.first, _FILTERS)), None)
    stage = _gain(node.first("StageGain"), shape)
    if shape is None:
        return stage
    kind = (shape.text("PzTransferFunctionType") or shape.text("CfTransferFunctionType")).upper()
    if kind.startswith(("LAPLACE", "ANALOG")):
        poles = _roots(shape, "Pole", "Denominator")
        zeros = _roots(shape, "Zero", "Numerator")
        hertz = "HERTZ" in kind
        return replace(
            stage, analogue=True, poles=in_rad_s(poles, hertz), zeros=in_rad_s(zeros, hertz)
        )
    table = tuple(
        (row.number("Frequency") or 0.0, row.number("Amplitude") or 0.0, row.number("Phase") or 0.0)
        for row in shape.all("ResponseListElement")
    )
    return replace(stage, table=table)


def _roots(shape: Node, root_tag: str, coefficient_tag: str) -> list[complex]:
    """Listed as they are, or as a polynomial in rising powers of s."""
    if coefficients := [each.number(".") or 0.0 for each in shape.all(coefficient_tag)]:
        return [complex(root) for root in np.roots(coefficients[::-1])]
    return [
        complex(root.number("Real") or 0.0, root.number("Imaginary") or 0.0)
        for root in shape.all(root_tag)
    ]


def _scml_streams(nodes: Iterator[Node]) -> Iterator[tuple[str, Epoch]]:
    """The schema puts instruments and responses before the stations that name them."""
    stages: dict[str, Stage] = {}
    sensors: dict[str, tuple[str, str]] = {}
    chains: dict[tuple[str, ...], list[str]] = {}
    for node in nodes:
        name = node.attribute("publicID")
        if node.tag == "sensor":
            sensors[name] = node.attribute("response"), node.text("unit")
        elif node.tag == "datalogger":
            for each in node.all("decimation"):
                rate = each.text("@sampleRateNumerator"), each.text("@sampleRateDenominator")
                chains[(name, *rate)] = each.text("analogueFilterChain").split()
        elif node.tag == "station":
            yield from _scml_station(node, stages, sensors, chains)
        else:
            stages[name] = _scml_stage(node)


def _scml_station(
    station: Node,
    stages: dict[str, Stage],
    sensors: dict[str, tuple[str, str]],
    chains: dict[tuple[str, ...], list[str]],
) -> Iterator[tuple[str, Epoch]]:
    codes = _network_code(station), station.attribute("code")
    for location in station.all("sensorLocation"):
        for stream in location.all("stream"):
            response_id, sensor_unit = sensors.get(stream.attribute("sensor"), ("", ""))
            rate = stream.text("sampleRateNumerator"), stream.text("sampleRateDenominator")
            chain = chains.get((stream.attribute("datalogger"), *rate), [])
            overall = Stage(
                gain=stream.number("gain"),
                frequency_hz=stream.number("gainFrequency"),
                input_unit=stream.text("gainUnit"),
            )
            yield stream_epoch(
                stream.place,
                (*codes, location.attribute("code"), stream.attribute("code")),
                (stream.time_s("start"), stream.time_s("end")),
                _position("latitude", "longitude", location, station),
                stream.number("dip"),
                assemble_scml(
                    overall,
                    sensor_unit,
                    stages.get(response_id, Stage()),
                    [stages[name] for name in chain if name in stages],
                ),
            )


def _scml_stage(node: Node) -> Stage:
    if node.tag == "responsePAZ":
        poles, zeros = (node.value(tag, _complex_numbers) or [] for tag in ("poles", "zeros"))
        return scml_stage(node.text("type"), poles, zeros)
    values = node.value("tuples", lambda text: [parse_number(each) for each in text.split()])
    return scml_table(values or [])


def _complex_numbers(text: str) -> list[complex]:
    pair = r"\(([^,()]+),([^,()]+)\)"
    if re.sub(pair, "", text).strip():
        raise ValueError("is not a list like (-0.037,0.037) (0,0)")
    return [complex(parse_number(re_), parse_number(im)) for re_, im in re.findall(pair, text)]


def _network_code(station: Node) -> str:
    return str(station.element.getparent().get("code", "").strip())


def _position(latitude: str, longitude: str, *nodes: Node) -> tuple[float | None, float | None]:
    """From the first of the nodes that has one."""
    positions = ((node.number(latitude), node.number(longitude)) for node in nodes)
    return next((each for each in positions if None not in each and any(each)), (None, None))

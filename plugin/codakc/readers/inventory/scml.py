"""SeisComP's inventories, of any version."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.metadata.scml import ScmlStream, assemble_scml, scml_stage
from codakc.kernel.signal.metadata.stages import Stage
from codakc.readers.inventory.epochs import Epochs, stream_epoch
from codakc.readers.inventory.stationxml import network_code, position_deg
from codakc.readers.text.documents import Document, Node
from codakc.readers.text.numbers import parse_number

_RESPONSES = ("responsePAZ", "responseFAP", "responseFIR", "responseIIR")


@dataclass(frozen=True)
class _Calibration:
    serial_number: str
    channel: float | None
    start_time_s: float
    end_time_s: float
    gain: float | None


@dataclass(frozen=True)
class _Device:
    """A sensor or a datalogger. ``chains`` has the analogue and digital filters of each rate."""

    unit: str = ""
    response_id: str = ""
    gain: float | None = None
    chains: dict[float | None, tuple[list[str], list[str]]] = field(default_factory=dict)
    calibrations: tuple[_Calibration, ...] = ()

    def calibrated_gain(self, stream: Node, kind: str) -> float | None:
        own = stream.text(f"{kind}SerialNumber"), stream.number(f"{kind}Channel")
        time_s = stream.time_s("start") or 0.0
        for each in self.calibrations:
            is_running = each.start_time_s <= time_s < each.end_time_s
            if (each.serial_number, each.channel) == own and is_running:
                return each.gain
        return None


def read_scml_inventory(document: Document) -> Epochs:
    tags = ["sensor", "datalogger", *_RESPONSES, "station"]
    return document.parse(tags, lambda nodes: list(_streams(nodes)))


def _streams(nodes: Iterator[Node]) -> Iterator[tuple[str, Epoch]]:
    """The schema puts instruments and responses before the stations that name them."""
    stages: dict[str, Stage] = {}
    devices: dict[str, _Device] = {}
    for node in nodes:
        if node.tag == "station":
            yield from _station(node, stages, devices)
        elif node.tag in _RESPONSES:
            stages[node.attribute("publicID")] = _stage(node)
        else:
            devices[node.attribute("publicID")] = _device(node)


def _station(
    station: Node, stages: dict[str, Stage], devices: dict[str, _Device]
) -> Iterator[tuple[str, Epoch]]:
    codes = network_code(station), station.attribute("code")
    for location in station.all("sensorLocation"):
        for stream in location.all("stream"):
            yield stream_epoch(
                stream.place,
                (*codes, location.attribute("code"), stream.attribute("code")),
                (stream.time_s("start"), stream.time_s("end")),
                position_deg("latitude", "longitude", location, station),
                stream.number("dip"),
                assemble_scml(_stream(stream, stages, devices)),
            )


def _stream(stream: Node, stages: dict[str, Stage], devices: dict[str, _Device]) -> ScmlStream:
    sensor, datalogger = (
        devices.get(stream.attribute(kind), _Device()) for kind in ("sensor", "datalogger")
    )
    rate_hz = _rate_hz(stream, "")
    analogue, digital = datalogger.chains.get(rate_hz, ([], []))
    return ScmlStream(
        code=stream.attribute("code"),
        rate_hz=rate_hz,
        gain=stream.number("gain"),
        gain_frequency_hz=stream.number("gainFrequency"),
        unit=stream.text("gainUnit"),
        sensor_unit=sensor.unit,
        sensor=stages.get(sensor.response_id),
        analogue_chain=[stages.get(name) for name in analogue],
        datalogger_gain=datalogger.gain,
        digital_chain=[stages.get(name) for name in digital],
        calibrated_sensor_gain=sensor.calibrated_gain(stream, "sensor"),
        calibrated_datalogger_gain=datalogger.calibrated_gain(stream, "datalogger"),
    )


def _device(node: Node) -> _Device:
    chains = {
        _rate_hz(each, "@"): (
            each.text("analogueFilterChain").split(),
            each.text("digitalFilterChain").split(),
        )
        for each in node.all("decimation")
    }
    calibrations = tuple(
        _Calibration(
            each.attribute("serialNumber"),
            each.number("@channel"),
            each.time_s("start") or -math.inf,
            each.time_s("end") or math.inf,
            each.number("gain"),
        )
        for each in node.all("calibration")
    )
    return _Device(
        node.text("unit"), node.attribute("response"), node.number("gain"), chains, calibrations
    )


def _rate_hz(node: Node, prefix: str) -> float | None:
    above, below = (
        node.number(f"{prefix}sampleRate{part}") for part in ("Numerator", "Denominator")
    )
    return above / below if above and below else None


def _stage(node: Node) -> Stage:
    return scml_stage(
        {
            "type": node.text("type") if node.tag in ("responsePAZ", "responseIIR") else None,
            "gain": node.number("gain"),
            "gain_frequency_hz": node.number("gainFrequency"),
            "a0": node.number("normalizationFactor"),
            "a0_frequency_hz": node.number("normalizationFrequency"),
            "decimation": node.number("decimationFactor"),
            "symmetry": node.text("symmetry"),
            "poles": node.value("poles", _complex_numbers),
            "zeros": node.value("zeros", _complex_numbers),
            "numerators": node.value("numerators", _numbers) or _taps(node),
            "denominators": node.value("denominators", _numbers),
            "table": node.value("tuples", _numbers),
        }
    )


def _taps(node: Node) -> list[float] | None:
    """Anti-alias filters are never applied, and their coefficients are most of an inventory."""
    decimates = (node.number("decimationFactor") or 1) > 1
    return None if decimates else node.value("coefficients", _numbers)


def _numbers(text: str) -> list[float]:
    return [parse_number(each) for each in text.split()]


def _complex_numbers(text: str) -> list[complex]:
    pair = r"\(([^,()]+),([^,()]+)\)"
    if re.sub(pair, "", text).strip():
        raise ValueError("is not a list like (-0.037,0.037) (0,0)")
    return [complex(parse_number(re_), parse_number(im)) for re_, im in re.findall(pair, text)]

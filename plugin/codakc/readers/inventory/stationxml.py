"""StationXML, of any version."""

from collections.abc import Iterator
from dataclasses import replace

from codakc.kernel.signal.metadata.assembly import assemble
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.metadata.stages import DigitalFilter, Stage, unfolded
from codakc.readers.inventory.epochs import Epochs, stream_epoch
from codakc.readers.text.documents import Document, Node

_FILTERS = ("PolesZeros", "ResponseList", "Coefficients", "FIR", "Polynomial")


def read_stationxml(document: Document) -> Epochs:
    return document.parse(["Station"], lambda nodes: [each for n in nodes for each in _station(n)])


def network_code(station: Node) -> str:
    return str(station.element.getparent().get("code", "").strip())


def position_deg(latitude: str, longitude: str, *nodes: Node) -> tuple[float | None, float | None]:
    """From the first of the nodes that has one."""
    positions = ((node.number(latitude), node.number(longitude)) for node in nodes)
    return next((each for each in positions if None not in each and any(each)), (None, None))


def _station(station: Node) -> Iterator[tuple[str, Epoch]]:
    codes = network_code(station), station.attribute("code")
    channels = station.all("Channel")
    for channel in channels:
        code, response = channel.attribute("code"), channel.first("Response")
        overall = response and response.first("InstrumentSensitivity")
        listed = response.all("Stage") if response else []
        stages = [_stage(each) for each in sorted(listed, key=_stage_number)]
        yield stream_epoch(
            channel.place,
            (*codes, channel.attribute("locationCode"), code),
            (channel.time_s("@startDate"), channel.time_s("@endDate")),
            position_deg("Latitude", "Longitude", channel, station),
            channel.number("Dip"),
            assemble(_gain(overall, overall), stages, code, channel.number("SampleRate")),
        )
    if not channels:
        position = position_deg("Latitude", "Longitude", station)
        yield stream_epoch(station.place, (*codes, "", ""), (None, None), position)


def _stage_number(stage: Node) -> float:
    return stage.number("@number") or 0.0


def _gain(gain: Node | None, units: Node | None) -> Stage:
    return Stage(
        gain=gain.number("Value") if gain else None,
        frequency_hz=gain.number("Frequency") if gain else None,
        input_unit=units.text("InputUnits/Name") if units else "",
        output_unit=units.text("OutputUnits/Name") if units else "",
    )


def _stage(node: Node) -> Stage:
    shape = next(filter(None, map(node.first, _FILTERS)), None)
    stage = replace(
        _gain(node.first("StageGain"), shape),
        input_rate_hz=node.number("Decimation/InputSampleRate"),
        decimation=node.number("Decimation/Factor"),
    )
    match shape:
        case Node(tag="PolesZeros"):
            return _with_roots(stage, shape)
        case Node(tag="Coefficients" | "FIR"):
            return _with_coefficients(stage, shape)
        case Node(tag="ResponseList"):
            return replace(stage, table=tuple(map(_row, shape.all("ResponseListElement"))))
    return stage


def _with_roots(stage: Stage, shape: Node) -> Stage:
    kind = shape.text("PzTransferFunctionType").upper()
    poles, zeros = (tuple(map(_root, shape.all(tag))) for tag in ("Pole", "Zero"))
    if kind.startswith("DIGITAL"):
        return replace(stage, digital=DigitalFilter(poles=poles, zeros=zeros))
    return replace(
        stage,
        a0=shape.number("NormalizationFactor"),
        a0_frequency_hz=shape.number("NormalizationFrequency"),
        states_root_unit="HERTZ" in kind or "RADIAN" in kind,
    ).with_roots(poles, zeros, "HERTZ" in kind)


def _with_coefficients(stage: Stage, shape: Node) -> Stage:
    kind, denominators = (
        shape.text("CfTransferFunctionType").upper(),
        shape.numbers("Denominator"),
    )
    if kind.startswith("ANALOG"):
        return stage.with_coefficients(shape.numbers("Numerator"), denominators, "HERTZ" in kind)
    # Anti-alias filters are never applied, and their coefficients are most of an inventory.
    if (stage.decimation or 1) > 1 and not denominators:
        return stage
    listed = shape.numbers("Numerator") or shape.numbers("NumeratorCoefficient")
    numerators = unfolded(listed, shape.text("Symmetry"))
    return replace(stage, digital=DigitalFilter(numerators=numerators, denominators=denominators))


def _root(root: Node) -> complex:
    return complex(root.number("Real") or 0.0, root.number("Imaginary") or 0.0)


def _row(row: Node) -> tuple[float, float, float]:
    hz, amplitude, phase_deg = (
        row.number(tag) or 0.0 for tag in ("Frequency", "Amplitude", "Phase")
    )
    return hz, amplitude, phase_deg

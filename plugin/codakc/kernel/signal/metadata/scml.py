"""A stream of SeisComP's inventory, be it in a file, in a module, or sent by the bridge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from codakc.kernel.signal.metadata.assembly import Assembled, assemble
from codakc.kernel.signal.metadata.stages import DigitalFilter, Stage, agree, unfolded
from codakc.kernel.signal.records import Doubt

# Converters give a datalogger the gain 1 if they know none. No real one is below this.
LEAST_DIGITISER_GAIN = 100.0


@dataclass(frozen=True, kw_only=True)
class ScmlStream:
    """The ``calibrated`` gains are those of the very devices, where the inventory has them.

    A response that is named but not there is None.
    """

    code: str = ""
    rate_hz: float | None = None
    gain: float | None = None
    gain_frequency_hz: float | None = None
    unit: str = ""
    sensor_unit: str = ""
    sensor: Stage | None = None
    analogue_chain: Sequence[Stage | None] = ()
    datalogger_gain: float | None = None
    digital_chain: Sequence[Stage | None] = ()
    calibrated_sensor_gain: float | None = None
    calibrated_datalogger_gain: float | None = None


def scml_stage(fields: Mapping[str, Any]) -> Stage:
    """From the fields of a responsePAZ, IIR, FIR or FAP, of which any may be missing.

    The types are SEED's letters: A is in rad/s, B in Hz, and D is digital.
    """
    kind = fields.get("type")
    poles, zeros, numerators, denominators, table = (
        tuple(fields.get(name) or ())
        for name in ("poles", "zeros", "numerators", "denominators", "table")
    )
    stage = Stage(
        gain=fields.get("gain"),
        frequency_hz=fields.get("gain_frequency_hz"),
        decimation=fields.get("decimation"),
        table=tuple(zip(table[::3], table[1::3], table[2::3], strict=False)),
    )
    if kind is None or kind == "D":
        digital = DigitalFilter(
            poles=poles,
            zeros=zeros,
            numerators=unfolded(numerators, fields.get("symmetry") or ""),
            denominators=denominators,
        )
        return stage if table else replace(stage, digital=digital)
    if numerators or denominators:
        return stage.with_coefficients(numerators, denominators, kind == "B")
    return replace(
        stage,
        a0=fields.get("a0"),
        a0_frequency_hz=fields.get("a0_frequency_hz"),
        states_root_unit=kind in ("A", "B"),
    ).with_roots(poles, zeros, kind == "B")


def assemble_scml(stream: ScmlStream) -> Assembled:
    """The stream's gain may follow from the nominal gains or from the calibrated ones."""
    sensor_gain = stream.sensor.gain if stream.sensor else None
    readings = [
        _assembled(stream, of_sensor, of_datalogger)
        for of_sensor in dict.fromkeys([sensor_gain, stream.calibrated_sensor_gain or sensor_gain])
        for of_datalogger in dict.fromkeys(
            [stream.datalogger_gain, stream.calibrated_datalogger_gain or stream.datalogger_gain]
        )
    ]
    best = min(reversed(readings), key=lambda reading: len(reading.doubts))
    if None in stream.analogue_chain:
        missing = Doubt("its analogueFilterChain names a response that the inventory lacks")
        return replace(best, doubts=(*best.doubts, missing))
    return best


def _assembled(
    stream: ScmlStream, sensor_gain: float | None, datalogger_gain: float | None
) -> Assembled:
    overall = Stage(
        gain=stream.gain,
        frequency_hz=stream.gain_frequency_hz,
        input_unit=stream.unit or stream.sensor_unit,
    )
    # Without the sensor's shape, the datalogger's filters must not pass for a response.
    if stream.sensor is None:
        return assemble(overall, [])
    sensor = replace(stream.sensor, gain=sensor_gain, input_unit=stream.sensor_unit)
    is_alone = not (stream.analogue_chain or stream.digital_chain) and datalogger_gain in (None, 1)
    if is_alone and agree(sensor_gain or 0.0, stream.gain or 0.0):
        whole = replace(sensor, input_unit=sensor.input_unit or stream.unit, output_unit="counts")
        return assemble(overall, [whole], stream.code, stream.rate_hz)
    if datalogger_gain == 1 and not _needs_no_digitiser(stream, sensor_gain):
        datalogger_gain = None
    stages = [
        sensor,
        *(stage or Stage() for stage in stream.analogue_chain),
        Stage(gain=datalogger_gain, output_unit="counts"),
        *(
            replace(stage, input_unit="counts") if stage else Stage()
            for stage in stream.digital_chain
        ),
    ]
    return assemble(overall, stages, stream.code, stream.rate_hz)


def _needs_no_digitiser(stream: ScmlStream, sensor_gain: float | None) -> bool:
    """Whether the other stages hold the digitiser's gain, so that 1 is meant."""
    product = sensor_gain or 1.0
    for stage in filter(None, (*stream.analogue_chain, *stream.digital_chain)):
        product *= stage.gain or 1.0
    return abs(stream.gain or float("inf")) < LEAST_DIGITISER_GAIN * abs(product)

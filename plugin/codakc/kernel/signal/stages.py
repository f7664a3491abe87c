"""From the stages of a response, as any format lists them, to the kernel's Response."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.records import Response
from codakc.kernel.signal.units import parse_unit

# A gain that is wrong by this factor moves the class by about 0.1.
GAIN_TOLERANCE = 1.12
VERTICAL_WITHIN_DEG = 10.0


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One stage, or the overall sensitivity. Roots are in rad/s, and only analogue ones count."""

    gain: float | None = None
    frequency_hz: float | None = None
    input_unit: str = ""
    output_unit: str = ""
    analogue: bool = False
    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    table: tuple[tuple[float, float, float], ...] = ()


def is_vertical(channel: str, dip_deg: float | None) -> bool:
    is_steep = dip_deg is not None and abs(dip_deg) >= 90 - VERTICAL_WITHIN_DEG
    return is_steep or channel.endswith("Z")


def in_rad_s(roots: Sequence[complex], hertz: bool) -> tuple[complex, ...]:
    return tuple(complex(root) * (2 * math.pi if hertz else 1.0) for root in roots)


def assemble(overall: Stage | None, stages: Sequence[Stage]) -> tuple[Response | None, str]:
    """The response, and a doubt that the user should hear of if the channel is used."""
    sensor = stages[0] if stages else Stage()
    stated = overall is not None and bool(overall.gain)
    if overall is None or not stated:
        overall = sensor
    unit = overall.input_unit or sensor.input_unit
    frequency_hz = 1.0 if overall.frequency_hz is None else overall.frequency_hz
    product = _product(stages, frequency_hz)
    # A sensor alone gives volts: without the digitiser, the product is not the channel's gain.
    in_counts = any("count" in stage.output_unit.lower() for stage in stages)
    gain = overall.gain if stated else product if in_counts else None
    if not gain:
        return None, ""
    if not in_counts and overall.output_unit.lower() in ("v", "volt", "volts"):
        return None, "its response ends in volts, so the digitiser is missing"
    own, sensors = _motion(unit), _motion(sensor.input_unit)
    if own and sensors and own[1] != sensors[1]:
        return None, f"its sensitivity is per {unit}, but its sensor takes {sensor.input_unit}"
    doubt = ""
    if product and own and sensors and in_counts:
        ratio = abs(product / sensors[0] * own[0] / gain)
        if not 1 / GAIN_TOLERANCE < ratio < GAIN_TOLERANCE:
            doubt = f"its stages multiply to {ratio:.3g} times its sensitivity, which is used"
    shaped = next((stage for stage in stages if stage.analogue or stage.table), None)
    # Records that are ground motion already are described by a gain from motion to motion.
    corrected = own is not None and _motion(overall.output_unit) is not None
    response = Response(
        gain,
        unit,
        frequency_hz,
        tuple(pole for stage in stages for pole in stage.poles),
        tuple(zero for stage in stages for zero in stage.zeros),
        shaped.table if shaped else (),
        shape_known=shaped is not None or corrected,
    )
    return response, doubt


def scml_stage(kind: str, poles: Sequence[complex], zeros: Sequence[complex]) -> Stage:
    """SeisComP uses SEED's letters: A is in rad/s, B in Hz. D, digital, is left out."""
    if kind not in ("A", "B"):
        return Stage()
    hertz = kind == "B"
    return Stage(analogue=True, poles=in_rad_s(poles, hertz), zeros=in_rad_s(zeros, hertz))


def scml_table(values: Sequence[float]) -> Stage:
    """SeisComP lists frequency, amplitude and phase in one row of numbers."""
    return Stage(table=tuple(zip(values[::3], values[1::3], values[2::3], strict=False)))


def assemble_scml(
    stream: Stage, sensor_unit: str, sensor: Stage, datalogger: Sequence[Stage]
) -> tuple[Response | None, str]:
    """The response of a stream in SeisComP's inventory, be it a file or the running system."""
    overall = replace(stream, input_unit=stream.input_unit or sensor_unit)
    # Without the sensor's shape, the datalogger's filters must not pass for a response.
    return assemble(overall, [sensor, *datalogger] if sensor.analogue or sensor.table else [])


def _product(stages: Sequence[Stage], frequency_hz: float) -> float | None:
    """The stages' gains, each carried from its own frequency to this one."""
    product = 1.0
    for stage in stages:
        if not stage.gain or (stage.table and stage.frequency_hz != frequency_hz):
            return None
        try:
            own_hz = frequency_hz if stage.frequency_hz is None else stage.frequency_hz
            product *= stage.gain * _size(stage, frequency_hz) / _size(stage, own_hz)
        except (ZeroDivisionError, OverflowError):
            return None
    return product if stages else None


def _size(stage: Stage, frequency_hz: float) -> float:
    s = 2j * math.pi * frequency_hz
    above = math.prod(abs(s - zero) for zero in stage.zeros)
    return above / math.prod(abs(s - pole) for pole in stage.poles)


def _motion(unit: str) -> tuple[float, int] | None:
    try:
        return parse_unit(unit)
    except RejectionError:
        return None

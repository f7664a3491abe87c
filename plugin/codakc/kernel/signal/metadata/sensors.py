"""Whether the stages describe a seismic sensor, and one of the kind that the unit says."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from codakc.kernel.signal.metadata.stages import Stage
from codakc.kernel.signal.records import Doubt, Response
from codakc.kernel.signal.units import motion_unit

DISPLACEMENT, VELOCITY, ACCELERATION = range(3)
SHORT_PERIOD_BANDS = ("E", "S", "D", "G")
# A pendulum's poles lie below the first, and those of a broadband sensor below the second.
PENDULUM_HZ, BROADBAND_HZ = 5.0, 0.3
# A gain that is stated above this was put there to escape a short-period sensor's corner.
FLAT_GAIN_UNTIL_HZ = 2.0
# In counts per SI unit. Seismometers have more, and accelerometers less.
LEAST_SEISMOMETER_GAIN = 1e7


def lacking_shape(response: Response, stages: Sequence[Stage], derivatives: int) -> str:
    """Why the stages do not give the sensor's shape. Empty if they do.

    Every inertial sensor's output falls as f² of displacement or faster towards 0 Hz, and that of
    a velocity sensor as f³. Amplifiers and filters alone cannot stand in for it.
    """
    if not any(stage.analogue or stage.table for stage in stages):
        return "it has no stage with poles and zeros"
    sensor, fall = stages[0], _below(response.zeros, BROADBAND_HZ) + derivatives
    is_sensor = not sensor.input_unit or motion_unit(sensor.input_unit) is not None
    if is_sensor and (sensor.table or any(_is_rising_list(stage) for stage in stages)):
        return ""
    if fall >= 3:
        return "" if len(response.poles) >= 2 else "its sensor has zeros but no poles"
    if not is_sensor:
        return f"its first stage takes {sensor.input_unit}, so the sensor's stage is missing"
    if derivatives == ACCELERATION or (sensor.has_roots and fall == 2):
        return ""
    if sensor.has_roots:
        return "its sensor lacks the zeros at 0 Hz that every pendulum has"
    return "its sensor's stage has no poles and zeros"


def is_declared_flat(stages: Sequence[Stage], frequency_hz: float, channel: str) -> bool:
    """One empty stage from ground motion straight to counts, with nothing that belies it."""
    if len(stages) != 1 or channel.startswith(SHORT_PERIOD_BANDS) or channel[1:2] == "P":
        return False
    (stage,) = stages
    is_empty = stage.analogue and not stage.has_roots and stage.a0 in (None, 1)
    is_whole = bool(motion_unit(stage.input_unit)) and "count" in stage.output_unit.lower()
    return is_empty and is_whole and frequency_hz <= FLAT_GAIN_UNTIL_HZ


def doubts_of_kind(response: Response, channel: str) -> Iterator[Doubt]:
    """Where unit, roots and channel code speak of different kinds of sensor."""
    size_si, derivatives = motion_unit(response.unit) or (1.0, VELOCITY)
    zeros, poles, instrument = response.zeros, response.poles, channel[1:2]
    at_origin = zeros.count(0j)
    is_flat_above = _below(zeros, PENDULUM_HZ) == _below(poles, PENDULUM_HZ)
    in_si = replace(response, gain=response.gain / size_si)
    if derivatives != VELOCITY:
        if at_origin == 2 and is_flat_above and instrument in ("H", "P"):
            text = f"its unit is {response.unit}, but its poles and zeros are a velocity sensor's"
            yield Doubt(text, (replace(in_si, unit="m/s"),))
        return
    if instrument == "N" and is_flat_above and abs(in_si.gain) < LEAST_SEISMOMETER_GAIN:
        text = f"its unit is {response.unit}, but its code and its gain are an accelerometer's"
        yield Doubt(text, (replace(in_si, unit="m/s^2"),))
    excess = _below(zeros, BROADBAND_HZ) - _below(poles, BROADBAND_HZ)
    if at_origin == 1 and excess < 0:
        text = "its sensor has one zero at 0 Hz, where a velocity sensor has two"
        yield Doubt(text, (replace(response, zeros=(0j, *zeros)),))
    has_pendulum = _below([pole for pole in poles if pole.imag], BROADBAND_HZ) == 2
    if at_origin == 3 and excess == 1 and has_pendulum and not is_flat_above:
        fewer = list(zeros)
        fewer.remove(0j)
        text = f"its unit is {response.unit}, but it has three zeros at 0 Hz, as for displacement"
        yield Doubt(text, (replace(response, zeros=tuple(fewer)), replace(in_si, unit="m")))


def _below(roots: Sequence[complex], frequency_hz: float) -> int:
    return sum(abs(root) < 2 * math.pi * frequency_hz for root in roots)


def _is_rising_list(stage: Stage) -> bool:
    """A list that falls towards 0 Hz, as a sensor's does and a low-pass filter's does not."""
    if not stage.table or stage.digital:
        return False
    return min(stage.table)[1] < 0.9 * max(row[1] for row in stage.table)

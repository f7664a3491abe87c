"""From the stages of a response, as any format lists them, to the kernel's Response."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from codakc.kernel.signal.metadata.digital import tabulated
from codakc.kernel.signal.metadata.sensors import doubts_of_kind, is_declared_flat, lacking_shape
from codakc.kernel.signal.metadata.shapes import a0_misfit, faults_of, is_slight
from codakc.kernel.signal.metadata.stages import Stage, agree, is_size, plateau_hz, shaped_by
from codakc.kernel.signal.records import Doubt, Response
from codakc.kernel.signal.units import motion_unit

_VOLTS = ("v", "volt", "volts", "mv")


@dataclass(frozen=True)
class Assembled:
    """The likeliest reading of a channel's metadata, and all that speaks against it."""

    response: Response | None = None
    doubts: tuple[Doubt, ...] = ()


def assemble(
    overall: Stage | None, stages: Sequence[Stage], channel: str = "", rate_hz: float | None = None
) -> Assembled:
    """``overall`` is the stated sensitivity, and ``channel`` a code like ``HHZ``."""
    return _assemble(overall or Stage(), tuple(stages), channel[:-1], rate_hz)


@lru_cache(maxsize=512)
def _assemble(
    overall: Stage, listed: tuple[Stage, ...], channel: str, rate_hz: float | None
) -> Assembled:
    """A network has few kinds of instrument."""
    if not all(cmath.isfinite(root) for each in listed for root in (*each.poles, *each.zeros)):
        return Assembled(None, (Doubt("a pole or zero is not a number"),))
    stages, unapplied = tabulated(listed, rate_hz)
    sensor = stages[0] if stages else Stage()
    unit = overall.input_unit or sensor.input_unit
    shape = shaped_by(Response(1.0, unit), stages)
    frequency_hz = _gain_frequency_hz(shape, overall, sensor)
    product = _product(stages, unit, frequency_hz)
    gain = overall.gain if is_size(overall.gain) else product
    if not gain:
        text = "its sensitivity is missing, and its stages do not give one in counts"
        return Assembled(None, (Doubt(text),) if stages else ())
    if overall.output_unit.lower() in _VOLTS and not _ends_in_counts(stages):
        return Assembled(None, (Doubt("its response ends in volts, so the digitiser is missing"),))
    response = replace(shape, gain=gain, gain_frequency_hz=frequency_hz)
    motion = motion_unit(unit)
    if motion is None:
        return Assembled(response)

    doubts = list(_doubts_of_gain(response, overall, stages, product))
    # Records that are ground motion already are described by a gain from motion to motion.
    if motion_unit(overall.output_unit) is None or _ends_in_counts(stages):
        lack = lacking_shape(response, stages, motion[1])
        if lack and not is_declared_flat(stages, frequency_hz, channel):
            return _flat(response, lack, doubts)
        if lack:
            doubts.append(Doubt("its only stage declares it flat", is_settled=True))
        doubts += doubts_of_kind(response, channel)
    doubts += _doubts_of_stages(response, stages)
    for each in unapplied:
        applied = shaped_by(response, [*stages, Stage(table=each.table)])
        doubts.append(Doubt(each.text, (applied,) if each.table else ()))
    return Assembled(response, tuple(doubts))


def _flat(response: Response, lack: str, doubts: Sequence[Doubt]) -> Assembled:
    """What ``gainOnly`` would use."""
    # A lone zero is what makes a sensor that is flat to velocity take displacement.
    left = [Stage(zeros=(0j,))] if response.zeros == (0j,) and not response.poles else []
    kept = [
        replace(doubt, rivals=tuple(shaped_by(rival, left) for rival in doubt.rivals))
        for doubt in doubts
    ]
    flat = shaped_by(replace(response, shape_known=False), left)
    return Assembled(flat, (Doubt(lack, is_settled=True), *kept))


def _gain_frequency_hz(shape: Response, overall: Stage, sensor: Stage) -> float:
    """As stated, or else the likeliest at which the shape does not vanish."""
    whole = Stage(poles=shape.poles, zeros=shape.zeros, table=shape.table)
    for frequency_hz in (overall.frequency_hz, sensor.frequency_hz, sensor.a0_frequency_hz):
        if frequency_hz is None or frequency_hz < 0 or (frequency_hz == 0 and shape.table):
            continue
        if is_size(whole.size_at(frequency_hz)):
            return frequency_hz
    return 1.0


def _ends_in_counts(stages: Sequence[Stage]) -> bool:
    return any("count" in stage.output_unit.lower() for stage in stages)


def _product(
    stages: Sequence[Stage], unit: str, frequency_hz: float, as_written: bool = False
) -> float | None:
    """The stages' gains in counts per ``unit``, each carried from its own frequency to this one.

    ``as_written`` takes A0 and the tables' amplitudes as factors, wherever they do normalise.
    """
    # A sensor alone gives volts: without the digitiser, the product is not the channel's gain.
    if not _ends_in_counts(stages):
        return None
    own, sensors = motion_unit(unit), motion_unit(stages[0].input_unit or unit)
    if own != sensors and not (own and sensors and own[1] == sensors[1]):
        return None
    product = own[0] / sensors[0] if own and sensors else 1.0
    for stage in stages:
        # A filter between counts and counts that states no gain has none.
        is_neutral = stage.gain is None and "count" in stage.input_unit.lower()
        gain = 1.0 if is_neutral else stage.gain
        own_hz = (stage.frequency_hz, stage.a0_frequency_hz, frequency_hz)
        sizes = (stage.size_at(hz) for hz in own_hz if hz is not None)
        reference = next(filter(is_size, sizes), None)
        if as_written and _is_scaled_elsewhere(stage):
            reference = 1 / abs(stage.a0 or 1.0)
        if not gain or not reference:
            return None
        product *= gain * stage.size_at(frequency_hz) / reference
    return product if is_size(product) else None


def _is_scaled_elsewhere(stage: Stage) -> bool:
    """Whether its A0 or table holds its gain, or is normalised on its flat part."""
    if stage.digital or not (stage.a0 or stage.table):
        return False
    if stage.gain == 1:
        return True
    flat_hz = plateau_hz(stage)
    return flat_hz is not None and agree((stage.a0 or 1.0) * stage.size_at(flat_hz), 1.0)


def _is_confirmed_as_written(response: Response, stages: Sequence[Stage]) -> bool:
    """Whether the sensitivity shows that A0 was meant as it stands."""
    product = _product(stages, response.unit, response.gain_frequency_hz)
    if product is None or agree(product, response.gain):
        return False
    as_written = _product(stages, response.unit, response.gain_frequency_hz, as_written=True)
    return agree(as_written or 0.0, response.gain)


def _doubts_of_gain(
    response: Response, overall: Stage, stages: Sequence[Stage], product: float | None
) -> Iterator[Doubt]:
    sensor = stages[0] if stages else Stage()
    own, sensors = motion_unit(response.unit), motion_unit(sensor.input_unit)
    if sensors and sensors != own and product is None:
        text = f"its sensitivity is per {response.unit}, but its sensor takes {sensor.input_unit}"
        yield Doubt(text, (replace(response, unit=sensor.input_unit),), are_stated=True)
    is_confirmed = agree(product or 0.0, response.gain)
    if product and not is_confirmed and not _is_confirmed_as_written(response, stages):
        text = f"its stages multiply to {abs(product / response.gain):.3g} times its sensitivity"
        yield Doubt(text, (replace(response, gain=product),), are_stated=True)
    frequency_hz = response.gain_frequency_hz
    is_sensors = frequency_hz in (sensor.frequency_hz, sensor.a0_frequency_hz)
    if frequency_hz != overall.frequency_hz and not (is_confirmed and is_sensors):
        usual_hz = (1.0, plateau_hz(response) or frequency_hz)
        rivals = tuple(replace(response, gain_frequency_hz=hz) for hz in usual_hz)
        yield Doubt("its sensitivity has no frequency at which it could hold", rivals)


def _doubts_of_stages(response: Response, stages: Sequence[Stage]) -> Iterator[Doubt]:
    for place, stage in enumerate(stages):
        for fault in faults_of(stage):
            text = f"its stage {place + 1} {fault.text}"
            if fault.gain_may_move and _is_confirmed_as_written(response, stages):
                yield Doubt(f"{text}, but its sensitivity allows for that", is_settled=True)
                continue
            rivals = [
                shaped_by(response, [*stages[:place], meant, *stages[place + 1 :]])
                for meant in fault.meant
            ]
            if fault.gain_may_move:
                rivals += _with_gain_on_plateau(response, stage)
            yield Doubt(text, tuple(rivals))


def _with_gain_on_plateau(response: Response, stage: Stage) -> list[Response]:
    """A data sheet has the gain of the flat part, which is often filed under another frequency."""
    flat_hz, misfit = plateau_hz(stage), a0_misfit(stage) or 1.0
    if flat_hz is None or is_slight(misfit):
        return [replace(response, gain=response.gain * misfit)]
    share = stage.size_at(response.gain_frequency_hz) / stage.size_at(flat_hz)
    return [replace(response, gain=response.gain * share)]

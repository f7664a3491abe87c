"""One stream of the inventory that a running module has loaded."""

import math
from collections.abc import Callable
from typing import Any

from seiscomp import datamodel

from codakc.host.datamodel.objects import children, if_set, posix_s
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.metadata.scml import ScmlStream, assemble_scml, scml_stage
from codakc.kernel.signal.metadata.stages import Stage
from codakc.kernel.signal.records import Site


def stream_epoch(stream: Any, site: Site | None) -> Epoch:
    assembled = assemble_scml(_described(stream))
    return Epoch(*_span_s(stream), site, if_set(stream.dip), assembled.response, assembled.doubts)


def rate_hz(stream: Any) -> float | None:
    numerator, denominator = _rate(stream) or (0, 0)
    return numerator / denominator if numerator and denominator else None


def _rate(stream: Any) -> tuple[int, int] | None:
    return if_set(lambda: (stream.sampleRateNumerator(), stream.sampleRateDenominator()))


def _span_s(epoch: Any) -> tuple[float, float]:
    end = if_set(epoch.end)
    return posix_s(epoch.start()), math.inf if end is None else posix_s(end)


def _described(stream: Any) -> ScmlStream:
    sensor = datamodel.Sensor.Find(stream.sensor())
    datalogger, rate = datamodel.Datalogger.Find(stream.datalogger()), _rate(stream)
    decimation = datalogger and rate and datalogger.decimation(datamodel.DecimationIndex(*rate))
    return ScmlStream(
        code=stream.code(),
        rate_hz=rate_hz(stream),
        gain=if_set(stream.gain),
        gain_frequency_hz=if_set(stream.gainFrequency),
        unit=stream.gainUnit(),
        sensor_unit=sensor.unit() if sensor else "",
        sensor=_stage(sensor.response()) if sensor else None,
        analogue_chain=_chain(decimation.analogueFilterChain) if decimation else (),
        datalogger_gain=if_set(datalogger.gain) if datalogger else None,
        digital_chain=_chain(decimation.digitalFilterChain) if decimation else (),
        calibrated_sensor_gain=_calibrated_gain(stream, sensor, "sensor"),
        calibrated_datalogger_gain=_calibrated_gain(stream, datalogger, "datalogger"),
    )


def _calibrated_gain(stream: Any, device: Any, kind: str) -> float | None:
    own = getattr(stream, f"{kind}SerialNumber")(), if_set(getattr(stream, f"{kind}Channel"))
    for each in children(device, f"{kind}Calibration") if device else ():
        start_s, end_s = _span_s(each)
        if (each.serialNumber(), each.channel()) == own and start_s <= _span_s(stream)[0] < end_s:
            return if_set(each.gain)
    return None


def _chain(get: Callable[[], Any]) -> list[Stage | None]:
    return [_stage(name) for name in (if_set(lambda: get().content()) or "").split()]


def _stage(response_id: str) -> Stage | None:
    fields: dict[str, Any]
    if found := datamodel.ResponsePAZ.Find(response_id):
        fields = {
            "type": found.type(),
            "poles": _values(found.poles),
            "zeros": _values(found.zeros),
            "a0": if_set(found.normalizationFactor),
            "a0_frequency_hz": if_set(found.normalizationFrequency),
            "decimation": if_set(found.decimationFactor),
        }
    elif found := datamodel.ResponseIIR.Find(response_id):
        fields = {
            "type": found.type(),
            "numerators": _values(found.numerators),
            "denominators": _values(found.denominators),
            "decimation": if_set(found.decimationFactor),
        }
    elif found := datamodel.ResponseFIR.Find(response_id):
        decimation = if_set(found.decimationFactor)
        # Anti-alias filters are never applied, and they are long.
        taps = None if (decimation or 1) > 1 else _values(found.coefficients)
        fields = {"numerators": taps, "symmetry": found.symmetry(), "decimation": decimation}
    elif found := datamodel.ResponseFAP.Find(response_id):
        fields = {"table": _values(found.tuples)}
    else:
        return None
    gain = {"gain": if_set(found.gain), "gain_frequency_hz": if_set(found.gainFrequency)}
    return scml_stage(fields | gain)


def _values(get: Callable[[], Any]) -> list[Any] | None:
    return if_set(lambda: list(get().content()))

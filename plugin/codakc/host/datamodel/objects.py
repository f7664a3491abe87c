"""Between the bindings' objects and our plain types."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from seiscomp import core, datamodel

from codakc.host.datamodel.events import (
    Arrival,
    NetworkMagnitude,
    Solution,
    StationMagnitude,
    StoredAmplitude,
)
from codakc.kernel.signal.records import Origin, codes_of

Value = TypeVar("Value")


def if_set(get: Callable[[], Value]) -> Value | None:
    """The data model raises for an attribute that is not set."""
    try:
        return get()
    except ValueError:
        return None


def children(parent: Any, name: str) -> Iterator[Any]:
    """``children(origin, "arrival")`` walks ``origin.arrival(0)``, ``origin.arrival(1)``, ..."""
    return map(getattr(parent, name), range(getattr(parent, f"{name}Count")()))


def posix_s(time: Any) -> float:
    return float(time.epoch())


def host_time(time_s: float) -> Any:
    return core.Time(*divmod(round(time_s * 1e6), 1_000_000))


def solution_of(origin: Any) -> Solution:
    """The origin's picks must be in memory."""
    place = origin.latitude().value(), origin.longitude().value()
    depth_km = if_set(lambda: origin.depth().value())
    return Solution(
        origin=Origin(posix_s(origin.time().value()), *place, depth_km, origin.publicID()),
        status=_status(origin),
        agency=if_set(lambda: origin.creationInfo().agencyID()) or "",
        arrivals=tuple(filter(None, map(_arrival, children(origin, "arrival")))),
        station_magnitudes=tuple(map(_station_magnitude, children(origin, "stationMagnitude"))),
        magnitudes=tuple(map(_network_magnitude, children(origin, "magnitude"))),
    )


def amplitude_of(amplitude: Any) -> StoredAmplitude:
    return StoredAmplitude(
        id=amplitude.publicID(),
        type=amplitude.type(),
        pick_id=amplitude.pickID(),
        stream=if_set(lambda: _stream(amplitude.waveformID())) or "...",
        value=if_set(lambda: amplitude.amplitude().value()) or 0.0,
        unit=amplitude.unit(),
        start_time_s=if_set(lambda: posix_s(amplitude.timeWindow().reference())) or 0.0,
        length_s=if_set(lambda: amplitude.timeWindow().end()) or 0.0,
        snr=if_set(amplitude.snr),
        method_id=amplitude.methodID(),
        scaling_time_s=if_set(lambda: posix_s(amplitude.scalingTime().value())) or 0.0,
        manual=if_set(amplitude.evaluationMode) == datamodel.MANUAL,
        created_time_s=if_set(lambda: posix_s(amplitude.creationInfo().creationTime())),
    )


def amplitude_object(stored: StoredAmplitude, agency: str, author: str) -> Any:
    amplitude = datamodel.Amplitude(stored.id)
    amplitude.setType(stored.type)
    amplitude.setPickID(stored.pick_id)
    amplitude.setWaveformID(waveform_id(stored.stream))
    amplitude.setAmplitude(datamodel.RealQuantity(stored.value))
    amplitude.setUnit(stored.unit)
    amplitude.setTimeWindow(
        datamodel.TimeWindow(host_time(stored.start_time_s), 0, stored.length_s)
    )
    amplitude.setSnr(stored.snr)
    amplitude.setMethodID(stored.method_id)
    amplitude.setScalingTime(datamodel.TimeQuantity(host_time(stored.scaling_time_s)))
    amplitude.setEvaluationMode(datamodel.AUTOMATIC)
    amplitude.setCreationInfo(creation_info(agency, author, stored.created_time_s))
    return amplitude


def creation_info(agency: str, author: str, created_time_s: float | None) -> Any:
    """Of an object that is made now, or changed now if it was created before."""
    made = datamodel.CreationInfo()
    made.setAgencyID(agency)
    made.setAuthor(author)
    if created_time_s is None:
        made.setCreationTime(core.Time.UTC())
    else:
        made.setCreationTime(host_time(created_time_s))
        made.setModificationTime(core.Time.UTC())
    return made


def waveform_id(stream: str) -> Any:
    return datamodel.WaveformStreamID(*codes_of(stream), "")


def _stream(codes: Any) -> str:
    parts = codes.networkCode(), codes.stationCode(), codes.locationCode(), codes.channelCode()
    return ".".join(parts)


def _status(judged: Any) -> str:
    status = if_set(judged.evaluationStatus)
    return "" if status is None else str(datamodel.EEvaluationStatusNames.name(status))


def _arrival(arrival: Any) -> Arrival | None:
    pick = datamodel.Pick.Find(arrival.pickID())
    if pick is None:
        return None
    weight = if_set(arrival.weight)
    return Arrival(
        pick_id=arrival.pickID(),
        stream=_stream(pick.waveformID()),
        phase=arrival.phase().code(),
        time_s=posix_s(pick.time().value()),
        weight=1.0 if weight is None else weight,
        time_used=if_set(arrival.timeUsed) is not False,
    )


def _station_magnitude(station: Any) -> StationMagnitude:
    return StationMagnitude(
        id=station.publicID(),
        type=station.type(),
        amplitude_id=station.amplitudeID(),
        method_id=station.methodID(),
        passed=if_set(station.passedQC) is not False,
        author=if_set(lambda: station.creationInfo().author()) or "",
        stream=if_set(lambda: _stream(station.waveformID())) or "...",
        value=station.magnitude().value(),
    )


def _network_magnitude(network: Any) -> NetworkMagnitude:
    contributions = children(network, "stationMagnitudeContribution")
    return NetworkMagnitude(
        id=network.publicID(),
        type=network.type(),
        status=_status(network),
        station_count=if_set(network.stationCount) or 0,
        contributions=frozenset(each.stationMagnitudeID() for each in contributions),
        method_id=network.methodID(),
        value=network.magnitude().value(),
        uncertainty=if_set(network.magnitude().uncertainty),
        comments={each.id(): each.text() for each in children(network, "comment")},
    )

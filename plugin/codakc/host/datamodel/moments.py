"""The notifiers that turn one stored magnitude, with its stations and comments, into another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from seiscomp import datamodel

from codakc.host.datamodel.events import NetworkMagnitude, StationMagnitude
from codakc.host.datamodel.objects import creation_info, waveform_id

Change = tuple[str, int, Any]
"""The parent's id, the operation and the object."""


@dataclass(frozen=True)
class WholeMagnitude:
    """``stations`` is keyed by id."""

    network: NetworkMagnitude
    stations: Mapping[str, StationMagnitude]


@dataclass(frozen=True)
class Signature:
    agency: str
    author: str


def changes(
    origin_id: str, old: WholeMagnitude | None, new: WholeMagnitude, signature: Signature
) -> Iterator[Change]:
    """In an order in which no object names one that is not there.

    What stays is updated in place, so that an open scolv keeps its hold on it.
    """
    network_id = new.network.id
    had_stations = old.stations if old else {}
    had_contributions = old.network.contributions if old else frozenset()
    had_comments = old.network.comments if old else {}
    for station in new.stations.values():
        made = _station_object(station, origin_id, signature)
        yield origin_id, _operation(is_stored=station.id in had_stations), made
    made = _network_object(new.network, origin_id, signature)
    yield origin_id, _operation(is_stored=old is not None), made
    for station in new.stations.values():
        made = datamodel.StationMagnitudeContribution(station.id)
        made.setResidual(round(station.value - new.network.value, 4))
        made.setWeight(1.0 if station.passed else 0.0)
        yield network_id, _operation(is_stored=station.id in had_contributions), made
    for name, text in new.network.comments.items():
        yield network_id, _operation(is_stored=name in had_comments), _comment(name, text)
    for name in sorted(had_comments.keys() - new.network.comments.keys()):
        yield network_id, datamodel.OP_REMOVE, _comment(name, "")
    for gone in sorted(had_contributions - new.stations.keys()):
        yield network_id, datamodel.OP_REMOVE, datamodel.StationMagnitudeContribution(gone)
    for gone in sorted(had_stations.keys() - new.stations.keys()):
        yield origin_id, datamodel.OP_REMOVE, datamodel.StationMagnitude(gone)


def _operation(*, is_stored: bool) -> int:
    return int(datamodel.OP_UPDATE if is_stored else datamodel.OP_ADD)


def _network_object(network: NetworkMagnitude, origin_id: str, signature: Signature) -> Any:
    made = _magnitude_object(datamodel.Magnitude, network, origin_id, signature)
    made.magnitude().setUncertainty(network.uncertainty)
    made.setStationCount(network.station_count)
    if network.status:
        made.setEvaluationStatus(getattr(datamodel, network.status.upper()))
    return made


def _station_object(station: StationMagnitude, origin_id: str, signature: Signature) -> Any:
    made = _magnitude_object(datamodel.StationMagnitude, station, origin_id, signature)
    made.setWaveformID(waveform_id(station.stream))
    made.setPassedQC(station.passed)
    return made


def _magnitude_object(
    kind: Any, magnitude: NetworkMagnitude | StationMagnitude, origin_id: str, signature: Signature
) -> Any:
    made = kind(magnitude.id)
    made.setType(magnitude.type)
    made.setMagnitude(datamodel.RealQuantity(magnitude.value))
    made.setOriginID(origin_id)
    made.setMethodID(magnitude.method_id)
    made.setCreationInfo(creation_info(signature.agency, signature.author, None))
    return made


def _comment(name: str, text: str) -> Any:
    comment = datamodel.Comment()
    comment.setId(name)
    comment.setText(text)
    return comment

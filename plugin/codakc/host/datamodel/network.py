"""The inventory and the bindings that a running module has loaded."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from seiscomp import client, datamodel, system

from codakc.host.bindings import Keys
from codakc.host.datamodel.objects import children, if_set, posix_s
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Channel, Origin, Record, Response, Site
from codakc.kernel.signal.stages import Stage, assemble_scml, is_vertical, scml_stage, scml_table

# Slower channels cannot hold the coda's band.
LEAST_RATE_HZ = 5.0


class Network:
    """Stations are named like ``CI.CLC``."""

    def __init__(self, application: Any) -> None:
        self._module_name = application.configModuleName()
        self._all_keys = _configuration(application.configuration())
        self.module_keys = _below(self._all_keys, "")
        self._epochs: dict[str, list[Any]] = defaultdict(list)
        self._positions_deg: dict[str, tuple[float, float]] = {}
        for network in children(client.Inventory.Instance().inventory(), "network"):
            for station in children(network, "station"):
                code = f"{network.code()}.{station.code()}"
                self._epochs[code].append(station)
                if position_deg := _position_deg(station):
                    self._positions_deg[code] = position_deg
        self._bindings: dict[str, dict[str, str]] = {}
        self._disabled = set()
        module = application.configModule()
        for bound in children(module, "configStation") if module else ():
            code = f"{bound.networkCode()}.{bound.stationCode()}"
            if setup := datamodel.findSetup(bound, application.name()):
                self._bindings[code] = _parameters(setup.parameterSetID())
            if not bound.enabled():
                self._disabled.add(code)
        self.keys_at = cache(self._keys_at)

    def nearest_first(self, origin: Origin) -> list[str]:
        """The stations that the operator has not disabled."""
        epicentre_deg = origin.latitude_deg, origin.longitude_deg
        return sorted(
            self._positions_deg.keys() - self._disabled,
            key=lambda code: (distance_km(*epicentre_deg, *self._positions_deg[code]), code),
        )

    def sensors_at(self, station: str, time_s: float) -> list[Record]:
        """Each sensor that was running then, as a record without samples."""
        network_code, station_code = station.split(".", 1)
        sensors = []
        for epoch in self._epochs.get(station, ()):
            for location in _running(children(epoch, "sensorLocation"), time_s):
                position_deg = _position_deg(location) or _position_deg(epoch)
                site = position_deg and Site(network_code, station_code, *position_deg)
                channels: dict[str, dict[str, Channel]] = defaultdict(dict)
                for stream in _running(children(location, "stream"), time_s):
                    if _rate_hz(stream) >= LEAST_RATE_HZ:
                        channels[stream.code()[:-1]][stream.code()] = _channel(stream)
                sensors += [
                    Record(f"{station}.{location.code()}.{code}", site, _sorted(members))
                    for code, members in channels.items()
                ]
        return list({sensor.sensor: sensor for sensor in sensors}.values())

    def _keys_at(self, station: str) -> Keys:
        """The station's binding, under the ``module.trunk.*`` keys that override it."""
        keys = _below(self._bindings.get(station, {}), "")
        for scope in ("global", station.partition(".")[0], station):
            keys |= _below(self._all_keys, f"module.{self._module_name}.{scope}.")
        return keys


def _configuration(config: Any) -> dict[str, str]:
    return {key: ",".join(config.getStrings(key)) for key in config.names()}


def _parameters(set_id: str) -> dict[str, str]:
    found = datamodel.ParameterSet.Find(set_id)
    if found is None:
        return {}
    own = {each.name(): each.value() for each in children(found, "parameter")}
    return _parameters(found.baseID()) | own


def _below(keys: Keys, scope: str) -> dict[str, str]:
    groups = tuple(scope + name for name in ("amplitudes.", "magnitudes.", "codakc.", "waveforms."))
    expanded = system.Environment.Instance().absolutePath
    return {
        key.removeprefix(scope): expanded(text) if text.startswith(("@", "~")) else text
        for key, text in keys.items()
        if key.startswith(groups)
    }


def _running(epochs: Iterator[Any], time_s: float) -> Iterator[Any]:
    for epoch in epochs:
        end = if_set(epoch.end)
        if posix_s(epoch.start()) <= time_s and (end is None or time_s < posix_s(end)):
            yield epoch


def _position_deg(place: Any) -> tuple[float, float] | None:
    """Converters write 0, 0 where they had no position."""
    position_deg = if_set(lambda: (place.latitude(), place.longitude()))
    return position_deg if position_deg and any(position_deg) else None


def _rate(stream: Any) -> tuple[int, int] | None:
    return if_set(lambda: (stream.sampleRateNumerator(), stream.sampleRateDenominator()))


def _rate_hz(stream: Any) -> float:
    numerator, denominator = _rate(stream) or (0, 0)
    return numerator / denominator if numerator and denominator else math.inf


def _sorted(channels: dict[str, Channel]) -> tuple[Channel, ...]:
    return tuple(channels[code] for code in sorted(channels))


def _channel(stream: Any) -> Channel:
    return Channel(
        stream.code(), is_vertical(stream.code(), if_set(stream.dip)), (), _response(stream)
    )


def _response(stream: Any) -> Response | None:
    overall = Stage(
        gain=if_set(stream.gain),
        frequency_hz=if_set(stream.gainFrequency),
        input_unit=stream.gainUnit(),
    )
    sensor = datamodel.Sensor.Find(stream.sensor())
    unit, shape = (sensor.unit(), _stage(sensor.response())) if sensor else ("", Stage())
    return assemble_scml(overall, unit, shape, list(map(_stage, _analogue_chain(stream))))[0]


def _analogue_chain(stream: Any) -> list[str]:
    datalogger, rate = datamodel.Datalogger.Find(stream.datalogger()), _rate(stream)
    decimation = datalogger and rate and datalogger.decimation(datamodel.DecimationIndex(*rate))
    chain = decimation and if_set(lambda: decimation.analogueFilterChain().content())
    return chain.split() if chain else []


def _stage(response_id: str) -> Stage:
    if roots := datamodel.ResponsePAZ.Find(response_id):
        poles = if_set(lambda: list(roots.poles().content())) or []
        zeros = if_set(lambda: list(roots.zeros().content())) or []
        return scml_stage(roots.type(), poles, zeros)
    table = datamodel.ResponseFAP.Find(response_id)
    return scml_table((table and if_set(lambda: list(table.tuples().content()))) or [])

"""The inventory and the bindings that a running module has loaded."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from seiscomp import client, datamodel, system

from codakc.host.bindings import Keys, is_trusted
from codakc.host.datamodel.objects import children, if_set, posix_s
from codakc.host.datamodel.streams import rate_hz, stream_epoch
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.metadata.epochs import RECORD_S, Epoch, channels_at, epoch_at
from codakc.kernel.signal.metadata.orientation import sensor_of
from codakc.kernel.signal.records import Origin, Record, Site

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
        self._stream_epochs: dict[int, Epoch] = {}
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
        sensors: dict[str, dict[str, list[Epoch]]] = defaultdict(lambda: defaultdict(list))
        for stream, epoch in self._streams_at(station, time_s):
            sensors[sensor_of(stream)][stream.rpartition(".")[2]].append(epoch)
        records, trusted = [], is_trusted(self.keys_at(station), self.module_keys)
        for sensor, epochs in sensors.items():
            running = {code: epoch_at(epochs[code], time_s) for code in sorted(epochs)}
            channels = channels_at(
                {code: epochs[code] for code in running if running[code]}, time_s
            )
            site = next((epoch.site for epoch in running.values() if epoch), None)
            if channels:
                members = tuple(replace(each, trusted=trusted) for each in channels.values())
                records.append(Record(sensor, site, members))
        return records

    def _streams_at(self, station: str, time_s: float) -> Iterator[tuple[str, Epoch]]:
        network_code, station_code = station.split(".", 1)
        for listed in self._epochs.get(station, ()):
            for location in _during_record(children(listed, "sensorLocation"), time_s):
                position_deg = _position_deg(location) or _position_deg(listed)
                site = position_deg and Site(network_code, station_code, *position_deg)
                for stream in _during_record(children(location, "stream"), time_s):
                    if (rate_hz(stream) or math.inf) >= LEAST_RATE_HZ:
                        name = f"{station}.{location.code()}.{stream.code()}"
                        yield name, self._epoch_of(stream, site)

    def _epoch_of(self, stream: Any, site: Site | None) -> Epoch:
        """The inventory is read once, so a stream's address names it for the whole run."""
        address = int(stream.this)
        if address not in self._stream_epochs:
            self._stream_epochs[address] = stream_epoch(stream, site)
        return self._stream_epochs[address]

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


def _during_record(epochs: Iterator[Any], time_s: float) -> Iterator[Any]:
    for epoch in epochs:
        end = if_set(epoch.end)
        if posix_s(epoch.start()) <= time_s + RECORD_S and (end is None or time_s < posix_s(end)):
            yield epoch


def _position_deg(place: Any) -> tuple[float, float] | None:
    """Converters write 0, 0 where they had no position."""
    position_deg = if_set(lambda: (place.latitude(), place.longitude()))
    return position_deg if position_deg and any(position_deg) else None

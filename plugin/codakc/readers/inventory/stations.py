"""Station positions and responses, from one file or a folder of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from codakc.errors import InputError
from codakc.kernel.signal.metadata.epochs import RECORD_S, Epoch, channels_at, epoch_at
from codakc.kernel.signal.metadata.orientation import sensor_of
from codakc.kernel.signal.records import Channel, Site, codes_of, station_of
from codakc.readers.inventory.epochs import Epochs, stream_epoch
from codakc.readers.inventory.sacpz import is_sacpz, read_sacpz
from codakc.readers.inventory.scml import read_scml_inventory
from codakc.readers.inventory.seed import read_seed, seed_format
from codakc.readers.inventory.stationxml import read_stationxml
from codakc.readers.notices import warn_once
from codakc.readers.text.documents import Document
from codakc.readers.text.files import files_below
from codakc.readers.text.positions import POSITION_COLUMNS, positions_in
from codakc.readers.text.tables import MAX_TABLE_BYTES, Columns, Spelling, Table

STATION_COLUMNS: Columns = {
    "network": ("net", "network code", "сеть"),
    "station": ("sta", "station code", "code", "код", "код станции", "станция"),
    **POSITION_COLUMNS,
}
SAME_PLACE_DEG = 0.02


@dataclass(frozen=True)
class Inventory:
    """Epochs keyed by stream, like ``CI.CLC..HHZ``.

    ``sites`` serves streams that have no position of their own. It is keyed like ``CI.CLC``, or
    like ``.CLC`` where the network is not known.
    """

    epochs: dict[str, list[Epoch]]
    sites: Mapping[str, Site] = field(default_factory=dict)

    def epoch_at(self, stream: str, time_s: float) -> Epoch | None:
        return epoch_at(self.epochs.get(stream, []), time_s)

    def channels_at(
        self, sensor: str, time_s: float, recorded: Iterable[str] = (), record_s: float = RECORD_S
    ) -> dict[str, Channel]:
        """A sensor's channels by stream, without samples: those running and those ``recorded``."""
        listed = self.streams_by_sensor.get(sensor, ())
        streams = {*recorded, *(stream for stream in listed if self.epoch_at(stream, time_s))}
        codes = {stream: codes_of(stream)[3] for stream in sorted(streams)}
        epochs = {code: self.epochs.get(stream, []) for stream, code in codes.items()}
        channels = channels_at(epochs, time_s, record_s)
        return {stream: channels[code] for stream, code in codes.items()}

    def site_of(self, station: str) -> Site | None:
        """The position of a station like ``CI.CLC``, from ``sites``."""
        network, _, code = station.partition(".")
        # A table without networks takes a code like N.ABCH for a network and a station.
        site = self.sites.get(station) or self.sites.get(f".{code}") or self.sites.get(code)
        return site and replace(site, network=network, station=code)

    def completed(self, stream: str) -> str:
        """With the network that a stream lacks, if only one network has such a station."""
        networks = self._networks_by_station.get(codes_of(stream)[1], set())
        return min(networks) + stream if stream.startswith(".") and len(networks) == 1 else stream

    @cached_property
    def streams_by_sensor(self) -> dict[str, list[str]]:
        """Keyed like ``CI.CLC..HH``."""
        sensors: dict[str, list[str]] = {}
        for stream in self.epochs:
            sensors.setdefault(sensor_of(stream), []).append(stream)
        return sensors

    @property
    def has_responses(self) -> bool:
        return any(each.response or each.doubts for same in self.epochs.values() for each in same)

    @property
    def has_positions(self) -> bool:
        return bool(self.sites) or any(each.site for same in self.epochs.values() for each in same)

    @cached_property
    def networks(self) -> frozenset[str]:
        return frozenset(station.partition(".")[0] for station in self.stations)

    @cached_property
    def stations(self) -> frozenset[str]:
        """Like ``CI.CLC``."""
        return frozenset((*map(station_of, self.epochs), *self.sites))

    @cached_property
    def _networks_by_station(self) -> dict[str, set[str]]:
        networks: dict[str, set[str]] = {}
        for network, code in (station.split(".", 1) for station in self.stations):
            if network:
                networks.setdefault(code, set()).add(network)
        return networks

    def all_sites(self) -> dict[str, Site]:
        """A position for every station that has one."""
        sites = (each.site for epochs in self.epochs.values() for each in epochs if each.site)
        return {**_one_site_each(sites), **self.sites}


def read_inventory(source: Path | Document, how: Spelling | None = None) -> Inventory:
    """Every channel epoch of a file, or of the files below a folder."""
    found: Epochs = []
    if isinstance(source, Document):
        found = _epochs(source, how or Spelling())
    else:
        for file in files_below(source):
            try:
                found += _epochs(Document.of_file(file), how or Spelling())
            except InputError as error:
                if file == source:
                    raise
                warn_once(f"{error}; it is left out")
    if not found:
        name = source.name if isinstance(source, Document) else source
        raise InputError(f"{name} lists no station")
    epochs: dict[str, list[Epoch]] = {}
    for stream, epoch in found:
        if not stream.endswith("."):
            epochs.setdefault(stream, []).append(epoch)
    sites = (epoch.site for stream, epoch in found if stream.endswith(".") and epoch.site)
    return Inventory(epochs, _one_site_each(sites))


def _epochs(document: Document, how: Spelling) -> Epochs:
    """A station without channels comes as a stream without a channel code."""
    match document.root_tag:
        case "fdsnstationxml":
            return read_stationxml(document)
        case "seiscomp":
            return read_scml_inventory(document)
        case None:
            if kind := seed_format(document):
                return read_seed(document, kind)
            return read_sacpz(document) if is_sacpz(document) else _station_table(document, how)
        case other:
            raise InputError(f"{document.name} is not an inventory: it holds <{other}>")


def _station_table(document: Document, how: Spelling) -> Epochs:
    required = ("station", "latitude", "longitude")
    try:
        if not how.encoding:
            document.require_text()
        table = Table(
            document.name, document.whole(MAX_TABLE_BYTES), STATION_COLUMNS, required, how
        )
    except InputError as error:
        raise InputError(
            "not StationXML, SCML, dataless SEED, RESP, SAC poles and zeros "
            f"or a table of stations: {error}"
        ) from None
    found = []
    rows = zip(table.texts("network"), table.texts("station"), positions_in(table), strict=True)
    for row, (network, code, position) in enumerate(rows):
        if "." in code and (not network or code.startswith(f"{network}.")):
            network, code = code.split(".", 1)
        codes = network, code, "", ""
        found.append(stream_epoch(table.place(row), codes, (None, None), position))
    return found


def _one_site_each(sites: Iterable[Site]) -> dict[str, Site]:
    known: dict[str, Site] = {}
    moved = set()
    for site in sites:
        station = f"{site.network}.{site.station}"
        first = known.setdefault(station, site)
        apart = site.latitude_deg - first.latitude_deg, site.longitude_deg - first.longitude_deg
        if max(map(abs, apart)) > SAME_PLACE_DEG:
            warn_once(f"{station.lstrip('.')} is listed at two positions; neither is used")
            moved.add(station)
    return {station: site for station, site in known.items() if station not in moved}

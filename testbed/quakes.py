"""One Ridgecrest earthquake, as the host and as the command line take it."""

import copy
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import obspy

from testbed.bulletins import origin_xml, picks_xml, usable_picks, write_parameters
from testbed.commands import measure

LARGE, MODERATE, SMALL = "ci38450263", "ci38451079", "ci38483591"
# The stations see a second earthquake in its coda, but one of the nearest six does not.
REFUSED = "ci38443535"
read_events, read_inventory = cache(obspy.read_events), cache(obspy.read_inventory)


@dataclass
class Quake:
    source: Path
    name: str
    folder: Path
    inventory: Path

    def __post_init__(self):
        catalogue = read_events(self.source / "events.xml")
        self.event = copy.deepcopy(next(e for e in catalogue if self.name in str(e.resource_id)))
        self.time = self.event.origins[0].time
        self.waveforms = self.source / "waveforms" / f"{self.name}.mseed"
        self.parameters = self.write(self.origin())

    def origin(self, origin_id="origin", **changes):
        stations = read_inventory(self.source / "inventory.xml")
        return origin_xml(self.event, stations, origin_id, **changes)

    def write(self, *parts):
        return write_parameters(self.folder / f"{self.name}.xml", picks_xml(self.event), *parts)

    def command_line(self, *flags, **changes):
        """The measured records by station, for the same picks as the host has."""
        event = copy.deepcopy(self.event)
        event.picks = usable_picks(event)
        for name, value in changes.items():
            setattr(event.origins[0], name, value * 1000 if name == "depth" else value)
        obspy.Catalog([event]).write(self.folder / "quakeml.xml", "QUAKEML")
        (result,) = measure(
            f"--events={self.folder / 'quakeml.xml'}",
            f"--inventory={self.source / 'inventory.xml'}",
            f"--waveforms={self.waveforms}",
            *flags,
        )
        return {
            ".".join(station["stream"].split(".")[:2]): station
            for station in result["stations"]
            if station["kc"] is not None
        }

    @property
    def picked(self):
        return {
            f"{pick.waveform_id.network_code}.{pick.waveform_id.station_code}"
            for pick in usable_picks(self.event)
            if pick.phase_hint == "P"
        }

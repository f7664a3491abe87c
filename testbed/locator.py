"""Real earthquakes played again at other times, with origins as a locator would send them.

The poor origins are constructed.
"""

import copy
import json
import math
import re
import statistics

import numpy as np
import obspy
from obspy.geodetics import locations2degrees

from testbed.bulletins import origin_xml, picks_xml, usable_picks
from testbed.commands import codakc, measure, used
from testbed.quakes import read_events, read_inventory

# Within the epochs of the Ridgecrest inventory.
START = obspy.UTCDateTime("2019-07-20T00:00:00")
KM_PER_DEGREE = 111.195
POOR_ORIGINS = {
    "deep": {"stations": 12, "depth_km": 100},
    "very-deep": {"stations": 12, "depth_km": 200},
    "off": {"stations": 12, "depth_km": 10, "east_km": 100},
    "early": {"stations": 12, "late_s": -8},
    "late": {"stations": 12, "late_s": 8},
    "six-picks": {"stations": 6},
}


def event_names(source):
    return sorted(path.stem for path in (source / "waveforms").glob("*.mseed"))


class Replay:
    """``name`` prefixes every id, so that one earthquake can be played many times."""

    def __init__(self, source, quake, name, after_s=0.0, start=START):
        self.source, self.quake, self.name = source, quake, name
        catalogue = read_events(source / "events.xml")
        self.event = copy.deepcopy(next(e for e in catalogue if quake in str(e.resource_id)))
        self.event.picks = sorted(usable_picks(self.event), key=lambda pick: pick.time)
        self.shift_s = round(start + after_s - self.event.origins[0].time)
        for timed in (*self.event.picks, *self.event.origins):
            timed.time += self.shift_s
        for number, pick in enumerate(self.event.picks):
            pick.resource_id = f"{name}/pick/{number}"
        self.time = self.event.origins[0].time
        self.inventory = read_inventory(source / "inventory.xml")

    def stream(self, component="Z"):
        stream = obspy.read(self.source / "waveforms" / f"{self.quake}.mseed")
        stream = stream.select(component=component)
        for trace in stream:
            trace.stats.starttime += self.shift_s
        return stream

    def picks(self):
        return picks_xml(self.event)

    def pick_id(self, station):
        return next(
            str(pick.resource_id)
            for pick in self.event.picks
            if (pick.waveform_id.station_code, pick.phase_hint) == (station, "P")
        )

    def origin(self, label="true", stations=None, depth_km=None, east_km=0, late_s=None):
        """On the first P picks if ``stations`` is given. A moved origin's time fits its picks."""
        event, true = copy.copy(self.event), self.event.origins[0]
        if stations is not None:
            event.picks = [pick for pick in event.picks if pick.phase_hint == "P"][:stations]
        east_deg = east_km / KM_PER_DEGREE / math.cos(math.radians(true.latitude))
        place = {"longitude": true.longitude + east_deg, "depth": depth_km or true.depth / 1000}
        if late_s is None:
            late_s = self._mean_residual_s(event.picks, **place) if depth_km or east_km else 0
        origin_id = f"{self.name}/{label}"
        return origin_xml(event, self.inventory, origin_id, time=self.time + late_s, **place)

    def _mean_residual_s(self, picks, longitude, depth):
        sites = {site.code: site for network in self.inventory for site in network}
        residuals_s = []
        for pick in (each for each in picks if each.phase_hint == "P"):
            site = sites[pick.waveform_id.station_code]
            degrees = locations2degrees(
                self.event.origins[0].latitude, longitude, site.latitude, site.longitude
            )
            path_km = math.hypot(degrees * KM_PER_DEGREE, depth)
            travel_s = min(path_km / 6.0, path_km / 8.0 + (6.0 if depth < 35 else 2.0))
            residuals_s.append(pick.time - self.time - travel_s)
        return statistics.mean(residuals_s)


def command_line(replay, folder, *flags):
    """The class of each picked station that counts, for the replay's true origin."""
    obspy.Catalog([replay.event]).write(folder / "replay.xml", "QUAKEML")
    write_records(folder / "replay.mseed", [replay])
    (event,) = measure(
        f"--events={folder / 'replay.xml'}",
        f"--inventory={replay.source / 'inventory.xml'}",
        f"--waveforms={folder / 'replay.mseed'}",
        *flags,
    )
    picked = {
        each.waveform_id.station_code for each in replay.event.picks if each.phase_hint == "P"
    }
    return {
        ".".join(stream.split(".")[:2]): station["kc"]
        for stream, station in used(event).items()
        if stream.split(".")[1] in picked
    }


def command_line_mw(replay, folder, calibration):
    """What ``spectra measure`` gives for the replay's true origin."""
    obspy.Catalog([replay.event]).write(folder / "replay.xml", "QUAKEML")
    write_records(folder / "replay.mseed", [replay], "*")
    run = codakc(
        *("spectra", "measure", "--format=json", f"--calibration={calibration}"),
        f"--events={folder / 'replay.xml'}",
        f"--inventory={replay.source / 'inventory.xml'}",
        f"--waveforms={folder / 'replay.mseed'}",
    )
    assert run.status == 0, run.err
    return json.loads(run.out)["events"][0]


def write_records(path, replays, component="Z"):
    with path.open("wb") as file:
        for replay in replays:
            replay.stream(component).write(file, "MSEED")
    return f"file://{path}"


def with_open_epochs(inventory):
    """An SCML inventory whose last epochs reach today."""
    text = re.sub(r"<end>20(19-(09|1)|2)[^<]*</end>", "", inventory.read_text())
    inventory.with_name("open.xml").write_text(text)
    return inventory.with_name("open.xml")


def continuous(replays, start, length_s, noise_counts=20, rate_hz=100, component="Z"):
    """The records of all replays, added up over white noise."""
    random, sums = np.random.default_rng(1), {}
    for replay in replays:
        for trace in replay.stream(component).merge(fill_value="interpolate"):
            if trace.id not in sums:
                sums[trace.id] = random.normal(0, noise_counts, round(length_s * rate_hz))
            trace.data = trace.data - trace.data[: 30 * rate_hz].mean()
            trace.taper(None, max_length=10)
            first = round((trace.stats.starttime - start) * rate_hz)
            place = sums[trace.id][first : first + len(trace)]
            place += trace.data[: len(place)]
    stream = obspy.Stream()
    for stream_id, counts in sums.items():
        stream += obspy.Trace(np.rint(counts).astype(np.int32))
        stream[-1].id = stream_id
        stream[-1].stats.update({"starttime": start, "sampling_rate": rate_hz})
    return stream

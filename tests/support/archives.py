"""One real German earthquake, to be saved again in every form that people have."""

import copy
import json
import warnings
from functools import cache

import obspy
import pytest
from obspy.core.event import Arrival, Pick, WaveformStreamID

from testbed.commands import codakc, qopen_inputs

# Earlier than the model's times, so that a pick that is lost moves the window.
PICKS_S = {"BFO": (43.0, 76.0), "TNS": (25.0, 45.0)}


@cache
def _originals():
    events, inventory, waveforms = (flag.partition("=")[2] for flag in qopen_inputs())
    event = obspy.read_events(events)[1]
    origin = event.origins[0]
    origin.time = obspy.UTCDateTime(round(origin.time.timestamp, 1))
    for station, times_s in PICKS_S.items():
        for phase, time_s in zip("PS", times_s, strict=True):
            stream = WaveformStreamID("GR", station, "", "HHZ")
            event.picks.append(Pick(time=origin.time + time_s, waveform_id=stream))
            origin.arrivals.append(Arrival(pick_id=event.picks[-1].resource_id, phase=phase))
    stream = obspy.read(waveforms).slice(origin.time - 60, origin.time + 600)
    return event, obspy.read_inventory(inventory), stream


class Sample:
    """Change ``event``, ``inventory`` or ``stream``, or pass other files, and measure."""

    def __init__(self, folder):
        self.folder = folder
        self.event, self.inventory, self.stream = copy.deepcopy(_originals())
        self.origin = self.event.origins[0]

    def events_file(self, kind="QUAKEML"):
        path = self.folder / f"events.{kind.lower()}"
        with warnings.catch_warnings():
            # ObsPy 1.4 knows SCML only as SC3ML, a name that 1.5 warns of.
            warnings.simplefilter("ignore")
            obspy.Catalog([self.event]).write(str(path), kind)
        return path

    def inventory_file(self):
        self.inventory.write(str(self.folder / "inventory.xml"), "STATIONXML")
        return self.folder / "inventory.xml"

    def waveform_file(self, **options):
        for trace in self.stream:
            trace.stats.pop("mseed", None)
        self.stream.write(str(self.folder / "records.mseed"), "MSEED", **options)
        return self.folder / "records.mseed"

    def sac_folder(self, **header):
        (self.folder / "sac").mkdir()
        for number, trace in enumerate(self.stream):
            trace.stats.sac = trace.stats.get("sac", {}) | header
            trace.write(str(self.folder / "sac" / f"{number}.sac"), "SAC")
        return self.folder / "sac"

    def sds_folder(self):
        for trace in self.stream:
            stats = trace.stats
            year, day = stats.starttime.year, stats.starttime.julday
            folder = f"sds/{year}/{stats.network}/{stats.station}/{stats.channel}.D"
            file = self.write(f"{folder}/{trace.id}.D.{year}.{day:03}", b"")
            trace.write(str(file), "MSEED", reclen=512)
        return self.folder / "sds"

    def write(self, name, content, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    def run(self, *flags, events=None, inventory=None, waveforms=None):
        return codakc(
            "measure",
            f"--events={events or self.events_file()}",
            f"--inventory={inventory or self.inventory_file()}",
            f"--waveforms={waveforms or self.waveform_file()}",
            "--format=json",
            *flags,
        )

    def measure(self, *flags, **files):
        run = self.run(*flags, **files)
        assert run.status == 0, run.err
        (event,) = json.loads(run.out)["events"]
        return event

    def refusal(self, *flags, **files):
        run = self.run(*flags, **files)
        assert (run.status, run.out.count('"kc"')) == (2, 0)
        return run.err


def classes(event):
    """Each record's class and window start, or its reason."""
    return {
        each["stream"]: (each["kc"], each["window"][0]) if each["used"] else each["reason"]
        for each in event["stations"]
    }


def reasons(event):
    return {each["reason"] for each in event["stations"]}


def assert_same(event, clean, within=2e-3):
    assert len([each for each in clean["stations"] if each["used"]]) > 0
    expected = {
        stream: found if isinstance(found, str) else pytest.approx(found, abs=within)
        for stream, found in classes(clean).items()
    }
    assert classes(event) == expected, (classes(event), classes(clean))

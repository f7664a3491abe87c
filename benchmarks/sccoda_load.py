"""The CPU time that sccoda and its readers take for an event at 100 three-component stations.

python -m benchmarks.sccoda_load archive|real-time [mw|both]

The stations are five copies of Ridgecrest's, all picked, with a calibration of the whole set.
archive: past events from an SDS archive, with --ep.
real-time: early and final values in a running SeisComP, from a mock SeedLink server; 8 minutes.
mw leaves Kc out.
"""

import copy
import json
import os
import resource
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import obspy

from benchmarks.host_setup import host_and_quake
from testbed.bulletins import Bulletin, write_parameters
from testbed.commands import codakc, inputs
from testbed.feeds import cut_into_records, write_sds
from testbed.live import running
from testbed.locator import Replay, continuous, with_open_epochs
from testbed.quakes import MODERATE
from testbed.seedlink import serving

MW = "Mw(coda)"
COPIES = ("C1", "C2", "C3", "C4", "C5")
BEFORE_S, LENGTH_S = 200, 620


def copies(item, rename):
    for code in COPIES:
        rename(twin := copy.deepcopy(item), code)
        yield twin


def write_wide_set(source, folder):
    """One earthquake, with each station in every one of the copied networks."""
    (folder / "waveforms").mkdir(parents=True)
    inventory = obspy.read_inventory(source / "inventory.xml")
    inventory.networks[0].stations = [station for network in inventory for station in network]
    inventory.networks = [*copies(inventory[0], lambda each, code: setattr(each, "code", code))]
    inventory.write(folder / "inventory.xml", "STATIONXML")

    catalogue = obspy.read_events(source / "events.xml")
    event = next(each for each in catalogue if MODERATE in str(each.resource_id))
    event.picks = [
        twin
        for pick in event.picks
        for twin in copies(pick, lambda each, code: setattr(each.waveform_id, "network_code", code))
    ]
    event.write(folder / "events.xml", "QUAKEML")

    name = f"waveforms/{MODERATE}.mseed"
    traces = [
        twin
        for trace in obspy.read(source / name)
        for twin in copies(trace, lambda each, code: setattr(each.stats, "network", code))
    ]
    obspy.Stream(traces).write(folder / name, "MSEED")


def calibrate(host, source, folder):
    classes, spectra = folder / "net.json", folder / "net.spectra.json"
    flags = "--spectra", "--method=power", "--no-report"
    run = codakc("calibrate", *inputs(source), *flags, "-o", classes)
    assert run.status == 0, run.err
    document = json.loads(classes.read_text())
    document["stations"] = [
        term | {"network": code} for term in document["stations"] for code in COPIES
    ]
    classes.write_text(json.dumps(document))
    document = json.loads(spectra.read_text())
    for band in document["bands"]:
        band["sites"] = {
            code + site[2:]: term for code in COPIES for site, term in band["sites"].items()
        }
    spectra.write_text(json.dumps(document))
    host.configure(
        "global",
        f"magnitudes.Kc.calibration = {classes}",
        f"codakc.spectraCalibration = {spectra}",
    )


def recorded(replays):
    pieces = (continuous([each], each.time - BEFORE_S, LENGTH_S, component="*") for each in replays)
    return sum(pieces, obspy.Stream())


def archive(host, source, inventory):
    replays = [Replay(source, MODERATE, f"load{k}", 3600 * k + 600) for k in range(4)]
    url, times_s = write_sds(source / "sds", recorded(replays)), []
    for chosen in (replays[:1], replays):
        path = write_parameters(source / "in.xml", *(e.picks() + e.origin() for e in chosen))
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        output, _ = host.offline("sccoda", path, inventory, "-I", url)
        times_s.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s)
    return (times_s[1] - times_s[0]) / 3, len(Bulletin(output).stations(MW, "load3/true"))


def cpu_time_s(process):
    """With that of its children that have ended."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def real_time(host, source, inventory):
    """The first event is over when it is located, and only fills the caches."""
    start = obspy.UTCDateTime() + 90
    past, live = (Replay(source, MODERATE, n, s, start) for n, s in (("past", -900), ("live", 0)))
    records = cut_into_records(recorded([past, live]))
    with serving(records) as server, running(host, with_open_epochs(inventory)) as system:
        host.configure("global", f"recordstream = {server.url}")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        times_s = []
        for each in (past, live):
            time.sleep(max(each.time.timestamp + 30 - time.time(), 0))
            system.locate(each.picks(), each.origin())
            system.settle_mw(f"{each.name}/true", timeout_s=600)
            times_s.append(cpu_time_s(system.processes["sccoda"]))
        return times_s[1] - times_s[0], len(system.result("live/true", MW).stations)


def main(trial, products="both"):
    with TemporaryDirectory() as name:
        folder = Path(name)
        host, quake = host_and_quake(folder)
        write_wide_set(quake.source, wide := folder / "wide")
        host.run("fdsnxml2inv", wide / "inventory.xml", wide / "scml.xml")
        calibrate(host, quake.source, folder)
        if products == "mw":
            host.configure("sccoda", 'amplitudes = ""')
        run = {"archive": archive, "real-time": real_time}[trial]
        time_s, stations = run(host, wide, wide / "scml.xml")
    print(f"{time_s:.1f} s of CPU for an event; {stations} stations have an {MW}")


if __name__ == "__main__":
    main(*sys.argv[1:])

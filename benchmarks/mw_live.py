"""Mw(coda) in a real SeisComP. Each trial takes a few minutes.

python -m benchmarks.mw_live agreement|real-time

agreement: every Ridgecrest and Bohemian event, after a poor first origin, against the command line.
real-time: when the early value is stored, from a mock SeedLink server at real-time pace.
"""

import sys
import time
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import obspy

from benchmarks.host_setup import host_and_quake
from testbed.commands import codakc, inputs
from testbed.feeds import cut_into_records, write_sds
from testbed.live import running
from testbed.locator import (
    POOR_ORIGINS,
    Replay,
    command_line_mw,
    continuous,
    event_names,
    with_open_epochs,
)
from testbed.quakes import MODERATE
from testbed.seedlink import serving

MW = "Mw(coda)"


def calibrated(host, source, folder):
    path = folder / f"{source.name}.json"
    run = codakc("spectra", "calibrate", *inputs(source), "-o", path)
    assert run.status == 0, run.err
    host.configure("sccoda", f"codakc.spectraCalibration = {path}", 'amplitudes = ""')
    return path


def agreement(installed, quake, folder):
    for source in (quake.source, quake.source.with_name("bohemia-2018")):
        host = installed.copy(folder / f"host-{source.name}")
        calibration, inventory = calibrated(host, source, folder), folder / "scml.xml"
        host.run("fdsnxml2inv", source / "inventory.xml", inventory)
        replays = [Replay(source, n, n, 3600 * k + 600) for k, n in enumerate(event_names(source))]
        records = obspy.Stream([trace for each in replays for trace in each.stream("*")])
        host.configure("global", f"recordstream = {write_sds(folder / source.name, records)}")
        with running(host, inventory) as system:
            for module in ("scmag", "scevent", "sccoda"):
                system.start(module)
            for each, poor in zip(replays, cycle(POOR_ORIGINS.values())):
                system.locate(each.picks(), each.origin("poor", **poor))
            system.settle_mw(*(f"{each.name}/poor" for each in replays), timeout_s=600)
            for each in replays:
                system.locate(each.origin())
            system.settle_mw(*(f"{each.name}/true" for each in replays), timeout_s=600)
            stored = [system.result(f"{each.name}/true", MW).value for each in replays]
        expected = [command_line_mw(each, folder, calibration)["mw"] for each in replays]
        pairs = list(zip(stored, expected, strict=True))
        apart = [abs(a - b) for a, b in pairs if a and b]
        print(
            f"{source.name}: {len(apart)} of {len(pairs)} events have an Mw in both, within "
            f"{max(apart):.3f}; {pairs.count((None, None))} have none in either"
        )


def real_time(host, quake, folder):
    calibrated(host, quake.source, folder)
    start = obspy.UTCDateTime() + 20
    replay = Replay(quake.source, MODERATE, "now", 0, start)
    records = cut_into_records(continuous([replay], start - 200, 700, component="*"))
    origins = {15: 6, 25: 12, 40: None}
    with serving(records) as server, running(host, with_open_epochs(quake.inventory)) as system:
        host.configure("global", f"recordstream = {server.url}")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        for after_s, count in origins.items():
            time.sleep(max(replay.time.timestamp + after_s - time.time(), 0))
            system.locate(replay.picks(), replay.origin(after_s, stations=count))
        seen = []
        while not (seen and seen[-1][1] is None) and time.time() < start.timestamp + 480:
            sql = "select magnitude_value, evaluationStatus from Magnitude where type = ?"
            for row in set(system.query(sql, MW)) - set(seen):
                seen.append(row)
                lapse_s = time.time() - replay.time.timestamp
                print(
                    f"{lapse_s:.0f} s after the origin: {row[0]:.2f}, {row[1] or 'final'}",
                    flush=True,
                )
            time.sleep(0.3)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        trial = {"agreement": agreement, "real-time": real_time}[sys.argv[1]]
        trial(*host_and_quake(Path(name)), Path(name))

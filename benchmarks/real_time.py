"""How late sccoda's amplitudes are stored when records come at real-time pace. Takes seven minutes.

python -m benchmarks.real_time [CALIBRATION]

Each case has a SeisComP of its own, with a mock SeedLink server. They run side by side.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import obspy

from benchmarks.host_setup import host_and_quake
from testbed.feeds import cut_into_records
from testbed.live import running
from testbed.locator import Replay, continuous, with_open_epochs
from testbed.quakes import MODERATE
from testbed.seedlink import serving

START_UP_S, WATCHED_S = 30.0, 360.0
SECOND = "ci38522647"
# Seconds after the earthquake, and the stations picked by then.
EIGHT_ORIGINS = [(15 + 5 * step, 6 + 2 * step) for step in range(8)]
# For each case: its earthquakes and their times, the station that stops, and when sccoda dies.
CASES = {
    "eight origins": ([(MODERATE, 0)], None, None),
    "a silent station": ([(MODERATE, 0), (SECOND, 200)], "MPM", None),
    "a restart": ([(MODERATE, 0)], None, 95),
}
WINDOW_ENDS = """select pickID, strftime('%s', timeWindow_reference) + timeWindow_reference_ms / 1e6
    + timeWindow_end from Amplitude where type = 'Ac100'"""


def play(host, source, inventory, start, quakes, silent, killed_s):
    replays = [Replay(source, name, name, after_s, start) for name, after_s in quakes]
    records = cut_into_records(continuous(replays, start - 100, WATCHED_S + 400))
    records = [each for each in records if each[2] != silent or each[0] < start.timestamp + 40]
    agenda = [
        (each.time.timestamp + after_s, each.picks() + each.origin(count, stations=count))
        for each in replays
        for after_s, count in EIGHT_ORIGINS
    ]
    if killed_s:
        agenda.append((start.timestamp + killed_s, ""))
    agenda.sort()
    stored = {}
    with serving(records) as server, running(host, inventory) as system:
        host.configure("global", f"recordstream = {server.url}")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        while time.time() < start.timestamp + WATCHED_S:
            if agenda and agenda[0][0] <= time.time():
                if message := agenda.pop(0)[1]:
                    system.locate(message)
                else:
                    system.kill("sccoda")
                    system.start("sccoda")
            for pick_id, end_time_s in system.query(WINDOW_ENDS):
                stored.setdefault(pick_id, (time.time(), end_time_s))
            time.sleep(0.2)
        return [
            summary(each, stored, system.result(f"{each.name}/{EIGHT_ORIGINS[-1][1]}"))
            for each in replays
        ]


def summary(replay, stored, result):
    stored_s, ends_s = np.array([each for pick, each in stored.items() if replay.name in pick]).T
    late_s = stored_s - ends_s.max()
    return (
        f"{replay.name}: Kc {result.value:.2f} from {len(result.stations)} stations; windows "
        f"end by {ends_s.max() - replay.time.timestamp:.0f} s after the origin; 90 % of amplitudes "
        f"are stored {np.percentile(late_s, 90):.1f} s after it, all after {late_s.max():.1f} s"
    )


def main(calibration=None):
    with TemporaryDirectory() as folder, ThreadPoolExecutor(len(CASES)) as pool:
        host, quake = host_and_quake(Path(folder))
        if calibration:
            host.configure("global", f"magnitudes.Kc.calibration = {Path(calibration).resolve()}")
        shared = quake.source, with_open_epochs(quake.inventory), obspy.UTCDateTime() + START_UP_S
        runs = {
            name: pool.submit(play, host.copy(Path(folder, str(number))), *shared, *case)
            for number, (name, case) in enumerate(CASES.items())
        }
        for name, run in runs.items():
            print(name, *run.result(), sep="\n  ")


if __name__ == "__main__":
    main(*sys.argv[1:])

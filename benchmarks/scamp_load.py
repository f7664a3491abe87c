"""CPU and memory of one scamp over 10,000 records: Ac100 against MLv with response correction.

python -m benchmarks.scamp_load [RECORDS]
"""

import math
import os
import re
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import obspy

from benchmarks.host_setup import host_and_quake
from testbed.bulletins import picks_xml, write_parameters

ROUNDS = 5
PAGE_MB = os.sysconf("SC_PAGE_SIZE") / 1e6


def repeated(quake, times):
    """Each repeat has picks and an epicentre of its own, so that no result can be reused."""
    picks, latitude_deg = picks_xml(quake.event), quake.event.origins[0].latitude
    copies = (
        (picks + quake.origin("smi:local/origin", latitude=latitude_deg + 1e-5 * number)).replace(
            "smi:local/", f"copy{number}/"
        )
        for number in range(times)
    )
    return write_parameters(quake.folder / "repeated.xml", *copies)


def load(host, quake, kind, times):
    """The amplitudes made, CPU seconds, and resident MB along the way."""
    log = quake.folder / "scamp.log"
    process = host.start(
        *("scamp_kc", "--ep", repeated(quake, times), "-I", f"file://{quake.waveforms}"),
        *("--inventory-db", quake.inventory, "--config-db", host.bindings_file()),
        *(f"--amplitudes={kind}", "--verbosity=1"),
        log=log,
    )
    resident_mb = {}
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
        made = len(re.findall(r"^\+ Amplitude", log.read_text(), re.MULTILINE))
        resident_mb.setdefault(made, pages * PAGE_MB)
        time.sleep(1)
    made = len(re.findall(r"^\+ Amplitude", log.read_text(), re.MULTILINE))
    return made, ended[2].ru_utime + ended[2].ru_stime, resident_mb


def main(records):
    with TemporaryDirectory() as folder:
        host, quake = host_and_quake(Path(folder))
        host.configure("global", "module.trunk.global.amplitudes.MLv.enableResponses = true")
        # A real source sends only what was asked for; a file is read whole.
        verticals = obspy.read(quake.waveforms).select(channel="HHZ")
        quake.waveforms = Path(folder, "verticals.mseed")
        verticals.write(quake.waveforms, "MSEED", reclen=512)
        costs_ms = {"MLv": [], "Ac100": []}
        # In turn, because a shared machine's speed drifts.
        for kind in list(costs_ms) * ROUNDS:
            few, start_up_s, _ = load(host, quake, kind, 1)
            made, cpu_s, resident_mb = load(host, quake, kind, math.ceil(records / few))
            costs_ms[kind].append(1e3 * (cpu_s - start_up_s) / (made - few))
            print(f"{kind}: {made} records, {costs_ms[kind][-1]:.2f} ms each", end="")
            for share in (0.1, 0.5, 0.9):
                count = min(resident_mb, key=lambda count, s=share: abs(count - s * made))
                print(f"; {resident_mb[count]:.1f} MB after {count}", end="")
            print(flush=True)
        for kind, each_ms in costs_ms.items():
            print(f"{kind}: median {median(each_ms):.2f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)

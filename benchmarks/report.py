"""The time, memory and page size of ``measure --report`` as the number of events grows.

python -m benchmarks.report [EVENTS ...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

STATIONS = 10


def cost(*words: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes of a command, in a process of its own."""
    command = [sys.executable, "-m", "codakc", *map(str, words)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    print("| Records | Without, s | With, s | Without, MB | With, MB | Page, MB |")
    print("|" + " --- |" * 6)
    for events in map(int, sys.argv[1:] or (50, 500)):
        with tempfile.TemporaryDirectory() as name:
            folder, size = Path(name), (f"--events={events}", f"--stations={STATIONS}")
            cost("simulate", "-o", folder, *size, "--components=Z", "--rate=20")
            inputs = [f"--{part}={folder / part}.xml" for part in ("events", "inventory")]
            measure = ("measure", *inputs, f"--waveforms={folder / 'waveforms'}")
            plain, drawn = cost(*measure), cost(*measure, "--report", folder / "report.html")
            print(
                f"| {events * STATIONS} | {plain[0]:.1f} | {drawn[0]:.1f} | {plain[1]:.0f} "
                f"| {drawn[1]:.0f} | {(folder / 'report.html').stat().st_size / 1e6:.1f} |",
                flush=True,
            )

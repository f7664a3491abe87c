"""codakc measure against plain ObsPy, as whole processes on one core (Linux).

CODAKC_DATA=... python benchmarks/speed.py [ROUNDS]

Exits with 1 if a target is missed. Time is user + system CPU, which other load disturbs least.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

PLAIN = [sys.executable, Path(__file__).with_name("plain_obspy.py")]
TIMES = 10
LEAST_GAIN = 6.0
MOST_OVER_READING = 2.0
MOST_MEMORY_GROWTH = 1.15


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    peak_mb: float


def cost_of(command):
    started_s = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    wall_s = time.perf_counter() - started_s
    return Cost(usage.ru_utime + usage.ru_stime, wall_s, usage.ru_maxrss / 1024)


def measuring(folder, output):
    return [
        *(sys.executable, "-m", "codakc", "measure", "--format=json", f"--output={output}"),
        f"--events={folder / 'events.xml'}",
        f"--inventory={folder / 'inventory.xml'}",
        f"--waveforms={folder / 'waveforms'}",
    ]


def records_used(output):
    return sum(event["station_count"] for event in json.loads(output.read_text())["events"])


def main(rounds):
    folder = Path(os.environ["CODAKC_DATA"]) / "ridgecrest-2019"
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with TemporaryDirectory() as name:
        larger = Path(name)
        subprocess.run([*PLAIN, "repeat", folder, larger, str(TIMES)], check=True)
        outputs = larger / "once.json", larger / "repeated.json"
        commands = {
            "ObsPy: remove_response, filter, integrate": [*PLAIN, "measure", folder],
            "ObsPy: only read the same files": [*PLAIN, "read", folder],
            "ObsPy: only read the waveforms": [*PLAIN, "waveforms", folder],
            "codakc measure": measuring(folder, outputs[0]),
            f"codakc measure, {TIMES} times the events": measuring(larger, outputs[1]),
        }
        # In turns, so that a change in the machine's load meets all alike.
        runs = [[cost_of(command) for command in commands.values()] for _ in range(rounds)]
        once, repeated = map(records_used, outputs)
    costs = [Cost(*map(median, zip(*same, strict=True))) for same in zip(*runs, strict=True)]
    print(f"{f'median of {rounds}':44} CPU, s  wall, s  peak, MB")
    for label, cost in zip(commands, costs, strict=True):
        print(f"{label:44} {cost.cpu_s:6.2f} {cost.wall_s:8.2f} {cost.peak_mb:9.0f}")
    plain, reading, _, ours, tenfold = costs
    gain, over = plain.cpu_s / ours.cpu_s, ours.cpu_s / reading.cpu_s
    growth = tenfold.peak_mb / ours.peak_mb
    print(f"{once} and {repeated} records used")
    print(f"{gain:.1f} times as fast as plain ObsPy (at least {LEAST_GAIN:g})")
    print(f"{over:.2f} times the time of only reading (at most {MOST_OVER_READING:g})")
    print(
        f"{growth:.2f} times the memory at {TIMES} times the events (at most {MOST_MEMORY_GROWTH})"
    )
    return int(gain < LEAST_GAIN or over > MOST_OVER_READING or growth > MOST_MEMORY_GROWTH)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 3))

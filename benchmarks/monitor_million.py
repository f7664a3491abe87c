"""Time and memory of ``codakc monitor`` on a million station values, in each kind of file.

From the project's root: python -m benchmarks.monitor_million [KIND ...]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from testbed.series import Change, found_in, make_series

KINDS = ("minimal", "report", "csv", "json", "scml", "quakeml")
CHANGES = [Change(station, 1.0 + 2 * station, 1.5) for station in range(10)]


def write(kind, path):
    series = make_series(1, CHANGES, events=50_000, stations=100, per_event=(15, 25))
    series.write_csv(path) if kind in ("minimal", "report") else series.write_as(kind, path)


def measure(kind, folder):
    path, findings = folder / "results", folder / "findings.json"
    # In a process of its own: a child's peak memory starts at that of its parent.
    subprocess.run([sys.executable, "-m", __spec__.name, "--write", kind, path], check=True)
    command = [sys.executable, "-m", "codakc", "monitor", "--results", path, "--format=json"]
    command += ["-o", findings, *(["--report", folder / "report.html"] * (kind == "report"))]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    assert status == 0
    document = json.loads(findings.read_text())
    found = found_in(document)
    print(
        f"{kind}: {sum(each['values'] for each in document['stations'])} values used, "
        f"{path.stat().st_size / 1e6:.0f} MB file, {usage.ru_utime + usage.ru_stime:.0f} s of CPU, "
        f"{usage.ru_maxrss * 1024 / 1e9:.2f} GB; {len(found)} anomalies, "
        f"{sum(any(change.matches(*each) for each in found) for change in CHANGES)} "
        f"of {len(CHANGES)} planted",
        flush=True,
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write(sys.argv[2], Path(sys.argv[3]))
    else:
        for each in sys.argv[1:] or KINDS:
            with tempfile.TemporaryDirectory() as scratch:
                measure(each, Path(scratch))

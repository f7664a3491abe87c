"""Time and memory of a spectral calibration on many records, and the speed of measuring.

    python -m benchmarks.spectra_scale $CODAKC_DATA/ridgecrest-2019 100000

The set's events are repeated under new names, each with its own copy of the envelopes. Reading
is timed on the real files; it is the part that ``--jobs`` shares out.
"""

import resource
import sys
import tempfile
import time
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from benchmarks.qopen_run import cpu_seconds
from codakc.calibration.spectrum.files import calibration_text
from codakc.fitting.spectrum.fit import calibrate
from testbed.commands import inputs
from testbed.spectra import read_set

CORES = 2
REPEATS = 3


def repeated(events, known, wanted):
    copies, copied_mw, count = [], {}, 0
    for event in cycle(events):
        if count >= wanted:
            break
        records = [replace(r, power=r.power.copy(), ray=replace(r.ray)) for r in event.records]
        copies.append(replace(event, id=f"{event.id}/{len(copies)}", records=records))
        if event.id in known:
            copied_mw[copies[-1].id] = known[event.id]
        count += len(records)
    return copies, copied_mw, count


def compare_with_class(folder, calibration):
    with tempfile.TemporaryDirectory() as work:
        Path(work, "spectra.json").write_text(calibration_text(calibration))
        words = [sys.executable, "-m", "codakc"], [*inputs(folder), "--format=json", "-o", "out"]
        steps = ["measure"], ["spectra", "measure", "--calibration=spectra.json"]
        runs = [
            [cpu_seconds([*words[0], *step, *words[1]], Path(work)) for step in steps]
            for _ in range(REPEATS)
        ]
    class_s, spectra_s = map(min, zip(*runs, strict=True))
    print(f"measure {class_s:.1f} s, spectra measure {spectra_s:.1f} s: {spectra_s / class_s:.2f}")


def main(folder, wanted):
    started_s = time.process_time()
    events, known = read_set(folder)
    each_s = (time.process_time() - started_s) / sum(len(event.records) for event in events)
    events, known, count = repeated(events, known, wanted)
    started_s = time.process_time()
    calibration = calibrate(events, known).calibration
    fitting_s = time.process_time() - started_s
    print(
        f"{count} records: reading {1e3 * each_s:.1f} ms each, fitting {fitting_s:.0f} s; "
        f"{(fitting_s + count * each_s / CORES) / 60:.1f} minutes on {CORES} cores, and "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB",
        flush=True,
    )
    compare_with_class(folder, calibration)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), int(sys.argv[2]))

"""Time and memory to calibrate 2,000 events at 50 stations, once the envelopes are measured.

python -m benchmarks.calibrate_solve [EVENTS STATIONS]
"""

import io
import resource
import sys
import time

import numpy as np

from codakc import Settings
from codakc.calibration.energy_class.writer import calibration_text
from codakc.fitting.energy_class.data.envelopes import collect
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.fitting.energy_class.provenance import assemble
from codakc.report.calibration.page import write_report
from testbed.envelopes import Network, coda


def shape(lapse_s, origin, station, s_s):
    """Each station has a decay and a path term of its own, so that no step is spared."""
    path = 0.1 * np.cos(station) * (origin.latitude_deg - 40)
    return coda(lapse_s) + (0.1 * np.sin(station) + path) * 100 / np.maximum(lapse_s, 20)


def main(events=2000, stations=50):
    network = Network(events=events, stations=stations, shape=shape, spoiled_share=0.1)
    harvests = network.harvests(("power", "peak"))
    began_s = last_s = time.process_time()

    def lap(step):
        nonlocal last_s
        print(f"{step}: {time.process_time() - last_s:.1f} s")
        last_s = time.process_time()

    gathered, fits = collect(network.catalogue, harvests), {}
    lap("tables")
    for name, each in gathered.items():
        fits[name] = fit_scale(each, Choices())
        lap(f"{name} scale, {len(each.readings.envelope)} readings")
    calibration = assemble(fits, Choices(), Settings())
    calibration_text(calibration)
    write_report(io.StringIO(), calibration, fits)
    lap("file and report")
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"in all: {last_s - began_s:.1f} s of CPU, {peak_mb:.0f} MB at most")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""How far the peak reading of a fitted calibration lies from the published one, in class.

python -m benchmarks.peak_readings     needs CODAKC_DATA
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from codakc import Settings, load_calibration, measure_record
from codakc.fitting.energy_class.data.gathering import STEADY_READING
from testbed.records import read_event

SETS = (
    "bohemia-2018",
    "ridgecrest-2019",
    "romania-crust",
    "germany-grsn",
    "samos-2020",
    "kamchatka-2019",
    "byron-2019",
)


def offsets(folder, published, steady):
    settings = Settings(method="peak")
    for file in sorted((folder / "waveforms").iterdir()):
        origin, records = read_event(folder, file.stem)
        for record in records.values():
            old = measure_record(record, origin, published, settings)
            if old.used:
                new = measure_record(record, origin, steady, settings, old.window_s)
                if new.used:
                    yield old.kc, new.kc - old.kc


def main():
    published = load_calibration()
    scale = replace(published.scale("peak"), reading=STEADY_READING)
    steady = replace(published, scales={"peak": scale})
    print("Set               records  class  offset  deviation")
    for name in SETS:
        folder = Path(os.environ["CODAKC_DATA"]) / name
        classes, moves = np.array([*offsets(folder, published, steady)]).T
        print(
            f"{name:18}{len(moves):7}{classes.mean():7.1f}{moves.mean():+8.2f}{moves.std():11.2f}"
        )


if __name__ == "__main__":
    main()

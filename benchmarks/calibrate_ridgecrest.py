"""Agreement of stations on Ridgecrest events that the calibration has not seen.

python -m benchmarks.calibrate_ridgecrest [FOLDS [FLAGS OF CALIBRATE]]     needs CODAKC_DATA
"""

import os
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from testbed.holdout import held_out, kept_share, scatter, undisturbed


def direct_wave_scatter(events, folds):
    """The largest direct swing in the same band and records, given the same chance: station
    terms and a distance law fitted to the other events."""
    rows = [
        (number, each["stream"], each["distance_km"], np.log10(each["direct_amplitude"]))
        for number, event in enumerate(events)
        for each in event["stations"]
        if each["used"] and each["direct_amplitude"]
    ]
    numbers, streams, distances_km, values = map(np.array, zip(*rows, strict=True))
    slant_km = np.hypot(distances_km, 6.0)
    path = np.c_[np.log10(slant_km), slant_km, streams[:, None] == np.unique(streams)]
    design = np.c_[path, numbers[:, None] == np.unique(numbers)]
    corrected = np.empty(len(values))
    for fold in range(folds):
        held = numbers % folds == fold
        solution = np.linalg.lstsq(design[~held], values[~held], rcond=None)[0]
        corrected[held] = values[held] - path[held] @ solution[: path.shape[1]]
    groups = [corrected[numbers == number] for number in np.unique(numbers)]
    return np.sqrt(sum(len(each) * each.var() for each in groups) / (len(values) - len(groups)))


def main(folds="5", *flags):
    folder = Path(os.environ["CODAKC_DATA"]) / "ridgecrest-2019"
    with TemporaryDirectory() as scratch:
        measured = held_out(folder, Path(scratch), int(folds), flags, ("full", "paper"))
    print("window  events       lg     class  records kept")
    for window, events in measured.items():
        for name, part in (("all", events), ("undisturbed", undisturbed(events, folder))):
            figures = f"{scatter(part):.4f} {scatter(part, lambda each: each['kc']):.4f}"
            print(f"{window:<7} {name:<12} {figures} {kept_share(part):.1%}")
    stations = [each for event in measured["full"] for each in event["stations"]]
    print(
        "not used with full:",
        dict(Counter(each["reason"] for each in stations if not each["used"])),
    )
    without = [event["id"] for event in measured["full"] if event["kc"] is None]
    print("events without a class:", *without)
    print(f"direct waves: {direct_wave_scatter(measured['full'], int(folds)):.4f} in lg")


if __name__ == "__main__":
    main(*sys.argv[1:])

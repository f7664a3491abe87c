"""Calibrate and measure every set of several earthquakes: held out, and with default settings.

python -m benchmarks.scorecard [SET ...]     needs CODAKC_DATA; with no set, also the spectra
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.scorecard_spectra import spectra_lines
from codakc import Settings
from testbed.holdout import METHOD_OF_SET, held_out, kept_share, scatter, undisturbed
from testbed.mixing import Pair, run_pair

FOLDS = 5
LEAST_PAIRS = 50
DELAYS_S, GAINS = (20.0, 110.0), (0.1, 1.0)
SUSPICIONS = ("other_event", "not_coda_decay")
COLUMNS = (
    "Set", "Method", "Records", "Used", "Events with a class", "Scatter", "Stated σ",
    "Rejected as disturbed", "Trials", "Caught", "Caught, same window",
)  # fmt: skip


def second_earthquakes(folder, scratch, events, method):
    """Each event follows itself, later and weaker, and is measured with its fold's calibration."""
    random, trials = np.random.default_rng(0), []
    measured = [event for event in events if event["kc"] is not None]
    for number in range(max(LEAST_PAIRS, len(measured))):
        event = measured[number % len(measured)]
        settings = Settings(method=method, calibration=str(scratch / f"{event['fold']}.json"))
        delay_s, gain = random.uniform(*DELAYS_S), np.exp(random.uniform(*np.log(GAINS)))
        trials += run_pair(Pair(folder, event["id"], event["id"], delay_s, gain), settings)
    return trials


def row(label, method, events, trials=()):
    stations = [each for event in events for each in event["stations"]]
    stated = np.sqrt(np.mean([each["uncertainty"] ** 2 for each in stations if each["used"]]))
    caught = [
        f"{100 * np.mean([getattr(each, field) for each in trials]):.1f} %" if trials else ""
        for field in ("right_in_network", "right_for_its_window")
    ]
    return (
        label,
        method,
        len(stations),
        f"{100 * kept_share(events):.1f} %",
        f"{sum(event['kc'] is not None for event in events)} of {len(events)}",
        f"{scatter(events, lambda each: each['kc']):.3f}",
        f"{stated:.3f}",
        f"{100 * np.mean([each['reason'] in SUSPICIONS for each in stations]):.1f} %",
        len(trials) or "",
        *caught,
    )


def class_rows(folder):
    """One row for a set, and one for its undisturbed events if it lists the others."""
    method = METHOD_OF_SET[folder.name]
    with TemporaryDirectory() as name:
        scratch, flags = Path(name), (f"--method={method}", "--no-report")
        events = held_out(folder, scratch, FOLDS, flags, ("auto",), (f"--method={method}",))["auto"]
        label = folder.name
        if (folder / "overlapping-events.csv").exists():
            yield row(label, method, events)
            label, events = f"{label}, undisturbed", undisturbed(events, folder)
        yield row(label, method, events, second_earthquakes(folder, scratch, events, method))


def print_row(cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main(*names):
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    for name in names or METHOD_OF_SET:
        for cells in class_rows(Path(os.environ["CODAKC_DATA"]) / name):
            print_row(cells)
    if not names:
        print("", *spectra_lines(Path(os.environ["CODAKC_DATA"])), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

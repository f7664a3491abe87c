"""How often ``codakc monitor`` finds a planted anomaly, and how often one that is not there.

From the project's root: python -m benchmarks.monitor_rates [alarms|power|causes] [--trials N]
Each trial of ``alarms`` runs the command itself, with its defaults, on a four-column CSV.
"""

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from codakc.monitor.analysis import analyse
from codakc.monitor.choices import Choices
from testbed.commands import codakc
from testbed.series import Change, found_in, make_series

CONDITIONS = {
    "normal scatter": {},
    "Student's t, 3 degrees": {"tails": "t3"},
    "5 % Cauchy blunders": {"tails": "wild"},
    "5 % one-sided blunders": {"tails": "skewed"},
    "unequal stations that open and close": {"unequal": True, "turnover": True},
    "10 swarms with paths of their own": {"swarms": 10},
    "every station wanders by ±0.1": {"oscillation": 0.1},
    "classes from 9 up": {"least_kc": 9},
}
SHIFTS, YEARS = (-0.15, -0.2, -0.3, -0.5), (0.25, 0.5, 1.5, 3.5)
FIRST_SEED = 10_000


def placed(seed, station, years, shift=-0.5, shape="box"):
    start_years = np.random.default_rng([seed, station]).uniform(0, 24 - years)
    return Change(station, start_years, years, shift, shape)


def through_the_command(series):
    with tempfile.TemporaryDirectory() as folder:
        path = series.write_csv(Path(folder, "series.csv"))
        return found_in(json.loads(codakc("monitor", "--results", path, "--format=json").out))


def direct(series):
    return [
        ((station.code, each.start_s, each.end_s, each.shift), each.cause)
        for station, each in analyse(series.values(), Choices()).anomalies
    ]


def alarms(seeds):
    print("| Series | Any alarm, no anomaly | 1.5 years | 3.5 years | Alarm elsewhere |")
    for name, condition in CONDITIONS.items():
        counts = np.zeros(4)
        for seed in seeds:
            bays = placed(seed, 0, 1.5), placed(seed, 1, 3.5)
            found = through_the_command(make_series(seed + len(seeds), bays, **condition))
            counts += [
                bool(through_the_command(make_series(seed, **condition))),
                *(any(bay.matches(*each) for each in found) for bay in bays),
                any(not any(bay.matches(*each) for bay in bays) for each in found),
            ]
        print("|", name, *(f"| {100 * each / len(seeds):.1f}" for each in counts), "|", flush=True)


def power(seeds):
    print("| Shift |", " | ".join(f"{years} years" for years in YEARS), "| (box / half sine)")
    for shift in SHIFTS:
        counts = Counter()
        for seed in seeds:
            for shape in ("box", "bay"):
                for years in YEARS:
                    bay = placed(seed, 0, years, shift, shape)
                    found = direct(make_series(seed, [bay]))
                    counts[years, shape] += any(bay.matches(*each) for each, _ in found)
        cells = (
            " / ".join(f"{100 * counts[years, shape] / len(seeds):.0f}" for shape in ("box", "bay"))
            for years in YEARS
        )
        print(f"| {shift} |", " | ".join(cells), "|", flush=True)


def causes(seeds):
    planted = {
        "lasting step": Change(0, 18, 9, 0.48),
        "box, 1.5 years": Change(1, 2, 1.5),
        "half sine, 1.5 years": Change(2, 6, 1.5, shape="bay"),
        "half sine, 3.5 years": Change(3, 11, 3.5, shape="bay"),
    }
    for oscillation in (0.0, 0.1):
        verdicts = {name: Counter() for name in planted}
        for seed in seeds:
            for each, cause in direct(make_series(seed, planted.values(), oscillation=oscillation)):
                for name, change in planted.items():
                    verdicts[name][cause] += change.matches(*each)
        for name, counts in verdicts.items():
            print(f"wandering ±{oscillation}, {name}: {dict(+counts)} in {len(seeds)} trials")


if __name__ == "__main__":
    tables = {each.__name__: each for each in (alarms, power, causes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--trials", type=int, default=100)
    arguments = parser.parse_args()
    tables[arguments.table](range(FIRST_SEED, FIRST_SEED + arguments.trials))

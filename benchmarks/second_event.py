"""How often the checks catch a second real earthquake, and how many clean records they cost.

python -m benchmarks.second_event [PAIRS [METHOD WINDOW]]     needs CODAKC_DATA
"""

import os
import sys
from collections import Counter
from itertools import compress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from codakc import Settings, measure_event
from codakc.host.bindings import cached_calibration
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import records_of
from testbed.mixing import (
    DEVELOPMENT,
    GERMAN,
    KAMCHATKA,
    MATTERS,
    RESERVED,
    calibrated,
    run_pairs,
    unchecked_class,
)
from testbed.records import read_event

ELSEWHERE = {
    "germany-grsn": GERMAN,
    "kamchatka-2019": ("us70006a9e",),
    "samos-2020": ("samos20201030",),
    "byron-2019": ("40191336",),
    "awkward": ("hv70907436", "nc51194936", "nc73291880", "uu60363602", "ak20090407"),
}
SHIFTS = (0.2, 1.0)
BINS = ((0.2, 0.3), (0.3, 0.5), (0.5, 1.0), (1.0, np.inf))
DISTANT_KM = 55.0


def print_caught(label, trials):
    def share(field, chosen=trials):
        return f"{np.mean([getattr(each, field) for each in chosen]):6.1%}" if chosen else "     -"

    by_shift = [[each for each in trials if low <= abs(each.shift) < high] for low, high in BINS]
    print(
        f"{label:32}{len(trials):6}",
        *(share(field) for field in ("right_in_network", "right_alone", "right_for_its_window")),
        "  ",
        *(share("right_alone", chosen) for chosen in by_shift),
    )


def measured(folder, name, settings):
    origin, records = read_event(folder, name)
    return measure_event(
        name, origin, records.values(), cached_calibration(settings), settings
    ).stations


def print_reasons(label, stations):
    reasons = Counter(each.reason.value for each in stations if not each.used)
    print(f"{label}: {len(stations)} records, not used: {dict(reasons.most_common())}")


def excesses(folder, names, results, settings):
    """How high each unchecked class stands, given its station and the event's distant stations.

    This tells, without the detector, which records the catalogue wrongly calls clean.
    """
    events = [read_event(folder, name) for name in names]
    classes = np.array(
        [
            [unchecked_class(each, origin, settings) for each in records.values()]
            for origin, records in events
        ],
        dtype=float,
    )
    classes -= np.nanmedian(classes - np.nanmedian(classes, axis=1, keepdims=True), axis=0)
    distant = np.array([[each.distance_km > DISTANT_KM for each in event] for event in results])
    return classes - np.nanmedian(np.where(distant, classes, np.nan), axis=1, keepdims=True)


def print_ridgecrest_cost(title, folder, settings):
    names = DEVELOPMENT + RESERVED
    results = [measured(folder, name, settings) for name in names]
    stations = [each for event in results for each in event]
    print_reasons(title, stations)
    excess = excesses(folder, names, results, settings).ravel()
    for label, chosen in (("at least", excess >= MATTERS), ("under", excess < MATTERS)):
        print_reasons(
            f"  unchecked class {label} {MATTERS} too high", [*compress(stations, chosen)]
        )


def simulated(settings):
    """Records that are clean for certain."""
    results = []
    for seed, scattering in enumerate(("isotropic", "forward")):
        quakes = random_quakes(20, mw=(4, 7), radius_km=30, depths_km=(5, 60), seed=seed)
        stations = random_stations(12, distances_km=(20, 350), seed=seed)
        medium = Medium(scattering=scattering)
        simulation = Simulation(quakes=quakes, stations=stations, medium=medium, seed=seed)
        for quake in quakes:
            records = records_of(simulation, quake)
            results += measure_event("", quake.origin, records, KAMCHATKA, settings).stations
    return results


def main(pairs="140", method="power", window="auto"):
    data = Path(os.environ["CODAKC_DATA"])
    ridgecrest, count = data / "ridgecrest-2019", int(pairs)
    settings = Settings(method=method, window=window)
    print(
        "Rejected or right within 0.1    trials  event  alone window    alone, shift from", end=" "
    )
    print(*(low for low, _ in BINS))
    with TemporaryDirectory() as scratch:
        own = calibrated(ridgecrest, Path(scratch), settings)
        for label, folder, names, chosen in (
            ("development", ridgecrest, DEVELOPMENT, settings),
            ("reserved", ridgecrest, RESERVED, settings),
            ("calibrated", ridgecrest, DEVELOPMENT + RESERVED, own),
            ("Germany", data / "germany-grsn", GERMAN, settings),
        ):
            print_caught(f"{label}, true size", run_pairs(folder, names, count, chosen))
            print_caught(f"{label}, scaled", run_pairs(folder, names, count, chosen, SHIFTS))
        print_ridgecrest_cost("Ridgecrest", ridgecrest, settings)
        print_ridgecrest_cost("Ridgecrest, calibrated", ridgecrest, own)
    others = [
        each
        for folder, names in ELSEWHERE.items()
        for name in names
        for each in measured(data / folder, name, settings)
    ]
    print_reasons("Other regions", others)
    print_reasons("Simulated", simulated(settings))


if __name__ == "__main__":
    main(*sys.argv[1:])

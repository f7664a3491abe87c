"""Calibrate on some events of a set and measure the others, through the plain commands."""

import csv
from pathlib import Path

import numpy as np
from lxml import etree

from testbed.commands import codakc, measure

# Every set of several earthquakes at common stations. Romania has no vertical components.
METHOD_OF_SET = {
    "ridgecrest-2019": "power",
    "bohemia-2018": "power",
    "romania-crust": "peak",
    "germany-grsn": "power",
    "dprk-tests": "power",
}


def catalogue_part(source, target, keep):
    """Write the events whose number ``keep`` accepts."""
    tree = etree.parse(source)
    for number, event in enumerate(tree.findall(".//{*}event")):
        if not keep(number):
            event.getparent().remove(event)
    tree.write(target)
    return target


def held_out(
    folder: Path, scratch: Path, folds, calibrate_flags=(), windows=("full",), measure_flags=()
):
    """For each window, every event as measured with a calibration that has not seen it.

    That calibration stays in ``scratch``, named after the event's ``fold``.
    """
    rest = f"--inventory={folder / 'inventory.xml'}", f"--waveforms={folder / 'waveforms'}"
    events = {window: [] for window in windows}
    for fold in range(folds):
        fitted, tested = (
            catalogue_part(
                folder / "events.xml",
                scratch / f"{held}.xml",
                lambda number, fold=fold, held=held: (number % folds == fold) == held,
            )
            for held in (False, True)
        )
        file = scratch / f"{fold}.json"
        run = codakc("calibrate", f"--events={fitted}", *rest, "-o", file, *calibrate_flags)
        assert run.status == 0, run.err
        for window in windows:
            flags = f"--calibration={file}", f"--window={window}", *measure_flags
            events[window] += [
                event | {"fold": fold} for event in measure(f"--events={tested}", *rest, *flags)
            ]
    return events


def undisturbed(events, folder):
    """The events near which the catalogue lists no other."""
    with (folder / "overlapping-events.csv").open() as file:
        disturbed = {row["event"] for row in csv.DictReader(file)}
    return [event for event in events if event["id"].rpartition("/")[2] not in disturbed]


def lg_amplitude(station):
    return np.log10(station["ac100"]) + station["delta_st"] / 1.6


def scatter(events, value=lg_amplitude):
    """One station about its event's mean, pooled with n - 1, over every record marked used."""
    groups = [[value(each) for each in event["stations"] if each["used"]] for event in events]
    groups = [group for group in groups if len(group) > 1]
    squares = sum(len(group) * np.var(group) for group in groups)
    return float(np.sqrt(squares / sum(len(group) - 1 for group in groups)))


def kept_share(events):
    return np.mean([station["used"] for event in events for station in event["stations"]])

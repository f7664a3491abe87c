"""The share of real channel epochs that the rules for metadata doubt.

    python benchmarks/doubted_epochs.py [--list]

It reads the inventories of the real sets in CODAKC_DATA, and every inventory in ObsPy's own test
data. Many of those are there because something is odd about them.
"""

import logging
import os
import sys
import time
from collections import Counter
from pathlib import Path

import obspy

from codakc import InputError
from codakc.readers.inventory.stations import read_inventory
from codakc.readers.inventory.survey import STANDINGS, Survey

# StationXML, SCML, RESP, dataless SEED and SAC poles and zeros, by their first bytes.
MARKS = (b"<FDSNStationXML", b"<Inventory", b"B052F04", b"000001V ", b"CONSTANT")


def obspy_inventories():
    for path in sorted(Path(obspy.__file__).parent.glob("**/tests/data/**/*")):
        if path.is_file() and "random" not in path.name:
            with path.open("rb") as file:
                head = file.read(3000)
            if any(mark in head for mark in MARKS):
                yield path


def tally(paths):
    """Each epoch once, however many files hold it. Those without a whole response do not count."""
    found = {}
    for path in paths:
        try:
            inventory = read_inventory(path)
        except InputError:
            continue
        streams = [
            stream
            for stream, epochs in inventory.epochs.items()
            if any(each.response and each.response.shape_known for each in epochs)
        ]
        for each in Survey().of(inventory, streams):
            found.setdefault((each.stream, each.start_time_s), (each, path))
    return list(found.values())


def main():
    logging.disable()
    sources = {
        "real sets": sorted(Path(os.environ["CODAKC_DATA"]).glob("*/inventory.xml")),
        f"ObsPy {obspy.__version__}": list(obspy_inventories()),
    }
    for name, paths in sources.items():
        began_s = time.process_time()
        found = tally(paths)
        counts = Counter(each.standing for each, _ in found)
        shares = (f"{kind} {counts[kind]} ({counts[kind] / len(found):.1%})" for kind in STANDINGS)
        print(f"{name}: {len(found)} epochs in {time.process_time() - began_s:.1f} s:", *shares)
        for each, path in found if "--list" in sys.argv else ():
            if each.doubts:
                print(
                    f"  {each.standing} {path.parent.name}/{path.name} {each.stream}:", *each.doubts
                )


if __name__ == "__main__":
    main()

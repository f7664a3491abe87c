"""``codakc inventory``."""

import argparse
import csv
import json
import math
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

from codakc.cli.flags.options import (
    add_output_arguments,
    add_setting_arguments,
    open_output,
    refuse_to_overwrite,
)
from codakc.errors import InputError
from codakc.readers.inventory.stations import Inventory, read_inventory
from codakc.readers.inventory.survey import BANDS_HZ, STANDINGS, Survey, Surveyed
from codakc.readers.notices import forget_warnings
from codakc.readers.text.dates import only_reading_s
from codakc.readers.waveforms.selection import Selection
from codakc.textfiles import counted, printable
from codakc.times import iso_time
from codakc.version import __version__
from codakc.writers.cells import inert

FORMAT_VERSION = 1
HEADINGS = {
    "refused": "These will not count, unless the metadata are corrected or trusted",
    "noise_decides": "These will count only where the noise bears the gain out",
    "noted": "These will count, because the doubt is settled or under 0.1 of class",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inventory", help="a file or folder, as for measure, or the URL of an FDSN station query"
    )
    parser.add_argument(
        "--at", metavar="TIME", help="only the epochs in use then, like 2024-08-17 or now"
    )
    parser.add_argument(
        "--streams", default="", metavar="PATTERNS", help="only these, like 'D0.*.*.?HZ,IU.PET'"
    )
    add_setting_arguments(parser, ["method", "gain_only"])
    add_output_arguments(parser, WRITERS)


def run(arguments: argparse.Namespace) -> None:
    forget_warnings()
    band_hz = BANDS_HZ["power" if arguments.method == "power" else "peak"]
    survey = Survey(band_hz, _time_s(arguments.at), arguments.gain_only)
    selection = Selection.parse(arguments.streams)
    refuse_to_overwrite(arguments, arguments.output)
    inventory = _read(arguments.inventory)
    found = list(survey.of(inventory, filter(selection.__contains__, inventory.epochs)))
    if not found:
        narrowed = " that --at and --streams select" if arguments.at or arguments.streams else ""
        raise InputError(f"the inventory has no seismic channel{narrowed}")
    with open_output(arguments.output) as out:
        WRITERS[arguments.format](found, out)


def _read(name: str) -> Inventory:
    if not name.lower().startswith(("http://", "https://")):
        return read_inventory(Path(name))
    if "?" not in name and not name.endswith(".xml"):
        raise InputError("give a whole query, like .../station/1/query?network=D0&level=response")
    from codakc.readers.fdsn import fetch_inventory

    return read_inventory(fetch_inventory(name, [], Selection()))


def _time_s(text: str | None) -> float | None:
    try:
        return None if text is None else time.time() if text == "now" else only_reading_s(text)
    except ValueError:
        raise InputError(f"--at {text}: write it like 2024-08-17, or now") from None


def _write_table(found: Sequence[Surveyed], out: TextIO) -> None:
    for standing, heading in HEADINGS.items():
        listed = [each for each in found if each.standing == standing]
        lines = [f"{heading}:"] if listed else []
        for each in listed:
            start, end = (_time(time_s) or "" for time_s in (each.start_time_s, each.end_time_s))
            span = (f"  from {start[:10]}" if start else "") + (
                f"  until {end[:10]}" if end else ""
            )
            lines += [f"  {each.stream}{span}", *(f"      {doubt}" for doubt in each.doubts)]
        out.writelines(f"{printable(line)}\n" for line in lines + ([""] if listed else []))
    counts = Counter(each.standing for each in found)
    shares = ", ".join(f"{counts[each]} {each}" for each in STANDINGS if counts[each])
    out.write(f"{counted(len(found), 'channel epoch')}: {shares}.\n")


def _write_json(found: Sequence[Surveyed], out: TextIO) -> None:
    counts = Counter(each.standing for each in found)
    document = {
        "format": FORMAT_VERSION,
        "codakc": __version__,
        "counts": {standing: counts[standing] for standing in STANDINGS},
        "epochs": [_fields(each) for each in found if each.doubts],
    }
    out.write(json.dumps(document, indent=1) + "\n")


def _write_csv(found: Sequence[Surveyed], out: TextIO) -> None:
    rows = csv.writer(out, lineterminator="\n")
    rows.writerow(["stream", "start", "end", "standing", "doubt"])
    for *head, doubts in (_fields(each).values() for each in found):
        rows.writerows(map(inert, [*head, doubt]) for doubt in doubts)


def _fields(epoch: Surveyed) -> dict[str, Any]:
    return {
        "stream": epoch.stream,
        "start": _time(epoch.start_time_s),
        "end": _time(epoch.end_time_s),
        "standing": epoch.standing,
        "doubts": list(epoch.doubts),
    }


def _time(time_s: float) -> str | None:
    return iso_time(time_s) if math.isfinite(time_s) else None


WRITERS = {"table": _write_table, "json": _write_json, "csv": _write_csv}

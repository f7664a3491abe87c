"""JSON, format 1: a line for each record."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import TextIO

from codakc.kernel.results import EventResult
from codakc.settings import OPTIONS, Settings
from codakc.version import __version__
from codakc.writers.fields import event_fields, station_fields

FORMAT_VERSION = 1


def write_json(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    chosen = {
        name: value for name, value in asdict(settings).items() if not OPTIONS[name].host_only
    }
    head = {"format": FORMAT_VERSION, "codakc": __version__, "settings": chosen}
    out.write(f'{json.dumps(head)[:-1]},\n "events": [')
    for number, event in enumerate(events):
        stations = ",".join(f"\n   {json.dumps(station_fields(each))}" for each in event.stations)
        out.write("," if number else "")
        out.write(f'\n  {json.dumps(event_fields(event))[:-1]}, "stations": [{stations}]}}')
    out.write("\n]}\n")

"""What the output of every command shares: an event's fields, numbers, and text for CSV."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any, TextIO

from codakc.kernel.signal.records import Origin
from codakc.textfiles import printable
from codakc.times import iso_time

Fields = dict[str, Any]

# Where the decimal mark is a comma, spreadsheets also begin a new cell at each semicolon.
_BEFORE_FORMULA = re.compile(r'(?:^|(?<=;))(?=[ "]*[-=+@－＝＋＠])')


def origin_fields(event_id: str, origin: Origin | None) -> dict[str, Any]:
    """What every command's output says of an event."""
    return {
        "id": event_id,
        "time": origin and iso_time(origin.time_s),
        "latitude": origin and origin.latitude_deg,
        "longitude": origin and origin.longitude_deg,
        "depth_km": origin and rounded(origin.depth_km),
    }


def rounded(value: float | None) -> float | None:
    """To four decimals, or None for what is not a number."""
    return None if value is None or not math.isfinite(value) else round(float(value), 4)


def inert(value: Any) -> Any:
    """Keep a spreadsheet from running text from the input as a formula, or splitting it."""
    if not isinstance(value, str):
        return value
    return _BEFORE_FORMULA.sub("'", printable(value))


def write_event_json(
    head: Fields, events: Iterable[tuple[Fields, Iterable[Fields]]], out: TextIO
) -> None:
    """Each event with its records, a line for each, written as they come."""
    out.write(f'{json.dumps(head)[:-1]},\n "events": [')
    for number, (event, records) in enumerate(events):
        stations = ",".join(f"\n   {json.dumps(each)}" for each in records)
        out.write("," if number else "")
        out.write(f'\n  {json.dumps(event)[:-1]}, "stations": [{stations}]}}')
    out.write("\n]}\n")


def significant(value: float | None, digits: int = 6) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.{digits}g}")


def figure(value: float | None, spec: str) -> str:
    """For a table."""
    return "-" if value is None else format(value, spec)

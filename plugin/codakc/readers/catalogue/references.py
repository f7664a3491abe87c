"""Sources that are known from elsewhere: a corner, a stress or a whole spectrum for an event."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from codakc.calibration.spectrum.source import Reference
from codakc.errors import InputError
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.moments import COLUMNS as MOMENT_COLUMNS
from codakc.readers.catalogue.moments import event_rows
from codakc.readers.text.tables import Spelling, Table, read_table

COLUMNS = {
    "event": MOMENT_COLUMNS["event"],
    "corner_hz": ("corner", "fc", "fc hz", "corner frequency", "corner frequency hz"),
    "stress_drop_mpa": ("stress drop",),
    "apparent_stress_mpa": ("apparent stress",),
    "frequency_hz": ("frequency", "hz", "f hz"),
    "moment_rate_n_m": ("moment rate",),
}
# Wide enough for any earthquake, and narrow enough to catch pascals and logarithms.
LIMITS = {
    "corner_hz": (1e-3, 200.0),
    "stress_drop_mpa": (1e-3, 1e3),
    "apparent_stress_mpa": (1e-4, 1e3),
    "frequency_hz": (1e-4, 1e3),
    "moment_rate_n_m": (1e3, 1e24),
}
OTHER_UNITS = r"bar|dyn|(?<!m)pa\b|khz|\blo?g"
LEAST_POINTS = 4


def read_references(
    path: Path, events: Sequence[Event], how: Spelling | None = None
) -> dict[str, Reference]:
    """By event ID. A spectrum takes a row for each frequency, and anything else one row."""
    table = read_table(path, COLUMNS, how=how)
    if "event" not in table and "time" not in table:
        raise InputError(f"{path} has no column for event or time")
    values = _values(table)
    filled = [row for row, each in enumerate(values) if each]
    rows_of: dict[str, list[int]] = {}
    for row, event in event_rows(table, events, filled, "reference"):
        rows_of.setdefault(event.id, []).append(row)
    if not rows_of:
        raise InputError(
            f"{path} gives no event of the catalogue a corner_hz, stress_drop_mpa or "
            "apparent_stress_mpa, or frequency_hz with moment_rate_n_m"
        )
    return {name: _reference(name, table, rows, values) for name, rows in rows_of.items()}


def _values(table: Table) -> list[dict[str, float]]:
    values: list[dict[str, float]] = [{} for _ in range(len(table))]
    for name, (least, most) in LIMITS.items():
        if re.search(OTHER_UNITS, heading := table.headings.get(name, ""), re.IGNORECASE):
            raise InputError(f"{table.path}: convert the column {heading!r} to {name}")
        for row, value in enumerate(table.numbers(name)):
            if value is None:
                continue
            if not least <= value <= most:
                raise InputError(
                    f"{table.place(row)}: {name} is {value:g}, not from {least:g} to {most:g}"
                )
            values[row][name] = value
    return values


def _reference(
    name: str, table: Table, rows: Sequence[int], values: Sequence[dict[str, float]]
) -> Reference:
    pair = {"frequency_hz", "moment_rate_n_m"}
    if not any(pair & set(values[row]) for row in rows):
        if len(rows) > 1:
            raise InputError(f"{table.place(rows[1])}: a second reference for {name}")
        own = values[rows[0]]
        return Reference(
            own.get("corner_hz"), own.get("stress_drop_mpa"), own.get("apparent_stress_mpa")
        )
    points: dict[float, float] = {}
    for row in rows:
        if not pair <= set(values[row]):
            raise InputError(f"{table.place(row)}: a spectrum needs {' and '.join(sorted(pair))}")
        if (frequency_hz := values[row]["frequency_hz"]) in points:
            raise InputError(f"{table.place(row)}: {name} has {frequency_hz:g} Hz twice")
        points[frequency_hz] = math.log10(values[row]["moment_rate_n_m"])
    if len(points) < LEAST_POINTS:
        raise InputError(
            f"{table.place(rows[0])}: the spectrum of {name} needs {LEAST_POINTS} frequencies"
        )
    return Reference(spectrum=tuple(sorted(points.items())))

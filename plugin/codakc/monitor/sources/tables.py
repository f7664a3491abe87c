"""The CSV of ``codakc measure``, and any table with an event, a time, a stream and a class."""

import csv
import io
import re
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.monitor.series.values import Collector
from codakc.monitor.sources.results import RECORD_FIELDS, collect_event, number_of
from codakc.readers.text.positions import positions_in
from codakc.readers.text.tables import Spelling, Table

COLUMNS = {
    "event": ("event id", "id", "evid", "событие"),
    "stream": ("station", "sta", "станция"),
    "network": ("net",),
    "kc": ("station kc", "class", "класс"),
    "event_kc": ("network kc",),
    "depth_km": ("depth", "глубина"),
    "latitude": ("lat", "широта"),
    "longitude": ("lon", "долгота"),
    **dict.fromkeys(("used", "reason", "component_ac100", *RECORD_FIELDS), ()),
}
# One event's rows may differ by what a spreadsheet rounds off.
SAME_EVENT_S = 61.0
_OWN_HEADER = b"event,time,latitude,longitude,depth_km,event_kc,"
_OWN_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\d\d:\d\d:[\d.]+Z)?")


def read_csv(path: Path, raw: bytes, collector: Collector, how: Spelling) -> None:
    """A row for each station value. Only ``event``, ``time``, ``stream`` and ``kc`` are needed."""
    if raw.startswith(_OWN_HEADER):
        try:
            with collector.all_or_nothing():
                return _read_as_written(raw, collector)
        except (ValueError, KeyError, IndexError, csv.Error):
            pass  # It has been edited. The general reader copes, or names the line.
    return _read_any(path, raw, collector, how)


def _read_as_written(raw: bytes, collector: Collector) -> None:
    """A row at a time: the general reader holds every cell, and this table is wide."""
    rows = csv.reader(io.TextIOWrapper(io.BytesIO(raw), "utf-8", newline=""), strict=True)
    headings, seen = next(rows), set()
    for (name, time), group in groupby(rows, itemgetter(0, 1)):
        if name in seen or not re.fullmatch(r"\w\S*", name) or not _OWN_TIME.fullmatch(time):
            raise ValueError(name)
        seen.add(name)
        records: list[dict[str, Any]] = [
            {heading: cell for heading, cell in zip(headings, row, strict=True) if cell}
            for row in group
        ]
        for record in records:
            record["used"] = {"true": True, "false": False}[record["used"]]
            record["component_ac100"] = _levels(record.get("component_ac100", ""))
        event = records[0] | {"id": name, "kc": records[0].get("event_kc"), "stations": records}
        collect_event(event, collector)


def _read_any(path: Path, raw: bytes, collector: Collector, how: Spelling) -> None:
    table = Table(path, raw, COLUMNS, ("event", "time", "stream", "kc"), how)
    names, times, streams = table.texts("event"), table.times(), table.texts("stream")
    if "network" in table:
        pairs = zip(table.texts("network"), streams, strict=True)
        streams = [each if "." in each or not net else f"{net}.{each}" for net, each in pairs]
    classes, used, reasons = table.numbers("kc"), table.values("used", _flag), table.texts("reason")
    components = table.values("component_ac100", _levels)
    positions = positions_in(table)
    places = [table.numbers("event_kc"), table.depths_km("depth_km")]
    places += [[each[0] for each in positions], [each[1] for each in positions]]
    extras = {name: table.numbers(name) for name in RECORD_FIELDS if name in table}
    events: dict[str, tuple[int, float]] = {}
    for row, (name, time_s, kc) in enumerate(zip(names, times, classes, strict=True)):
        if not collector.admits(used[row] is not False, reasons[row]):
            continue
        if kc is None:
            collector.left_out["no_class"] += 1
            continue
        if not name or time_s is None or not streams[row]:
            raise InputError(f"{table.place(row)}: a class needs an event, a time and a stream")
        if name not in events:
            number = collector.event(name, time_s, *(number_of(each[row]) for each in places))
            events[name] = number, time_s
        number, first_time_s = events[name]
        if abs(time_s - first_time_s) > SAME_EVENT_S:
            raise InputError(
                f"{table.place(row)}: event {name} has another time on an earlier line; "
                "give each event one name and its origin time"
            )
        collector.value(
            number,
            streams[row],
            kc,
            component_ac100=components[row],
            **{field: number_of(column[row]) for field, column in extras.items()},
        )


def _flag(text: str) -> bool:
    if text.lower() in ("true", "yes", "1", "истина", "wahr", "vrai"):
        return True
    if text.lower() in ("false", "no", "0", "ложь", "falsch", "faux"):
        return False
    raise ValueError("is not true or false")


def _levels(text: str) -> dict[str, float]:
    """From ``HHZ:1.2e-6 HHN:2.0e-6``."""
    try:
        return {code: float(level) for code, level in (each.split(":") for each in text.split())}
    except ValueError:
        raise ValueError("is not like HHZ:1.2e-6") from None

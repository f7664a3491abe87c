"""The JSON and CSV of ``codakc measure``, and any table with an event, time, stream and class."""

import json
import math
import re
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.monitor.values import NAN, Collector
from codakc.readers.dates import parse_moment
from codakc.readers.tables import Spelling, Table

FORMAT_VERSION = 1
RECORD_FIELDS = ("delta_st", "lg_s120", "distance_km", "alpha_per_s", "ac100", "direct_amplitude")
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


def read_json(path: Path, text: str, collector: Collector) -> None:
    """Each event is collected as soon as it is parsed, so that the whole is never in memory."""

    def collected(fields: dict[str, Any]) -> Any:
        if "events" in fields or "format" in fields or "stations" not in fields:
            return fields
        try:
            _collect_event(fields, collector)
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            cause = error if isinstance(error, ValueError) else "it is not as measure writes it"
            raise InputError(f"{path}, event {fields.get('id')}: {cause}") from None
        return None

    version = re.search(r'"format"\s*:\s*(\d+)', text[:200] + text[-200:])
    if version and int(version[1]) > FORMAT_VERSION:
        raise InputError(f"{path} has format {version[1]}, which needs a newer codakc")
    try:
        document = json.loads(text, object_hook=collected)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        document = None
    events = document.get("events") if isinstance(document, dict) else None
    if not isinstance(events, list) or any(events):
        raise InputError(f"{path} is not the JSON of codakc measure: it needs events with stations")


def read_csv(path: Path, raw: bytes, collector: Collector, how: Spelling) -> None:
    """A row for each station value. Only ``event``, ``time``, ``stream`` and ``kc`` are needed."""
    table = Table(path, raw, COLUMNS, ("event", "time", "stream", "kc"), how)
    names, times, streams = table.texts("event"), table.times(), table.texts("stream")
    if "network" in table:
        pairs = zip(table.texts("network"), streams, strict=True)
        streams = [each if "." in each or not net else f"{net}.{each}" for net, each in pairs]
    classes, used, reasons = table.numbers("kc"), table.values("used", _flag), table.texts("reason")
    components = table.texts("component_ac100")
    places = [table.numbers(name) for name in ("event_kc", "depth_km", "latitude", "longitude")]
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
            number = collector.event(name, time_s, *(_number(each[row]) for each in places))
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
            component_ac100=_levels(components[row], table, row),
            **{field: _number(column[row]) for field, column in extras.items()},
        )


def time_of(text: str) -> float:
    """POSIX seconds of a date that reads only one way. Raises ValueError."""
    try:
        moment = parse_moment(text.strip())
    except ValueError as error:
        raise ValueError(f"{text!r} {error}") from None
    readings_s = set(moment.readings_s.values())
    if len(readings_s) > 1:
        raise ValueError(f"{text!r} is ambiguous; write it like 2019-07-06")
    return readings_s.pop()


def _collect_event(event: dict[str, Any], collector: Collector) -> None:
    records = [
        record
        for record in event["stations"]
        if collector.admits(record.get("used") is not False, record.get("reason"))
    ]
    if event.get("time") is None:
        if any(record.get("kc") is not None for record in records):
            raise ValueError("it has classes and no time")
        return
    time_s = time_of(str(event["time"]))
    place = (_number(event.get(name)) for name in ("kc", "depth_km", "latitude", "longitude"))
    number = collector.event(str(event.get("id") or time_s), time_s, *place)
    for record in records:
        if not isinstance(record.get("stream"), str):
            raise ValueError("a record has no stream")
        levels = record.get("component_ac100") or {}
        collector.value(
            number,
            record["stream"],
            _number(record.get("kc")),
            component_ac100={code: _number(level) for code, level in levels.items()},
            **{name: _number(record.get(name)) for name in RECORD_FIELDS},
        )


def _number(value: Any) -> float:
    try:
        number = NAN if value is None else float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{value!r} is not a number") from None
    return number if math.isfinite(number) else NAN


def _flag(text: str) -> bool:
    if text.lower() in ("true", "yes", "1", "истина", "wahr", "vrai"):
        return True
    if text.lower() in ("false", "no", "0", "ложь", "falsch", "faux"):
        return False
    raise ValueError("is not true or false")


def _levels(text: str, table: Table, row: int) -> dict[str, float]:
    """From ``HHZ:1.2e-6 HHN:2.0e-6``."""
    try:
        return {code: float(level) for code, level in (each.split(":") for each in text.split())}
    except ValueError:
        raise InputError(f"{table.place(row)}: component_ac100 {text!r} is damaged") from None

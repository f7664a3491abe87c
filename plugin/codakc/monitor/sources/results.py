"""The JSON of ``codakc measure``."""

import json
import math
import re
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.monitor.series.values import NAN, Collector
from codakc.readers.text.dates import time_of

FORMAT_VERSION = 1
RECORD_FIELDS = ("delta_st", "lg_s120", "distance_km", "alpha_per_s", "ac100", "direct_amplitude")


def read_json(path: Path, text: str, collector: Collector) -> None:
    """Each event is collected as soon as it is parsed, so that the whole is never in memory."""

    def collected(fields: dict[str, Any]) -> Any:
        if "events" in fields or "format" in fields or "stations" not in fields:
            return fields
        try:
            collect_event(fields, collector)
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


def collect_event(event: dict[str, Any], collector: Collector) -> None:
    """One event, with the fields that ``measure`` writes. Raises ValueError."""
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
    place = (number_of(event.get(name)) for name in ("kc", "depth_km", "latitude", "longitude"))
    number = collector.event(str(event.get("id") or time_s), time_s, *place)
    for record in records:
        if not isinstance(record.get("stream"), str):
            raise ValueError("a record has no stream")
        levels = record.get("component_ac100") or {}
        collector.value(
            number,
            record["stream"],
            number_of(record.get("kc")),
            component_ac100={code: number_of(level) for code, level in levels.items()},
            **{name: number_of(record.get(name)) for name in RECORD_FIELDS},
        )


def number_of(value: Any) -> float:
    """NaN for what is missing. Raises ValueError."""
    try:
        number = NAN if value is None else float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{value!r} is not a number") from None
    return number if math.isfinite(number) else NAN

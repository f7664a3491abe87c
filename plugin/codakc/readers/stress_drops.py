"""The stress drops in the JSON or CSV of ``spectra measure``."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.readers.text.decoding import decode
from codakc.readers.text.files import read_bytes
from codakc.readers.text.positions import on_the_globe
from codakc.readers.text.tables import Spelling, Table

MOST_BYTES = 2_000_000_000
FORMAT_VERSION = 1
POSITION = ("latitude", "longitude")
STRESS = ("stress_drop_mpa", "stress_drop_mpa_low", "stress_drop_mpa_high")


@dataclass(frozen=True)
class StressDrop:
    """``lg_error`` is the event's own standard error."""

    event: str
    latitude_deg: float
    longitude_deg: float
    lg_mpa: float
    lg_error: float


def read_stress_drops(paths: Sequence[Path], how: Spelling) -> tuple[list[StressDrop], int]:
    """The events that have one, and the number of all events. A later file replaces an event."""
    found: dict[str, StressDrop | None] = {}
    for path in paths:
        raw = read_bytes(path, MOST_BYTES)
        text = decode(raw, path, how.encoding)[0]
        is_json = text.lstrip().startswith(("{", "["))
        for place, fields in _json_events(path, text) if is_json else _rows(path, raw, how):
            name = str(fields.get("id") or place)
            found[name] = _stress_drop(place, name, fields)
    return [each for each in found.values() if each], len(found)


def _json_events(path: Path, text: str) -> list[tuple[str, dict[str, Any]]]:
    def without_records(fields: dict[str, Any]) -> dict[str, Any] | None:
        return None if "stream" in fields else fields

    try:
        document = json.loads(text, object_hook=without_records)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        document = None
    events = document.get("events") if isinstance(document, dict) else None
    if not isinstance(events, list) or not all(
        isinstance(each, dict) and STRESS[0] in each for each in events
    ):
        raise InputError(f"{path} is not from spectra measure: it needs events with {STRESS[0]}")
    if (version := document.get("format", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"{path} has format {version!r}, which needs a newer codakc")
    return [(f"{path}, event {n + 1}", each) for n, each in enumerate(events)]


def _rows(path: Path, raw: bytes, how: Spelling) -> list[tuple[str, dict[str, Any]]]:
    numeric = (*POSITION, *STRESS)
    table = Table(
        path, raw, {"event": ("id",), "stream": ()} | dict.fromkeys(numeric, ()), numeric, how
    )
    rows = zip(table.texts("event"), *map(table.numbers, numeric), strict=True)
    return [
        (table.place(number), dict(zip(("id", *numeric), row, strict=True)))
        for number, (row, stream) in enumerate(zip(rows, table.texts("stream"), strict=True))
        if not stream
    ]


def _stress_drop(place: str, name: str, fields: dict[str, Any]) -> StressDrop | None:
    if fields[STRESS[0]] is None:
        return None
    for key in (*POSITION, *STRESS):
        if type(fields.get(key)) not in (int, float) or not abs(fields[key]) < 1e300:
            raise InputError(f"{place}: it has a stress drop, so {key} must be a number")
    value, low, high = (fields[key] for key in STRESS)
    if not 0 < low <= value <= high:
        raise InputError(f"{place}: the stress drop must be positive, and inside its interval")
    position = on_the_globe(place, *(fields[key] for key in POSITION))
    return StressDrop(name, *position, math.log10(value), math.log10(high / low) / (2 * 1.96))

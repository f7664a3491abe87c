"""Catalogues as CSV or FDSN text."""

import os
import sys
from statistics import median

from codakc.errors import InputError
from codakc.kernel.signal.traveltime import MAX_DEPTH_KM, MIN_DEPTH_KM
from codakc.readers.catalogue import isc
from codakc.readers.catalogue.event_types import event_type
from codakc.readers.catalogue.events import Event, located
from codakc.readers.notices import warn_once
from codakc.readers.text.decoding import decode
from codakc.readers.text.positions import POSITION_COLUMNS, positions_in
from codakc.readers.text.tables import Columns, Spelling, Table

MAGNITUDE_TYPES = ("Mw", "ML", "mb", "Md", "Ks", "K", "Kf", "Kr", "Kp", "Kc")
COLUMNS: Columns = {
    "event id": ("id", "event", "evid", "public id", "id события", "событие", "номер"),
    **POSITION_COLUMNS,
    "depth": ("dep", "evdp", "depth km", "глубина", "глуб", "h km", "h км", "h"),
    "magnitude": ("mag", "магнитуда", "m"),
    "magnitude type": ("mag type", "тип магнитуды"),
    "event type": ("etype", "evtype", "тип события", "type", "тип"),
    **dict.fromkeys(MAGNITUDE_TYPES, ()),
    # The Cyrillic letters are not the Latin ones that they look like.
    "K": ("class", "energy class", "класс", "энергетический класс", "К"),
    "Ks": ("Кs",),
}
# Less than an event really takes while it is read, so that no table that fits is refused.
LEAST_EVENT_BYTES = 700
_REQUIRED = ("time", "latitude", "longitude")


def read_catalogue_table(name: str, raw: bytes, how: Spelling) -> list[Event]:
    """An event for each row. One without an ID is named by its caller."""
    _require_memory(name, raw.count(b"\n"))
    table = Table(name, raw, COLUMNS, _REQUIRED, how)
    return _events(table, _magnitudes(table))


def read_isc_table(name: str, raw: bytes, how: Spelling) -> list[Event]:
    text, magnitudes = isc.origins_and_magnitudes(decode(raw, name, how.encoding)[0])
    table = Table(name, text.encode(), COLUMNS, _REQUIRED, Spelling("utf-8", how.date_order))
    return _events(table, [magnitudes[table.line(row)] for row in range(len(table))])


def _require_memory(name: str, lines: int) -> None:
    """Near its limit a process crawls, or is killed without a word."""
    if sys.platform != "linux":
        return
    import resource

    room_bytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if (limit_bytes := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        room_bytes = min(room_bytes, limit_bytes)
    if lines * LEAST_EVENT_BYTES > room_bytes:
        raise InputError(f"there is not enough memory for the {lines:,} lines of {name}; split it")


def _events(table: Table, sizes: list[dict[str, float]]) -> list[Event]:
    rows = zip(
        table.texts("event id"),
        table.times(need_seconds=True),
        positions_in(table),
        _depths_km(table),
        sizes,
        _types(table),
        strict=True,
    )
    return [
        Event(name, located(table.place(row), time_s, position, depth_km), {}, magnitudes, kind)
        for row, (name, time_s, position, depth_km, magnitudes, kind) in enumerate(rows)
    ]


def _types(table: Table) -> list[str]:
    """A column called ``type`` may be of something else, such as the magnitude, and so may two."""
    columns = ([event_type(cell) for cell in cells] for cells in table.every_column("event type"))
    return next(filter(any, columns), [""] * len(table))


def _depths_km(table: Table) -> list[float | None]:
    heading = table.headings.get("depth", "")
    if heading.lower() == "h" and "minute" in table and "hour" not in table:
        raise InputError(f"{table.path}: {heading!r} may be hour or depth; write the word")
    depths_km = table.depths_km("depth")
    # One odd depth is that event's fault. If most are odd, the others would be misread silently.
    known_km = [each for each in depths_km if each is not None]
    if len(known_km) > 1 and median(known_km) > MAX_DEPTH_KM:
        raise InputError(f"{table.path}: the depths are not km; for metres, write 'depth (m)'")
    if len(known_km) > 1 and max(known_km) <= 0 and min(known_km) < MIN_DEPTH_KM:
        raise InputError(f"{table.path}: all depths are negative; they must count downwards")
    return depths_km


def _magnitudes(table: Table) -> list[dict[str, float]]:
    kinds = table.texts("magnitude type")
    rows = [
        {} if value is None else {kind or "M": value}
        for kind, value in zip(kinds, _sizes(table, "magnitude"), strict=True)
    ]
    for kind in MAGNITUDE_TYPES:
        for row, value in zip(rows, _sizes(table, kind), strict=True):
            if value is not None:
                row.setdefault(kind, value)
    return rows


def _sizes(table: Table, name: str) -> list[float | None]:
    """Measuring needs no magnitude, so a bad one does not stop it."""
    try:
        return table.numbers(name)
    except InputError as error:
        warn_once(f"{error}; that column is left out")
        return [None] * len(table)

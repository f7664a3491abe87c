"""miniSEED 2 records that dataloggers write and libmseed refuses."""

import re
import struct
from datetime import datetime, timedelta

HEADER = re.compile(rb"[0-9 \x00]{6}[DRQM][ \x00]")
# Offsets in the fixed header.
_TIME_AT, _FRACTION_AT, _BLOCKETTE_COUNT_AT, _FIRST_BLOCKETTE_AT = 20, 28, 39, 46
_HEADER_BYTES = 48
_WHOLE_SECOND = 10000
_RECORD_LENGTHS = tuple(2**power for power in range(7, 17))


def with_seconds_carried(raw: bytes) -> bytes:
    """A start written as a second and 10000 ten-thousandths becomes the next second."""
    mended = None
    # Unless the file is damaged, records begin at multiples of this, and the search is quick.
    step = 1 if len(raw) % _RECORD_LENGTHS[0] else _RECORD_LENGTHS[0]
    first_bytes = raw[_FRACTION_AT::step]
    for order in "><":
        mark, number = struct.pack(f"{order}H", _WHOLE_SECOND), -1
        while (number := first_bytes.find(mark if step == 1 else mark[:1], number + 1)) >= 0:
            start = number * step
            is_marked = raw.startswith(mark, start + _FRACTION_AT) and HEADER.match(raw, start)
            if is_marked and _byte_order(raw, start) == order:
                mended = mended or bytearray(raw)
                _carry(mended, start + _TIME_AT, order)
    return bytes(mended) if mended else raw


def with_end_marked(raw: bytes) -> bytes:
    """Without blockette 1000 a record ends where the next begins, so the last needs a follower."""
    for length in _RECORD_LENGTHS:
        start = len(raw) - length
        if start >= 0 and HEADER.match(raw, start) and (order := _byte_order(raw, start)):
            if _states_length(raw[start:], order):
                break
            follower = bytearray(raw[start : start + _HEADER_BYTES].ljust(64, b"\0"))
            follower[_BLOCKETTE_COUNT_AT] = 0
            follower[_FIRST_BLOCKETTE_AT:_HEADER_BYTES] = b"\0\0"
            return raw + follower
    return raw


def _byte_order(raw: bytes, start: int) -> str | None:
    """The one in which the header's date makes sense."""
    for order in "><":
        year, day = struct.unpack_from(f"{order}HH", raw, start + _TIME_AT)
        if 1900 <= year <= 2100 and 1 <= day <= 366:
            return order
    return None


def _carry(raw: bytearray, at: int, order: str) -> None:
    year, day, hour, minute, second = struct.unpack_from(f"{order}HHBBB", raw, at)
    if hour < 24 and minute < 60 and second <= 60:
        into_year = timedelta(day - 1, hours=hour, minutes=minute, seconds=min(second + 1, 60))
        time = (datetime(year, 1, 1) + into_year).timetuple()
        struct.pack_into(f"{order}HHBBBxH", raw, at, time.tm_year, time.tm_yday, *time[3:6], 0)


def _states_length(record: bytes, order: str) -> bool:
    (at,), passed = struct.unpack_from(f"{order}H", record, _FIRST_BLOCKETTE_AT), 0
    while passed < at <= len(record) - 4:
        passed = at
        kind, at = struct.unpack_from(f"{order}HH", record, at)
        if kind == 1000:
            return True
    return False

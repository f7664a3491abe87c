"""Dates and times as people and spreadsheets write them."""

import calendar
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
    )
    for number, name in enumerate(names.split(), 1)
} | {"мая": 5}
_ISO = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s*")
_ZONE = r"\s*(?:z|utc?|gmt)?\s*(?:(?P<sign>[-+])(?P<ahead>\d\d?)(?::?(?P<ahead_min>\d\d))?)?"
_SECONDS = r"(?P<second>\d\d?(?:[.,]\d*)?)"
_CLOCKS = tuple(
    re.compile(pattern + r"\s*(?P<half>[ap]\.?m\.?)?" + _ZONE)
    for pattern in (
        rf"(?P<date>.*?)(?<![\d:])(?P<hour>\d\d?):\s?(?P<minute>\d\d?)(?::\s?{_SECONDS})?",
        rf"(?P<date>\d+\D+\d+\D+\d+)[\st_]+(?P<hour>\d\d?)[-.\s]+(?P<minute>\d\d?)[-.\s]+{_SECONDS}",
        rf"(?P<date>\d{{8}}|\d+\D\d+\D\d+(?=[\st_]))[\st_]?(?P<hour>\d\d)(?P<minute>\d\d){_SECONDS}",
    )
)
_DAY_S = 86400
_SPREADSHEET_DAY_OF_1970 = 25569


@dataclass(frozen=True)
class Moment:
    """POSIX seconds for each order of day, month and year that the text allows."""

    readings_s: dict[str, float]
    has_seconds: bool = True
    has_zone: bool = True
    usual_order: str | None = None


def parse_moment(text: str) -> Moment:
    """Every way to read a date and time; UTC unless it has an offset. Raises ValueError."""
    if iso := _ISO.fullmatch(text):
        with suppress(ValueError):
            whole_s = datetime.fromisoformat(f"{iso[1]}+00:00").timestamp()
            time_s = whole_s + float(iso[2] or 0)
            return Moment(dict.fromkeys(DATE_ORDERS, time_s), has_zone=bool(iso[3]))
    text = _WEEKDAY.sub("", text.lower().replace("−", "-").replace("–", "-"))
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}([.,]\d+)?|\d{12,13}", text):
        return _counted(text.replace(",", "."))
    clock = next((found for each in _CLOCKS if (found := each.fullmatch(text))), None)
    day_text = (clock["date"] if clock else text).rstrip("t_,;- ")
    if clock and not day_text:
        raise ValueError("has no date; a spreadsheet may have cut it off")
    into_day_s = _seconds_into_day(clock) if clock else 0.0
    return Moment(
        {order: day_s + into_day_s for order, day_s in _days(day_text).items()},
        has_seconds=bool(clock and clock["second"]),
        has_zone=bool(clock and (clock["sign"] or re.search("(z|utc?|gmt)$", text))),
        usual_order="dmy" if re.fullmatch(r"\d\d?\.\d\d?\.\d{4}", day_text) else None,
    )


def _counted(text: str) -> Moment:
    """A spreadsheet's day number, or POSIX seconds or milliseconds."""
    whole, _, fraction = text.partition(".")
    if len(whole) == 5:
        time_s = round((float(text) - _SPREADSHEET_DAY_OF_1970) * _DAY_S, 3)
    else:
        time_s = float(text) / (1000 if len(whole) > 10 else 1)
    # Modified Julian days, and dates run together to the minute, would pass for such counts.
    if time_s > time.time() + 366 * _DAY_S or re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d{5}", text):
        raise ValueError("is not a date and time")
    has_seconds = len(whole) > 5 or len(fraction) >= 5
    return Moment(dict.fromkeys(DATE_ORDERS, time_s), has_seconds, has_zone=len(whole) > 5)


def _seconds_into_day(clock: re.Match[str]) -> float:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 23) or minute > 59 or second >= 61:
        raise ValueError("is not a time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * clock["half"].startswith("p")
    ahead_s = 3600 * int(clock["ahead"] or 0) + 60 * int(clock["ahead_min"] or 0)
    if ahead_s > 14 * 3600:
        raise ValueError("has an impossible offset from UTC")
    return 3600 * hour + 60 * minute + second - (-ahead_s if clock["sign"] == "-" else ahead_s)


def _days(text: str) -> dict[str, int]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\s*г(ода)?\.?$|\bat$", "", text)
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+|[^\W\d_]+", text)
    if len(parts) == 2 and [len(part) for part in parts] == [4, 3] and "".join(parts).isdigit():
        year, day = map(int, parts)
        if 1 <= day <= 365 + calendar.isleap(year):
            return dict.fromkeys(DATE_ORDERS, calendar.timegm((year, 1, day, 0, 0, 0)))
    days_s = {order: day_s for order in DATE_ORDERS if (day_s := _day(parts, order)) is not None}
    if not days_s:
        raise ValueError("is not a date and time")
    named_month = not "".join(parts).isdigit()
    if len(parts[0]) == 4 or named_month:
        # Such a date reads the same whatever the order in the rest of its column.
        return dict.fromkeys(DATE_ORDERS, next(iter(days_s.values())))
    return days_s


def _day(parts: list[str], order: str) -> int | None:
    try:
        field = dict(zip(order, parts, strict=True))
        year = int(field["y"])
        if len(field["y"]) == 2:
            year += 2000 if year <= time.gmtime().tm_year % 100 else 1900
        day = date(year, _MONTHS.get(field["m"][:3]) or int(field["m"]), int(field["d"]))
    except (ValueError, OverflowError):
        return None
    return calendar.timegm(day.timetuple()) if 1800 <= year <= 2200 else None


def only_reading_s(text: str) -> float:
    """POSIX seconds of a date that reads only one way. Raises ValueError."""
    readings_s = set(parse_moment(text.strip()).readings_s.values())
    if len(readings_s) > 1:
        raise ValueError("is ambiguous; write it in ISO 8601, like 2019-07-06")
    return readings_s.pop()


def time_of(text: str) -> float:
    """The same, with the text in the error."""
    try:
        return only_reading_s(text)
    except ValueError as error:
        raise ValueError(f"{text!r} {error}") from None

"""Tables in any usual encoding, separator, decimal mark and date spelling.

What a file leaves open is settled from the whole column or from an option, never row by row.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from codakc.errors import InputError
from codakc.readers.notices import warn_once
from codakc.readers.text import grid, headings
from codakc.readers.text.dates import DATE_ORDERS, Moment, parse_moment
from codakc.readers.text.decoding import decode
from codakc.readers.text.files import read_bytes
from codakc.readers.text.numbers import is_blank, parse_number

Value = TypeVar("Value")
Columns = Mapping[str, Sequence[str]]
"""For each column that a caller wants, the other headings it may have, the likeliest first."""

MAX_TABLE_BYTES = 200_000_000
TIME_COLUMNS: Columns = {
    "time": (
        *("origin time", "event time", "date time", "origin date time", "timestamp", "utc", "t0"),
        *("ot", "время", "время в очаге", "дата время", "дата и время"),
    ),
    "date": ("origin date", "event date", "дата"),
    "year": ("yr", "yyyy", "год"),
    "month": ("mo", "mon", "mm", "месяц", "мес"),
    "day": ("dy", "dd", "день", "число"),
    "hour": ("hours", "hr", "hh", "час", "ч"),
    "minute": ("minutes", "min", "mi", "mn", "минута", "мин"),
    "second": ("seconds", "sec", "ss", "секунда", "сек"),
}
_DATE_PARTS, _CLOCK_PARTS = ("year", "month", "day"), ("hour", "minute", "second")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Spelling:
    """What a user can say where a file is ambiguous."""

    encoding: str | None = None
    date_order: str | None = None


class Table:
    """The wanted columns of a file. Each method gives a list with an entry for every row.

    A column that the file lacks is blank throughout. A bad cell raises InputError.
    """

    def __init__(
        self,
        path: Path | str,
        raw: bytes,
        columns: Columns,
        required: Collection[str],
        how: Spelling,
    ) -> None:
        self.path, self._how = path, how
        text, self._guessed_page = decode(raw, path, how.encoding)
        lines = grid.split_lines(text)
        wanted = {**TIME_COLUMNS, **columns}
        wanted["time"] = (*columns.get("time", ()), *TIME_COLUMNS["time"])
        layout = grid.find_header(lines, lambda cells: len(_places(cells, wanted)))
        places = _places(layout.headings, wanted) if layout else {}
        self.headings = {name: layout.headings[at[0]] for name, at in places.items() if layout}
        lacking = [name for name in required if name not in self]
        if layout is None or lacking:
            seen = f"; its headings are {', '.join(layout.headings)[:200]}" if layout else ""
            if self._guessed_page:
                seen += f" (read as {self._guessed_page}; if that is wrong, give --encoding)"
            raise InputError(f"{path} has no column for {', '.join(lacking or columns)}{seen}")
        last_is_used = any(len(layout.headings) - 1 in at for at in places.values())
        self._lines: list[int] = []
        self._cells: dict[str, list[list[str]]] = {
            name: [[] for _ in at] for name, at in places.items()
        }
        filling = [
            pair for name, at in places.items() for pair in zip(at, self._cells[name], strict=True)
        ]
        for number, cells in grid.rows_below(lines, layout, last_is_used, path):
            self._lines.append(number)
            for place, column in filling:
                column.append(cells[place])

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, name: str) -> bool:
        if name == "time" and ("date" in self.headings or set(_DATE_PARTS) <= set(self.headings)):
            return True
        return name in self.headings

    def line(self, row: int) -> int:
        return self._lines[row]

    def place(self, row: int) -> str:
        """The file and line of a row, for a message."""
        return f"{self.path}, line {self._lines[row]}"

    def every_column(self, name: str) -> list[list[str]]:
        """The cells under each heading of that name, for a caller that can tell them apart."""
        return self._cells.get(name, [])

    def texts(self, name: str) -> list[str]:
        cells = self._column(name)
        if self._guessed_page and (cell := next((c for c in cells if not c.isascii()), None)):
            warn_once(
                f"{self.path} is read as {self._guessed_page}, which gives {cell[:40]!r}; "
                "if that is wrong, give --encoding"
            )
        return cells

    def qualifier(self, name: str, read: Callable[[str], Value]) -> Value:
        """What a function of ``headings`` makes of a column's heading."""
        heading = self.headings.get(name, "")
        try:
            return read(heading)
        except ValueError as error:
            raise InputError(f"{self.path}: the heading {heading!r} {error}") from None

    def depths_km(self, name: str) -> list[float | None]:
        """Below sea level, whatever the heading's unit and direction."""
        factor = self.qualifier(name, headings.km_down_per_unit)
        marked = [cell for cell in self._column(name) if "." in cell or "," in cell]
        if abs(factor) < 1 and marked and all(map(_THOUSANDS.fullmatch, marked)):
            raise InputError(
                f"{self.path}: {marked[0]!r} under {self.headings[name]!r} may count thousands; "
                "write the depths without that mark"
            )
        return [None if each is None else round(each * factor, 9) for each in self.numbers(name)]

    def numbers(self, name: str) -> list[float | None]:
        self.qualifier(name, headings.require_unscaled)
        cells = self._column(name)
        if any("." in cell for cell in cells):
            for row, cell in enumerate(cells):
                if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
                    raise InputError(
                        f"{self.place(row)}: {cell!r} stands among decimal points; "
                        "write it without a comma"
                    )
        return self.values(name, parse_number)

    def values(self, name: str, parse: Callable[[str], Value]) -> list[Value | None]:
        """``parse`` raises ValueError with the end of a sentence, like "is not a number"."""
        return self._parsed(self.headings.get(name, name), self._column(name), parse)

    def times(self, need_seconds: bool = False) -> list[float | None]:
        """POSIX seconds, from one column, from a date and a time, or from their six parts."""
        texts = self._time_texts()
        moments = self._parsed("time", texts, parse_moment)
        for row, moment in enumerate(moments):
            if need_seconds and moment and not moment.has_seconds:
                raise InputError(
                    f"{self.place(row)}: time {texts[row]!r} has no seconds; "
                    "a spreadsheet may have cut them off"
                )
        order = self._date_order(moments, texts)
        ahead_s = self._ahead_of_utc_s() if any(m and not m.has_zone for m in moments) else 0
        return [
            moment.readings_s[order] - (0 if moment.has_zone else ahead_s) if moment else None
            for moment in moments
        ]

    def _column(self, name: str) -> list[str]:
        first, *others = self.every_column(name) or [[""] * len(self)]
        if any(other != first for other in others):
            raise InputError(f"{self.path} has two columns for {name}; rename one")
        return first

    def _parsed(
        self, heading: str, cells: list[str], parse: Callable[[str], Value]
    ) -> list[Value | None]:
        known: dict[str, Value | None] = {}
        for row, cell in enumerate(cells):
            if cell not in known:
                try:
                    known[cell] = None if is_blank(cell) else parse(cell)
                except ValueError as error:
                    raise InputError(
                        f"{self.place(row)}: {heading} {cell[:60]!r} {error}"
                    ) from None
        return [known[cell] for cell in cells]

    def _time_texts(self) -> list[str]:
        def joined(names: Sequence[str], mark: str) -> list[str]:
            parts = zip(*map(self._column, names), strict=True)
            return [mark.join(filter(None, row)) for row in parts]

        days = joined(["date"] if "date" in self.headings else _DATE_PARTS, "-")
        clocks = joined(["time"] if "time" in self.headings else _CLOCK_PARTS, ":")
        clock_alone = re.compile(r"\d\d?[:\s].*|\d{6}([.,]\d*)?|\d\d?[-.]\d\d[-.]\d\d([.,]\d+)?|")
        return [
            f"{day} {clock}".strip() if clock_alone.fullmatch(clock) else clock
            for day, clock in zip(days, clocks, strict=True)
        ]

    def _date_order(self, moments: list[Moment | None], texts: list[str]) -> str:
        pictured = (self.qualifier(name, headings.date_order) for name in ("date", "time"))
        stated = self._how.date_order or next(filter(None, pictured), None)
        orders = [stated] if stated else list(DATE_ORDERS)
        rows = [(row, moment) for row, moment in enumerate(moments) if moment]
        for row, moment in rows:
            if not set(orders) & set(moment.readings_s):
                raise InputError(
                    f"{self.place(row)}: {texts[row]!r} is not in the order {' or '.join(orders)}"
                    + ("" if stated else ", as the dates before it are")
                )
            orders = [order for order in orders if order in moment.readings_s]
        for row, moment in rows:
            if len({moment.readings_s[order] for order in orders}) > 1:
                if moment.usual_order in orders:
                    return moment.usual_order
                raise InputError(
                    f"{self.place(row)}: the date {texts[row]!r} is ambiguous; "
                    f"give --date-order {' or '.join(orders)}"
                )
        return orders[0]

    def _ahead_of_utc_s(self) -> int:
        zones_s = {self.qualifier(name, headings.ahead_of_utc_s) for name in TIME_COLUMNS}
        ahead_s, *others = [each for each in zones_s if each is not None] or [0]
        if others:
            raise InputError(f"{self.path}: the headings of date and time name different zones")
        return ahead_s


def read_table(
    path: Path, columns: Columns, required: Collection[str] = (), how: Spelling | None = None
) -> Table:
    """Find the named columns, whatever their case, order or unit. ``time`` is always known."""
    return Table(path, read_bytes(path, MAX_TABLE_BYTES), columns, required, how or Spelling())


def _places(cells: list[str], columns: Columns) -> dict[str, list[int]]:
    """Where each wanted column stands. A heading as written wins over one without its unit."""
    spelled: list[dict[str, list[int]]] = [{}, {}]
    for place, heading in enumerate(cells):
        if headings.is_of_errors(heading):
            continue
        spelled[0].setdefault(_key(heading), []).append(place)
        # Mw(Kc) and mb(Kc) are not Mw and mb with a unit.
        if not re.fullmatch(r"m\w*\(\w+\)", heading.lower()):
            spelled[1].setdefault(_key(headings.split(heading)[0]), []).append(place)
    places = {}
    for name, others in columns.items():
        keys = [_key(each) for each in (name, *others)]
        if found := next((known[key] for key in keys for known in spelled if key in known), None):
            places[name] = found
    return places


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())

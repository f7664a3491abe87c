"""Text to a header and rows of cells, whatever the separator and whatever stands around them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.notices import warn_once

SEPARATORS = ("|", "\t", ";", ",", " ")
HEADER_WITHIN_LINES = 200
_TOTALS = ("total", "sum", "mean", "average", "итого", "всего")
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
# In a table aligned with blanks, a date with its time is one cell, and so is a name with its unit.
_WORD = re.compile(r'"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]])?')
_CLOCK = re.compile(r"\d\d?:\d\d\S*")


@dataclass(frozen=True)
class Layout:
    """Where the header is, counted from 0, and how it is split."""

    line: int
    separator: str
    headings: list[str]


def split_lines(text: str) -> list[str]:
    """Lines with their ends, of any system."""
    return _LINE.findall(text)


def find_header(lines: list[str], merit: Callable[[list[str]], int]) -> Layout | None:
    """The first of the lines, and the separator, that name the most known columns."""
    layouts = (
        Layout(number, separator, split_cells(line[:20_000].lstrip("#% "), separator))
        for number, line in enumerate(lines[:HEADER_WITHIN_LINES])
        for separator in SEPARATORS
    )
    best = max(layouts, key=lambda layout: merit(layout.headings), default=None)
    return best if best and merit(best.headings) else None


def rows_below(
    lines: list[str], layout: Layout, last_is_used: bool, path: Path | str
) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line number, and as wide as the header."""
    width, separator = len(layout.headings), layout.separator
    for number, cells in _records(lines, layout, path):
        filled = sum(map(bool, cells))
        if not filled or [cells[0].lstrip("#% "), *cells[1:]] == layout.headings:
            continue
        if (cells[0].startswith("#") and (separator == " " or len(cells) != width)) or (
            not "".join(cells).strip("-=+:_ ")
        ):
            continue
        is_total = filled < width and cells[0].lower().rstrip(":") in _TOTALS
        if lines[number - 1].startswith("#") or (filled == 1 and width > 2) or is_total:
            warn_once(f"{path}, line {number}: {cells[0][:40]!r} is taken for a remark")
            continue
        if separator == " " and len(cells) > width:
            cells = _clocks_joined(cells, layout)
        free_text_last = separator == " " and not last_is_used
        too_many = any(cells[width:]) and not free_text_last
        # Spreadsheets leave out empty cells at the end of a row; a file cut short does so too.
        cut = separator == " " or not lines[number - 1].endswith(("\n", "\r"))
        if too_many or (len(cells) < width and cut and any(layout.headings[len(cells) :])):
            hint = "; with decimal commas, separate cells by ';'" * (too_many and separator == ",")
            raise InputError(
                f"{path}, line {number}: {len(cells)} cells under {width} headings{hint}"
            )
        yield number, cells[:width] + [""] * (width - len(cells))


def _records(lines: list[str], layout: Layout, path: Path | str) -> Iterator[tuple[int, list[str]]]:
    first = layout.line + 1
    if layout.separator in " |":
        # FDSN text does not quote, so a quotation mark must not swallow the lines after it.
        for number in range(first, len(lines)):
            yield number + 1, split_cells(lines[number], layout.separator)
        return
    body = (line.replace("\r\r\n", "\n") for line in lines[first:])
    reader = csv.reader(body, delimiter=layout.separator, skipinitialspace=True)
    number = first + 1
    try:
        for cells in reader:
            inner_lines = max(cells, key=len, default="").splitlines()[1:]
            if any(
                each.count(layout.separator) >= len(layout.headings) - 1 for each in inner_lines
            ):
                raise csv.Error
            yield number, [_bare(cell) for cell in cells]
            number = first + reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {number}: a quotation mark is never closed") from None


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [_bare(word.strip('"')) for word in _WORD.findall(line)]
    if line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [_bare(cell) for cell in cells]


def _bare(cell: str) -> str:
    """Without the marks that keep a spreadsheet from taking text for a number or formula."""
    cell = cell.strip().strip("\u200b")
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if len(cell) > 1 and cell[0] == cell[-1] == "'":
        return cell[1:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _clocks_joined(cells: list[str], layout: Layout) -> list[str]:
    if any(heading.lower() in ("date", "дата") for heading in layout.headings):
        return cells
    for place, cell in enumerate(cells[1:], 1):
        if _CLOCK.fullmatch(cell):
            return [*cells[: place - 1], f"{cells[place - 1]} {cell}", *cells[place + 1 :]]
    return cells

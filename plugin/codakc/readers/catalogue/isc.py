"""The CSV of the ISC Bulletin, whose rows go on with three cells for each further magnitude."""

import csv
import io
import re

from codakc.readers.text.grid import split_cells, split_lines
from codakc.readers.text.numbers import parse_number

_HEADER = re.compile(
    r'EVENTID[ "]*(?P<mark>[,;\t]).*?DEPFIX(?=[ "]*(?P=mark)\W*AUTHOR\W+TYPE\W+MAG)', re.IGNORECASE
)


def is_isc(text: str) -> bool:
    return bool(_HEADER.search(text))


def origins_and_magnitudes(text: str) -> tuple[str, dict[int, dict[str, float]]]:
    """A plain table of the origins, with each on its old line, and the magnitudes by line.

    The web page that the ISC puts around the rows is blanked.
    """
    table = io.StringIO()
    writer = csv.writer(table)
    magnitudes: dict[int, dict[str, float]] = {}
    mark, width = "", 0
    for number, marked_up in enumerate(split_lines(text), 1):
        line = re.sub(r"<[^<>]*>", "", marked_up).rstrip("\r\n")
        if header := _HEADER.search(line):
            mark, width = header["mark"], header[0].count(header["mark"]) + 1
        elif line.lstrip().startswith("STOP"):
            width = 0
        cells = split_cells(line, mark) if width else []
        writer.writerow(cells[:width])
        magnitudes[number] = _magnitudes(cells[width:])
    return table.getvalue(), magnitudes


def _magnitudes(cells: list[str]) -> dict[str, float]:
    """The first of each type, from triples of author, type and value."""
    found: dict[str, float] = {}
    for kind, value in zip(cells[1::3], cells[2::3], strict=False):
        if re.fullmatch(r"-?\d+([.,]\d*)?", value):
            found.setdefault(kind or "M", parse_number(value))
    return found

"""The CSV of the ISC Bulletin, whose rows go on with three cells for each further magnitude."""

import re

from codakc.readers.text.grid import split_lines
from codakc.readers.text.numbers import parse_number

_HEADER = re.compile(
    r"EVENTID *(?P<mark>[,;\t]).*?DEPFIX *(?=(?P=mark) *AUTHOR *(?P=mark) *TYPE *(?P=mark) *MAG)"
)


def is_isc(text: str) -> bool:
    return bool(_HEADER.search(text))


def origins_and_magnitudes(text: str) -> tuple[str, dict[int, dict[str, float]]]:
    """A plain table of the origins, with each on its old line, and the magnitudes by line.

    The web page that the ISC puts around the rows is blanked.
    """
    lines: list[str] = []
    magnitudes: dict[int, dict[str, float]] = {}
    mark, width = "", 0
    for number, marked_up in enumerate(split_lines(text), 1):
        line = re.sub(r"<[^<>]*>", "", marked_up).rstrip("\r\n")
        if header := _HEADER.search(line):
            mark, width = header["mark"], header[0].count(header["mark"]) + 1
        elif line.lstrip().startswith("STOP"):
            width = 0
        cells = line.split(mark) if width else []
        lines.append(mark.join(cells[:width]) + "\n")
        magnitudes[number] = _magnitudes(cells[width:])
    return "".join(lines), magnitudes


def _magnitudes(cells: list[str]) -> dict[str, float]:
    """The first of each type, from triples of author, type and value."""
    found: dict[str, float] = {}
    for kind, value in zip(cells[1::3], cells[2::3], strict=False):
        if re.fullmatch(r"-?\d+([.,]\d*)?", value.strip()):
            found.setdefault(kind.strip() or "M", parse_number(value.strip()))
    return found

"""A SeisComP Data Structure archive. File names say where the days are, so nothing is scanned."""

import re
import time
from collections.abc import Iterator
from pathlib import Path

from codakc.errors import InputError
from codakc.kernel.signal.records import Span
from codakc.readers.notices import warn_once
from codakc.readers.waveforms import miniseed
from codakc.readers.waveforms.file_index import Gathering, Piece, miniseed_pieces, read_pieces
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.selection import Selection, is_seismic

DAY_S = 86400
# A record is filed under the day on which it begins.
LONGEST_RECORD_S = 900.0
_DAY_FILE = re.compile(r"(?P<stream>([^.]*\.){3}[^.]+)\.D\.\d{4}\.\d{3}")


def is_sds(path: Path) -> bool:
    """Whether a folder is laid out as YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""
    return any(_DAY_FILE.fullmatch(each.name) for each in path.glob("[12]???/*/*/*.D/*"))


class SdsArchive:
    """Reads the seismic channels of the days that an event touches."""

    def __init__(self, root: Path, selection: Selection) -> None:
        self._root, self._selection = root, selection
        self._days: dict[int, list[tuple[Path, list[tuple[Piece, Span]]]]] = {}

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        span_s = start_time_s, end_time_s
        days = range(int((start_time_s - LONGEST_RECORD_S) // DAY_S), int(end_time_s // DAY_S) + 1)
        # Only these days' indexes are kept: aftershocks reuse them, and memory does not grow.
        self._days = {day: self._days.get(day) or list(self._indexes(day)) for day in days}
        found = Gathering(span_s, self._selection)
        for indexes in self._days.values():
            for file, index in indexes:
                pieces = [
                    p
                    for p, (first_s, last_s) in index
                    if first_s < span_s[1] and last_s > span_s[0]
                ]
                if pieces:
                    found.add(read_pieces(file, pieces, span_s))
        return found.streams

    def _indexes(self, day: int) -> Iterator[tuple[Path, list[tuple[Piece, Span]]]]:
        date = time.gmtime(day * DAY_S)
        ending = f"{date.tm_year}.{date.tm_yday:03}"
        for file in sorted(self._root.glob(f"{date.tm_year}/*/*/*.D/*.D.{ending}")):
            name = _DAY_FILE.fullmatch(file.name)
            if name and is_seismic(name["stream"]) and name["stream"] in self._selection:
                try:
                    yield file, list(_index(file))
                except InputError as error:
                    warn_once(f"{error}; it is left out")


def _index(file: Path) -> Iterator[tuple[Piece, Span]]:
    for offset, raw in miniseed_pieces(file):
        if spans_s := miniseed.spans_of(raw, str(file)):
            starts_s, ends_s = zip(*spans_s, strict=True)
            yield Piece(file, offset, len(raw)), (min(starts_s), max(ends_s))

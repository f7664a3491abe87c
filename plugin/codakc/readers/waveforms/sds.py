"""A SeisComP Data Structure archive. File names say where the days are, so few files are opened."""

import re
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from codakc.errors import InputError
from codakc.kernel.signal.records import Span, station_of
from codakc.readers.notices import warn_once
from codakc.readers.text.files import files_below
from codakc.readers.waveforms import miniseed
from codakc.readers.waveforms.file_index import Gathering, Piece, miniseed_pieces, read_pieces
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.selection import Selection

DAY_S = 86400
# A record is filed under the day on which it begins.
LONGEST_RECORD_S = 900.0
STRAYS_NAMED = 20
_DAY_FILE = re.compile(
    r"(?P<stream>([^.]*\.){3}[^.]+)\.[A-Z]\.(?P<year>[12]\d{3})\.(?P<day>\d{1,3})(\D.*)?"
)

Day = tuple[int, int]
"""The year, and the day of the year."""
Listing = dict[Day, list[tuple[str, str]]]
"""The stream and the path of each of a day's files."""
Index = list[tuple[Piece, Span]]


def is_sds(path: Path) -> bool:
    """Whether a folder is laid out as YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""
    return any(_DAY_FILE.fullmatch(each.name) for each in path.glob("[12]???/*/*/*.D/*"))


class SdsArchive:
    """Reads the seismic channels of the days that an event touches.

    A day file is found by its name, wherever it lies in its year's folder or beside the years.
    """

    def __init__(self, root: Path, selection: Selection) -> None:
        self._root, self._selection = root, selection
        years = {each for each in root.glob("[12][0-9][0-9][0-9]") if each.is_dir()}
        self._beside_years = self._listing(root, years)
        self._years: dict[int, Listing] = {}
        self._indexes: dict[str, Index] = {}

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        span_s = start_time_s, end_time_s
        first, last = int((start_time_s - LONGEST_RECORD_S) // DAY_S), int(end_time_s // DAY_S)
        days = [_day(number) for number in range(first - 1, last + 2)]
        # Only what these days need is kept: aftershocks reuse it, and memory does not grow.
        self._years = {year: self._year(year) for year in sorted({year for year, _ in days})}
        usual, nearby = self._files(days[1:-1]), self._files([days[0], days[-1]])
        self._indexes = {
            file: self._indexes[file] for _, file in (*usual, *nearby) if file in self._indexes
        }
        found = Gathering(span_s, self._selection)
        have_data = {stream for stream, file in usual if self._add(file, span_s, found)}
        # A file may run far past its midnight, or be cut by local time.
        for stream, file in nearby:
            if stream not in have_data:
                self._add(file, span_s, found)
        return found.streams

    def _add(self, file: str, span_s: Span, found: Gathering) -> bool:
        if file not in self._indexes:
            self._indexes[file] = _index(Path(file))
        pieces = [
            piece
            for piece, (first_s, last_s) in self._indexes[file]
            if first_s < span_s[1] and last_s > span_s[0]
        ]
        if pieces:
            found.add(read_pieces(Path(file), pieces, span_s, self._selection))
        return bool(pieces)

    def _files(self, days: Iterable[Day]) -> list[tuple[str, str]]:
        listings = (self._beside_years, *self._years.values())
        return [entry for day in days for listing in listings for entry in listing.get(day, ())]

    def _year(self, year: int) -> Listing:
        if year in self._years:
            return self._years[year]
        folder = self._root / str(year)
        return self._listing(folder, set()) if folder.is_dir() else {}

    def _listing(self, folder: Path, without: set[Path]) -> Listing:
        listing: Listing = {}
        is_wanted: dict[str, bool] = {}
        strays = 0
        for file in files_below(folder, with_hidden=True, without=without):
            if name := _DAY_FILE.fullmatch(file.name):
                if (stream := sys.intern(name["stream"])) not in is_wanted:
                    is_wanted[stream] = self._selection.wants(stream)
                if is_wanted[stream]:
                    day = int(name["year"]), int(name["day"])
                    listing.setdefault(day, []).append((stream, str(file)))
            elif (strays := strays + 1) <= STRAYS_NAMED:
                warn_once(f"{file} is not named as a day file of its SDS archive; it is left out")
        if strays > STRAYS_NAMED:
            warn_once(f"{folder} holds {strays - STRAYS_NAMED:,} more such files")
        self._name_unread_stations(is_wanted)
        return listing

    def _name_unread_stations(self, is_wanted: dict[str, bool]) -> None:
        named = {station_of(stream) for stream, wanted in is_wanted.items() if wanted}
        for stream in is_wanted:
            if stream in self._selection and station_of(stream) not in named:
                named.add(station_of(stream))
                warn_once(
                    f"{station_of(stream)} has no channel with a seismic code in {self._root}; "
                    f"to read one, name it, as in --streams {stream}"
                )


def _day(number: int) -> Day:
    date = time.gmtime(number * DAY_S)
    return date.tm_year, date.tm_yday


def _index(file: Path) -> Index:
    index = []
    try:
        for offset, raw in miniseed_pieces(file):
            if spans_s := miniseed.spans_of(raw, str(file)):
                starts_s, ends_s = zip(*spans_s, strict=True)
                index.append((Piece(file, offset, len(raw)), (min(starts_s), max(ends_s))))
    except InputError as error:
        warn_once(f"{error}; it is left out")
        return []
    if not index:
        warn_once(f"{file} holds no miniSEED samples; it is left out")
    return index

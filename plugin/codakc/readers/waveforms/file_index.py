"""Waveform files, indexed by time so that an event reads only its own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import Protocol

import numpy as np

from codakc.errors import InputError
from codakc.kernel.signal.metadata.orientation import is_named_horizontal
from codakc.kernel.signal.records import Segment, Site, Span
from codakc.readers.notices import warn_once, with_progress
from codakc.readers.text.files import files_below, open_binary
from codakc.readers.waveforms import miniseed
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.selection import Selection

MAX_FILES = 2_000_000
MAX_SAMPLES_PER_EVENT = 500_000_000
# miniSEED is indexed in pieces, so that one file of many events is not read whole for each.
PIECE_BYTES = 1 << 20
HEAD_BYTES = 1 << 17
JOINED_WITHIN_S = 600.0


class WaveformSource(Protocol):
    """Anything that has samples for a span of time."""

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        """Segments that touch the span, keyed by stream, like ``CI.CLC..HHZ``."""


@dataclass(frozen=True, slots=True)
class Piece:
    """Whole miniSEED records; or, without a length, a file in another format."""

    file: Path
    offset: int = 0
    length: int | None = None


class WaveformFiles:
    """A file, or every file below a folder.

    ``sites`` are the positions in SAC headers. ``corrected`` names a file whose header says
    that it holds ground motion, and which kind.
    """

    def __init__(self, path: Path, selection: Selection | None = None) -> None:
        self._selection = selection or Selection()
        self.sites: dict[str, Site] = {}
        self.corrected: tuple[Path, str] | None = None
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is a pipe or device; waveforms must be in files")
        files = list(islice(files_below(path, with_hidden=True), MAX_FILES + 1))
        if len(files) > MAX_FILES:
            raise InputError(f"{path} holds more than {MAX_FILES:,} files; name a part of it")
        self._pieces: list[Piece] = []
        spans_s: list[Span] = []
        for file in with_progress(files, len(files), "file"):
            known = len(spans_s)
            try:
                for piece, piece_spans_s in self._index(file):
                    for span_s in _joined(piece_spans_s):
                        self._pieces.append(piece)
                        spans_s.append(span_s)
                if len(spans_s) == known:
                    raise InputError(f"{file} holds no waveforms")
            except InputError as error:
                if file == path:
                    raise
                warn_once(f"{error}; it is left out")
        if not spans_s:
            raise InputError(f"{path} holds no waveforms")
        self._starts_s, self._ends_s = np.array(spans_s).T.copy()

    @property
    def span_s(self) -> Span:
        """The first and last POSIX time with a sample."""
        return float(self._starts_s.min()), float(self._ends_s.max())

    def covers(self, start_time_s: float, end_time_s: float) -> bool:
        """Whether any file touches the span."""
        return bool(self._touching(start_time_s, end_time_s))

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        span_s = start_time_s, end_time_s
        found = Gathering(span_s, self._selection)
        for file, group in groupby(self._touching(*span_s), lambda piece: piece.file):
            found.add(read_pieces(file, list(group), span_s, self._selection))
        return found.streams

    def _touching(self, start_time_s: float, end_time_s: float) -> list[Piece]:
        rows = np.flatnonzero((self._starts_s < end_time_s) & (self._ends_s > start_time_s))
        return list(dict.fromkeys(self._pieces[row] for row in rows))

    def _index(self, file: Path) -> Iterator[tuple[Piece, list[Span]]]:
        with open_binary(file) as stream:
            head = stream.read(HEAD_BYTES)
        if miniseed.is_miniseed(head):
            for offset, raw in miniseed_pieces(file):
                yield Piece(file, offset, len(raw)), miniseed.spans_of(raw, str(file))
            return
        from codakc.readers.waveforms import obspy_formats as legacy_waveforms

        traces = legacy_waveforms.read_traces(file)
        for trace in traces:
            if site := legacy_waveforms.header_site(trace):
                self.sites.setdefault(f"{site.network}.{site.station}", site)
            if self.corrected is None and (motion := legacy_waveforms.declared_motion(trace)):
                self.corrected = file, motion
        stats = [trace.stats for trace in traces]
        yield Piece(file), [(each.starttime.timestamp, each.endtime.timestamp) for each in stats]


class Gathering:
    """One event's segments, cut to its span and kept within the limit on size."""

    def __init__(self, span_s: Span, selection: Selection) -> None:
        self.streams: Streams = {}
        self._span_s, self._selection = span_s, selection
        self._samples = 0

    def add(self, streams: Streams) -> None:
        for stream, segments in streams.items():
            if stream not in self._selection:
                continue
            if not segments:
                self.streams.setdefault(stream, [])
            for segment in segments:
                rate_hz, length = segment.sample_rate_hz, len(segment.counts)
                first, last = ((edge_s - segment.start_time_s) * rate_hz for edge_s in self._span_s)
                first, last = max(math.floor(first), 0), min(math.ceil(last) + 1, length)
                if first >= last:
                    continue
                counts = segment.counts[first:last]
                if 2 * len(counts) < length:
                    counts = counts.copy()  # A view would keep the whole day in memory.
                cut = Segment(segment.start_time_s + first / rate_hz, rate_hz, counts)
                self.streams.setdefault(stream, []).append(cut)
                self._samples += len(counts)
        if self._samples > MAX_SAMPLES_PER_EVENT:
            raise InputError(
                f"one event has more than {MAX_SAMPLES_PER_EVENT:,} samples; "
                "narrow them with --streams"
            )


def miniseed_pieces(file: Path) -> Iterator[tuple[int, bytes]]:
    """The file's bytes with their offsets, in pieces that begin where records do."""
    offset, raw = 0, b""
    with open_binary(file) as stream:
        while more := stream.read(PIECE_BYTES + HEAD_BYTES - min(len(raw), PIECE_BYTES)):
            raw += more
            cut = miniseed.next_record_at(raw, PIECE_BYTES)
            if cut is None and len(raw) > 16 * PIECE_BYTES:
                cut = len(raw) - HEAD_BYTES
            if cut is not None:
                yield offset, raw[:cut]
                offset, raw = offset + cut, raw[cut:]
    if raw:
        yield offset, raw


def read_pieces(file: Path, pieces: list[Piece], span_s: Span, selection: Selection) -> Streams:
    """The samples in some pieces of one file. A file that fails costs only itself."""
    try:
        if pieces[0].length is None:
            from codakc.readers.waveforms import obspy_formats as legacy_waveforms

            return legacy_waveforms.streams_of(legacy_waveforms.read_traces(file))
        parts = []
        with open_binary(file) as stream:
            for piece in pieces:
                stream.seek(piece.offset)
                parts.append(stream.read(piece.length))
    except InputError as error:
        warn_once(f"{error}; it is left out")
        return {}
    is_spared = None if selection.horizontals else is_named_horizontal
    return miniseed.decode(parts, str(file), span_s, is_spared)


def _joined(spans_s: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start_s, end_s in sorted(spans_s):
        if joined and start_s <= joined[-1][1] + JOINED_WITHIN_S:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined

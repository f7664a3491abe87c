"""miniSEED 2 and 3, through libmseed. A damaged record costs that record and no other."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import pymseed
from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from codakc.kernel.signal.records import Segment, Span
from codakc.readers.notices import warn_once
from codakc.readers.waveforms.quirks import with_end_marked, with_seconds_carried
from codakc.times import iso_time

Streams = dict[str, list[Segment]]
"""Segments keyed by stream, like ``CI.CLC..HHZ``."""

_HEADER = re.compile(rb"[0-9 \x00]{6}[DRQM][ \x00]|MS\x03")
_FULL_SEED_VOLUME = re.compile(rb"[0-9]{6}V ")
_TAIL_BYTES = 1 << 17
_NUMBERS = ("i", "f", "d")

# The default, 1 MB for each segment, spends more time in the allocator than in decoding.
pymseed.set_prealloc_block_size(1 << 15)


def is_miniseed(head: bytes) -> bool:
    """Whether a file that begins so holds records, even after a damaged start."""
    return bool(_FULL_SEED_VOLUME.match(head)) or next_record_at(head, 0) is not None


def next_record_at(raw: bytes, offset: int) -> int | None:
    """Where the first whole record at or after an offset begins."""
    records = _records(with_seconds_carried(raw[offset:]))
    return next((offset + start for start, _ in records), None)


def warn_if_cut_short(raw: bytes, name: str) -> None:
    """libmseed passes over an incomplete last record without a word."""
    _check_end(with_seconds_carried(raw), name)


def _check_end(raw: bytes, name: str) -> None:
    if not _ends_with_record(raw):
        warn_once(f"{name} is cut short or damaged; its whole records are used")


def spans_of(raw: bytes, name: str) -> list[Span]:
    """The stretches of POSIX time that have samples, from the headers alone."""
    raw = with_seconds_carried(raw)
    _check_end(raw, name)
    try:
        traces = MS3TraceList(buffer=with_end_marked(raw))
    except MiniSEEDError:
        traces = MS3TraceList(buffer=with_end_marked(_sound_records(raw, name, unpack=False)))
    with traces:
        return [
            (segment.starttime_seconds, segment.endtime_seconds)
            for trace in traces
            for segment in trace
            if segment.samprate > 0 and segment.samplecnt
        ]


def decode(
    pieces: Iterable[bytes], name: str, span_s: Span, is_spared: Callable[[str], bool] | None = None
) -> Streams:
    """The samples of every record that touches a span of POSIX time.

    A stream that ``is_spared`` may be listed without its segments.
    """
    pieces = [with_seconds_carried(raw) for raw in pieces]
    if is_spared:
        with suppress(MiniSEEDError, ValueError):
            return _decode_some(pieces, span_s, is_spared)
    try:
        return _decode(pieces, span_s)
    except (MiniSEEDError, UnicodeDecodeError):
        pieces = [_sound_records(raw, name, unpack=True) for raw in pieces]
    try:
        return _decode(pieces, span_s)
    except MiniSEEDError:
        # libmseed does not join integer records to floating-point ones, but the kernel does.
        streams: Streams = {}
        for raw in pieces:
            for start, end in _records(raw):
                for stream, segments in _decode([raw[start:end]], span_s).items():
                    streams.setdefault(stream, []).extend(segments)
        return streams


def _decode(pieces: list[bytes], span_s: Span) -> Streams:
    streams: Streams = {}
    start, end = map(iso_time, span_s)
    with MS3TraceList() as traces:
        for raw in pieces:
            traces.add_buffer(with_end_marked(raw), unpack_data=True, starttime=start, endtime=end)
            _require_integrity()
        for stream, segment in _segments(traces):
            if segment.sampletype in _NUMBERS:
                counts = segment.take_np_datasamples()
                found = Segment(segment.starttime_seconds, segment.samprate, counts)
                streams.setdefault(stream, []).append(found)
    return streams


def _decode_some(pieces: list[bytes], span_s: Span, is_spared: Callable[[str], bool]) -> Streams:
    """The headers first, and then the samples that are needed. It takes only faultless records."""
    streams: Streams = {}
    start, end = map(iso_time, span_s)
    # The lists of records point into these buffers.
    buffers = [with_end_marked(raw) for raw in pieces]
    with MS3TraceList() as traces:
        for raw in buffers:
            traces.add_buffer(raw, record_list=True, starttime=start, endtime=end)
        for stream, segment in _segments(traces):
            if segment.sample_size_type[1] in _NUMBERS:
                found = streams.setdefault(stream, [])
                if not is_spared(stream):
                    counts = segment.create_numpy_array_from_recordlist()
                    found.append(Segment(segment.starttime_seconds, segment.samprate, counts))
                    _require_integrity()
    return streams


def _segments(traces: MS3TraceList) -> Iterator[tuple[str, Any]]:
    for trace in traces:
        stream = _stream_of(trace.sourceid)
        yield from ((stream, each) for each in trace if each.samprate > 0 and each.samplecnt)


def _require_integrity() -> None:
    """libmseed only warns when Steim data fail their check, and returns the wrong samples."""
    if any("integrity" in message for message in pymseed.get_error_messages()):
        raise MiniSEEDError(-1, "the samples fail their integrity check")


def _stream_of(source_id: str) -> str:
    try:
        network, station, location, channel = pymseed.sourceid2nslc(source_id)
    except ValueError:
        return f".{source_id.replace('.', '_')}.."
    return f"{network}.{station}.{location.strip('-')}.{channel.replace('_', '')}"


def _records(raw: bytes, offset: int = 0, unpack: bool = False) -> Iterator[tuple[int, int]]:
    """Start and end of each record that parses; whatever lies between them is passed over."""
    view = memoryview(with_end_marked(raw))
    while header := _HEADER.search(raw, offset):
        start = header.start()
        try:
            record = MS3Record.parse(view[start:], unpack_data=unpack)
            _require_integrity()
            record.sourceid  # noqa: B018 - raises if the codes are not text
        except (MiniSEEDError, ValueError):
            offset = start + 1
        else:
            offset = start + record.reclen
            yield start, offset


def _sound_records(raw: bytes, name: str, unpack: bool) -> bytes:
    sound = b"".join(raw[start:end] for start, end in _records(raw, unpack=unpack))
    if len(sound) < len(raw) and not _FULL_SEED_VOLUME.match(raw):
        warn_once(f"{name} is cut short or damaged; its whole records are used")
    return sound


def _ends_with_record(raw: bytes) -> bool:
    for tail_bytes in (1 << 12, _TAIL_BYTES, len(raw)):
        if ends := [end for _, end in _records(raw, max(len(raw) - tail_bytes, 0))]:
            return ends[-1] == len(raw)
    return bool(_FULL_SEED_VOLUME.match(raw))

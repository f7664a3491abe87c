"""One event's waveforms, as they come in from the record stream."""

import json
import math
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from tempfile import TemporaryFile

from codakc.host.sccoda.data import reader
from codakc.host.sccoda.data.packets import Packets
from codakc.kernel.signal.metadata.samples import with_doubt_of_samples
from codakc.kernel.signal.records import Record, Segment, Span, station_of

# Requested on both sides, so that most relocations need no new request.
MARGIN_S = 30.0


@dataclass(frozen=True)
class Source:
    """A record stream's URL, and the plugins that may implement it.

    ``python`` can load SeisComP's bindings, in ``environment`` or else in ours.
    """

    url: str
    plugins: Sequence[str] = ()
    python: str = sys.executable
    environment: Mapping[str, str] | None = None

    def __str__(self) -> str:
        return re.sub(r"[^/(;]*@", "", self.url)


class Request:
    """A running reader. It writes to a file, so that it never waits for us."""

    def __init__(self, source: Source, streams: list[tuple[int, str, float, float]]) -> None:
        self._spool, self._complaints = TemporaryFile(), TemporaryFile()  # noqa: SIM115
        self._offset = 0
        asked = {"url": source.url, "plugins": source.plugins, "streams": streams}
        with TemporaryFile() as question:
            question.write(json.dumps(asked | {"parent_id": os.getpid()}).encode())
            question.seek(0)
            self._process = subprocess.Popen(
                [source.python, reader.__file__],
                env=source.environment,
                stdin=question,
                stdout=self._spool,
                stderr=self._complaints,
            )

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    @property
    def failure(self) -> str | None:
        if not self._process.poll():
            return None
        said = os.pread(self._complaints.fileno(), 1 << 16, 0).decode(errors="replace")
        return said.strip().rpartition("\n")[2] or f"status {self._process.returncode}"

    def new_packets(self) -> Iterator[tuple[int, float, float, memoryview]]:
        """The stream's number, start time, rate and samples of each whole record not yet read."""
        size = os.fstat(self._spool.fileno()).st_size
        written = memoryview(os.pread(self._spool.fileno(), size - self._offset, self._offset))
        start = 0
        while (first := start + reader.HEADER.size) <= len(written):
            number, start_time_s, rate_hz, length = reader.HEADER.unpack_from(written, start)
            if first + length > len(written):
                break
            start = first + length
            yield number, start_time_s, rate_hz, written[first:start]
        self._offset += start

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._spool.close()
        self._complaints.close()


class Feed:
    """Keeps what has come across requests. A record that comes twice is kept once."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.failure: str | None = None
        self.opened_time_s = self.heard_time_s = -math.inf
        self._request: Request | None = None
        self._span_s: Span = math.inf, -math.inf
        self._streams: list[str] = []
        self._packets: dict[str, Packets] = defaultdict(Packets)

    @property
    def is_open(self) -> bool:
        return self._request is not None

    def want(self, streams: Collection[str], span_s: Span) -> None:
        """Closes a request that would not bring all of this."""
        if span_s[0] < self._span_s[0] or span_s[1] > self._span_s[1]:
            self.clear()
            self._span_s = span_s[0] - MARGIN_S, span_s[1] + MARGIN_S
        if more := set(streams) - set(self._streams):
            self.close()
            self._streams += sorted(more)

    def open(self, now_s: float) -> None:
        """Ask for what is still missing. SeedLink takes one time window for a whole station."""
        starts_s: dict[str, float] = {}
        for stream in self._streams:
            reached_s = max(self.end_time_s(stream) - 1.0, self._span_s[0])
            station = station_of(stream)
            starts_s[station] = min(reached_s, starts_s.get(station, self._span_s[1] - 1.0))
        self._request = Request(
            self.source,
            [
                (number, stream, starts_s[station_of(stream)], self._span_s[1])
                for number, stream in enumerate(self._streams)
            ],
        )
        self.opened_time_s = self.heard_time_s = now_s

    def collect(self, now_s: float) -> None:
        """Take in the new records, and close the request if the record stream has ended it."""
        if self._request is None:
            return
        has_ended = self._request.has_ended
        for number, start_time_s, rate_hz, samples in self._request.new_packets():
            if self._packets[self._streams[number]].add(start_time_s, rate_hz, samples):
                self.heard_time_s = now_s
        if has_ended:
            self.failure = self._request.failure
            self.close()

    def close(self) -> None:
        if self._request is not None:
            self._request.close()
        self._request = None

    def clear(self) -> None:
        """Close, and forget the samples."""
        self.close()
        self._packets.clear()

    def end_time_s(self, stream: str) -> float:
        """Minus infinity for a stream that has sent nothing."""
        return self._packets[stream].end_time_s

    def segments(self, stream: str) -> tuple[Segment, ...]:
        return self._packets[stream].segments

    def filled(self, sensor: Record) -> Record:
        """The sensor with its samples, less the channels that have sent none."""
        channels = (
            replace(channel, segments=self.segments(sensor.stream(channel)))
            for channel in sensor.channels
        )
        return replace(
            sensor,
            channels=tuple(with_doubt_of_samples(each) for each in channels if each.segments),
        )

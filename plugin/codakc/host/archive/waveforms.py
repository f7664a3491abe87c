"""Waveforms from any record stream that SeisComP knows."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from codakc.errors import InputError
from codakc.host.archive.request import Answer
from codakc.host.sccoda.data.feed import Feed, Source
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Span, station_of
from codakc.kernel.signal.traveltime import MAX_DISTANCE_KM
from codakc.readers.catalogue.events import Event
from codakc.readers.inventory.stations import Inventory
from codakc.readers.notices import warn_once
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.selection import Selection

POLL_S = 0.02
SILENCE_S = 120.0


@dataclass(frozen=True)
class RecordStream:
    """``epochs_s`` gives, for each stream to ask for, the spans in which it ran."""

    source: Source
    epochs_s: Mapping[str, Sequence[Span]]

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        streams = [
            stream
            for stream, spans_s in self.epochs_s.items()
            if any(start_s < end_time_s and end_s > start_time_s for start_s, end_s in spans_s)
        ]
        if not streams:
            return {}
        feed = Feed(self.source)
        feed.want(streams, (start_time_s, end_time_s))
        try:
            feed.open(time.time())
            while feed.is_open and time.time() - feed.heard_time_s < SILENCE_S:
                time.sleep(POLL_S)
                feed.collect(time.time())
            if feed.is_open:
                warn_once(f"{self.source} fell silent for {SILENCE_S:g} s; records may be missing")
        finally:
            feed.close()
        if feed.failure:
            raise InputError(f"the record stream {self.source} failed: {feed.failure}")
        return {each: list(segments) for each in streams if (segments := feed.segments(each))}


def record_stream(
    url: str, answer: Answer, events: Sequence[Event], inventory: Inventory, selection: Selection
) -> RecordStream:
    """It asks for the enabled stations that lie within reach of any of the events."""
    if not url:
        raise InputError("SeisComP's configuration has no recordstream; give --waveforms")
    origins = [event.origin for event in events if event.origin]
    near = {
        station
        for station, site in inventory.all_sites().items()
        if station in answer.station_keys
        and any(epicentral_km(origin, site) <= MAX_DISTANCE_KM for origin in origins)
    }
    epochs_s = {
        stream: [(epoch.start_time_s, epoch.end_time_s) for epoch in epochs]
        for stream, epochs in inventory.epochs.items()
        if station_of(stream) in near and selection.wants(stream)
    }
    if not epochs_s:
        raise InputError("SeisComP has no enabled seismic channel within reach of these events")
    return RecordStream(Source(url, answer.plugins, answer.python, answer.environment), epochs_s)

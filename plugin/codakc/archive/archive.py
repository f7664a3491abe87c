"""Gather each event's records."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from codakc.errors import InputError
from codakc.kernel.signal.metadata.orientation import sensor_of
from codakc.kernel.signal.metadata.samples import with_doubt_of_samples
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import (
    Channel,
    Picks,
    Record,
    Response,
    Segment,
    Span,
    codes_of,
    station_of,
)
from codakc.kernel.signal.response import TOLERATED_CLASS, described, doubt_in_class
from codakc.readers.catalogue.events import Event, filled
from codakc.readers.inventory.stations import Inventory
from codakc.readers.notices import warn_once
from codakc.readers.waveforms.file_index import WaveformSource
from codakc.readers.waveforms.miniseed import Streams
from codakc.textfiles import counted

DEFAULT_SPAN_S = (-60.0, 620.0)
COUNTS = "counts"


def notes_of(event: Event) -> tuple[str, ...]:
    """Cautions on an event's result, like ``not_existing``, that come from the catalogue."""
    return () if event.is_real else (event.type.replace(" ", "_"),)


@dataclass(frozen=True)
class Archive:
    """The three inputs that every measuring command takes.

    ``unit`` is what the user says the samples are: COUNTS, or ground motion like ``nm/s``.
    ``trusted`` has the stations, like ``CI.CLC``, whose metadata the user vouches for.
    """

    events: Sequence[Event]
    inventory: Inventory
    waveforms: WaveformSource
    unit: str | None = None
    trusted: Collection[str] = ()

    def records(self, event: Event, span_s: Span = DEFAULT_SPAN_S) -> list[Record]:
        """One record for each sensor that has data within a span of lapse time."""
        if event.origin is None:
            return []
        time_s = event.origin.time_s
        streams: Streams = {}
        for stream, segments in self.waveforms.read(time_s + span_s[0], time_s + span_s[1]).items():
            streams.setdefault(self.inventory.completed(stream), []).extend(segments)
        sensors: dict[str, list[str]] = {}
        for stream in sorted(streams):
            sensors.setdefault(sensor_of(stream), []).append(stream)
        picks = self._picks(event, {station_of(sensor) for sensor in sensors})
        records = []
        for sensor, members in sensors.items():
            station = station_of(sensor)
            epochs = [self.inventory.epoch_at(stream, time_s) for stream in members]
            site = next((epoch.site for epoch in epochs if epoch and epoch.site), None)
            if site is None and (any(epochs) or self._is_corrected):
                site = self.inventory.site_of(station)
            if site is None:
                self._explain_missing(members[-1], any(epochs))
            listed = self.inventory.channels_at(sensor, time_s, members)
            channels = tuple(self._channel(each, listed[each], streams[each]) for each in members)
            records.append(Record(sensor, site, channels, picks[station]))
        return records

    def without_unreal_events(self) -> "Archive":
        """For a calibration, which false and repeated events would mislead."""
        real = [event for event in self.events if event.is_real]
        if len(real) == len(self.events):
            return self
        if not real:
            raise InputError("every event is typed as not existing or as a duplicate")
        count = counted(len(self.events) - len(real), "event")
        warn_once(f"typed as not existing or as a duplicate, and left out: {count}")
        return replace(self, events=real)

    @property
    def _is_corrected(self) -> bool:
        return self.unit not in (None, COUNTS)

    def _channel(self, stream: str, listed: Channel, segments: list[Segment]) -> Channel:
        trusted = station_of(stream) in self.trusted
        channel = replace(listed, segments=tuple(segments), trusted=trusted)
        if self.unit and self._is_corrected:
            kept = tuple(each for each in listed.doubts if each.reason is not Reason.NO_RESPONSE)
            channel = replace(channel, response=Response(1.0, self.unit), doubts=kept)
        elif self.unit is None:
            channel = with_doubt_of_samples(channel)
        for doubt in () if trusted else channel.doubts:
            size_class = doubt_in_class(channel.response, doubt) if channel.response else math.inf
            if size_class >= TOLERATED_CLASS:
                warn_once(f"{stream}: {described(doubt, size_class)}")
        return channel

    def _picks(self, event: Event, stations: Collection[str]) -> dict[str, Picks]:
        """A pick whose network is missing or unknown goes to the only station of its name."""
        picks = {station: event.picks_at(station) for station in stations}
        for named, found in event.picks.items():
            network, _, code = named.partition(".")
            if named in picks:
                continue
            # A code like N.ABCH reads as a network and a station.
            matches = sorted(each for each in stations if each.partition(".")[2] == named)
            if not matches and not (network and network in self.inventory.networks):
                matches = sorted(each for each in stations if each.partition(".")[2] == code)
            if len(matches) == 1:
                picks[matches[0]] = filled(picks[matches[0]], found)
            elif matches:
                warn_once(f"picks at {code} may be at {' or '.join(matches)}; they are left out")
        return picks

    def _explain_missing(self, stream: str, has_epoch: bool) -> None:
        network, station, _, channel = codes_of(stream)
        if has_epoch:
            warn_once(f"{network}.{station} has a response but no position; give --stations")
        elif stream not in self.inventory.epochs:
            similar = (
                each for each in self.inventory.epochs if codes_of(each)[1::2] == (station, channel)
            )
            if nearest := next(similar, None):
                warn_once(f"the inventory lacks {stream} but has {nearest}; make the codes agree")

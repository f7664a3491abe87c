"""Gather each event's records."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from codakc.kernel.signal.records import Channel, Picks, Record, Response, Segment, Span, station_of
from codakc.readers.catalogue.events import Event, filled
from codakc.readers.inventory.stations import Inventory
from codakc.readers.notices import warn_once
from codakc.readers.waveforms.file_index import WaveformSource
from codakc.readers.waveforms.miniseed import Streams

DEFAULT_SPAN_S = (-60.0, 620.0)
COUNTS = "counts"


@dataclass(frozen=True)
class Archive:
    """The three inputs that every measuring command takes.

    ``unit`` is what the user says the samples are: COUNTS, or ground motion like ``nm/s``.
    """

    events: Sequence[Event]
    inventory: Inventory
    waveforms: WaveformSource
    unit: str | None = None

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
            sensors.setdefault(stream if stream.endswith(".") else stream[:-1], []).append(stream)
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
            channels = tuple(self._channel(stream, streams[stream], time_s) for stream in members)
            records.append(Record(sensor, site, channels, picks[station]))
        return records

    @property
    def _is_corrected(self) -> bool:
        return self.unit not in (None, COUNTS)

    def _channel(self, stream: str, segments: list[Segment], time_s: float) -> Channel:
        epoch = self.inventory.epoch_at(stream, time_s)
        response = epoch.response if epoch else None
        if self.unit and self._is_corrected:
            response = Response(1.0, self.unit)
        elif doubt := self.inventory.doubt_at(stream, time_s):
            warn_once(f"{stream}: {doubt}")
        if self.unit is None and response and abs(response.gain) != 1 and _has_fractions(segments):
            warn_once(
                "some records are not whole counts; if they are corrected to ground motion, their "
                "classes are wrong without --waveform-unit (say 'counts' to silence this)"
            )
        vertical = epoch.vertical if epoch else stream.endswith("Z")
        return Channel(stream.rpartition(".")[2], vertical, tuple(segments), response)

    def _picks(self, event: Event, stations: Collection[str]) -> dict[str, Picks]:
        """A pick whose network is missing or unknown goes to the only station of its name."""
        picks = {station: event.picks_at(station) for station in stations}
        for named, found in event.picks.items():
            network, _, code = named.partition(".")
            if named in picks or (network and network in self.inventory.networks):
                continue
            matches = sorted(each for each in stations if each.partition(".")[2] == code)
            if len(matches) == 1:
                picks[matches[0]] = filled(picks[matches[0]], found)
            elif matches:
                warn_once(f"picks at {code} may be at {' or '.join(matches)}; they are left out")
        return picks

    def _explain_missing(self, stream: str, has_epoch: bool) -> None:
        network, station, _, channel = stream.split(".", 3)
        if has_epoch:
            warn_once(f"{network}.{station} has a response but no position; give --stations")
        elif stream not in self.inventory.epochs:
            similar = (
                each
                for each in self.inventory.epochs
                if each.split(".")[1::2] == [station, channel]
            )
            if nearest := next(similar, None):
                warn_once(f"the inventory lacks {stream} but has {nearest}; make the codes agree")


def _has_fractions(segments: list[Segment]) -> bool:
    """Judged by the steps between samples, which stay whole when a mean is taken off."""
    samples = segments[0].counts[:2000]
    if samples.dtype.kind != "f":
        return False
    steps = np.abs(np.diff(samples[np.isfinite(samples)].astype(float)))
    return bool(np.any(np.abs(steps - np.round(steps)) > 0.2 * np.minimum(steps, 1)))

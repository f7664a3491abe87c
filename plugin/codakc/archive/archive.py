"""Gather each event's records."""

from collections.abc import Sequence
from dataclasses import dataclass

from codakc.kernel.records import Channel, Record, Span
from codakc.readers.events import Event
from codakc.readers.inventory import Inventory
from codakc.readers.waveforms import WaveformSource

DEFAULT_SPAN_S = (-60.0, 620.0)


@dataclass(frozen=True)
class Archive:
    """The three inputs that every measuring command takes."""

    events: Sequence[Event]
    inventory: Inventory
    waveforms: WaveformSource

    def records(self, event: Event, span_s: Span = DEFAULT_SPAN_S) -> list[Record]:
        """One record for each sensor that has data within a span of lapse time."""
        if event.origin is None:
            return []
        time_s = event.origin.time_s
        streams = self.waveforms.read(time_s + span_s[0], time_s + span_s[1])
        sensors: dict[str, list[str]] = {}
        for stream in sorted(streams):
            sensors.setdefault(stream[:-1], []).append(stream)
        records = []
        for sensor, members in sensors.items():
            epochs = [self.inventory.epoch_at(stream, time_s) for stream in members]
            channels = tuple(
                Channel(
                    stream.rpartition(".")[2],
                    epoch.vertical if epoch else stream.endswith("Z"),
                    tuple(streams[stream]),
                    epoch.response if epoch else None,
                )
                for stream, epoch in zip(members, epochs, strict=True)
            )
            site = next((epoch.site for epoch in epochs if epoch), None)
            station = ".".join(sensor.split(".")[:2])
            records.append(Record(sensor, site, channels, event.picks_at(station)))
        return records

"""One event's records, read once for all who want them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from codakc.archive.archive import DEFAULT_SPAN_S, Archive
from codakc.kernel.signal.records import Record, Span
from codakc.readers.catalogue.events import Event
from codakc.readers.inventory.stations import Inventory
from codakc.readers.waveforms.miniseed import Streams

First = TypeVar("First")
Second = TypeVar("Second")


class _NoWaveforms:
    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        return {}


@dataclass(frozen=True)
class HeldArchive(Archive):
    held: Sequence[Record] = ()

    @classmethod
    def of(cls, event: Event, records: Sequence[Record]) -> "HeldArchive":
        return cls([event], Inventory({}), _NoWaveforms(), held=records)

    def records(self, event: Event, span_s: Span = DEFAULT_SPAN_S) -> list[Record]:
        start_time_s, end_time_s = (event.origin.time_s + s if event.origin else 0 for s in span_s)
        return [
            record
            for record in self.held
            if any(
                segment.start_time_s < end_time_s and segment.end_time_s > start_time_s
                for channel in record.channels
                for segment in channel.segments
            )
        ]


def both(
    first: Callable[[Archive, Event], First],
    second: Callable[[Archive, Event], Second],
    span_s: Span,
    archive: Archive,
    event: Event,
) -> tuple[First, Second]:
    """Two pieces of work on one reading of a span that covers what either asks for."""
    held = HeldArchive.of(event, archive.records(event, span_s))
    return first(held, event), second(held, event)

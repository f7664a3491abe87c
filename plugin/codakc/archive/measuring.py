"""Measure one event of an archive."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from codakc.archive.archive import DEFAULT_SPAN_S, Archive
from codakc.calibration.model import Calibration
from codakc.kernel.network import measure_event
from codakc.kernel.records import Record, Span
from codakc.kernel.results import EventResult
from codakc.readers.events import Event
from codakc.settings import Settings


@dataclass(frozen=True)
class Measurer:
    """What stays the same from event to event; can be sent to another process."""

    calibration: Calibration
    settings: Settings
    delta_st: Mapping[str, float] = field(default_factory=dict)
    window_s: Span | None = None

    def __call__(self, archive: Archive, event: Event) -> EventResult:
        return self.measure(event, self.records(archive, event))

    def records(self, archive: Archive, event: Event) -> list[Record]:
        """The event's records, as far as the scale's curves reach."""
        curves = self.calibration.scale(self.settings.scale_name).curves.values()
        end_s = max(curve.end_s for curve in curves) + 10.0
        return archive.records(event, (DEFAULT_SPAN_S[0], end_s))

    def measure(self, event: Event, records: list[Record]) -> EventResult:
        return measure_event(
            event.id,
            event.origin,
            records,
            self.calibration,
            self.settings,
            delta_st=self.delta_st,
            window_s=self.window_s,
        )

"""The work that ``for_each_event`` does on one event of an archive, for its class."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from codakc.archive.archive import DEFAULT_SPAN_S, Archive
from codakc.calibration.energy_class.model import Calibration
from codakc.kernel.energy_class.event import Setup, event_result, measure_event, measure_stations
from codakc.kernel.energy_class.results import EventResult
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Record, Span
from codakc.kernel.signal.traveltime import MAX_DEPTH_KM, MAX_DISTANCE_KM, credible_picks
from codakc.readers.catalogue.events import Event
from codakc.readers.notices import warn_once
from codakc.settings import Settings


@dataclass(frozen=True)
class Measurer:
    """What stays the same from event to event; can be sent to another process.

    ``setups`` holds the stations that have bindings of their own, with their δst.
    """

    calibration: Calibration
    settings: Settings
    delta_st: Mapping[str, float] = field(default_factory=dict)
    window_s: Span | None = None
    setups: Mapping[str, Setup] = field(default_factory=dict)

    def __call__(self, archive: Archive, event: Event) -> EventResult:
        return self.measure(event, self.records(archive, event))

    def records(self, archive: Archive, event: Event) -> list[Record]:
        """The event's records, as far as the scale's curves reach."""
        curves = self.calibration.scale(self.settings.scale_name).curves.values()
        end_s = max(curve.end_s for curve in curves) + 10.0
        return checked_records(archive, event, (DEFAULT_SPAN_S[0], end_s))

    def measure(self, event: Event, records: list[Record]) -> EventResult:
        if self.setups:
            usual = Setup(self.calibration, self.settings)
            stations = measure_stations(
                event.origin, records, lambda at: self.setups.get(at, usual), self.window_s
            )
            return event_result(event.id, event.origin, stations, usual)
        return measure_event(
            event.id,
            event.origin,
            records,
            self.calibration,
            self.settings,
            delta_st=self.delta_st,
            window_s=self.window_s,
        )


def checked_records(archive: Archive, event: Event, span_s: Span) -> list[Record]:
    """Names the stations whose picks the kernel will ignore: a bad clock often is the cause."""
    records, origin = archive.records(event, span_s), event.origin
    if origin is None or origin.depth_km is None or origin.depth_km > MAX_DEPTH_KM:
        return records
    for record in records:
        if record.site and (km := epicentral_km(origin, record.site)) <= MAX_DISTANCE_KM:
            kept = credible_picks(record.picks, origin.time_s, km, origin.depth_km)
            if kept != record.picks:
                warn_once(
                    f"{record.station} has picks far from the model's times; they are ignored"
                )
    return records

"""Classes and moment magnitudes in a bulletin's terms, with SeisComP's types."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from codakc.kernel.energy_class.method_id import AmplitudeFields, amplitude_fields
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.results import (
    MAGNITUDE_TYPE,
    NOTE_MEANINGS,
    EventSpectrum,
    StationSpectrum,
)


@dataclass(frozen=True)
class StationEntry:
    stream: str
    value: float
    used: bool
    uncertainty: float | None = None
    amplitude: AmplitudeFields | None = None


@dataclass(frozen=True)
class MagnitudeEntry:
    type: str
    value: float
    uncertainty: float | None
    method: str
    station_count: int
    stations: Sequence[StationEntry] = ()
    may_enter_m: bool = True


@dataclass(frozen=True)
class EventEntry:
    """``comments`` carry the reasons for records that have no value."""

    id: str
    origin: Origin | None
    magnitudes: Sequence[MagnitudeEntry]
    comments: Sequence[str] = ()


def class_entry(event: EventResult, method: str) -> EventEntry:
    suffix = "_3c" if method == "peak3c" else ""
    count = len(event.used_stations)
    is_calibrated = all("uncalibrated_zone" not in each.notes for each in event.used_stations)
    magnitudes = []
    if event.kc is not None and event.origin is not None:
        fields = partial(amplitude_fields, f"Ac100{suffix}", event.origin.time_s)
        stations = [
            StationEntry(
                each.stream,
                each.kc,
                each.used,
                each.uncertainty,
                fields(each) if each.reduction else None,
            )
            for each in event.stations
            if each.kc is not None
        ]
        kind = f"Kc{suffix}"
        magnitudes.append(
            MagnitudeEntry(kind, event.kc, event.uncertainty, "mean", count, stations)
        )
    if event.magnitude is not None and event.magnitude_type is not None:
        kind = event.magnitude_type.replace("(Kc)", f"(Kc{suffix})")
        estimate = MagnitudeEntry(kind, event.magnitude, None, "regression", count)
        magnitudes.append(replace(estimate, may_enter_m=is_calibrated))
    comments = _reasons(event.stations, "not used")
    comments += [f"the catalogue's type of the event: {note}" for note in event.notes]
    if not is_calibrated:
        comments.append("Kc is uncalibrated: the epicentre is outside every zone")
    return EventEntry(event.id, event.origin, magnitudes, comments)


def spectrum_entry(event: EventSpectrum) -> EventEntry:
    kind, count, magnitudes = MAGNITUDE_TYPE, len(event.used_stations), []
    if event.mw is not None:
        stations = [
            StationEntry(s.stream, s.mw, s.used) for s in event.stations if s.mw is not None
        ]
        magnitudes.append(
            MagnitudeEntry(
                kind, event.mw.value, event.uncertainty, "coda-spectrum", count, stations
            )
        )
    comments = [f"{kind}: {NOTE_MEANINGS[note]}" for note in event.notes]
    if event.reason is not None:
        comments.append(f"no {kind}: {event.reason.value}: {event.detail}")
    comments += _reasons(event.stations, f"not used for {kind}")
    return EventEntry(event.id, event.origin, magnitudes, comments)


def _reasons(stations: Sequence[StationResult | StationSpectrum], verdict: str) -> list[str]:
    reasons = [f"{s.stream} {verdict}: {s.reason.value}: {s.detail}" for s in stations if s.reason]
    doubts = [f"{s.stream} used despite a doubt: {d}" for s in stations if s.used for d in s.doubts]
    return reasons + doubts

"""Classes as QuakeML or SCML, with the same types and fields that scamp and scmag write."""

from collections.abc import Iterable
from typing import TextIO

from codakc import method_id
from codakc.kernel.results import EventResult, StationResult
from codakc.settings import Settings
from codakc.writers.bulletin import (
    AmplitudeEntry,
    EventEntry,
    MagnitudeEntry,
    StationEntry,
    write_bulletin,
)


def write_quakeml(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    write_bulletin((_entry(event, settings) for event in events), True, out)


def write_scml(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    write_bulletin((_entry(event, settings) for event in events), False, out)


def _entry(event: EventResult, settings: Settings) -> EventEntry:
    suffix = "_3c" if settings.method == "peak3c" else ""
    count = len(event.used_stations)
    is_uncalibrated = any("uncalibrated_zone" in each.notes for each in event.used_stations)
    magnitudes = []
    if event.kc is not None and event.origin is not None:
        time_s = event.origin.time_s
        stations = [
            StationEntry(
                stream=station.stream,
                value=station.kc,
                uncertainty=station.uncertainty,
                used=station.used,
                amplitude=_amplitude(station, f"Ac100{suffix}", time_s),
            )
            for station in event.stations
            if station.kc is not None
        ]
        magnitudes.append(
            MagnitudeEntry(
                type=f"Kc{suffix}",
                value=event.kc,
                uncertainty=event.uncertainty,
                method="mean",
                station_count=count,
                stations=stations,
            )
        )
    if event.magnitude is not None and event.magnitude_type is not None:
        magnitudes.append(
            MagnitudeEntry(
                type=event.magnitude_type.replace("(Kc)", f"(Kc{suffix})"),
                value=event.magnitude,
                uncertainty=None,
                method="regression",
                may_enter_m=not is_uncalibrated,
                station_count=count,
            )
        )
    comments = [
        f"{station.stream} not used: {station.reason.value}: {station.detail}"
        for station in event.stations
        if station.reason is not None
    ]
    if is_uncalibrated:
        comments.append("Kc is uncalibrated: the epicentre is outside every zone")
    return EventEntry(id=event.id, origin=event.origin, magnitudes=magnitudes, comments=comments)


def _amplitude(station: StationResult, kind: str, origin_time_s: float) -> AmplitudeEntry | None:
    if station.ac100 is None or station.window_s is None or station.reduction is None:
        return None
    return AmplitudeEntry(
        type=kind,
        value=station.ac100,
        unit=station.unit,
        start_time_s=origin_time_s + station.window_s[0],
        length_s=station.window_s[1] - station.window_s[0],
        snr=station.snr,
        method_id=method_id.encode(station.reduction),
        scaling_time_s=origin_time_s + 100.0,
    )

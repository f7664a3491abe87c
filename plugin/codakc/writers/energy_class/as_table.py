"""A table for people."""

from collections.abc import Iterable
from typing import TextIO

from codakc.kernel.energy_class.results import UNITS, EventResult, StationResult
from codakc.settings import Settings
from codakc.textfiles import counted, printable
from codakc.times import iso_time
from codakc.writers.cells import figure
from codakc.writers.energy_class.as_json import event_reason

ROW = "  {:<16} {:>6} {:>6} {:>6} {:>11} {:>10} {:>8}  {:<11} {}"
NOTABLE_CLASSES = 0.02
NOTES = {
    "uncalibrated_zone": "the epicentre is outside every zone, so the class is uncalibrated",
    "no_station_correction": "no station correction",
    "continued": "the formula is continued beyond its range",
    "outside_valid_range": "the formula does not hold at this level",
    "outside_calibrated_depths": "the depth is outside those of the calibration",
    "outside_calibrated_distances": "the distance is outside those of the calibration",
    "outside_calibrated_classes": "the class is outside those of the calibration",
    "noise_from_end": "the record has no noise before P, so its end stands in",
}
EVENT_NOTES = {
    "not_existing": "the catalogue says that this event did not happen",
    "duplicate": "the catalogue says that this event repeats another",
}


def write_table(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    level = f"Ac100, {UNITS[settings.method]}"
    header = ROW.format("stream", "km", "Kc", "dSt", level, "window, s", "SNR", "zone", "")
    for event in events:
        lines = [_headline(event), *([header] if event.stations else [])]
        lines += [_row(station) for station in event.stations]
        used = event.used_stations
        for note, meaning in NOTES.items():
            if count := sum(note in station.notes for station in used):
                lines.append(f"  Note, {count} of {len(used)} stations: {meaning}.")
        lines += [f"  Doubt at {each.station}, {doubt}." for each, doubt in doubts_in(event)]
        lines += [f"  Note: {EVENT_NOTES[note]}." for note in event.notes]
        out.writelines(f"{printable(line.rstrip())}\n" for line in [*lines, ""])


def doubts_in(event: EventResult) -> list[tuple[StationResult, str]]:
    """What is doubtful about the metadata of the stations that count."""
    return [(station, doubt) for station in event.used_stations for doubt in station.doubts]


def _headline(event: EventResult) -> str:
    when = f"  {iso_time(event.origin.time_s)[:21]}" if event.origin else ""
    if event.kc is None:
        return f"{event.id}{when}  no class: {event_reason(event)}"
    text = f"{event.id}{when}  Kc {event.kc:.2f} +/- {event.uncertainty:.2f}"
    text += f" ({counted(len(event.used_stations), 'station')})"
    if event.weighted_kc is not None and abs(event.weighted_kc - event.kc) >= NOTABLE_CLASSES:
        text += f"  weighted {event.weighted_kc:.2f}"
    if event.magnitude is not None:
        text += f"  {event.magnitude_type} {event.magnitude:.2f}"
    return text


def _row(station: StationResult) -> str:
    return ROW.format(
        station.stream,
        figure(station.distance_km, ".0f"),
        figure(station.kc, ".2f"),
        figure(station.delta_st, "+.2f"),
        figure(station.ac100, ".2e"),
        "{:.0f}-{:.0f}".format(*station.window_s) if station.window_s else "-",
        figure(station.snr, ".1f" if (station.snr or 0) < 1e5 else ".1e"),
        station.zone or "-",
        f"{station.reason.value}: {station.detail}" if station.reason else "",
    )

"""Results as a table, JSON, CSV, QuakeML or SCML. docs/spectra.md lists the fields."""

import csv
import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TextIO

from codakc.arrays import Floats
from codakc.spectra.bands import Band
from codakc.spectra.results import NOTE_MEANINGS, Estimate, EventSpectrum, StationSpectrum
from codakc.textfiles import printable
from codakc.times import iso_time
from codakc.version import __version__
from codakc.writers.bulletin import EventEntry, MagnitudeEntry, StationEntry, write_bulletin
from codakc.writers.csv_writer import inert
from codakc.writers.fields import origin_fields, rounded

FORMAT_VERSION = 1
MAGNITUDE_TYPE = "Mw(coda)"
ROW = "  {:<16} {:>6} {:>6} {:>12} {:>10}  {}"
Events = Iterable[EventSpectrum]


def write_json(events: Events, bands: Sequence[Band], out: TextIO) -> None:
    head = {
        "format": FORMAT_VERSION,
        "codakc": __version__,
        "bands_hz": [(band.low_hz, band.high_hz) for band in bands],
    }
    out.write(f'{json.dumps(head)[:-1]},\n "events": [')
    for number, event in enumerate(events):
        network = event.network
        spectrum = network and {
            "lg_moment_rate": _listed(network.values),
            "errors": _listed(network.errors),
            "scatter": _listed(network.scatter),
            "station_counts": network.counts.tolist(),
        }
        fields = _event_fields(event) | {"spectrum": spectrum}
        stations = ",".join(f"\n   {json.dumps(_station_fields(s))}" for s in event.stations)
        out.write("," if number else "")
        out.write(f'\n  {json.dumps(fields)[:-1]}, "stations": [{stations}]}}')
    out.write("\n]}\n")


def _event_fields(event: EventSpectrum) -> dict[str, Any]:
    return {
        **origin_fields(event.id, event.origin),
        **_estimate_fields("mw", event.mw),
        "uncertainty": rounded(event.uncertainty),
        "moment_n_m": event.source and float(f"{10**event.source.lg_moment:.4g}"),
        **_estimate_fields("corner_hz", event.corner_hz),
        **_estimate_fields("stress_drop_mpa", event.stress_drop_mpa),
        "station_count": len(event.used_stations),
        "cluster": event.cluster,
        "reason": event.reason and event.reason.value,
        "detail": event.detail,
        "notes": [note.value for note in event.notes],
    }


def _estimate_fields(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    return {
        name: rounded(estimate.value) if estimate else None,
        f"{name}_low": rounded(estimate.low) if estimate else None,
        f"{name}_high": rounded(estimate.high) if estimate else None,
    }


def _station_fields(station: StationSpectrum) -> dict[str, Any]:
    windows = [span and [round(edge_s, 1) for edge_s in span] for span in station.windows_s]
    return {
        "stream": station.stream,
        "used": station.used,
        "reason": station.reason and station.reason.value,
        "detail": station.detail,
        "distance_km": rounded(station.distance_km),
        "mw": rounded(station.mw),
        "lg_moment_rate": _listed(station.spectrum),
        "errors": _listed(station.errors),
        "windows": windows or None,
    }


def _listed(values: Floats | None) -> list[float | None] | None:
    return None if values is None else [rounded(value) for value in values]


def write_csv(events: Events, bands: Sequence[Band], out: TextIO) -> None:
    """A row for each event, with no stream, and then a row for each of its records."""
    band_columns = [f"lg_moment_rate_{band.low_hz:g}-{band.high_hz:g}_hz" for band in bands]
    _, *columns = _event_fields(EventSpectrum(id="", origin=None, stations=()))
    columns = ["event", "stream", "used", "distance_km", *columns, *band_columns]
    rows = csv.DictWriter(out, columns, extrasaction="ignore", lineterminator="\n")
    rows.writeheader()
    for event in events:
        own = _event_fields(event)
        own["notes"] = " ".join(own["notes"])
        own["used"] = event.mw is not None
        own["lg_moment_rate"] = event.network and _listed(event.network.values)
        for fields in (own, *map(_station_fields, event.stations)):
            cells = fields | dict(zip(band_columns, fields["lg_moment_rate"] or (), strict=False))
            cells |= {"event": event.id, "time": own["time"], "used": str(fields["used"]).lower()}
            rows.writerow({column: inert(value) for column, value in cells.items()})


def write_table(events: Events, bands: Sequence[Band], out: TextIO) -> None:
    header = ROW.format("stream", "km", "Mw", "bands, Hz", "window, s", "")
    for event in events:
        lines = [*_headlines(event), *([header] if event.stations else [])]
        for station in event.stations:
            lines.append(
                ROW.format(
                    station.stream,
                    "-" if station.distance_km is None else f"{station.distance_km:.0f}",
                    "-" if station.mw is None else f"{station.mw:.2f}",
                    *(extent or "-" for extent in extents(station, bands)),
                    f"{station.reason.value}: {station.detail}" if station.reason else "",
                )
            )
        lines += [f"  Note: {NOTE_MEANINGS[note]}." for note in event.notes]
        out.writelines(f"{printable(line.rstrip())}\n" for line in [*lines, ""])


def extents(station: StationSpectrum, bands: Sequence[Band]) -> tuple[str, str]:
    """The frequencies and the lapse times that a record's windows reach over, or nothing."""
    measured = [(band, span) for band, span in zip(bands, station.windows_s, strict=False) if span]
    if not measured:
        return "", ""
    starts_s, ends_s = zip(*(span for _, span in measured), strict=True)
    return (
        f"{measured[0][0].low_hz:g}-{measured[-1][0].high_hz:g}",
        f"{min(starts_s):.0f}-{max(ends_s):.0f}",
    )


def _headlines(event: EventSpectrum) -> list[str]:
    name = event.id + (f"  {iso_time(event.origin.time_s)[:21]}" if event.origin else "")
    if event.mw is None:
        return [f"{name}  no Mw: {event.reason and event.reason.value}: {event.detail}"]
    count = len(event.used_stations)
    lines = [
        f"{name}  Mw {event.mw.value:.2f} (95 %: {event.mw.low:.2f} to {event.mw.high:.2f}; "
        f"{count} station{'s' * (count != 1)})"
    ]
    if (corner := event.corner_hz) and (stress := event.stress_drop_mpa):
        lines.append(
            f"  corner {corner.value:.3g} Hz ({corner.low:.3g} to {corner.high:.3g}), "
            f"stress drop {stress.value:.3g} MPa ({stress.low:.3g} to {stress.high:.3g})"
        )
    return lines


def _write_xml(quakeml: bool, events: Events, bands: Sequence[Band], out: TextIO) -> None:
    write_bulletin(map(_entry, events), quakeml, out)


def _entry(event: EventSpectrum) -> EventEntry:
    magnitudes = []
    if event.mw is not None:
        stations = [
            StationEntry(stream=each.stream, value=each.mw, uncertainty=None, used=each.used)
            for each in event.stations
            if each.mw is not None
        ]
        magnitudes.append(
            MagnitudeEntry(
                type=MAGNITUDE_TYPE,
                value=event.mw.value,
                uncertainty=event.uncertainty,
                method="coda-spectrum",
                station_count=len(event.used_stations),
                stations=stations,
            )
        )
    comments = [f"{MAGNITUDE_TYPE}: {NOTE_MEANINGS[note]}" for note in event.notes]
    if event.reason is not None:
        comments.append(f"no {MAGNITUDE_TYPE}: {event.reason.value}: {event.detail}")
    comments += [
        f"{each.stream} not used for {MAGNITUDE_TYPE}: {each.reason.value}: {each.detail}"
        for each in event.stations
        if each.reason is not None
    ]
    return EventEntry(id=event.id, origin=event.origin, magnitudes=magnitudes, comments=comments)


WRITERS: dict[str, Callable[[Events, Sequence[Band], TextIO], None]] = {
    "table": write_table,
    "json": write_json,
    "csv": write_csv,
    "quakeml": partial(_write_xml, True),
    "scml": partial(_write_xml, False),
}

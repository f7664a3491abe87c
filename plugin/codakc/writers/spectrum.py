"""Spectra as a table, JSON, CSV, QuakeML or SCML: docs/reference/spectra-output.md."""

import csv
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TextIO

from codakc.arrays import Floats
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.results import NOTE_MEANINGS, Estimate, EventSpectrum, StationSpectrum
from codakc.textfiles import counted, printable
from codakc.times import iso_time
from codakc.version import __version__
from codakc.writers.bulletin import write_bulletin
from codakc.writers.cells import figure, inert, origin_fields, rounded, write_event_json
from codakc.writers.entries import spectrum_entry

FORMAT_VERSION = 1
ROW = "  {:<16} {:>6} {:>6} {:>12} {:>10}  {}"
Events = Iterable[EventSpectrum]


def write_json(events: Events, bands: Sequence[Band], out: TextIO) -> None:
    head = {
        "format": FORMAT_VERSION,
        "codakc": __version__,
        "bands_hz": [(band.low_hz, band.high_hz) for band in bands],
    }
    rows = (
        (_event_fields(each) | {"spectrum": _spectrum(each)}, map(_station_fields, each.stations))
        for each in events
    )
    write_event_json(head, rows, out)


def _spectrum(event: EventSpectrum) -> dict[str, Any] | None:
    if (network := event.network) is None:
        return None
    return {
        "lg_moment_rate": _listed(network.values),
        "errors": _listed(network.errors),
        "scatter": _listed(network.scatter),
        "station_counts": network.counts.tolist(),
    }


def _event_fields(event: EventSpectrum) -> dict[str, Any]:
    return {
        **origin_fields(event.id, event.origin),
        **_estimate_fields("mw", event.mw),
        "uncertainty": rounded(event.uncertainty),
        "moment_n_m": event.source and _significant(10**event.source.lg_moment),
        **_estimate_fields("corner_hz", event.corner_hz),
        **_estimate_fields("stress_drop_mpa", event.stress_drop_mpa),
        **_estimate_fields("energy_j", event.energy_j, _significant),
        **_estimate_fields("apparent_stress_mpa", event.apparent_stress_mpa, _significant),
        **_estimate_fields("yield_kt", event.yield_kt, _significant),
        "station_count": len(event.used_stations),
        "cluster": event.cluster,
        "reason": event.reason and event.reason.value,
        "detail": event.detail,
        "notes": [note.value for note in event.notes],
    }


def _significant(value: float) -> float:
    return float(f"{value:.4g}")


def _estimate_fields(
    name: str, estimate: Estimate | None, shorten: Callable[[float], float | None] = rounded
) -> dict[str, float | None]:
    return {
        name: shorten(estimate.value) if estimate else None,
        f"{name}_low": shorten(estimate.low) if estimate else None,
        f"{name}_high": shorten(estimate.high) if estimate else None,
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
        "doubts": list(station.doubts),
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
        lines = [*_headlines(event), *_yield_lines(event), *([header] if event.stations else [])]
        for station in event.stations:
            lines.append(
                ROW.format(
                    station.stream,
                    figure(station.distance_km, ".0f"),
                    figure(station.mw, ".2f"),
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
    lines = [
        f"{name}  Mw {event.mw.value:.2f} (95 %: {event.mw.low:.2f} to {event.mw.high:.2f}; "
        f"{counted(len(event.used_stations), 'station')})"
    ]
    if (corner := event.corner_hz) and (stress := event.stress_drop_mpa):
        lines.append(
            f"  corner {corner.value:.3g} Hz ({corner.low:.3g} to {corner.high:.3g}), "
            f"stress drop {stress.value:.3g} MPa ({stress.low:.3g} to {stress.high:.3g})"
        )
    if (energy := event.energy_j) and (stress := event.apparent_stress_mpa):
        lines.append(
            f"  energy {energy.value:.2e} J ({energy.low:.1e} to {energy.high:.1e}), "
            f"apparent stress {stress.value:.3g} MPa ({stress.low:.3g} to {stress.high:.3g})"
        )
    return lines


def _yield_lines(event: EventSpectrum) -> list[str]:
    kt = event.yield_kt
    return [f"  yield {kt.value:.3g} kt ({kt.low:.3g} to {kt.high:.3g})"] if kt else []


def _write_xml(events: Events, bands: Sequence[Band], out: TextIO, *, quakeml: bool) -> None:
    write_bulletin(map(spectrum_entry, events), quakeml, out)


WRITERS: dict[str, Callable[[Events, Sequence[Band], TextIO], None]] = {
    "table": write_table,
    "json": write_json,
    "csv": write_csv,
    "quakeml": partial(_write_xml, quakeml=True),
    "scml": partial(_write_xml, quakeml=False),
}

"""Measure an event and write its part of the report, in whichever process has its records."""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from codakc.archive.archive import Archive, notes_of
from codakc.archive.measurers import Measurer
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Record
from codakc.readers.catalogue.events import Event
from codakc.report.measure.map_plot import map_plot
from codakc.report.measure.record_plot import record_plot, time_axis
from codakc.report.measure.record_view import look_at
from codakc.report.measure.residual_plot import residual_plot
from codakc.report.toolkit.svg import scientific
from codakc.report.toolkit.templating import templates
from codakc.simulate import SIMULATED_ID
from codakc.writers.energy_class.as_json import event_reason
from codakc.writers.energy_class.as_table import EVENT_NOTES, NOTES, doubts_in

# Stands for the event's place in the run, which a worker does not know. Input cannot spell it,
# because "<" in input is escaped.
ANCHOR = Markup("<event>")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Section:
    """An event's result, its row in the index, and its HTML with and without the records' plots."""

    result: EventResult
    index_row: str
    full: str
    brief: str


def measure_and_draw(measurer: Measurer, archive: Archive, event: Event) -> Section:
    records = measurer.records(archive, event)
    result = replace(measurer.measure(event, records), notes=notes_of(event))
    shown = _nearest_first(result)
    values = {
        "anchor": ANCHOR,
        "event": shown,
        "reason": event_reason(result),
        "simulated": result.id.startswith(SIMULATED_ID),
        "catalogue_magnitude": next(iter(event.magnitudes.items()), None),
        "notes": _notes(result),
        "map": shown.origin and map_plot(shown.origin, shown.stations),
        "residuals": residual_plot(shown),
    }
    section = environment().get_template("event.html")
    return Section(
        result,
        environment().get_template("index_row.html").render(values),
        section.render(values, plots=_record_plots(shown, records, measurer)),
        section.render(values, plots={}),
    )


@cache
def environment() -> jinja2.Environment:
    shared = templates()
    shared.filters.update(scientific=scientific)
    return shared


def _nearest_first(event: EventResult) -> EventResult:
    def distance_km(result: StationResult) -> float:
        return (
            epicentral_km(event.origin, result.site) if event.origin and result.site else math.inf
        )

    return replace(event, stations=tuple(sorted(event.stations, key=distance_km)))


def _notes(event: EventResult) -> dict[str, str]:
    """A sentence for each note on the event, and on the stations that count."""
    used, sentences = len(event.used_stations), {}
    for note, count in Counter(note for each in event.used_stations for note in each.notes).items():
        meaning = NOTES.get(note, note.replace("_", " "))
        where = f" (at {count} of {used} stations)" if count < used else ""
        sentences[note] = f"{meaning[0].upper()}{meaning[1:]}{where}."
    for note in event.notes:
        sentences[note] = f"{EVENT_NOTES[note].capitalize()}."
    stations: dict[str, list[str]] = {}
    for result, doubt in doubts_in(event):
        stations.setdefault(doubt, []).append(result.station)
    for doubt, codes in stations.items():
        sentences[doubt] = f"Doubt at {', '.join(codes)}, {doubt}."
    return sentences


def _record_plots(
    event: EventResult, records: list[Record], measurer: Measurer
) -> dict[int, dict[str, Any]]:
    """The plots, by each record's place in the event."""
    if event.origin is None:
        return {}
    by_stream = {
        record.stream(channel): record for record in records for channel in record.channels
    }
    views, plots = {}, {}
    for number, result in enumerate(event.stations):
        with _drawing(result):
            record = by_stream.get(result.stream)
            if record and (seen := look_at(record, event.origin, measurer)):
                views[number] = seen
    x = time_axis(views.values())
    for number, seen in views.items():
        with _drawing(event.stations[number]):
            plots[number] = record_plot(seen, event.stations[number], event, x)
    return plots


@contextmanager
def _drawing(result: StationResult) -> Iterator[None]:
    """A fault of ours in one plot must not cost the run its results."""
    try:
        yield
    except Exception as error:
        log.warning("%r could not be drawn: %r", result.stream, error)

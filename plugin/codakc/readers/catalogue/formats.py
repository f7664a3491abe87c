"""Event catalogues, in whatever format."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.table import read_catalogue_table
from codakc.readers.catalogue.xml import read_quakeml, read_scml
from codakc.readers.notices import warn_once
from codakc.readers.text.documents import Document
from codakc.readers.text.tables import Spelling
from codakc.times import iso_time


def read_events(source: Path | Document, how: Spelling | None = None) -> list[Event]:
    """Every event of a catalogue, in its order."""
    document = Document.of_file(source) if isinstance(source, Path) else source
    match document.root_tag:
        case "quakeml":
            events = read_quakeml(document)
        case "seiscomp":
            events = read_scml(document)
        case None:
            events = read_catalogue_table(document, how or Spelling())
        case other:
            raise InputError(
                f"{document.name} is not an event catalogue: it holds <{other}>, "
                "not QuakeML, SCML, CSV or FDSN text"
            )
    if not events:
        raise InputError(f"{document.name} holds no event")
    events = [_named(event, number) for number, event in enumerate(events, 1)]
    ((name, count),) = Counter(event.id for event in events).most_common(1)
    if count > 1:
        warn_once(f"{document.name} repeats IDs, {name} {count} times; each entry is measured")
    return events


def _named(event: Event, number: int) -> Event:
    if event.id:
        return event
    return replace(event, id=iso_time(event.origin.time_s) if event.origin else f"event {number}")

"""Event catalogues, in whatever format."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.catalogue import isc, obspy_formats
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.table import read_catalogue_table, read_isc_table
from codakc.readers.catalogue.xml import read_quakeml, read_scml
from codakc.readers.notices import warn_once
from codakc.readers.text.documents import Document
from codakc.readers.text.tables import MAX_TABLE_BYTES, Spelling
from codakc.times import iso_time

_FORMATS = f"QuakeML, SCML, CSV, FDSN text, {', '.join(obspy_formats.FORMATS.values())}"
# These have lines that would pass for the header of a table.
_BULLETIN = re.compile(r"^(DATA_TYPE +(BULLETIN|EVENT).*|NLLOC )", re.IGNORECASE | re.MULTILINE)


def read_events(source: Path | Document, how: Spelling | None = None) -> list[Event]:
    """Every event of a catalogue, in its order."""
    document = Document.of_file(source) if isinstance(source, Path) else source
    match document.root_tag:
        case "quakeml":
            events = read_quakeml(document)
        case "seiscomp":
            events = read_scml(document)
        case _ if isc.is_isc(document.head_text):
            events = read_isc_table(
                document.name, document.whole(MAX_TABLE_BYTES), how or Spelling()
            )
        case None:
            events = _read_text(document, how or Spelling())
        case other:
            raise InputError(
                f"{document.name} is not an event catalogue: it holds <{other}>, not {_FORMATS}"
            )
    if not events:
        raise InputError(f"{document.name} holds no event")
    events = [_named(event, number) for number, event in enumerate(events, 1)]
    ((name, count),) = Counter(event.id for event in events).most_common(1)
    if count > 1:
        warn_once(f"{document.name} repeats IDs, {name} {count} times; each entry is measured")
    return events


def _read_text(document: Document, how: Spelling) -> list[Event]:
    """A table is tried first, since it is the usual case and ObsPy is slow to load."""
    if not how.encoding:
        document.require_text()
    name, raw = document.name, document.whole(MAX_TABLE_BYTES)
    if bulletin := _BULLETIN.search(document.head_text):
        refusal = (
            f"{name} is a bulletin of a kind that is not read ({bulletin[0].strip()[:60]}); "
            "export it as QuakeML or as IMS1.0:short"
        )
    else:
        try:
            return read_catalogue_table(name, raw, how)
        except InputError as error:
            refusal = str(error)
            if "has no column for" in refusal:
                refusal += f". The formats that are read are {_FORMATS}"
    events = obspy_formats.read_bulletin(name, raw)
    if events is None:
        raise InputError(refusal)
    return events


def _named(event: Event, number: int) -> Event:
    if event.id:
        return event
    return replace(event, id=iso_time(event.origin.time_s) if event.origin else f"event {number}")

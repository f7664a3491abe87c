"""The independent moments that a calibration is tied to."""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from codakc.calibration.spectrum.source import mw_of
from codakc.errors import InputError
from codakc.readers.catalogue.events import Event
from codakc.readers.text.tables import Spelling, Table, read_table

log = logging.getLogger(__name__)

COLUMNS = {
    "event": ("id", "event id", "evid", "public id"),
    "mw": ("moment magnitude", "mww", "mwr", "mwc"),
    "m0": ("m0 nm", "m0 dyne cm", "m0 dyn cm", "moment", "scalar moment", "seismic moment"),
}
MW_LIMITS = (-3.0, 10.0)
# Agencies differ by seconds in origin time.
SAME_EVENT_S = 10.0
# A moment in dyne cm that is read as N m is 4.7 too large in Mw.
MOST_ABOVE_CATALOGUE = 2.5


def catalogue_moments(events: Sequence[Event], needed: bool = True) -> dict[str, float]:
    """Mw by event ID. If they are ``needed``, it is an error that there are none."""
    known = {event.id: mw for event in events if (mw := event.moment_magnitude) is not None}
    if needed and not known:
        raise InputError(
            "no event of the catalogue has a moment magnitude (Mw, Mww, Mwc, Mwb or Mwr) to tie "
            "the spectra to; give a table with --moments, or take the level from the records "
            "themselves with --tie physics"
        )
    return known


def read_moments(
    path: Path, events: Sequence[Event], how: Spelling | None = None
) -> dict[str, float]:
    """Mw by event ID, from a table that names events by ID or by origin time."""
    table = read_table(path, COLUMNS, how=how)
    for either in (("event", "time"), ("mw", "m0")):
        if not any(name in table for name in either):
            raise InputError(f"{path} has no column for {' or '.join(either)}")
    known: dict[str, float] = {}
    given = {row: mw for row, mw in enumerate(_mws(table)) if mw is not None}
    for row, event in event_rows(table, events, list(given), "moment"):
        _require_plausible(given[row], event, table.place(row))
        if known.setdefault(event.id, given[row]) != given[row]:
            raise InputError(f"{table.place(row)}: a second moment for {event.id}")
    if not known:
        raise InputError(f"{path} gives no moment for any event of the catalogue")
    return known


def event_rows(
    table: Table, events: Sequence[Event], rows: Sequence[int], what: str
) -> Iterator[tuple[int, Event]]:
    """Those of some rows that name an event of the catalogue, each with its event."""
    matches, strangers = _matches(table, events), []
    for row in rows:
        if len(matches[row]) > 1:
            names = " and ".join(event.id for event in matches[row][:2])
            raise InputError(f"{table.place(row)}: this fits both {names}; give the whole ID")
        if matches[row]:
            yield row, matches[row][0]
        else:
            strangers.append(row)
    if 0 < len(strangers) < len(rows):
        log.warning(
            "%d %s(s) belong to no event of the catalogue, the first at %s",
            len(strangers),
            what,
            table.place(strangers[0]),
        )


def _mws(table: Table) -> list[float | None]:
    lg_unit = -7 if re.search("dyn|дин", table.headings.get("m0", "").lower()) else 0
    mws = table.numbers("mw")
    for row, moment in enumerate(table.numbers("m0")):
        if mws[row] is None and moment is not None:
            if moment <= 0:
                raise InputError(f"{table.place(row)}: the moment {moment:g} is not positive")
            mws[row] = mw_of(math.log10(moment) + lg_unit)
    return mws


def _matches(table: Table, events: Sequence[Event]) -> list[list[Event]]:
    """For each row, the events with its ID or the last part of one, or else at its time."""
    by_name: dict[str, list[Event]] = {}
    for event in events:
        for name in {event.id, re.split("[/=]", event.id)[-1]}:
            by_name.setdefault(name, []).append(event)
    return [
        by_name.get(name) or ([] if time_s is None else _at(time_s, events))
        for name, time_s in zip(table.texts("event"), table.times(need_seconds=True), strict=True)
    ]


def _at(time_s: float, events: Sequence[Event]) -> list[Event]:
    return [e for e in events if e.origin and abs(e.origin.time_s - time_s) <= SAME_EVENT_S]


def _require_plausible(mw: float, event: Event, place: str) -> None:
    sizes = [size for kind, size in event.magnitudes.items() if kind.lower().startswith("m")]
    largest = min(MW_LIMITS[1], max(sizes, default=math.inf) + MOST_ABOVE_CATALOGUE)
    if not MW_LIMITS[0] <= mw <= largest:
        raise InputError(
            f"{place}: Mw {mw:.1f} cannot be right for {event.id}; moments are in N m, "
            "unless the heading reads like 'm0 (dyne cm)'"
        )

"""The independent moments that a calibration is tied to."""

import logging
import math
import re
from collections.abc import Sequence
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


def catalogue_moments(events: Sequence[Event]) -> dict[str, float]:
    """Mw by event ID."""
    known = {event.id: mw for event in events if (mw := event.moment_magnitude) is not None}
    if not known:
        raise InputError(
            "no event of the catalogue has a moment magnitude (Mw, Mww, Mwc, Mwb or Mwr) to tie "
            "the spectra to; give a table with --moments"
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
    strangers = []
    for row, (matches, mw) in enumerate(zip(_matches(table, events), _mws(table), strict=True)):
        if mw is None:
            continue
        if not matches:
            strangers.append(row)
            continue
        if len(matches) > 1:
            names = " and ".join(event.id for event in matches[:2])
            raise InputError(f"{table.place(row)}: this fits both {names}; give the whole ID")
        _require_plausible(mw, matches[0], table.place(row))
        if known.setdefault(matches[0].id, mw) != mw:
            raise InputError(f"{table.place(row)}: a second moment for {matches[0].id}")
    if not known:
        raise InputError(f"{path} gives no moment for any event of the catalogue")
    if strangers:
        log.warning(
            "%d moment(s) belong to no event of the catalogue, the first at %s",
            len(strangers),
            table.place(strangers[0]),
        )
    return known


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

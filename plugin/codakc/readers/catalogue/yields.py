"""The known yields of explosions."""

import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.moments import events_of_rows
from codakc.readers.text.tables import Spelling, read_table

log = logging.getLogger(__name__)

COLUMNS = {
    "event": ("id", "event id", "evid", "public id"),
    "yield_kt": ("yield",),
    "yield_error_kt": ("yield kt error", "yield error", "error kt"),
}
# The largest explosion ever had 50 000 kt.
MOST_KT = 1e5


@dataclass(frozen=True)
class KnownYield:
    """``lg_error`` is the standard error of lg yield, if the table gives one."""

    kt: float
    lg_error: float | None = None


def read_yields(
    path: Path, events: Sequence[Event], how: Spelling | None = None
) -> dict[str, KnownYield]:
    """By event ID, from a table that names events by ID or by origin time."""
    table = read_table(path, COLUMNS, ["yield_kt"], how)
    if "event" not in table and "time" not in table:
        raise InputError(f"{path} has no column for event or time")
    for name in ("yield_kt", "yield_error_kt"):
        heading = table.headings.get(name, "kt")
        if not re.search(r"kt|kiloton|^yield(.error)?$", heading.lower()):
            raise InputError(f"{path}: {heading!r} must be in kilotons; name the column {name}")
    known: dict[str, KnownYield] = {}
    strangers = []
    rows = zip(events_of_rows(table, events), *map(table.numbers, list(COLUMNS)[1:]), strict=True)
    for row, (matches, kt, error_kt) in enumerate(rows):
        if kt is None:
            continue
        if not 0 < kt <= MOST_KT or (error_kt or 0.0) < 0:
            raise InputError(
                f"{table.place(row)}: a yield must be above 0 and at most {MOST_KT:g} kt, "
                "and its error cannot be negative"
            )
        if not matches:
            strangers.append(row)
            continue
        if len(matches) > 1:
            names = " and ".join(event.id for event in matches[:2])
            raise InputError(f"{table.place(row)}: this fits both {names}; give the whole ID")
        given = KnownYield(kt, None if error_kt is None else math.log10(1 + error_kt / kt))
        if known.setdefault(matches[0].id, given) != given:
            raise InputError(f"{table.place(row)}: a second yield for {matches[0].id}")
    if not known:
        raise InputError(f"{path} gives no yield for any event of the catalogue")
    if strangers:
        log.warning(
            "%d yield(s) belong to no event of the catalogue, the first at %s",
            len(strangers),
            table.place(strangers[0]),
        )
    return known

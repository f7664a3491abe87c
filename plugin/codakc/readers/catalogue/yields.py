"""The known yields of explosions."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.catalogue.events import Event
from codakc.readers.catalogue.moments import event_rows
from codakc.readers.text.tables import Spelling, read_table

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
    yields_kt, errors_kt = table.numbers("yield_kt"), table.numbers("yield_error_kt")
    given = {row: kt for row, kt in enumerate(yields_kt) if kt is not None}
    for row, event in event_rows(table, events, list(given), "yield"):
        kt, error_kt = given[row], errors_kt[row]
        if not 0 < kt <= MOST_KT or (error_kt or 0.0) < 0:
            raise InputError(
                f"{table.place(row)}: a yield must be above 0 and at most {MOST_KT:g} kt, "
                "and its error cannot be negative"
            )
        own = KnownYield(kt, None if error_kt is None else math.log10(1 + error_kt / kt))
        if known.setdefault(event.id, own) != own:
            raise InputError(f"{table.place(row)}: a second yield for {event.id}")
    if not known:
        raise InputError(f"{path} gives no yield for any event of the catalogue")
    return known

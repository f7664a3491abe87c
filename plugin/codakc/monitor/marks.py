"""Dates that the user wants to see in the figures: an earthquake, an eruption, a site visit."""

from dataclasses import dataclass
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.text.tables import Spelling, read_table

COLUMNS = {"label": ("name", "event", "text"), "stations": ("station", "stream")}


@dataclass(frozen=True)
class Mark:
    """Without ``stations``, it is drawn at all of them."""

    time_s: float
    label: str
    stations: tuple[str, ...] = ()

    def concerns(self, code: str) -> bool:
        """A station may be named with or without its network."""
        return not self.stations or bool({code, code.rpartition(".")[2]} & set(self.stations))


def read_marks(path: Path, how: Spelling) -> list[Mark]:
    """A table with ``time``, ``label`` and, optionally, ``stations``."""
    table = read_table(path, COLUMNS, ("time", "label"), how)
    marks = []
    rows = zip(table.times(), table.texts("label"), table.texts("stations"), strict=True)
    for row, (time_s, label, stations) in enumerate(rows):
        if time_s is None:
            raise InputError(f"{table.place(row)}: the mark has no time")
        marks.append(
            Mark(time_s, label, tuple(stations.replace(",", " ").replace(";", " ").split()))
        )
    return marks

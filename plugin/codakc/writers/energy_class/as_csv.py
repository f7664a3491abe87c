"""CSV: a row for each record, with its event's figures."""

import csv
from collections.abc import Iterable
from typing import Any, TextIO

from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.settings import Settings
from codakc.writers.cells import inert
from codakc.writers.energy_class.as_json import event_fields, station_fields

EVENT_COLUMNS = {
    "event": "id",
    "time": "time",
    "latitude": "latitude",
    "longitude": "longitude",
    "depth_km": "depth_km",
    "event_kc": "kc",
    "event_uncertainty": "uncertainty",
}


def write_csv(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    blank = _station_cells(StationResult(stream="", method=settings.method))
    rows = csv.DictWriter(out, [*EVENT_COLUMNS, *blank, "event_notes"], lineterminator="\n")
    rows.writeheader()
    for event in events:
        fields = event_fields(event)
        head = {column: fields[name] for column, name in EVENT_COLUMNS.items()}
        head["event_notes"] = " ".join(event.notes)
        no_record = [{"used": "false", "reason": fields["reason"]}]
        for cells in [_station_cells(station) for station in event.stations] or no_record:
            rows.writerow({column: inert(value) for column, value in (head | cells).items()})


def _station_cells(station: StationResult) -> dict[str, Any]:
    cells = station_fields(station)
    cells["used"] = str(cells["used"]).lower()
    cells["window_start_s"], cells["window_end_s"] = cells.pop("window") or (None, None)
    cells["notes"] = " ".join(cells["notes"])
    levels = cells["component_ac100"].items()
    cells["component_ac100"] = " ".join(f"{code}:{level}" for code, level in levels)
    # Last, so that the earlier columns keep their places.
    cells["doubts"] = " | ".join(cells.pop("doubts"))
    return cells

"""JSON, format 1, whose fields the CSV shares."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, TextIO

from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.settings import OPTIONS, Settings
from codakc.version import __version__
from codakc.writers.cells import origin_fields, rounded, significant, write_event_json

FORMAT_VERSION = 1


def event_fields(event: EventResult) -> dict[str, Any]:
    """An event without its stations."""
    return {
        **origin_fields(event.id, event.origin),
        "kc": rounded(event.kc),
        "uncertainty": rounded(event.uncertainty),
        "station_count": len(event.used_stations),
        "magnitude": rounded(event.magnitude),
        "magnitude_type": event.magnitude_type,
        "reason": event_reason(event),
        "notes": list(event.notes),
        "weighted_kc": rounded(event.weighted_kc),
    }


def event_reason(event: EventResult) -> str | None:
    """Why an event has no class."""
    if event.kc is not None:
        return None
    if event.origin is None:
        return "no_origin"
    return "no_usable_record" if event.stations else "no_data"


def station_fields(station: StationResult) -> dict[str, Any]:
    """One record."""
    return {
        "stream": station.stream,
        "used": station.used,
        "reason": station.reason and station.reason.value,
        "detail": station.detail,
        "kc": rounded(station.kc),
        "uncertainty": rounded(station.uncertainty),
        "ac100": significant(station.ac100),
        "unit": station.unit,
        "method": station.method,
        "delta_st": rounded(station.delta_st),
        "delta_comp": rounded(station.delta_comp),
        "delta_depth": rounded(station.delta_depth),
        "window": station.window_s and [round(edge_s, 3) for edge_s in station.window_s],
        "snr": significant(station.snr),
        "zone": station.zone,
        "distance_km": rounded(station.distance_km),
        "lg_s120": rounded(station.lg_s120),
        "alpha_per_s": significant(station.alpha_per_s),
        "direct_amplitude": significant(station.direct_amplitude),
        "component_ac100": {
            code: significant(level) for code, level in station.component_ac100.items()
        },
        "notes": list(station.notes),
        "doubts": list(station.doubts),
    }


def write_json(events: Iterable[EventResult], settings: Settings, out: TextIO) -> None:
    chosen = {
        name: value for name, value in asdict(settings).items() if not OPTIONS[name].host_only
    }
    head = {"format": FORMAT_VERSION, "codakc": __version__, "settings": chosen}
    rows = ((event_fields(each), map(station_fields, each.stations)) for each in events)
    write_event_json(head, rows, out)

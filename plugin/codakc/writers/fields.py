"""The output fields, shared by JSON and CSV. docs/measure.md lists them."""

import math
from typing import Any

from codakc.kernel.records import Origin
from codakc.kernel.results import EventResult, StationResult
from codakc.times import iso_time


def origin_fields(event_id: str, origin: Origin | None) -> dict[str, Any]:
    """What every command's output says of an event."""
    return {
        "id": event_id,
        "time": origin and iso_time(origin.time_s),
        "latitude": origin and origin.latitude_deg,
        "longitude": origin and origin.longitude_deg,
        "depth_km": origin and rounded(origin.depth_km),
    }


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
        "ac100": _significant(station.ac100),
        "unit": station.unit,
        "method": station.method,
        "delta_st": rounded(station.delta_st),
        "delta_comp": rounded(station.delta_comp),
        "delta_depth": rounded(station.delta_depth),
        "window": station.window_s and [round(edge_s, 3) for edge_s in station.window_s],
        "snr": _significant(station.snr),
        "zone": station.zone,
        "distance_km": rounded(station.distance_km),
        "lg_s120": rounded(station.lg_s120),
        "alpha_per_s": _significant(station.alpha_per_s),
        "direct_amplitude": _significant(station.direct_amplitude),
        "component_ac100": {
            code: _significant(level) for code, level in station.component_ac100.items()
        },
        "notes": list(station.notes),
    }


def rounded(value: float | None) -> float | None:
    """To four decimals, or None for what is not a number."""
    return None if value is None or not math.isfinite(value) else round(float(value), 4)


def _significant(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.6g}")

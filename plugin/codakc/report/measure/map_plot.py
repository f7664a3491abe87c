"""An event's map: epicentre, stations and coasts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.signal.geometry import KM_PER_DEGREE, distance_km
from codakc.kernel.signal.records import Origin, Site
from codakc.report.toolkit.coastlines import land_within
from codakc.report.toolkit.svg import Axis, Labels, path, round_above

WIDTH_PX, HEIGHT_PX = 570, 300
LEFT_PX, RIGHT_PX, TOP_PX, BOTTOM_PX = 46, 566, 6, 278
LEAST_HEIGHT_KM = 80.0
ROOM = 1.25


@dataclass(frozen=True)
class Marker:
    """A station. ``number`` is its record's place in the event; ``label_px`` may be None."""

    number: int
    result: StationResult
    x_px: float
    y_px: float
    label_px: tuple[float, float] | None


def map_plot(origin: Origin, results: Sequence[StationResult]) -> dict[str, Any]:
    """Longitude and latitude are straight, and true to scale in the middle."""
    sites = _one_for_each_station(results)
    longitudes = [origin.longitude_deg, *(_longitude_near(origin, site) for _, site in sites)]
    latitudes = [origin.latitude_deg, *(site.latitude_deg for _, site in sites)]
    x, y = _axes(longitudes, latitudes)
    points = [(x.at(east), y.at(north)) for east, north in zip(longitudes, latitudes, strict=True)]
    labels = Labels(x, points)
    return {
        "size": (WIDTH_PX, HEIGHT_PX),
        "x": x,
        "y": y,
        "x_ticks": [(x.at(at), _degrees((at + 180) % 360 - 180, "EW")) for at in x.round_values(8)],
        "y_ticks": [(y.at(at), _degrees(at, "NS")) for at in y.round_values(6) if abs(at) <= 90],
        "land": "".join(
            path(x.pixels(outline[:, 0]), y.pixels(outline[:, 1])) + "z"
            for outline in land_within(x.low, x.high, y.low, y.high)
        ),
        "epicentre": points[0],
        "scale_bar": _scale_bar(x, y),
        "markers": [
            Marker(number, results[number], *point, labels.place(site.station, point))
            for (number, site), point in zip(sites, points[1:], strict=True)
        ],
    }


def _one_for_each_station(results: Sequence[StationResult]) -> list[tuple[int, Site]]:
    chosen: dict[str, tuple[int, Site]] = {}
    for number, result in enumerate(results):
        if result.site is not None and (result.used or result.station not in chosen):
            chosen[result.station] = number, result.site
    return list(chosen.values())


def _longitude_near(origin: Origin, site: Site) -> float:
    return origin.longitude_deg + (site.longitude_deg - origin.longitude_deg + 180) % 360 - 180


def _axes(longitudes: list[float], latitudes: list[float]) -> tuple[Axis, Axis]:
    east, north = ((min(values) + max(values)) / 2 for values in (longitudes, latitudes))
    stretch = (RIGHT_PX - LEFT_PX) / (BOTTOM_PX - TOP_PX) / max(math.cos(math.radians(north)), 0.05)
    needed_deg = max(float(np.ptp(latitudes)), float(np.ptp(longitudes)) / stretch)
    half_deg = max(ROOM * needed_deg, LEAST_HEIGHT_KM / KM_PER_DEGREE) / 2
    return (
        Axis(east - half_deg * stretch, east + half_deg * stretch, LEFT_PX, RIGHT_PX),
        Axis(north - half_deg, north + half_deg, BOTTOM_PX, TOP_PX),
    )


def _scale_bar(x: Axis, y: Axis) -> tuple[float, float]:
    """Its length in pixels and in km."""
    north = (y.low + y.high) / 2
    width_km = distance_km(north, 0.0, north, (x.high - x.low) / 100) * 100 or LEAST_HEIGHT_KM
    length_km = round_above(width_km / 10)
    return round((RIGHT_PX - LEFT_PX) * length_km / width_km, 1), length_km


def _degrees(value: float, letters: str) -> str:
    letter = letters[1] if value < 0 else letters[0]
    return f"{abs(round(value, 6)):g}°{letter if value % 180 else ''}"

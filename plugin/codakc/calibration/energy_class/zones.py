"""Zone outlines, and the files that replace them."""

import csv
import json
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from codakc.errors import InputError
from codakc.textfiles import read_unicode

Outline = tuple[tuple[float, float], ...]
"""Corners as longitude and latitude in degrees."""


@dataclass(frozen=True)
class Zone:
    """A named source region. One without an outline is chosen by a setting or a station."""

    name: str
    outline: Outline = ()

    def contains(self, latitude_deg: float, longitude_deg: float) -> bool:
        """Even-odd rule. Each edge goes the short way round, so the 180th meridian is no limit."""
        if not self.outline:
            return False
        west_deg, corners = self._unwrapped
        x = west_deg + (longitude_deg - west_deg) % 360
        inside = False
        for (x0, y0), (x1, y1) in pairwise(corners):
            if (y0 > latitude_deg) != (y1 > latitude_deg):
                inside ^= x < x0 + (latitude_deg - y0) * (x1 - x0) / (y1 - y0)
        return inside

    @cached_property
    def _unwrapped(self) -> tuple[float, Outline]:
        """The westernmost longitude, and the closed outline without jumps of 360 degrees."""
        corners = [self.outline[0]]
        for (last_deg, _), (east_deg, north_deg) in pairwise(self.outline):
            corners.append((corners[-1][0] + _wrap_deg(east_deg - last_deg), north_deg))
        return min(east_deg for east_deg, _ in corners), (*corners, corners[0])


def make_outline(corners: Any) -> Outline:
    """Check a list of longitude and latitude pairs."""
    outline = tuple((float(corner[0]), float(corner[1])) for corner in corners)
    if len(outline) < 3:
        raise ValueError("a polygon needs three corners")
    for east_deg, north_deg in outline:
        if not (math.isfinite(east_deg) and abs(north_deg) <= 90):
            raise ValueError(f"({east_deg:g}, {north_deg:g}) is not a longitude and a latitude")
    return outline


def read_zones(path: Path) -> tuple[Zone, ...]:
    """Named polygons from GeoJSON or BNA, the two formats that SeisComP's own regions use."""
    text = read_unicode(path)
    try:
        zones = _from_geojson(text) if text.lstrip().startswith("{") else _from_bna(text)
    except (ValueError, LookupError, TypeError, csv.Error) as error:
        cause = f"no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: not named polygons in GeoJSON or BNA: {cause}") from None
    if not zones:
        raise InputError(f"{path} holds no polygon")
    return tuple(zones)


def _from_geojson(text: str) -> list[Zone]:
    document = json.loads(text)
    zones = []
    for feature in document.get("features", [document]):
        name, geometry = feature["properties"]["name"], feature["geometry"]
        if name is None or not (name := str(name).strip()):
            raise ValueError("a polygon has an empty name")
        if geometry["type"] not in ("Polygon", "MultiPolygon"):
            raise ValueError(f"{name} is a {geometry['type']}")
        polygons = geometry["coordinates"]
        for rings in [polygons] if geometry["type"] == "Polygon" else polygons:
            if len(rings) > 1:
                raise ValueError(f"{name} has a hole; list the inner zone first instead")
            zones.append(Zone(name, make_outline(rings[0])))
    return zones


def _from_bna(text: str) -> list[Zone]:
    lines = [line.strip() for line in text.splitlines()]
    rows = list(csv.reader(line for line in lines if line and not line.startswith("#")))
    zones = []
    while rows:
        name, count = rows[0][0], abs(int(rows[0][-1]))
        corners, rows = rows[1 : count + 1], rows[count + 1 :]
        if len(corners) < count or any(len(corner) != 2 for corner in corners):
            raise ValueError(f"{name} needs {count} lines of longitude,latitude")
        zones.append(Zone(name.strip(), make_outline(corners)))
    return zones


def _wrap_deg(angle_deg: float) -> float:
    return angle_deg if abs(angle_deg) == 360 else (angle_deg + 180) % 360 - 180

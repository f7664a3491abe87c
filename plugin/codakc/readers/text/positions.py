"""Latitudes and longitudes, of epicentres and of stations."""

import re
from functools import partial

from codakc.errors import InputError
from codakc.readers.text.headings import positive_side
from codakc.readers.text.numbers import parse_angle
from codakc.readers.text.tables import Columns, Table

POSITION_COLUMNS: Columns = {
    "latitude": ("lat", "evla", "stla", "φ", "ϕ", "fi", "phi", "широта", "шир"),
    "longitude": ("lon", "long", "lng", "evlo", "stlo", "λ", "lambda", "долгота", "долг"),
    "N/S": ("lat hem", "lat hemisphere", "lat dir", "lat NS"),
    "E/W": ("lon hem", "lon hemisphere", "lon dir", "lon EW"),
}
_OWN_SIDE = re.compile(r"^[^\W\d]|[^\W\dº]\.?$")


def positions_in(table: Table) -> list[tuple[float | None, float | None]]:
    """Latitude and longitude of each row, in degrees."""
    latitudes, longitudes = _angles(table, "latitude", "NS"), _angles(table, "longitude", "EW")
    return list(zip(latitudes, longitudes, strict=True))


def _angles(table: Table, name: str, hemispheres: str) -> list[float | None]:
    """The hemisphere is the value's own, or that in a column beside it, or the heading's."""
    usual, is_signed = table.qualifier(name, partial(positive_side, hemispheres=hemispheres))
    angles = table.values(name, partial(parse_angle, hemispheres=hemispheres))
    texts, beside = (
        (table.every_column(each) or [[""] * len(table)])[0]
        for each in (name, "/".join(hemispheres))
    )
    for row, (angle, text) in enumerate(zip(angles, texts, strict=True)):
        side = letter if (letter := beside[row][:1].upper()) in tuple(hemispheres) else None
        if (side or usual) == hemispheres[0] or not angle or _OWN_SIDE.search(text):
            continue
        if angle < 0 and (side or not is_signed):
            raise InputError(
                f"{table.place(row)}: {text!r} under {table.headings[name]!r} has both a sign "
                f"and the hemisphere {hemispheres[1]}; leave one of them out"
            )
        angles[row] = -angle
    return angles


def on_the_globe(place: str, latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
    """The position with its longitude within -180 to 180; catalogues also count to 360."""
    if abs(latitude_deg) > 90:
        hint = "; are latitude and longitude swapped?" if abs(latitude_deg) <= 360 else ""
        raise InputError(f"{place}: latitude {latitude_deg:g} is beyond the pole{hint}")
    if abs(longitude_deg) > 360:
        raise InputError(f"{place}: longitude {longitude_deg:g} is not in degrees")
    if abs(longitude_deg) > 180:
        longitude_deg = round((longitude_deg + 180) % 360 - 180, 10)
    return latitude_deg, longitude_deg

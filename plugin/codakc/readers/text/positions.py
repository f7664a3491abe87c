"""Latitudes and longitudes, of epicentres and of stations."""

from functools import partial

from codakc.errors import InputError
from codakc.readers.text.numbers import parse_angle
from codakc.readers.text.tables import Columns, Table

POSITION_COLUMNS: Columns = {
    "latitude": ("lat", "evla", "stla", "φ", "ϕ", "fi", "phi", "широта", "шир"),
    "longitude": ("lon", "long", "lng", "evlo", "stlo", "λ", "lambda", "долгота", "долг"),
}


def positions_in(table: Table) -> list[tuple[float | None, float | None]]:
    """Latitude and longitude of each row, in degrees."""
    latitudes = table.values("latitude", partial(parse_angle, hemispheres="NS"))
    longitudes = table.values("longitude", partial(parse_angle, hemispheres="EW"))
    return list(zip(latitudes, longitudes, strict=True))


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

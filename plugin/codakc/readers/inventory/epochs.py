"""What every inventory format is turned into."""

import math
from dataclasses import dataclass

from codakc.kernel.signal.records import Response, Site
from codakc.kernel.signal.stages import is_vertical
from codakc.readers.text.positions import on_the_globe


@dataclass(frozen=True)
class Epoch:
    """One channel over a span of time. ``doubt`` names a contradiction in its response."""

    start_time_s: float
    end_time_s: float
    site: Site | None
    vertical: bool
    response: Response | None
    doubt: str = ""


def stream_epoch(
    place: str,
    codes: tuple[str, str, str, str],
    times_s: tuple[float | None, float | None],
    position_deg: tuple[float | None, float | None],
    dip_deg: float | None,
    assembled: tuple[Response | None, str],
) -> tuple[str, Epoch]:
    """A stream like ``CI.CLC..HHZ`` and its epoch, from fields of which any may be missing."""
    network, station, location, channel = codes
    latitude_deg, longitude_deg = position_deg
    site = None
    # Converters write 0, 0 where RESP gave them no position.
    if latitude_deg is not None and longitude_deg is not None and any(position_deg):
        site = Site(network, station, *on_the_globe(place, latitude_deg, longitude_deg))
    return f"{network}.{station}.{location.strip('-? ')}.{channel}", Epoch(
        -math.inf if times_s[0] is None else times_s[0],
        math.inf if times_s[1] is None else times_s[1],
        site,
        is_vertical(channel, dip_deg),
        *assembled,
    )

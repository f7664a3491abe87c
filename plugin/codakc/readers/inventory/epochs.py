"""What every inventory format is turned into."""

import math

from codakc.kernel.signal.metadata.assembly import Assembled
from codakc.kernel.signal.metadata.epochs import Epoch
from codakc.kernel.signal.records import Site
from codakc.readers.text.positions import on_the_globe

Epochs = list[tuple[str, Epoch]]


def stream_epoch(
    place: str,
    codes: tuple[str, str, str, str],
    times_s: tuple[float | None, float | None],
    position_deg: tuple[float | None, float | None],
    dip_deg: float | None = None,
    assembled: Assembled | None = None,
) -> tuple[str, Epoch]:
    """A stream like ``CI.CLC..HHZ`` and its epoch, from fields of which any may be missing."""
    network, station, location, channel = codes
    latitude_deg, longitude_deg = position_deg
    site = None
    # Converters write 0, 0 where RESP gave them no position.
    if latitude_deg is not None and longitude_deg is not None and any(position_deg):
        site = Site(network, station, *on_the_globe(place, latitude_deg, longitude_deg))
    assembled = assembled or Assembled()
    return f"{network}.{station}.{location.strip('-? ')}.{channel}", Epoch(
        -math.inf if times_s[0] is None else times_s[0],
        math.inf if times_s[1] is None else times_s[1],
        site,
        dip_deg,
        assembled.response,
        assembled.doubts,
    )

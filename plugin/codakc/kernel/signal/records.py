"""What the kernel is given. Absolute times are POSIX seconds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codakc.kernel.signal.reasons import Reason

Span = tuple[float, float]
"""Start and end in lapse seconds, counted from the origin time."""


def station_of(stream: str) -> str:
    """``D0.KBG`` from ``D0.KBG..SHZ``."""
    return stream.rsplit(".", 2)[0] if stream.count(".") >= 3 else stream


def codes_of(stream: str) -> tuple[str, str, str, str]:
    """Network, station, location and channel. A station's code may hold dots, as Hi-net's do."""
    network, _, rest = stream.partition(".")
    station, location, channel = [*rest.rsplit(".", 2), "", ""][:3]
    return network, station, location, channel


@dataclass(frozen=True)
class Origin:
    """Where and when an earthquake began."""

    time_s: float
    latitude_deg: float
    longitude_deg: float
    depth_km: float | None
    id: str | None = None


@dataclass(frozen=True)
class Site:
    """A station and its position."""

    network: str
    station: str
    latitude_deg: float
    longitude_deg: float


@dataclass(frozen=True)
class Picks:
    """The earliest P and S picks at a station."""

    p_time_s: float | None = None
    s_time_s: float | None = None


@dataclass(frozen=True)
class Response:
    """``gain`` counts per ``unit`` at ``gain_frequency_hz``, shaped by roots and a table.

    Poles and zeros are in rad/s; ``table`` has rows of Hz, amplitude and phase in degrees.
    ``shape_known`` is False where the metadata give a gain and nothing else.
    """

    gain: float
    unit: str
    gain_frequency_hz: float = 1.0
    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    table: tuple[tuple[float, float, float], ...] = ()
    shape_known: bool = True


@dataclass(frozen=True)
class Doubt:
    """A flaw in a channel's metadata. ``text`` names the field, and follows the channel's code.

    ``rivals`` are the other responses that the metadata could mean. Without any, the doubt has no
    bound, unless it ``is_settled`` by other fields. Rivals that ``are_stated`` in the metadata
    themselves, and are no guess of ours, can take the response's place.
    """

    text: str
    rivals: tuple[Response, ...] = ()
    reason: Reason = Reason.NO_RESPONSE
    is_settled: bool = False
    are_stated: bool = False


@dataclass(frozen=True, eq=False)
class Segment:
    """Evenly sampled counts without a gap."""

    start_time_s: float
    sample_rate_hz: float
    counts: NDArray[np.number[Any]]

    @property
    def end_time_s(self) -> float:
        """When the next sample would be due."""
        return self.start_time_s + len(self.counts) / self.sample_rate_hz


@dataclass(frozen=True)
class Channel:
    """One component. ``saturation_counts`` is a known clip level, if there is one.

    A response that is not ``trusted`` has to stand up to its ``doubts`` and to the record's noise.
    """

    code: str
    vertical: bool
    segments: tuple[Segment, ...]
    response: Response | None
    saturation_counts: float | None = None
    doubts: tuple[Doubt, ...] = ()
    trusted: bool = True


@dataclass(frozen=True)
class Record:
    """The components of one sensor for one earthquake. ``sensor`` reads like ``CI.CLC..HH``."""

    sensor: str
    site: Site | None
    channels: tuple[Channel, ...]
    picks: Picks = Picks()

    @property
    def station(self) -> str:
        """Network and station code, like ``CI.CLC``."""
        return station_of(self.sensor)

    def stream(self, channel: Channel) -> str:
        """The full code of one of the channels, like ``CI.CLC..HHZ``."""
        return f"{self.sensor.rpartition('.')[0]}.{channel.code}"

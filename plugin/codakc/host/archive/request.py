"""What the command line asks of a SeisComP, and what it gets back beside two SCML files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

Keys = Mapping[str, str]
EVENTS, INVENTORY, ANSWER = "events.xml", "inventory.xml", "answer.json"


@dataclass(frozen=True, kw_only=True)
class Request:
    """``region_deg`` is south, north, west and east. No ``database`` is the configured one."""

    folder: str = ""
    database: str = ""
    span_s: Sequence[float]
    least_magnitude: float | None = None
    region_deg: Sequence[float] | None = None

    def admits(self, latitude: str, longitude: str, magnitude: str) -> bool:
        """Of a row of the database."""
        if self.least_magnitude is not None and float(magnitude or "-inf") < self.least_magnitude:
            return False
        if self.region_deg is None:
            return True
        south, north, west, east = self.region_deg
        width_deg = 360 if east - west >= 360 else (east - west) % 360
        return south <= float(latitude) <= north and (float(longitude) - west) % 360 <= width_deg


@dataclass(frozen=True, kw_only=True)
class Answer:
    """``station_keys`` has the binding of each station that the operator has not disabled."""

    events_in_span: int
    events_chosen: int
    module_keys: Keys
    station_keys: Mapping[str, Keys]
    url: str
    plugins: Sequence[str]
    python: str
    environment: Mapping[str, str]

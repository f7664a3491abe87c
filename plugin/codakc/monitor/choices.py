"""The settings of the analysis. docs/operating/monitor.md explains each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from codakc.errors import InputError

PAPER_MIN_CLASS = 10.5
PAPER_MAX_DEPTH_KM = 50.0
PAPER_GROUP_SIZE = 12
SMALLEST_GROUP = 3
FEWEST_STATIONS = 3


@dataclass(frozen=True, kw_only=True)
class Choices:
    """None leaves a setting to the data: the paper's rule, unless the series is too short for it.

    ``since_s`` is keyed by station, with "" for the whole network.
    """

    min_class: float | None = None
    max_depth_km: float | None = None
    swarm_days: float | None = None
    group_size: int | None = None
    min_stations: int = FEWEST_STATIONS
    min_shift: float | None = None
    significance: float = 0.01
    since_s: Mapping[str, float] = field(default_factory=dict)
    exclude: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for flag, value, least in (
            ("--min-class", self.min_class, -math.inf),
            ("--max-depth-km", self.max_depth_km, 0),
            ("--swarm-days", self.swarm_days, 0),
            ("--group-size", self.group_size, SMALLEST_GROUP),
            ("--min-stations", self.min_stations, FEWEST_STATIONS),
            ("--min-shift", self.min_shift, 0.01),
        ):
            if value is not None and not math.isfinite(value):
                raise InputError(f"{flag} must be a number, not {value}")
            if value is not None and value < least:
                raise InputError(f"{flag} must be {least:g} or more, not {value:g}")
        if not 0 < self.significance <= 0.5:
            raise InputError("--significance must be above 0 and at most 0.5")

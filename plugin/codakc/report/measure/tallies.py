"""Running sums over a run's events. Their size depends on the stations alone."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from codakc.kernel.energy_class.results import EventResult
from codakc.kernel.signal.reasons import Reason

# With fewer, a station's residual says as much about the others as about itself.
LEAST_STATIONS = 3


@dataclass
class StreamTally:
    """How one stream fared. Residuals are its class less the network's."""

    used: int = 0
    reasons: Counter[Reason] = field(default_factory=Counter)
    residuals: int = 0
    total: float = 0.0
    total_square: float = 0.0

    @property
    def mean(self) -> float | None:
        return self.total / self.residuals if self.residuals else None

    @property
    def deviation(self) -> float | None:
        if self.residuals < 2:
            return None
        spread = self.total_square - self.total**2 / self.residuals
        return math.sqrt(max(spread, 0.0) / (self.residuals - 1))


@dataclass
class RunTally:
    events: int = 0
    classified: int = 0
    undrawn: int = 0
    streams: defaultdict[str, StreamTally] = field(default_factory=lambda: defaultdict(StreamTally))

    @property
    def used(self) -> int:
        return sum(stream.used for stream in self.streams.values())

    @property
    def reasons(self) -> Counter[Reason]:
        return sum((stream.reasons for stream in self.streams.values()), Counter())

    def add(self, event: EventResult) -> None:
        self.events += 1
        self.classified += 0 if event.kc is None else 1
        enough = len(event.used_stations) >= LEAST_STATIONS
        for result in event.stations:
            stream = self.streams[result.stream]
            if result.reason is None:
                stream.used += 1
            else:
                stream.reasons[result.reason] += 1
            # Without its outliers, a station with a wrong gain would look better than it is.
            sound = result.reason in (None, Reason.OUTLIER)
            if sound and enough and result.kc is not None and event.kc is not None:
                stream.residuals += 1
                stream.total += result.kc - event.kc
                stream.total_square += (result.kc - event.kc) ** 2

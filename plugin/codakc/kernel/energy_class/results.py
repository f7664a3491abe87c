"""What the kernel returns."""

from dataclasses import dataclass, field

from codakc.kernel.quality.rises import Rise
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Origin, Site, Span, station_of
from codakc.kernel.signal.traces import Flaw

UNITS = {"power": "m/s", "peak": "m", "peak3c": "m"}


@dataclass(frozen=True)
class Weighting:
    """Late blocks counted less. ``lg_level`` is lg of the level so weighted over Ac100."""

    half_weight_s: float
    lg_level: float


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """How a window became Ac100: enough to undo that, and to do it again for another origin.

    ``lg_level`` is lg of the window's level over Ac100, with equal weights for the blocks.
    """

    method: str
    band_hz: tuple[float, float] | None
    zone: str
    lg_level: float
    readings: int
    components: int
    horizontals: int
    weighting: Weighting | None = None

    @property
    def half_weight_s(self) -> float | None:
        return self.weighting.half_weight_s if self.weighting else None

    @property
    def lg_measured_level(self) -> float:
        """Adding this to lg Ac100 gives a level that no origin changes."""
        return self.weighting.lg_level if self.weighting else self.lg_level


@dataclass(frozen=True, kw_only=True)
class Amplitude:
    """Ac100 and what is known about its measurement."""

    ac100: float
    window_s: Span
    snr: float
    reduction: Reduction
    component_ac100: dict[str, float] = field(default_factory=dict)
    block_lg_ac100: dict[str, tuple[float, ...]] = field(default_factory=dict)
    alpha_per_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class StationClass:
    """A station's class and the corrections in it."""

    kc: float
    uncertainty: float
    delta_st: float
    delta_comp: float
    delta_depth: float
    lg_s120: float | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Rises:
    """The rises that a record's envelope shows up to ``until_s``. All times count from S."""

    until_s: float
    found: tuple[Rise, ...]


@dataclass(frozen=True, kw_only=True)
class StationResult:
    """The outcome for one record, with None for what was not measured."""

    stream: str
    method: str
    reason: Reason | None = None
    detail: str | None = None
    site: Site | None = None
    distance_km: float | None = None
    zone: str | None = None
    kc: float | None = None
    uncertainty: float | None = None
    ac100: float | None = None
    window_s: Span | None = None
    snr: float | None = None
    delta_st: float | None = None
    delta_comp: float | None = None
    delta_depth: float | None = None
    lg_s120: float | None = None
    reduction: Reduction | None = None
    component_ac100: dict[str, float] = field(default_factory=dict)
    block_lg_ac100: dict[str, tuple[float, ...]] = field(default_factory=dict)
    alpha_per_s: float | None = None
    direct_amplitude: float | None = None
    noise_window_s: Span | None = None
    flaws: tuple[Flaw, ...] = ()
    notes: tuple[str, ...] = ()
    rises: Rises | None = None
    doubts: tuple[str, ...] = ()

    @property
    def used(self) -> bool:
        """Whether the record counts in the network class."""
        return self.reason is None

    @property
    def unit(self) -> str:
        """The unit of ``ac100`` and ``direct_amplitude``."""
        return UNITS[self.method]

    @property
    def station(self) -> str:
        """Network and station code, like ``CI.CLC``."""
        return station_of(self.stream)


@dataclass(frozen=True, kw_only=True)
class EventResult:
    """The network class of one earthquake, and every record that was offered for it."""

    id: str
    origin: Origin | None
    kc: float | None
    uncertainty: float | None
    magnitude_type: str | None
    magnitude: float | None
    stations: tuple[StationResult, ...]
    weighted_kc: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def used_stations(self) -> tuple[StationResult, ...]:
        """The records behind ``kc``, one for each station."""
        return tuple(station for station in self.stations if station.used)

"""A calibration in memory. docs/reference/calibration-file.md describes each field."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from codakc.calibration.energy_class.curves import Curve, Departure, with_departure
from codakc.calibration.energy_class.paths import PathGradient, PathNodes, shares_at, with_path
from codakc.calibration.energy_class.zones import Zone
from codakc.errors import InputError
from codakc.kernel.quality.rises import Rise
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Origin, Site

SAME_SITE_KM = 15.0
LEAST_HALF_WEIGHT_S = 10.0
OUTSIDE_CALIBRATED = "outside_calibrated_"


def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


def _vertex(coefficients: tuple[float, ...]) -> float:
    return -coefficients[1] / (2 * coefficients[2])


@dataclass(frozen=True)
class Formula:
    """Class as a line or parabola in the level: lg S120, or lg 2A100 in micrometres."""

    coefficients: tuple[float, ...]
    valid_levels: tuple[float, float] = (-math.inf, math.inf)
    slope_beyond: float = 0.0

    @property
    def turning_level(self) -> float:
        """Below this the parabola gives a weaker coda a higher class."""
        curved = len(self.coefficients) == 3 and self.coefficients[2] > 0
        return _vertex(self.coefficients) if curved else -math.inf

    def holds_at(self, level: float) -> bool:
        return self.valid_levels[0] <= level <= self.valid_levels[1]

    def published(self, level: float) -> float:
        return _polynomial(self.coefficients, level)

    def continued(self, level: float) -> float:
        """The formula within its range, and a straight line on from either end."""
        nearest = min(max(level, self.valid_levels[0]), self.valid_levels[1])
        return self.published(nearest) + self.slope_beyond * (level - nearest)


@dataclass(frozen=True)
class CodaStart:
    """The coda starts after a polynomial in tp, and after ts + s_lag_factor (ts - tp)."""

    tp_coefficients: tuple[float, ...] = ()
    s_lag_factor: float = 0.0

    def earliest_s(self, p_s: float, s_s: float, s_lag_factor: float | None = None) -> float:
        factor = self.s_lag_factor if s_lag_factor is None else s_lag_factor
        turns_down = len(self.tp_coefficients) == 3 and self.tp_coefficients[2] < 0
        rising_p_s = min(p_s, _vertex(self.tp_coefficients)) if turns_down else p_s
        return max(_polynomial(self.tp_coefficients, rising_p_s), s_s + factor * (s_s - p_s))


@dataclass(frozen=True)
class Errors:
    """Standard deviations in class units. ``site`` is added at a station without a correction."""

    reading: float
    component: float
    station: float
    site: float

    def sigma(
        self, readings: float, components: int, stations: int = 1, *, corrected: bool = True
    ) -> float:
        """σ² = (σst² + (σcomp² + σreading² / N) / M) / Nst (Lemzikov & Gusev 1989)."""
        variance = self.station**2 + (self.component**2 + self.reading**2 / readings) / components
        return math.sqrt((variance + (0.0 if corrected else self.site**2)) / stations)


@dataclass(frozen=True)
class DepthStep:
    """Corrections from ``from_km`` down to the next step."""

    from_km: float
    delta_depth: float
    source_extra: float = 0.0


@dataclass(frozen=True)
class MagnitudeRelation:
    """An ordinary magnitude as intercept + slope Kc, within a range of classes."""

    type: str
    intercept: float
    slope: float
    sigma: float
    valid_classes: tuple[float, float] = (-math.inf, math.inf)

    def magnitude(self, kc: float) -> float | None:
        if not self.valid_classes[0] <= kc < self.valid_classes[1]:
            return None
        return self.intercept + self.slope * kc


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """What a calibration has seen, with a margin. Beyond it, a class is an extrapolation."""

    depths_km: tuple[float, float]
    distances_km: tuple[float, float]
    classes: tuple[float, float]

    def notes(self, depth_km: float, distance_km: float, kc: float) -> list[str]:
        judged = {
            "depths": (self.depths_km, depth_km),
            "distances": (self.distances_km, distance_km),
            "classes": (self.classes, kc),
        }
        return [
            f"{OUTSIDE_CALIBRATED}{name}"
            for name, ((low, high), value) in judged.items()
            if not low <= value <= high
        ]


@dataclass(frozen=True, kw_only=True)
class PeakReading:
    """How the peak scale takes a double amplitude. The defaults are the published way.

    An ``expected`` peak is computed from the coda's power. The low cut keeps microseisms out.
    """

    expected: bool = False
    low_cut_hz: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Scale:
    """The power or the peak scale. Only power has a band; peak has its seismograph.

    ``window`` is the one that did best on held-out events; older files have none.
    A reading that starts ``half_weight_s`` into a full window counts half; None weighs all alike.
    """

    curves: Mapping[str, Curve]
    default_curve: str
    formula: Formula
    coda_start: CodaStart
    errors: Errors
    band_hz: tuple[float, float] | None = None
    reading: PeakReading = field(default_factory=PeakReading)
    window: str | None = None
    shortest_full_window_s: float = 0.0
    shortest_cut_window_s: float = 0.0
    half_weight_s: float | None = None
    calibrated: Ranges | None = None
    path_nodes: PathNodes | None = None
    delta_comp: float = 0.0
    depth_steps: tuple[DepthStep, ...] = ()
    small_event_slopes: tuple[tuple[float, float], ...] = ()
    magnitude: MagnitudeRelation | None = None

    def curve(
        self, zone: str, term: "StationTerm | None" = None, origin: Origin | None = None
    ) -> Curve:
        """The zone's curve, as the origin's coda decays at the term's station."""
        curve = self.curves.get(zone, self.curves[self.default_curve])
        if term and term.departure:
            curve = with_departure(curve, term.departure)
        lg_path = self.lg_path_at_100(term, origin) if term and origin else 0.0
        return with_path(curve, lg_path) if lg_path else curve

    def lg_path_at_100(self, term: "StationTerm", origin: Origin) -> float:
        """What the source's place adds to the station's coda at 100 s."""
        if term.path_at_nodes and self.path_nodes:
            return float(shares_at(self.path_nodes, origin) @ term.path_at_nodes)
        return term.path.lg_at_100(origin) if term.path else 0.0

    @property
    def is_adaptive(self) -> bool:
        """Whether weak codas are measured and checks follow the curve: not so in older files."""
        return self.window is not None

    def window_for(self, chosen: str) -> str:
        """``paper`` or ``full``, for a value of the setting ``window``."""
        return (self.window or "paper") if chosen == "auto" else chosen

    def delta_comp_at(self, term: "StationTerm | None") -> float:
        return self.delta_comp if term is None or term.delta_comp is None else term.delta_comp

    def delta_depth(self, depth_km: float, mode: str) -> float:
        steps = [step for step in self.depth_steps if step.from_km <= depth_km]
        if not steps or mode == "off":
            return 0.0
        return steps[-1].delta_depth + (steps[-1].source_extra if mode == "source" else 0.0)


@dataclass(frozen=True, kw_only=True)
class StationTerm:
    """What a calibration knows of one station. None for network or scale means any.

    ``own_zones`` swaps a zone's curve for the station's own. ``excluded`` is why the station is
    not used, except on such a curve. ``departure`` is how its coda's shape differs from the curve,
    and ``path_at_nodes`` or ``path`` how that depends on the source. ``usual_rises``, timed
    from S, are what most earthquakes show there, such as a basin's echo. ``added_sigma`` is what
    the entry's own errors add to the uncertainty of a class.
    """

    codes: tuple[str, ...]
    latitude_deg: float
    longitude_deg: float
    network: str | None = None
    scale: str | None = None
    delta_st: float | None = None
    delta_st_error: float | None = None
    added_sigma: float | None = None
    delta_comp: float | None = None
    departure: Departure | None = None
    path_at_nodes: tuple[float, ...] | None = None
    path: PathGradient | None = None
    usual_rises: tuple[Rise, ...] = ()
    own_zones: Mapping[str, str] = field(default_factory=dict)
    excluded: str | None = None

    def matches(self, site: Site, scale_name: str) -> bool:
        """Codes get reused, so the position has to match too."""
        return (
            site.station in self.codes
            and self.network in (None, site.network)
            and self.scale in (None, scale_name)
            and distance_km(
                self.latitude_deg, self.longitude_deg, site.latitude_deg, site.longitude_deg
            )
            <= SAME_SITE_KM
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """Everything that ties a network's codas to the class.

    With ``terms_required``, a station gets no class until the file or a setting gives it a δst.
    """

    name: str
    scales: Mapping[str, Scale]
    default_zone: str
    zones: tuple[Zone, ...]
    stations: tuple[StationTerm, ...] = ()
    terms_required: bool = False
    description: str = ""
    provenance: Mapping[str, Any] = field(default_factory=dict)

    @property
    def zone_names(self) -> list[str]:
        return list(dict.fromkeys(zone.name for zone in self.zones))

    def scale(self, name: str) -> Scale:
        if name not in self.scales:
            raise InputError(
                f"calibration {self.name} has no {name} scale, only {', '.join(self.scales)}"
            )
        return self.scales[name]

    def require(self, scale_name: str | None, zone: str | None) -> None:
        if scale_name is not None:
            self.scale(scale_name)
        if zone is not None:
            self.require_zone(zone)

    def require_zone(self, name: str) -> None:
        if name not in self.zone_names:
            raise InputError(
                f"calibration {self.name} has no zone {name!r}, only {', '.join(self.zone_names)}"
            )

    def choose_zone(self, origin: Origin, chosen: str | None) -> tuple[str, bool]:
        """The zone, and False if it is only the stand-in for an epicentre outside them all."""
        if chosen is not None:
            self.require_zone(chosen)
            return chosen, True
        for zone in self.zones:
            if zone.contains(origin.latitude_deg, origin.longitude_deg):
                return zone.name, True
        return self.default_zone, False

    def station_term(self, site: Site, scale_name: str) -> StationTerm | None:
        return next((term for term in self.stations if term.matches(site, scale_name)), None)

    def why_no_term(self, site: Site, scale_name: str) -> str | None:
        """Why the fit left a station out, if that is on record: a provenance may hold anything."""
        entry: Any = self.provenance
        for key in (scale_name, "without_term", f"{site.network}.{site.station}"):
            entry = entry.get(key) if isinstance(entry, Mapping) else None
        return entry if isinstance(entry, str) else None

    def with_outlines(self, zones: tuple[Zone, ...]) -> "Calibration":
        """The same calibration, its zones drawn anew."""
        for zone in zones:
            self.require_zone(zone.name)
        return replace(self, zones=(*zones, *(Zone(name) for name in self.zone_names)))

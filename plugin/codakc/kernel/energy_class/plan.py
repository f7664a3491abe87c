"""Where a record's noise and coda lie. Needs no samples, so the host can ask before it has any."""

from dataclasses import dataclass

from codakc.calibration.energy_class.curves import Curve
from codakc.calibration.energy_class.model import Calibration, Scale, StationTerm
from codakc.kernel.energy_class.scales.methods import EXPECTED_PEAK, METHODS, Method
from codakc.kernel.quality.rises import Rise
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Origin, Picks, Site, Span
from codakc.kernel.signal.traveltime import Onsets, checked_path_km, find_onsets
from codakc.settings import Settings

NOISE_LENGTH_S = 30.0
LEAD_S = 10.0
TAIL_S = 1.0
LG_KM_S = 3.3


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Everything that origin, station, calibration and settings decide between them."""

    origin_time_s: float
    site: Site
    depth_km: float
    distance_km: float
    onsets: Onsets
    coda_s: Span
    zone: str
    in_zone: bool
    curve: Curve
    term: StationTerm | None
    calibration: Calibration
    settings: Settings

    @property
    def scale(self) -> Scale:
        return self.calibration.scale(self.settings.scale_name)

    @property
    def method(self) -> Method:
        if self.scale.reading.expected and self.settings.peak_reading == "average":
            return EXPECTED_PEAK
        return METHODS[self.settings.scale_name]

    @property
    def window(self) -> str:
        """``paper`` or ``full``."""
        return self.scale.window_for(self.settings.window)

    @property
    def half_weight_s(self) -> float | None:
        """The published window is read as published, with equal weights."""
        return self.scale.half_weight_s if self.window == "full" else None

    @property
    def min_snr(self) -> float:
        chosen = self.settings.min_snr
        return self.method.default_min_snr if chosen is None else chosen

    @property
    def shortest_s(self) -> float:
        return shortest_window_s(self.calibration, self.settings)

    @property
    def noise_s(self) -> Span:
        return self.onsets.quiet_until_s - NOISE_LENGTH_S, self.onsets.quiet_until_s

    @property
    def direct_end_s(self) -> float:
        """When the last direct wave has come: S, or at regional distances Lg."""
        return max(self.onsets.s_s, self.distance_km / LG_KM_S) + 2.0

    @property
    def usual_rises(self) -> list[Rise]:
        """The station's, in lapse time."""
        usual = self.term.usual_rises if self.term else ()
        return [rise.later_by(self.onsets.s_s) for rise in usual]

    @property
    def first_window_s(self) -> Span:
        """The window of a clean, loud record."""
        start_s, end_s = self.coda_s
        if self.window == "paper":
            end_s = min(end_s, start_s + self.method.paper_length_s)
        return start_s, end_s

    @property
    def tolerated_s(self) -> Span:
        """The coda with room for a relocation: a tenth of the lapse time, 5 s at least."""
        start_s, end_s = self.coda_s
        return start_s - max(5.0, 0.1 * start_s), end_s + 5.0

    @property
    def data_s(self) -> Span:
        """All the data that a measurement can use."""
        return self.noise_s[0] - LEAD_S, self.tolerated_s[1] + TAIL_S

    def require_coda(self, window_s: Span) -> None:
        """Reject a window, chosen for another origin or by hand, that is not this coda."""
        earliest_s, latest_s = self.tolerated_s
        if not earliest_s <= window_s[0] < window_s[1] <= latest_s:
            raise RejectionError(
                Reason.WINDOW_NOT_CODA,
                f"{window_s[0]:.0f}-{window_s[1]:.0f} s is not within the coda, "
                f"{self.coda_s[0]:.0f}-{self.coda_s[1]:.0f} s",
                window_s[0],
            )


def shortest_window_s(calibration: Calibration, settings: Settings) -> float:
    """The shortest window that is chosen unattended."""
    shortest_s = METHODS[settings.scale_name].shortest_s
    scale = calibration.scale(settings.scale_name)
    if scale.window_for(settings.window) == "full":
        return max(shortest_s, scale.shortest_full_window_s)
    return shortest_s


def plan_record(
    origin: Origin | None, site: Site, picks: Picks, calibration: Calibration, settings: Settings
) -> Plan:
    """Choose zone, curve and windows, or reject a record that no samples could save."""
    plan = locate_coda(origin, site, picks, calibration, settings)
    start_s, end_s = plan.coda_s
    paper_power = settings.method == "power" and plan.window == "paper"
    needed_s = plan.method.paper_length_s if paper_power else plan.shortest_s
    if end_s - start_s < needed_s:
        raise RejectionError(
            Reason.TOO_FAR,
            f"the coda starts at {start_s:.0f} s, and the {plan.zone} curve ends at {end_s:.0f} s",
            plan.distance_km,
        )
    return plan


def locate_coda(
    origin: Origin | None, site: Site, picks: Picks, calibration: Calibration, settings: Settings
) -> Plan:
    """The plan, whether or not its coda has room for a window."""
    if origin is None:
        raise RejectionError(Reason.NO_ORIGIN, "lapse time needs an origin")
    distance_km, depth_km = checked_path_km(origin, site)
    scale = calibration.scale(settings.scale_name)
    term = calibration.station_term(site, settings.scale_name)
    zone, in_zone = calibration.choose_zone(origin, settings.zone)
    if term is not None:
        if settings.zone is None or zone in term.own_zones:
            zone = term.own_zones.get(zone, zone)
        if term.excluded and zone not in term.own_zones.values():
            raise RejectionError(Reason.STATION_EXCLUDED, term.excluded)
    curve = scale.curve(zone, term, origin)
    onsets = find_onsets(picks, origin.time_s, distance_km, depth_km)
    start_s = scale.coda_start.earliest_s(onsets.p_s, onsets.s_s, settings.s_lag_factor)
    return Plan(
        origin_time_s=origin.time_s,
        site=site,
        depth_km=depth_km,
        distance_km=distance_km,
        onsets=onsets,
        coda_s=(max(start_s, curve.start_s), curve.end_s),
        zone=zone,
        in_zone=in_zone,
        curve=curve,
        term=term,
        calibration=calibration,
        settings=settings,
    )

"""What ``spectra measure`` finds. Spectra are lg of N m, with NaN for a band without a value."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Origin, Span
from codakc.kernel.spectrum.source_fit import SourceFit

MAGNITUDE_TYPE = "Mw(coda)"


class Limit(str, Enum):
    """Reasons beside the kernel's. The names are an output format."""

    UNCALIBRATED_SITE = "uncalibrated_site"
    UNCALIBRATED_PATH = "uncalibrated_path"
    NO_USABLE_RECORD = "no_usable_record"
    TOO_FEW_BANDS = "too_few_bands"
    MOMENT_UNCONSTRAINED = "moment_unconstrained"
    NOT_OMEGA_SQUARED = "not_omega_squared"
    STATIONS_DISAGREE = "stations_disagree"
    NO_MOMENT_TIE = "no_moment_tie"


class Note(str, Enum):
    """What to know about an Mw. The names are an output format."""

    OUTSIDE_CALIBRATED_SIZES = "outside_calibrated_sizes"
    OUTSIDE_CALIBRATED_DEPTHS = "outside_calibrated_depths"
    OUTSIDE_CALIBRATED_DISTANCES = "outside_calibrated_distances"
    TIED_BY_PHYSICS = "tied_by_physics"
    AFTER_RUPTURE = "after_rupture"
    AFTER_SMALLER_EVENT = "after_smaller_event"
    OUTSIDE_Q_MAP = "outside_q_map"
    NOT_A_REAL_EVENT = "not_a_real_event"
    APPARENT_SOURCE = "apparent_source"
    ASSUMED_EXPLOSION = "assumed_explosion"
    YIELD_EXTRAPOLATED = "yield_extrapolated"
    NO_YIELD_BANDS = "no_yield_bands"


NOTE_MEANINGS = {
    Note.OUTSIDE_CALIBRATED_SIZES: "the calibration had no event of nearly this size",
    Note.OUTSIDE_CALIBRATED_DEPTHS: "the calibration had no event at nearly this depth",
    Note.OUTSIDE_CALIBRATED_DISTANCES: "most stations are nearer or farther than any calibrated",
    Note.TIED_BY_PHYSICS: "the level comes from radiative transfer, not from known moments",
    Note.AFTER_RUPTURE: "the windows start late, to let the rupture end",
    Note.AFTER_SMALLER_EVENT: "the windows start after a smaller earthquake in the early coda",
    Note.OUTSIDE_Q_MAP: "the paths cross places where the map of Q is poorly known",
    Note.NOT_A_REAL_EVENT: "the catalogue marks this event as a duplicate, or as not existing",
    Note.APPARENT_SOURCE: "spectrum and Mw are apparent: they assume an earthquake",
    Note.ASSUMED_EXPLOSION: "the event has no type and lies at a test site; it may be no explosion",
    Note.YIELD_EXTRAPOLATED: "the yield is extrapolated beyond the known yields of its test site",
    Note.NO_YIELD_BANDS: "the bands that give a yield at this test site could not be measured",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class StationSpectrum:
    """One record. It counts towards its event if it has no reason.

    ``path_errors`` is the part of ``errors`` that comes from a map of Q.
    """

    stream: str
    reason: Reason | Limit | None = None
    detail: str | None = None
    distance_km: float | None = None
    spectrum: Floats | None = None
    errors: Floats | None = None
    path_errors: Floats | None = None
    windows_s: Sequence[Span | None] = ()
    mw: float | None = None
    doubts: tuple[str, ...] = ()

    @property
    def used(self) -> bool:
        return self.reason is None


@dataclass(frozen=True, eq=False)
class NetworkSpectrum:
    """``scatter`` is the standard deviation of the used stations, none of them trimmed."""

    values: Floats
    errors: Floats
    scatter: Floats
    counts: Integers


@dataclass(frozen=True)
class Estimate:
    """A value and its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False, kw_only=True)
class EventSpectrum:
    """One event. It has an Mw, whose standard error is ``uncertainty``, or a reason."""

    id: str
    origin: Origin | None
    stations: Sequence[StationSpectrum]
    reason: Reason | Limit | None = None
    detail: str | None = None
    network: NetworkSpectrum | None = None
    source: SourceFit | None = None
    mw: Estimate | None = None
    uncertainty: float | None = None
    corner_hz: Estimate | None = None
    stress_drop_mpa: Estimate | None = None
    energy_j: Estimate | None = None
    apparent_stress_mpa: Estimate | None = None
    yield_kt: Estimate | None = None
    cluster: int | None = None
    notes: Sequence[Note] = ()

    @property
    def used_stations(self) -> list[StationSpectrum]:
        return [station for station in self.stations if station.used]

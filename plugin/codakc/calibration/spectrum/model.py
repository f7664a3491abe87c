"""What ``spectra calibrate`` finds and ``spectra measure`` applies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.depth import DepthTerm
from codakc.calibration.spectrum.path import PathTerm
from codakc.calibration.spectrum.shape import Hyperbola, Shape
from codakc.calibration.spectrum.source import Population
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.calibration.spectrum.typecurves import LONGEST_CODA_S, Cluster, Departure
from codakc.calibration.spectrum.yields import YieldSite
from codakc.kernel.signal.bands import Band
from codakc.kernel.signal.records import Origin


@dataclass(frozen=True)
class Decay:
    """All that is known of one band's coda: the shape, and the network's departure from it.

    ``typecurves`` depart further, for a cluster's number and a site code. The number None stands
    for all events that have no curve of their cluster at that site. Far away the time of the peak
    is less sure, so a window must last ``least_window_share`` of that time.
    """

    shape: Shape
    departure: Departure | None = None
    longest_s: float = LONGEST_CODA_S
    typecurves: Mapping[tuple[int | None, str], Departure] = field(default_factory=dict)
    least_window_share: float = 0.05


@dataclass(frozen=True)
class DirectWaves:
    """How far they usually stand above the start of the coda, in lg. In a basin it is less."""

    by_distance: Hyperbola
    sites: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class BandModel:
    """lg moment rate in N m = level - path - site + ``transfer``.

    ``scatter`` is what a station's level varies by, beyond the randomness of its envelope.
    """

    decay: Decay
    direct: DirectWaves
    path: PathTerm
    sites: Mapping[str, float]
    scatter: float
    transfer: float = 0.0

    @property
    def band(self) -> Band:
        return self.decay.shape.band


@dataclass(frozen=True)
class Errors:
    """Standard errors that no single spectrum shows.

    ``station_lg`` is what all bands of a record share, and ``event_mw`` what all records of an
    event share, the error of the tie included. ``coverage`` turns a standard error of Mw into
    half a 95 % interval; it exceeds 1.96 when few moments were known.
    """

    station_lg: float = 0.05
    event_mw: float = 0.1
    coverage: float = 1.96
    corner_lg: float = 0.0


class Tie(str, Enum):
    """Where the level of the spectra comes from."""

    MOMENTS = "moments"
    PHYSICS = "physics"
    NONE = "none"


@dataclass(frozen=True)
class SpectralCalibration:
    """``mw_range`` and ``depths_km`` are those of the events that it was fitted to.

    With ``end_noise``, a record without noise before P is measured against its own end. A corner
    is given only if the standard error of its lg is within ``corner_limit_lg``. An event is
    refused if its direct waves fall short of its coda by more than ``deficit_limit_lg``.
    ``is_apparent`` says that the source model rests on explosions, for want of earthquakes.
    """

    bands: Sequence[BandModel]
    clusters: Sequence[Cluster]
    depths_km: tuple[float, float]
    mw_range: tuple[float, float] = (-10.0, 10.0)
    population: Population = field(default_factory=Population)
    errors: Errors = field(default_factory=Errors)
    provenance: Mapping[str, Any] = field(default_factory=dict)
    depth: DepthTerm = field(default_factory=DepthTerm)
    tie: Tie = Tie.MOMENTS
    end_noise: bool = False
    corner_limit_lg: float = 0.12
    deficit_limit_lg: float = 0.15
    is_apparent: bool = False
    yield_sites: Sequence[YieldSite] = ()
    stress_map: StressMap | None = None

    def population_at(self, origin: Origin | None) -> Population:
        """What earthquakes are like at an epicentre."""
        if self.stress_map is None or origin is None:
            return self.population
        anomaly, error = self.stress_map.at(origin)
        return replace(
            self.population,
            lg_stress_pa=self.population.lg_stress_pa + anomaly,
            stress_spread=math.hypot(self.population.stress_spread, error),
        )

    @property
    def frequencies_hz(self) -> Floats:
        return np.array([each.band.centre_hz for each in self.bands])

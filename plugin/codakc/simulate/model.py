"""What a simulation is made of. Levels are in lg of amplitude; a class unit is 1/1.6 of that."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.records import Origin, Response, Site, Span
from codakc.simulate.medium import DENSITY_KG_M3, Medium
from codakc.simulate.patterns import LateralQ

CLASS_PER_LG_AMPLITUDE = 1.6
# Lemzikov & Gusev's deviations in class units: of one station's record, and of one component.
STATION_SCATTER, COMPONENT_SCATTER = 0.18, 0.10

BROADBAND = Response(gain=6e8, unit="M/S", poles=(-0.148 + 0.148j, -0.148 - 0.148j), zeros=(0j, 0j))
"""A 30 s velocity sensor."""
# Lemzikov & Gusev's δcomp of -0.3 class units.
HORIZONTAL_OVER_VERTICAL = 10 ** (0.3 / CLASS_PER_LG_AMPLITUDE)
# In a Poisson solid a double couple radiates 23 times as much energy in S as in P.
P_OVER_S_ENERGY = 1 / 23.4
P_VERTICAL_SHARE = 0.6


def brune_corner_hz(mw: float, stress_drop_mpa: float = 3.0, s_velocity_km_s: float = 3.5) -> float:
    """The corner frequency of Brune's circular source."""
    return float(490.6 * s_velocity_km_s * (1e6 * stress_drop_mpa / _moment_n_m(mw)) ** (1 / 3))


def _moment_n_m(mw: float) -> float:
    return float(10 ** (1.5 * mw + 9.1))


@dataclass(frozen=True)
class Quake:
    """An omega-squared point source that radiates alike in all directions."""

    name: str
    origin: Origin
    mw: float
    corner_hz: float

    @property
    def id(self) -> str:
        return f"smi:local/{self.name}"

    def moment_rate_n_m(self, frequencies_hz: Floats) -> Complexes:
        """The spectrum of Brune's pulse: M0 / (1 + (f/fc)²) in amplitude."""
        return np.asarray(_moment_n_m(self.mw) / (1 + 1j * frequencies_hz / self.corner_hz) ** 2)

    def hypocentral_km(self, site: Site) -> float:
        return math.hypot(epicentral_km(self.origin, site), self.origin.depth_km or 0.0)


@dataclass(frozen=True)
class Explosion(Quake):
    """Its spectrum overshoots near the corner. It radiates P and S as an earthquake does."""

    yield_kt: float

    def moment_rate_n_m(self, frequencies_hz: Floats) -> Complexes:
        ratios = frequencies_hz / self.corner_hz
        return np.asarray(_moment_n_m(self.mw) / (1 + 1j * ratios - ratios**2))


@dataclass(frozen=True)
class Station:
    """``lg_site`` is one number, or pairs of Hz and lg amplification, linear in lg frequency.

    ``fault`` spoils every record of the station.
    """

    site: Site
    lg_site: float | tuple[tuple[float, float], ...] = 0.0
    noise_m_s_per_root_hz: float = 5e-9
    response: Response = BROADBAND
    saturation_counts: int = 2**27
    fault: str | None = None

    @property
    def code(self) -> str:
        """Like ``XX.S01``."""
        return f"{self.site.network}.{self.site.station}"

    def amplification(self, frequencies_hz: Floats) -> Floats:
        pairs = self.lg_site if isinstance(self.lg_site, tuple) else ((1.0, self.lg_site),)
        at_hz, lg_site = np.array(sorted(pairs)).T
        held_hz = np.maximum(frequencies_hz, at_hz[0])
        return np.asarray(10 ** np.interp(np.log(held_hz), np.log(at_hz), lg_site))


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Earthquakes, stations and the medium between them. The seed decides every sample.

    ``lg_station_scatter`` is the deviation of a factor drawn anew for each earthquake at each
    station, and ``lg_component_scatter`` of one for each channel: they stand for the lateral
    variations that a uniform medium lacks. ``spoiled_share`` of the records get a fault.
    ``lateral_q`` takes the place of the medium's Q.
    """

    quakes: tuple[Quake, ...]
    stations: tuple[Station, ...]
    medium: Medium = field(default_factory=Medium)
    components: str = "ZNE"
    rate_hz: float = 40.0
    span_s: Span = (-60.0, 300.0)
    lg_station_scatter: float = 0.0
    lg_component_scatter: float = 0.0
    spoiled_share: float = 0.0
    seed: int = 0
    lateral_q: LateralQ | None = None

    def on_path(self, quake: Quake, station: Station) -> "Simulation":
        """The uniform medium that one record sees: it has the mean 1/Q of the direct path."""
        if self.lateral_q is None:
            return self
        medium = replace(self.medium, q=self.lateral_q.along(quake.origin, station.site))
        return replace(self, medium=medium, lateral_q=None)

    def channel_code(self, component: str) -> str:
        return ("HH" if self.rate_hz >= 80 else "BH") + component

    def source_spectrum(self, quake: Quake, frequencies_hz: Floats) -> Complexes:
        """Its squared modulus is the S energy in J/Hz, one-sided, over the density."""
        s_velocity_m_s = 1e3 * self.medium.s_velocity_km_s
        scale = math.sqrt(2 / (10 * math.pi * s_velocity_m_s**5)) / DENSITY_KG_M3
        return scale * 2j * math.pi * frequencies_hz * quake.moment_rate_n_m(frequencies_hz)

    def path_power(
        self, hypocentral_km: float, frequencies_hz: Floats, lapse_s: Floats, vertical: bool = True
    ) -> Floats:
        """One component's share of the P and S energy density, with a row for each frequency."""
        s_share = 1 / (1 + 2 * HORIZONTAL_OVER_VERTICAL**2)
        shares = np.array([P_VERTICAL_SHARE, s_share])
        p_share, s_share = shares if vertical else (1 - shares) / 2
        p, s = (
            self.medium.energy_density(hypocentral_km, frequencies_hz, lapse_s, wave)
            for wave in "PS"
        )
        return np.asarray(p_share * P_OVER_S_ENERGY * p + s_share * s)

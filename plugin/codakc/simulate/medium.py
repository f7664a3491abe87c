"""A uniform half-space that scatters and absorbs, and the envelopes at its surface."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.simulate.transport import transport

VP_OVER_VS = math.sqrt(3)
DENSITY_KG_M3 = 2800.0
# The surface mirrors the energy back, and incident and reflected waves add in phase there.
FREE_SURFACE = 4.0
STEP_S = 0.25
# The transport has no wavelength, so the pulse is given a length of a few periods.
PULSE_S = 2.0
NEAREST_KM = 1.0


@dataclass(frozen=True, kw_only=True)
class Medium:
    """Intrinsic Q is ``q · f^q_exponent``; the mean free time scales with frequency likewise.

    ``mean_free_time_s`` is the transport one: the time in which a wave forgets its direction.
    The defaults are Kamchatka's: 40 s (Gusev 1995), and Q near 220 at 1.2 Hz (Shevchenko &
    Yakovenko). The exponent of Q is our choice.
    """

    scattering: str = "isotropic"
    mean_free_time_s: float = 40.0
    mean_free_time_exponent: float = 0.0
    q: float = 195.0
    q_exponent: float = 0.7
    s_velocity_km_s: float = 3.5

    def travel_times_s(self, hypocentral_km: float) -> tuple[float, float]:
        """P and S, along the straight ray."""
        s_s = max(hypocentral_km, NEAREST_KM) / self.s_velocity_km_s
        return s_s / VP_OVER_VS, s_s

    def energy_density(
        self, hypocentral_km: float, frequencies_hz: Floats, lapse_s: Floats, wave: str = "S"
    ) -> Floats:
        """J/m³ at the surface for each joule radiated, with a row for each frequency."""
        arrival_s = self.travel_times_s(hypocentral_km)["PS".index(wave)]
        speed_km_s = self.s_velocity_km_s * (VP_OVER_VS if wave == "P" else 1.0)
        paths_km = (
            self.s_velocity_km_s
            * self.mean_free_time_s
            * frequencies_hz**self.mean_free_time_exponent
        )
        delays_s = lapse_s - arrival_s
        distinct_km, which = np.unique(paths_km, return_inverse=True)
        elastic = [
            self._pulse(arrival_s, path_km / speed_km_s, delays_s) / (1e3 * path_km) ** 3
            for path_km in distinct_km
        ]
        absorption_per_s = 2 * math.pi * frequencies_hz ** (1 - self.q_exponent) / self.q
        surviving = np.exp(-np.outer(absorption_per_s, np.maximum(lapse_s, 0.0)))
        return np.asarray(FREE_SURFACE * np.array(elastic)[which] * surviving)

    def _pulse(self, arrival_s: float, free_time_s: float, delays_s: Floats) -> Floats:
        """Energy for each cubic mean free path, at times after the arrival."""
        cloud, distance = transport(self.scattering), arrival_s / free_time_s
        edges_s = np.arange(0.0, max(delays_s.max(), 0.0) + PULSE_S + 2 * STEP_S, STEP_S)
        density = cloud.scattered(distance, (arrival_s + edges_s + STEP_S / 2) / free_time_s)
        # Just behind the front the density changes within the first step.
        fine_s = np.geomspace(1e-6, STEP_S, 60)
        fine = cloud.scattered(distance, distance + np.sqrt(fine_s[:-1] * fine_s[1:]) / free_time_s)
        density[0] = (fine @ np.diff(fine_s) + cloud.direct(distance) * free_time_s) / STEP_S
        pulse = np.hanning(round(PULSE_S / STEP_S) + 1)
        spread = np.convolve(density, pulse / pulse.sum())[: len(edges_s)]
        return np.asarray(np.interp(delays_s, edges_s, spread))

"""When a band's envelope peaks, and how it decays from there (Mayeda et al. 2003).

    peak velocity = v0 - v1 / (v2 + Δ)
    amplitude = a0 τ^-γ exp(β τ)        τ from the peak; γ and β are hyperbolas in Δ too

Δ is the hypocentral distance in km.
"""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.bands import Band

# Levels are taken here, inside the windows, where an error in γ or β hardly moves them.
REFERENCE_TAU_S = 30.0
LG_E = math.log10(math.e)


@dataclass(frozen=True)
class Hyperbola:
    """``far - bend / (knee_km + Δ)``."""

    far: float
    bend: float = 0.0
    knee_km: float = 1.0

    def __call__(self, distances_km: Floats) -> Floats:
        return np.asarray(self.far - self.bend / (self.knee_km + distances_km))


@dataclass(frozen=True)
class Shape:
    """One band's coda. The hyperbolas are held at their end values outside ``distances_km``."""

    band: Band
    distances_km: tuple[float, float]
    velocity_km_s: Hyperbola
    gamma: Hyperbola = Hyperbola(0.5)
    beta_per_s: Hyperbola = Hyperbola(0.0)

    def peak_s(self, distances_km: Floats) -> Floats:
        velocities_km_s = self.velocity_km_s(np.clip(distances_km, *self.distances_km))
        return distances_km / np.maximum(velocities_km_s, 0.5) + self.band.delay_s

    def lg_amplitude(self, distances_km: Floats, taus_s: Floats) -> Floats:
        """Relative to the level at the reference time. The two arrays broadcast."""
        held_km = np.clip(distances_km, *self.distances_km)
        spreading, decay = decay_terms(taus_s)
        return np.asarray(self.gamma(held_km) * spreading + self.beta_per_s(held_km) * decay)


def decay_terms(taus_s: Floats) -> tuple[Floats, Floats]:
    return -np.log10(taus_s / REFERENCE_TAU_S), LG_E * (taus_s - REFERENCE_TAU_S)

"""The path term. Measuring knows only ``PathTerm``, so another model can take this one's place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.geometry import Ray
from codakc.strict_json import Field

VELOCITY_KM_S = 3.5
REFERENCE_KM = 50.0
# How far beyond the calibrated distances the model is trusted.
NEAR_MARGIN, FAR_MARGIN = 0.5, 1.2
NEAR_MARGIN_KM = 10.0


class PathTerm(Protocol):
    """How a band's coda level depends on the path. The calibration file stores its fields."""

    kind: ClassVar[str]

    def lg_factors(self, rays: Sequence[Ray]) -> Floats:
        """What each path adds to the lg level; NaN for one that the model does not cover."""

    def lg_errors(self, rays: Sequence[Ray]) -> Floats:
        """Each factor's standard error, beyond the scatter of the calibration's own paths."""


@dataclass(frozen=True, eq=False)
class DistancePath:
    """``Δ^-p exp(-π f Δ / (Q v))`` (Phillips et al. 2004), and a small table of what it misses.

    The form is empirical: p and Q trade off, and also hold the decay before the reference time.
    """

    kind: ClassVar[str] = "distance"

    frequency_hz: float
    spreading: float
    inverse_q: float
    knots_km: Floats
    departures: Floats

    def lg_factors(self, rays: Sequence[Ray]) -> Floats:
        distances_km = np.array([ray.hypocentral_km for ray in rays])
        nearest_km, farthest_km = self.knots_km[[0, -1]]
        covered = distances_km >= min(NEAR_MARGIN * nearest_km, nearest_km - NEAR_MARGIN_KM)
        covered &= distances_km <= FAR_MARGIN * farthest_km
        return np.where(covered, self.at(np.maximum(distances_km, nearest_km)), np.nan)

    def lg_errors(self, rays: Sequence[Ray]) -> Floats:
        return np.zeros(len(rays))

    def at(self, distances_km: Floats) -> Floats:
        spreading, attenuation = distance_terms(distances_km, self.frequency_hz)
        table = np.interp(distances_km, self.knots_km, self.departures)
        return np.asarray(self.spreading * spreading + self.inverse_q * attenuation + table)

    @classmethod
    def read(cls, field: Field) -> "DistancePath":
        knots_km, departures = field["knots_km"].numbers(), field["departures"].numbers()
        if not len(knots_km) == len(departures) > 1 or (np.diff([0, *knots_km]) <= 0).any():
            raise field.error("needs rising knots_km, and as many departures")
        return cls(
            field["frequency_hz"].number(least=0),
            field["spreading"].number(),
            field["inverse_q"].number(),
            np.array(knots_km),
            np.array(departures),
        )


def lg_loss_per_km(frequency_hz: float) -> float:
    """What a Q of 1 would take from the lg level."""
    return math.pi * frequency_hz / VELOCITY_KM_S * math.log10(math.e)


def distance_terms(distances_km: Floats, frequency_hz: float) -> tuple[Floats, Floats]:
    """What multiplies p and 1/Q in the lg level."""
    per_km = lg_loss_per_km(frequency_hz)
    return -np.log10(distances_km / REFERENCE_KM), -per_km * (distances_km - REFERENCE_KM)

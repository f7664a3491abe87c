"""The ω² source, ``M0 / (1 + (f/fc)²)``, and what a calibration's earthquakes were like."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats

SHEAR_VELOCITY_M_S = 3500.0
# Brune: the source radius is this times the shear velocity over the corner frequency.
BRUNE_RADIUS = 0.3724


def mw_of(lg_moment: float) -> float:
    """For a moment in N m."""
    return (lg_moment - 9.1) / 1.5


def lg_moment_of(mw: float) -> float:
    return 1.5 * mw + 9.1


def lg_stress_drop(lg_moments: Floats, lg_corners: Floats) -> Floats:
    """In Pa: 7/16 of the moment over the cube of Brune's radius."""
    lg_radii = math.log10(BRUNE_RADIUS * SHEAR_VELOCITY_M_S) - lg_corners
    return np.asarray(math.log10(7 / 16) + lg_moments - 3 * lg_radii)


def lg_corner(lg_moments: Floats, lg_stress_pa: Floats | float) -> Floats:
    """The corner frequency in Hz that a stress drop implies."""
    return (lg_stress_pa - lg_stress_drop(lg_moments, np.zeros(1))) / 3


def fall_off(frequencies_hz: Floats, lg_corners: Floats) -> Floats:
    """How far the lg spectrum lies below the moment. The two arrays broadcast."""
    return np.asarray(np.log10(1 + (frequencies_hz / 10**lg_corners) ** 2))


@dataclass(frozen=True)
class Reference:
    """What is known of an event's source. ``spectrum`` pairs rising Hz with lg N m."""

    corner_hz: float | None = None
    stress_drop_mpa: float | None = None
    apparent_stress_mpa: float | None = None
    spectrum: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Population:
    """What the calibration's earthquakes were like, in lg units.

    Real spectra depart from ω² by ``misfit_below`` well below the corner, and by
    ``misfit_above`` well above it.
    """

    lg_stress_pa: float = 6.5
    stress_spread: float = 0.5
    misfit_below: float = 0.05
    misfit_above: float = 0.1

    def misfits(self, frequencies_hz: Floats, lg_corners: Floats) -> Floats:
        above = 1 - 10 ** -fall_off(frequencies_hz, lg_corners)
        return np.asarray(self.misfit_below + above * (self.misfit_above - self.misfit_below))

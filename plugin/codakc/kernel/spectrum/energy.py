"""Radiated energy, ``4π / (5 ρ β^5) ∫ f² M(f)² df`` for the S waves."""

import math
from collections.abc import Sequence

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.depth import Rock
from codakc.calibration.spectrum.source import fall_off
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.source_fit import SourceFit

WITH_P_WAVES = 1.05


def radiated_energy(
    bands: Sequence[Band], lg_spectrum: Floats, source: SourceFit, rock: Rock
) -> tuple[float, float]:
    """The energy in J, and the share of it that was measured. The fitted source gives the rest."""
    corner_hz = 10**source.lg_corner
    ratios = np.array([(band.low_hz, band.high_hz) for band in bands]) / corner_hz
    # The share of an ω² source's energy that lies below each edge.
    below = (np.arctan(ratios) - ratios / (1 + ratios**2)) * 2 / math.pi
    shares = below[:, 1] - below[:, 0]
    centres_hz = np.array([band.centre_hz for band in bands])
    residuals = lg_spectrum - source.lg_moment + fall_off(centres_hz, np.array([source.lg_corner]))
    known = np.isfinite(residuals)
    measured = float(shares[known] @ 100 ** residuals[known])
    whole = measured + 1 - float(shares[known].sum())
    fitted_j = 10 ** (rock.lg_radiation + 2 * source.lg_moment) * corner_hz**3 * math.pi / 4
    return WITH_P_WAVES * fitted_j * whole, measured / whole

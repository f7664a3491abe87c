import numpy as np
import pytest
from scipy.integrate import quad

from codakc.calibration.spectrum.depth import Rock
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.spectrum.energy import radiated_energy
from codakc.kernel.spectrum.source_fit import SourceFit

HZ = np.array([band.centre_hz for band in BANDS])
SOURCE = SourceFit(16.0, 0.0, np.log10(1.2), 0.0, 0.0)


def moment_rate(frequency_hz):
    return 1e16 / (1 + (frequency_hz / 1.2) ** 2)


def energy_between(low_hz, high_hz):
    integral = quad(lambda f: (f * moment_rate(f) / 1e16) ** 2, low_hz, high_hz)[0] * 1e32
    return 1.05 * 4 * np.pi / (5 * 2700 * 3200.0**5) * integral


def test_energy_is_the_integral_of_the_spectrum():
    energy_j, share = radiated_energy(BANDS, np.log10(moment_rate(HZ)), SOURCE, Rock(3200, 2700))
    assert energy_j == pytest.approx(energy_between(0, np.inf), rel=1e-3)
    assert share == pytest.approx(energy_between(0.03, 32) / energy_j, rel=1e-3)


def test_measured_bands_count_and_the_source_fills_the_rest():
    spectrum = np.where((HZ > 2) & (HZ < 4), np.log10(2 * moment_rate(HZ)), np.nan)
    energy_j, _ = radiated_energy(BANDS, spectrum, SOURCE, Rock(3200, 2700))
    assert energy_j == pytest.approx(energy_between(0, np.inf) + 3 * energy_between(2, 4), rel=1e-3)

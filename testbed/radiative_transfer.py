"""The exact energy density after a pulse in a space with isotropic point scatterers.

Units are the mean free path and time. In the Fourier-Laplace domain a flight without scattering is
G = arctan(k / (s + 1)) / k, and the energy that was scattered n times is G^(n + 1). The term for
n = 1 has a closed form, and the sum of the later ones is inverted numerically.
"""

import numpy as np


def scattered_density(distance, times):
    """For times from 0.3 mean free times behind the front until 24."""
    once = np.exp(-times) * np.log((times + distance) / (times - distance))
    once /= 4 * np.pi * distance * times

    k_step, omega_step, damping = 0.08, 0.05, 0.08
    k = k_step * np.arange(1, 500)
    s = damping + 1j * omega_step * (np.arange(2000) + 0.5)
    flight = np.log((s + 1 + 1j * k[:, None]) / (s + 1 - 1j * k[:, None])) / (2j * k[:, None])
    weights = k * np.sin(k * distance) * np.exp(-((k / 30) ** 8))
    in_space = weights @ (flight**3 / (1 - flight)) * k_step / (2 * np.pi**2 * distance)
    return once + (np.exp(np.outer(times, s)) @ in_space).real * omega_step / np.pi


def pulse_contrast(cloud, distance, width=0.05):
    """The unscattered pulse, ``width`` long, over the greatest density that follows it."""
    later = cloud.scattered(distance, distance + np.linspace(width, 20.0, 2000))
    return cloud.direct(distance) / width / later.max()


def group_width(cloud, distance):
    """For how long the scattered energy stays above half its peak."""
    delays = np.geomspace(1e-3, 20.0, 3000)
    density = cloud.scattered(distance, distance + delays)
    return float(np.ptp(delays[density >= density.max() / 2]))

"""The particles against theory, and against Gusev & Abubakirov's two findings."""

import numpy as np
import pytest
from qopen.rt import rt3d_coda

from codakc.simulate.medium import Medium
from codakc.simulate.transport import CONCENTRATIONS, transport
from testbed.radiative_transfer import group_width, pulse_contrast, scattered_density

DELAYS = np.array([0.3, 0.5, 1, 2, 4, 8, 16, 19])


@pytest.mark.parametrize("distance", [0.1, 0.5, 1, 2, 4])
def test_isotropic_scattering_follows_the_exact_solution(distance):
    times = distance + DELAYS
    assert transport("isotropic").scattered(distance, times) == pytest.approx(
        scattered_density(distance, times), rel=0.06
    )


def test_the_exact_solution_agrees_with_paasschens_approximation():
    times = 1.0 + DELAYS
    assert scattered_density(1.0, times) == pytest.approx(rt3d_coda(1.0, times, 1, 1), rel=0.04)


@pytest.mark.parametrize("scattering", CONCENTRATIONS)
def test_late_energy_diffuses(scattering):
    times = np.array([40.0, 150.0, 1000.0])
    spread = 4 * times / 3
    assert transport(scattering).scattered(3.0, times) == pytest.approx(
        np.exp(-(3.0**2) / spread) / (np.pi * spread) ** 1.5, rel=0.1
    )


@pytest.mark.parametrize("scattering", CONCENTRATIONS)
@pytest.mark.parametrize("time", [0.2, 1.0, 5.0, 20.0])
def test_energy_is_kept_and_spreads_as_any_random_flight_must(scattering, time):
    cloud = transport(scattering)
    edges = time / (1 + np.exp(-np.linspace(-7, 13, 500)))
    radii = (edges[1:] + edges[:-1]) / 2
    shells = [cloud.scattered(radius, np.array([time]))[0] for radius in radii]
    energies = np.append(
        shells * np.diff(4 / 3 * np.pi * edges**3), 4 * np.pi * time**2 * cloud.direct(time)
    )
    assert energies.sum() == pytest.approx(1, abs=0.03)
    assert np.average(np.append(radii, time) ** 2, weights=energies) == pytest.approx(
        2 * (time - 1 + np.exp(-time)), rel=0.03
    )


def test_the_forward_indicatrix_is_half_as_strong_at_25_degrees():
    assert np.exp(CONCENTRATIONS["forward"] * (np.cos(np.radians(25)) - 1)) == pytest.approx(0.5)


def test_the_isotropic_pulse_shows_out_to_three_free_paths():
    assert min(pulse_contrast(transport("isotropic"), distance) for distance in (0.5, 1, 2, 3)) > 2
    assert pulse_contrast(transport("isotropic"), 5) < 1


def test_forward_scattering_hides_the_pulse_and_widens_the_group_as_distance_squared():
    cloud, distances = transport("forward"), np.array([0.6, 0.8, 1.0, 1.25, 1.5])
    assert max(pulse_contrast(cloud, distance) for distance in distances) < 0.1
    widths = [group_width(cloud, distance) for distance in distances]
    assert np.polyfit(np.log(distances), np.log(widths), 1)[0] == pytest.approx(2, abs=0.25)


def test_the_medium_scales_absorbs_and_reflects():
    medium = Medium(mean_free_time_s=20.0, q=100.0, q_exponent=0.5, s_velocity_km_s=3.0)
    lapse_s = np.array([10.0, 19.9, 80.0, 120.0, 200.0])
    [density] = medium.energy_density(60.0, np.array([4.0]), lapse_s)
    late_s = lapse_s[2:]
    elastic = scattered_density(1.0, late_s / 20) / 60e3**3
    assert density[:2].tolist() == [0, 0]
    assert density[2:] / (4 * elastic * np.exp(-2 * np.pi * 4 * late_s / 200)) == pytest.approx(
        1, abs=0.05
    )

"""Two-dimensional Q, from levels with a planted answer and from real peaks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from codakc.calibration.spectrum.grid import Frame, positions_deg
from codakc.calibration.spectrum.path import DistancePath
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.fitting.spectrum.ratios import fit_distance_path
from codakc.fitting.spectrum.tomography.fit import fit_best_path, fit_mapped_path
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.records import Origin, Site
from testbed import regions
from testbed.regions import UNIFORM_Q, VARIED_Q, deviations, planted_levels, region_rays, rms

FIJI = (-20.0, 180.0)


def levels_at(centre_deg, q=VARIED_Q, events=90, seed=0):
    return planted_levels(*region_rays(events, 24, centre_deg, seed=seed), q, noise=0.03, seed=seed)


@pytest.fixture(scope="module")
def fiji():
    return fit_best_path(levels_at(FIJI))


@pytest.mark.parametrize("centre_deg", [FIJI, (88.0, 20.0)], ids=["meridian", "pole"])
def test_a_planted_map_is_recovered_anywhere_on_the_globe(centre_deg):
    levels, unseen = levels_at(centre_deg), levels_at(centre_deg, events=40, seed=1)
    fit = fit_best_path(levels)
    mapped, plain = (rms(deviations(each, unseen)) for each in (fit, fit_distance_path(levels)))
    assert regions.map_correlation(fit, VARIED_Q) > 0.9
    assert mapped**2 < 0.2 * plain**2
    assert math.hypot(fit.scatter, 0.02) == pytest.approx(mapped, rel=0.2)


@pytest.mark.parametrize("events", [8, 25, 60])
def test_uniform_q_keeps_one_dimension(events):
    assert fit_best_path(levels_at(FIJI, UNIFORM_Q, events, seed=events)).path.kind == "distance"


def test_a_map_that_is_insisted_on_does_no_harm():
    levels, unseen = (levels_at(FIJI, UNIFORM_Q, 30, seed) for seed in (0, 1))
    fit = fit_mapped_path(levels)
    assert fit.path.kind == "map"
    assert rms(deviations(fit, unseen)) < 1.03 * rms(deviations(fit_distance_path(levels), unseen))


def test_a_single_station_gives_no_ratios_and_no_map():
    assert fit_mapped_path(planted_levels(*region_rays(30, 1), VARIED_Q)).path.kind == "distance"


def test_wrong_gains_do_not_spoil_the_map():
    levels = levels_at(FIJI)
    spoiled = np.where(np.arange(len(levels.values)) % 47, levels.values, levels.values + 1.0)
    assert regions.map_correlation(fit_best_path(replace(levels, values=spoiled)), VARIED_Q) > 0.9


def test_away_from_the_rays_the_map_fades_and_the_error_grows(fiji):
    def northward(longitude_deg):
        return Ray(Origin(0.0, -22.0, longitude_deg, 10.0), Site("XX", "S", -18.0, longitude_deg))

    rays = [northward(each) for each in np.arange(180.0, 195.0, 0.05)]
    lateral = fiji.path.lg_factors(rays) - fiji.path.distance.lg_factors(rays)
    errors = fiji.path.lg_errors(rays)
    assert lateral[-1] == 0
    assert np.abs(np.diff(lateral)).max() < 0.015
    assert errors[0] < 0.01 < 0.06 < errors[-1] < 0.2


def test_the_checkerboard_comes_back_only_where_there_are_rays(fiji):
    test = fiji.resolution
    agreement = test.recovered * test.planted
    assert agreement[test.density > 20].mean() > 0.6
    assert abs(agreement[test.density == 0].mean()) < 0.2


def test_the_integral_follows_the_great_circle():
    """From 60° N to 60° N over 90° of longitude is 4604 km, and reaches 67.8° N."""
    frame, shape = Frame(65.0, 180.0, 50.0), (61, 121)
    north_deg = positions_deg(frame.nodes(shape))[0]
    flat = DistancePath(1.0, 0.0, 0.0, np.array([1.0, 5000.0]), np.zeros(2))
    rays = [Ray(Origin(0.0, 60.0, 135.0, 0.0), Site("XX", "S", 60.0, -135.0))]

    def ln_loss(chosen):
        path = MappedPath(flat, frame, np.where(chosen, 1e-3, 0.0), np.zeros(shape), 0.0, 1.0)
        return -path.lg_factors(rays)[0] * math.log(10)

    assert ln_loss(north_deg > 0) == pytest.approx(math.pi * 4604 / 3500, rel=1e-3)
    assert ln_loss(north_deg > 67) > 1
    assert ln_loss(north_deg > 68.5) == 0


def test_real_paths_at_yellowstone_are_predicted_better(data):
    levels = regions.yellowstone_levels(data / "yellowstone/amplitudes.csv")
    held = levels.events % 4 == 0
    seen, unseen = regions.of_events(levels, ~held), regions.of_events(levels, held)
    assert rms(deviations(fit_best_path(seen), unseen)) <= 0.195
    assert rms(deviations(fit_distance_path(seen), unseen)) > 0.205

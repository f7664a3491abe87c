"""Lateral Q, a field of stress drop, and explosions."""

import json
import math
from dataclasses import replace

import numpy as np
import obspy
import pytest

from codakc.kernel.signal.records import Origin, Site
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation, brune_corner_hz
from codakc.simulate.networks import (
    random_explosions,
    random_quakes,
    random_stations,
    stress_pattern,
)
from codakc.simulate.patterns import LateralQ, Pattern
from codakc.simulate.seismograms import records_of
from testbed.commands import codakc


def test_a_pattern_has_unit_variance_and_the_stated_correlation():
    places = np.random.default_rng(0).uniform((-60, -180), (60, 180), (3000, 2)).T
    patterns = [Pattern(111.195, (seed,)) for seed in range(10)]
    here, north = (
        np.array([p.at(places[0] + step, places[1]) for p in patterns]) for step in (0, 1)
    )
    assert here.std() == pytest.approx(1, abs=0.03)
    assert np.mean(here * north) == pytest.approx(1 / math.e, abs=0.07)


def test_a_path_has_the_harmonic_mean_of_q_across_the_meridian():
    q = LateralQ(200, 800, Pattern(150.0))
    along = q.at(np.zeros(500), np.linspace(177, 183, 500))
    found = q.along(Origin(0.0, 0.0, 177.0, 5.0), Site("XX", "S", 0.0, -177.0))
    assert 200 < along.min() < found < along.max() < 800
    assert found == pytest.approx(1 / np.mean(1 / along), rel=0.005)


def test_a_record_has_the_q_of_its_own_path():
    quake, station = *random_quakes(1), *random_stations(1)
    q = LateralQ(200, 800, Pattern(150.0))
    uniform = Simulation(quakes=(quake,), stations=(station,), components="Z", rate_hz=10)
    lateral, same, other = (
        records_of(replace(uniform, **change), quake)[0].channels[0].segments[0].counts
        for change in (
            {"lateral_q": q},
            {"medium": Medium(q=q.along(quake.origin, station.site))},
            {},
        )
    )
    assert np.array_equal(lateral, same)
    assert lateral[-500:].std() > other[-500:].std()


def test_stress_drops_follow_their_field():
    for quake in random_quakes(5, radius_km=500, lg_stress_drop_scatter=0, lg_stress_field=0.5):
        score = stress_pattern(200.0, 0).at(quake.origin.latitude_deg, quake.origin.longitude_deg)
        assert quake.corner_hz == pytest.approx(brune_corner_hz(quake.mw, 3 * 10 ** (0.5 * score)))


def test_an_explosion_overshoots_and_scales_with_its_yield():
    small, large = (
        random_explosions(1, yields_kt=(kt, kt), lg_coupling_scatter=0)[0] for kt in (1, 1000)
    )
    assert (large.mw - small.mw, small.corner_hz / large.corner_hz) == pytest.approx((2, 10))
    flat, peak = np.abs(small.moment_rate_n_m(small.corner_hz * np.array([0, 0.5**0.5])))
    assert peak / flat == pytest.approx(2 / math.sqrt(3))


def test_the_command_writes_types_yields_and_the_q_of_each_path(tmp_path):
    flags = "--events=1 --explosions=2 --stations=2 --components=Z --rate=10 --q-range 200 800"
    assert codakc("simulate", "-o", tmp_path, *flags.split()).status == 0
    events = json.loads((tmp_path / "truth.json").read_text())["events"]
    types = [each.event_type for each in obspy.read_events(tmp_path / "events.xml")]
    assert types == [None, "explosion", "explosion"]
    rows = [f"{each['id']},{each['yield_kt']:g}" for each in events[1:]]
    assert (tmp_path / "yields.csv").read_text().split() == ["event,yield_kt", *rows]
    assert all(200 < record["q"] < 800 for each in events for record in each["stations"])

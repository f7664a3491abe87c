import numpy as np
import pytest
from obspy.taup import TauPyModel

from codakc import Picks
from codakc.kernel.signal.traveltime import earliest_picks, find_onsets, model_times_s


def test_table_agrees_with_taup_between_its_nodes():
    model, random = TauPyModel("iasp91"), np.random.default_rng(1)
    for depth_km in (3.0, 27.0, 90.0, 496.0, 690.0):
        for distance_deg in random.uniform(0.05, 10, 3):
            expected_s = [
                model.get_travel_times(depth_km, distance_deg, [phases])[0].time
                for phases in ("ttp", "tts")
            ]
            found_s = model_times_s(distance_deg * 111.195, depth_km)
            assert found_s == pytest.approx(expected_s, abs=0.6)


def test_picks_come_before_the_model():
    onsets = find_onsets(Picks(1018.0, 1033.0), 1000.0, 100.0, 10.0)
    assert (onsets.p_s, onsets.s_s) == (18.0, 33.0)


def test_a_late_pick_keeps_p_out_of_the_noise_window():
    model_p_s, _ = model_times_s(100.0, 10.0)
    assert find_onsets(Picks(1050.0), 1000.0, 100.0, 10.0).quiet_until_s <= model_p_s + 2


def test_only_direct_phases_count():
    phases = [("pP", 1.0), ("Pg", 5.0), ("Pn", 4.0), ("ScS", 2.0), ("Sg", 9.0)]
    assert earliest_picks(phases) == Picks(4.0, 9.0)


def test_a_late_origin_time_does_not_let_p_into_the_noise_window():
    true_p_s = model_times_s(30.0, 8.0)[0] - 4.0
    assert find_onsets(Picks(true_p_s), 0.0, 30.0, 8.0).quiet_until_s < true_p_s

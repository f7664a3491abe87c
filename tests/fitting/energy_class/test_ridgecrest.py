import numpy as np
import pytest

from codakc import Settings
from testbed.holdout import held_out, kept_share, scatter, undisturbed
from testbed.mixing import DEVELOPMENT, RESERVED, calibrated, run_pairs


def test_held_out_events_agree_without_a_flag(data, tmp_path):
    folder = data / "ridgecrest-2019"
    events = held_out(folder, tmp_path, 5, ("--method=power", "--no-report"), ("auto",))["auto"]
    assert len(events) == 25
    assert sum(event["kc"] is not None for event in events) >= 22
    assert all(event["kc"] is not None for event in undisturbed(events, folder))
    assert scatter(undisturbed(events, folder), lambda each: each["kc"]) <= 0.075
    assert kept_share(undisturbed(events, folder)) >= 0.95


@pytest.mark.parametrize(("shifts", "least_alone"), [(None, 0.975), ((0.2, 1.0), 0.94)])
def test_a_second_earthquake_is_caught_in_the_window_that_a_calibration_chooses(
    data, tmp_path, shifts, least_alone
):
    folder = data / "ridgecrest-2019"
    settings = calibrated(folder, tmp_path, Settings())
    trials = run_pairs(folder, DEVELOPMENT + RESERVED, 42, settings, shifts)
    assert len(trials) > 50
    assert np.mean([each.right_in_network for each in trials]) >= 0.99
    assert np.mean([each.right_alone for each in trials]) >= least_alone

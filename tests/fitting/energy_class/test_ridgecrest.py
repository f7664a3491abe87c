from testbed.holdout import held_out, kept_share, scatter, undisturbed


def test_held_out_events_agree_within_a_twentieth_in_lg(data, tmp_path):
    folder = data / "ridgecrest-2019"
    events = held_out(folder, tmp_path, 5, ("--method=power", "--no-report"))["full"]
    assert len(events) == 25
    assert scatter(events) <= 0.05
    assert kept_share(undisturbed(events, folder)) >= 0.9

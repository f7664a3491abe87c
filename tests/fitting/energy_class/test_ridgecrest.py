from testbed.holdout import held_out, kept_share, scatter, undisturbed


def test_held_out_events_agree_without_a_flag(data, tmp_path):
    folder = data / "ridgecrest-2019"
    events = held_out(folder, tmp_path, 5, ("--method=power", "--no-report"), ("auto",))["auto"]
    assert len(events) == 25
    assert sum(event["kc"] is not None for event in events) == 24
    assert scatter(undisturbed(events, folder), lambda each: each["kc"]) <= 0.075
    assert kept_share(undisturbed(events, folder)) >= 0.95

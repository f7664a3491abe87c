import json

import pytest

from testbed.commands import codakc, inputs, measure
from testbed.holdout import METHOD_OF_SET, held_out, kept_share, scatter


@pytest.mark.parametrize(("name", "method"), METHOD_OF_SET.items())
def test_every_set_calibrates(data, tmp_path, name, method):
    file = tmp_path / "fit.json"
    run = codakc("calibrate", *inputs(data / name), f"--method={method}", "--no-report", "-o", file)
    assert run.status == 0, run.err
    document = json.loads(file.read_text())
    assert len(document["stations"]) >= 5
    scatters = document["provenance"][method]["lg_scatter"]
    assert scatters[document["scales"][method]["window"]] < scatters["before"] / 2


def test_a_station_that_is_left_out_gets_its_true_reason(data, tmp_path, caplog):
    """In Japan, only the largest of the six explosions has a coda above the noise."""
    given, file = inputs(data / "dprk-tests"), tmp_path / "fit.json"
    codakc("calibrate", *given, "--method=power", "--no-report", "-o", file)
    assert "(rejected: 5 low_snr)" in next(line for line in caplog.messages if "MAJO" in line)
    last = measure(*given, f"--calibration={file}")[-1]
    [majo] = [each for each in last["stations"] if "MAJO" in each["stream"]]
    assert majo["reason"] == "not_calibrated"
    assert "5 low_snr" in majo["detail"]


@pytest.mark.parametrize(
    ("name", "most_scatter", "least_share"),
    [("bohemia-2018", 0.075, 0.68), ("romania-crust", 0.12, 0.60)],
)
def test_stations_agree_without_a_flag(data, tmp_path, name, most_scatter, least_share):
    method = f"--method={METHOD_OF_SET[name]}"
    events = held_out(data / name, tmp_path, 5, (method, "--no-report"), ("auto",), (method,))
    assert scatter(events["auto"], lambda each: each["kc"]) <= most_scatter
    assert kept_share(events["auto"]) >= least_share

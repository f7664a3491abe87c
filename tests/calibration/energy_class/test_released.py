"""The first release wrote the files in released/: a calibration, and the classes it gave."""

import json
from pathlib import Path

import pytest

from codakc import Origin, load_calibration
from codakc.calibration.energy_class.writer import calibration_text
from testbed.commands import codakc, inputs

RELEASED = Path(__file__).parent / "released"


def test_a_released_calibration_measures_as_it_did(data):
    flags = f"--calibration={RELEASED / 'bohemia.json'}", "--format=json"
    document = json.loads(codakc("measure", *inputs(data / "bohemia-2018"), *flags).out)
    assert document["settings"]["window"] == "paper"
    expected = json.loads((RELEASED / "bohemia-classes.json").read_text())
    assert [event["id"] for event in document["events"]] == list(expected)
    for event in document["events"]:
        found = [event["kc"], event["uncertainty"], event["station_count"]]
        assert found == pytest.approx(expected[event["id"]], abs=0.001)


def test_a_released_path_term_is_written_and_applied_as_it_was(tmp_path):
    stored = json.loads((RELEASED / "bohemia.json").read_text())["stations"][1]["path"]
    (tmp_path / "again").write_text(calibration_text(load_calibration(RELEASED / "bohemia.json")))
    assert json.loads((tmp_path / "again").read_text())["stations"][1]["path"] == stored

    # Far below the centre, the offset is held at the deepest source of the fit.
    calibration = load_calibration(tmp_path / "again")
    origin = Origin(0, stored["latitude_deg"], stored["longitude_deg"], 300.0)
    found = calibration.scale("power").lg_path_at_100(calibration.stations[1], origin)
    assert found == pytest.approx(stored["lg_per_km"][2] * stored["most_km"][2])

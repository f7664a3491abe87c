"""The first release wrote the files in released/: a calibration, and the classes it gave."""

import json
from pathlib import Path

import pytest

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

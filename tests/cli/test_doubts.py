"""Doubts in the results, vouching for a station, and ``codakc inventory``."""

import csv
import io
import json

import obspy
import pytest

from testbed.commands import codakc, qopen_inputs
from tests.support.archives import Sample
from tests.support.instruments import Station


@pytest.fixture
def station(tmp_path):
    return Station(tmp_path)


def test_a_small_doubt_stands_in_every_output(station):
    sound = station.record()
    station.sensor.stage_gain *= 1.08
    found = station.record()
    # 2 lg 1.08 = 0.067.
    doubt = "HHZ: its stages multiply to 1.08 times its sensitivity (0.07 of class)"
    assert (sound["doubts"], found["doubts"], found["kc"]) == ([], [doubt], sound["kc"])
    (row,) = csv.DictReader(io.StringIO(station.output("--format=csv")))
    assert row["doubts"] == doubt
    page = station.folder / "report.html"
    assert f"Doubt at GR.BUG, {doubt}" in station.output("--format=table", f"--report={page}")
    assert f"Doubt at GR.BUG, {doubt}" in page.read_text()


def test_the_result_says_which_gain_the_noise_chose(station):
    true_gain, station.sensitivity.value = station.sensitivity.value, station.digitiser.stage_gain
    (doubt,) = station.record()["doubts"]
    assert doubt.endswith(f"the noise bears out {true_gain:g} per m/s")


def test_an_operator_can_vouch_for_a_station(station):
    sound = station.record()
    station.sensor.stage_gain *= 10
    assert station.record()["reason"] == "no_response"
    found = station.record("--trust-metadata=GR.BUG")
    assert found["kc"] == sound["kc"]
    assert found["doubts"][0].endswith("(2.00 of class); the station is trusted")
    assert "has no station BUG" in station.refusal("--trust-metadata=BUG")


@pytest.mark.parametrize("kind", ["not existing", "earthquake"])
def test_an_event_that_is_not_real_gets_a_note(station, kind):
    station.event.event_type = kind
    found = station.measure()
    assert found["kc"] is not None
    assert found["notes"] == (["not_existing"] if kind == "not existing" else [])
    assert ("did not happen" in station.output("--format=table")) == (kind == "not existing")


def test_an_event_that_is_not_real_stays_out_of_a_calibration(tmp_path):
    events, *others = qopen_inputs()
    catalogue, fitted = obspy.read_events(events.partition("=")[2]), []
    catalogue[0].event_type = "not existing"
    for listed in (catalogue, catalogue[1:]):
        listed.write(tmp_path / "events.xml", "QUAKEML")
        flags = f"--events={tmp_path / 'events.xml'}", "--method=power", "--no-report"
        run = codakc("calibrate", *others, *flags, "-o", tmp_path / "fit.json")
        assert run.status == 0, run.err
        fitted.append(json.loads((tmp_path / "fit.json").read_text())["scales"])
    assert fitted[0] == fitted[1]


@pytest.fixture
def faulty(tmp_path):
    sample = Sample(tmp_path)

    def channel(code):
        return sample.inventory.select(station=code, channel="HHZ")[0][0][0]

    channel("BFO").response.instrument_sensitivity.value *= 2
    channel("BFO").end_date = obspy.UTCDateTime(2010, 1, 1)
    channel("BUG").response.instrument_sensitivity.value /= 1500
    channel("CLZ").response.instrument_sensitivity.value *= 1.06
    channel("FUR").response.instrument_sensitivity.input_units = "PA"
    channel("TNS").response, channel("TNS").code = None, "LHZ"
    return sample.inventory_file()


def standings(*words):
    run = codakc("inventory", *words, "--format=json")
    assert run.status == 0, run.err
    return {each["stream"]: each["standing"] for each in json.loads(run.out)["epochs"]}


def test_the_inventory_command_lists_every_doubtful_stream(faulty):
    expected = {
        "GR.BFO..HHZ": "refused",
        "GR.BUG..HHZ": "noise_decides",
        "GR.CLZ..HHZ": "noted",
        "GR.FUR..HHZ": "refused",
    }
    assert standings(faulty) == standings(faulty, "--at=2003-01-01") == expected
    assert "GR.BFO..HHZ" not in standings(faulty, "--at=now")
    assert standings(faulty, "--streams=GR.CLZ") == {"GR.CLZ..HHZ": "noted"}
    table = codakc("inventory", faulty).out
    assert "until 2010-01-01\n      its stages multiply to 0.5 times" in table
    assert table.endswith("14 channel epochs: 2 refused, 1 noise_decides, 1 noted, 10 sound.\n")
    rows = csv.DictReader(io.StringIO(codakc("inventory", faulty, "--format=csv").out))
    assert {row["stream"]: row["standing"] for row in rows} == expected


@pytest.mark.parametrize(
    ("flag", "cause"), [("--at=soon", "write it like"), ("--streams=XX", "no seismic channel")]
)
def test_the_inventory_command_explains_bad_flags(faulty, flag, cause):
    run = codakc("inventory", faulty, flag)
    assert (run.status, cause in run.err) == (2, True)

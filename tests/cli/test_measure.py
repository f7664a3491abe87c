import csv
import io
from pathlib import Path

import numpy as np
import obspy
import pytest
from lxml import etree
from obspy.io.quakeml.core import _validate as is_valid_quakeml

from tests.support.commands import codakc, inputs, measure, measure_once, qopen_inputs, used


@pytest.fixture(scope="module")
def german():
    return measure_once(*qopen_inputs())


def test_json_lists_every_record(german):
    contract = {"stream", "used", "reason", "kc", "ac100", "unit", "delta_st", "window", "snr"}
    traces = obspy.read(qopen_inputs()[2].partition("=")[2]).select(component="Z")
    listed = [each for event in german for each in event["stations"] if each["reason"] != "no_data"]
    assert len(listed) == len(traces)
    for event in german:
        assert {"id", "time", "kc", "uncertainty"} <= set(event)
        assert event["kc"] == pytest.approx(
            np.mean([station["kc"] for station in used(event).values()]), abs=1e-3
        )
        for station in event["stations"]:
            assert contract | {"zone"} <= set(station)
            assert station["used"] == (station["reason"] is None)


def test_the_two_scales_agree_on_the_german_records(german):
    peak = measure(*qopen_inputs(), "--method=peak")
    differences = [ours["kc"] - theirs["kc"] for ours, theirs in zip(peak, german, strict=True)]
    assert abs(np.mean(differences)) < 0.25


def test_csv_holds_the_same_classes(german):
    rows = list(csv.DictReader(io.StringIO(codakc("measure", *qopen_inputs(), "--format=csv").out)))
    assert [(row["event"], row["stream"], row["kc"]) for row in rows] == [
        (event["id"], station["stream"], str(station["kc"] or ""))
        for event in german
        for station in event["stations"]
    ]


@pytest.mark.parametrize("kind", ["quakeml", "scml"])
def test_bulletins_are_valid_and_read_back(german, tmp_path, kind):
    path = tmp_path / "bulletin.xml"
    assert codakc("measure", *qopen_inputs(), "--format", kind, "-o", path).status == 0
    if kind == "quakeml":
        assert is_valid_quakeml(str(path), verbose=True)
    else:
        schema = next((Path(obspy.__file__).parent / "io/seiscomp/data").glob("sc*ml_0.12.xsd"))
        etree.XMLSchema(file=str(schema)).assertValid(etree.parse(path))
    for read, event in zip(obspy.read_events(str(path)), german, strict=True):
        classes = {each.magnitude_type: each.mag for each in read.magnitudes}
        assert classes["Kc"] == pytest.approx(event["kc"])
        found = {each.waveform_id.id: each.mag for each in read.station_magnitudes}
        assert {stream: station["kc"] for stream, station in used(event).items()}.items() <= (
            found.items()
        )


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--zone=alps", "no zone 'alps'"),
        ("--calibration=missing.json", "cannot read missing.json"),
        ("--events=missing.xml", "missing.xml"),
        ("--delta-st=GR.NONE=0.1", "no station GR.NONE"),
        ("--delta-st=GR.BFO=0,1", "not a number"),
    ],
)
def test_bad_input_is_named_and_spares_the_old_output(tmp_path, flag, message):
    output = tmp_path / "classes.txt"
    output.write_text("last week's")
    run = codakc("measure", *qopen_inputs(), flag, "-o", output)
    assert run.status == 2
    assert message in run.err
    assert list(tmp_path.iterdir()) == [output]
    assert output.read_text() == "last week's"


def test_small_ridgecrest_events_fall_below_class_10(data):
    folder = data / "ridgecrest-2019"
    with (folder / "overlapping-events.csv").open() as table:
        disturbed = {
            f"smi:local/{row['event']}"
            for row in csv.DictReader(table)
            if 0 < float(row["seconds_after_origin"]) < 110
        }
    small = {
        str(event.resource_id)
        for event in obspy.read_events(folder / "events.xml")
        if event.magnitudes[0].mag <= 3.3
    } - disturbed
    classes = [event["kc"] for event in measure_once(*inputs(folder)) if event["id"] in small]
    classes = [kc for kc in classes if kc is not None]
    assert len(classes) >= 4
    assert max(classes) < 10


def test_samos_lands_near_15(data):
    (samos,) = measure_once(*inputs(data / "samos-2020"))
    assert samos["kc"] == pytest.approx(15, abs=0.5)

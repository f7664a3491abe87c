import copy
import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import obspy
import pytest
from lxml import etree
from obspy.io.quakeml.core import _validate as is_valid_quakeml
from obspy.taup import TauPyModel

from codakc.readers.catalogue.formats import read_events
from testbed.commands import codakc, inputs, measure, measure_once, qopen_inputs, used
from tests.support.archives import Sample, classes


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
    assert [each.energy_class for each in read_events(path)] == [each["kc"] for each in german]
    for read, event in zip(obspy.read_events(str(path)), german, strict=True):
        by_type = {each.magnitude_type: each.mag for each in read.magnitudes}
        assert by_type["Kc"] == pytest.approx(event["kc"])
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


def test_an_input_is_never_overwritten(tmp_path):
    sample = Sample(tmp_path)
    assert "it is also --events" in sample.refusal("-o", sample.events_file())
    page = tmp_path / "page"
    assert "it is also another output" in sample.refusal("-o", page, "--report", page)


def test_jobs_change_nothing(german):
    assert measure(*qopen_inputs(), "--jobs=2") == german


def test_a_report_changes_nothing(tmp_path):
    sample, page = Sample(tmp_path), tmp_path / "page.html"
    assert sample.measure("--streams=GR.BUG", f"--report={page}") == sample.measure(
        "--streams=GR.BUG"
    )
    assert "GR.BUG..HHZ" in page.read_text()


def test_a_station_with_several_streams_counts_once(tmp_path):
    sample = Sample(tmp_path)
    once = sample.measure()
    station = next(each for each in sample.inventory[0] if each.code == "BUG")
    station.channels.append(copy.deepcopy(station.select(channel="HHZ")[0]))
    sample.stream += sample.stream.select(id="GR.BUG..HHZ").copy()
    station[-1].code = sample.stream[-1].stats.channel = "BHZ"
    twice = sample.measure()
    assert classes(twice) == classes(once) | {"GR.BUG..BHZ": "duplicate_stream"}
    assert (twice["kc"], twice["station_count"]) == (once["kc"], once["station_count"])


def test_a_deep_event_without_picks_has_its_coda_after_s(data):
    deep = max(measure_once(*inputs(data / "kamchatka-2019")), key=lambda each: each["depth_km"])
    model = TauPyModel("iasp91")
    assert len(used(deep)) >= 3
    for station in used(deep).values():
        p, s = (
            model.get_travel_times(deep["depth_km"], station["distance_km"] / 111.195, names)[
                0
            ].time
            for names in (["p", "P"], ["s", "S"])
        )
        assert station["window"][0] > s + (s - p) / 2


def test_a_piped_catalogue_in_an_ascii_locale_without_obspy():
    script = "import sys, codakc.cli.main as m; m.main(); sys.exit('obspy' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "measure", *qopen_inputs(), "--events=/dev/stdin"],
        input="id,time,lat,lon,depth\nАхен,2002-07-22T05:45:04.6,50.89,6.21,17\n".encode(),
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
        check=True,
    )
    assert done.stdout.decode().startswith("Ахен  2002-07-22T05:45:04.6  Kc 1")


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
    kcs = [event["kc"] for event in measure_once(*inputs(folder)) if event["id"] in small]
    kcs = [kc for kc in kcs if kc is not None]
    assert len(kcs) >= 4
    assert max(kcs) < 10


def test_samos_lands_near_15(data):
    (samos,) = measure_once(*inputs(data / "samos-2020"))
    assert samos["kc"] == pytest.approx(15, abs=0.5)

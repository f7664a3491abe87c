import csv
import json
import re
from pathlib import Path

import obspy
import pytest
from lxml import etree

from codakc.simulate.files import write_archive
from testbed.commands import codakc, inputs
from tests.support.spectra import SMALL

TRUE_MW = [quake.mw for quake in SMALL.quakes]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spectra")
    write_archive(SMALL, folder)
    page = f"--report={folder / 'steps.html'}"
    run = codakc("spectra", "calibrate", *inputs(folder), "-o", folder / "spectra.json", page)
    assert run.status == 0, run.err
    assert "tied to 6 known moment" in run.out
    return folder


def measure(folder, *flags):
    calibration = f"--calibration={folder / 'spectra.json'}"
    run = codakc("spectra", "measure", *inputs(folder), calibration, *flags)
    assert run.status == 0, run.err
    return run.out


@pytest.fixture(scope="module")
def document(folder):
    return json.loads(measure(folder, "--format=json"), parse_constant=pytest.fail)


def test_json(document):
    events = document["events"]
    assert document["format"] == 1
    assert [event["id"] for event in events] == [quake.id for quake in SMALL.quakes]
    assert [event["mw"] for event in events] == pytest.approx(TRUE_MW, abs=0.05)
    for event in events:
        assert event["moment_n_m"] == pytest.approx(10 ** (1.5 * event["mw"] + 9.1), rel=0.002)
        for spectrum in (event["spectrum"], *event["stations"]):
            assert len(spectrum["lg_moment_rate"]) == len(document["bands_hz"])


def test_the_manual_names_every_field(document):
    page = (Path(__file__).parents[2] / "docs/reference/spectra-output.md").read_text()
    event = document["events"][0]
    names = [*document, *event, *event["spectrum"], *event["stations"][0]]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_catalogues_magnitudes_and_the_jobs_change_nothing(folder, document, tmp_path):
    catalogue = obspy.read_events(folder / "events.xml")
    for event in catalogue:
        event.magnitudes[0].mag = 7.5
    catalogue.write(tmp_path / "events.xml", "QUAKEML")
    flags = f"--events={tmp_path / 'events.xml'}", "--jobs=2", "--format=json"
    assert json.loads(measure(folder, *flags)) == document


def test_csv_and_table_agree_with_json(folder, document):
    rows = list(csv.DictReader(measure(folder, "--format=csv").splitlines()))
    expected = [each["mw"] for e in document["events"] for each in (e, *e["stations"])]
    assert [float(row["mw"]) for row in rows] == expected
    first = document["events"][0]
    assert rows[0]["stream"] == ""
    assert float(list(rows[0].values())[-1]) == first["spectrum"]["lg_moment_rate"][-1]
    assert f"Mw {first['mw']:.2f} (95 %: {first['mw_low']:.2f} to" in measure(folder)


@pytest.mark.parametrize("form", ["quakeml", "scml"])
def test_obspy_reads_the_bulletins(folder, tmp_path, form):
    measure(folder, f"--format={form}", "-o", tmp_path / "out.xml")
    events = obspy.read_events(tmp_path / "out.xml")
    assert [event.magnitudes[0].mag for event in events] == pytest.approx(TRUE_MW, abs=0.05)
    assert events[0].magnitudes[0].magnitude_type == "Mw(coda)"
    assert len(events[0].station_magnitudes) == len(SMALL.stations)


def test_reports(folder, tmp_path):
    steps = etree.HTML((folder / "steps.html").read_bytes())
    assert [len(each.findall(".//img")) for each in steps.iter("section")] == [0, 1, 1, 1, 3, 2, 2]
    text = (folder / "events.xml").read_text()
    (tmp_path / "events.xml").write_text(re.sub("2020-01-0([3-6])", r"2021-01-0\1", text))
    measure(folder, f"--events={tmp_path / 'events.xml'}", f"--report={tmp_path / 'page.html'}")
    page = (tmp_path / "page.html").read_text()
    assert page.count("<img") == 2
    assert page.count("No Mw: there are no records") == 4


def test_calibration_is_repeatable_and_follows_a_table_of_moments(folder, tmp_path):
    def calibrated(*flags):
        run = codakc("spectra", "calibrate", *inputs(folder), "-o", tmp_path / "new.json", *flags)
        assert run.status == 0, run.err
        return (tmp_path / "new.json").read_text()

    assert calibrated("--jobs=2") == (folder / "spectra.json").read_text()
    table = tmp_path / "moments.csv"
    table.write_text(f"event,mw\n{SMALL.quakes[0].name},{TRUE_MW[0] + 0.3}\n")
    calibrated(f"--moments={table}", "--cluster-radius=0")
    shifted = measure(folder, f"--calibration={tmp_path / 'new.json'}", "--format=json")
    for event, true in zip(json.loads(shifted)["events"], TRUE_MW, strict=True):
        assert event["mw"] == pytest.approx(true + 0.3, abs=0.07)
        assert event["mw_high"] - event["mw"] > 0.25


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--cluster-radius=nan", "--cluster-radius"),
        ("--moments=absent.csv", "absent.csv"),
        ("--moments=old.json", "also --moments"),
        ("--report=absent/page.html", "cannot write"),
        ("--report=old.json", "another output"),
    ],
)
def test_bad_input_leaves_the_old_calibration(folder, tmp_path, monkeypatch, flag, message):
    monkeypatch.chdir(tmp_path)
    Path("old.json").write_text("old")
    run = codakc("spectra", "calibrate", *inputs(folder), "-o", "old.json", flag)
    assert run.status == 2
    assert message in run.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_physics_a_velocity_model_and_a_reference(folder, tmp_path):
    (tmp_path / "model.csv").write_text("top_km,vs_km_s,density_kg_m3\n0,3.5,2800\n")
    quake = max(SMALL.quakes, key=lambda each: each.mw)
    (tmp_path / "known.csv").write_text(f"event,corner_hz\n{quake.name},{quake.corner_hz}\n")
    flags = f"--velocity-model={tmp_path / 'model.csv'}", f"--references={tmp_path / 'known.csv'}"
    flags += "--tie=physics", f"--report={tmp_path / 'steps.html'}"
    run = codakc("spectra", "calibrate", *inputs(folder), "-o", tmp_path / "new.json", *flags)
    assert "tied to physics" in run.out, run.err
    found = measure(folder, f"--calibration={tmp_path / 'new.json'}", "--format=json")
    events = json.loads(found)["events"]
    assert [event["mw"] for event in events] == pytest.approx(TRUE_MW, abs=0.15)
    event = events[SMALL.quakes.index(quake)]
    assert "tied_by_physics" in event["notes"]
    assert event["corner_hz"] == pytest.approx(quake.corner_hz, rel=0.05)
    stress_pa = 2800 * 3500**2 * event["energy_j"] / event["moment_n_m"]
    assert event["apparent_stress_mpa"] == pytest.approx(stress_pa / 1e6, rel=0.01)


def test_a_released_calibration_measures_as_it_did(folder):
    """Release 0.1.0 made both files from the same simulation."""
    released = Path(__file__).parents[1] / "calibration/spectrum/released"
    found = measure(folder, f"--calibration={released / 'spectra.json'}", "--format=json")
    rows = csv.DictReader((released / "results.csv").read_text().splitlines())
    for event, row in zip(json.loads(found)["events"], rows, strict=True):
        for name in ("mw", "mw_low", "mw_high", "corner_hz"):
            assert event[name] == (
                pytest.approx(float(row[name]), abs=0.005) if row[name] else None
            )

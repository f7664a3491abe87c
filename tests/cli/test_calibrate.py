"""``codakc calibrate`` on simulated seismograms and on real ones."""

import json
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from codakc import load_calibration
from codakc.calibration.energy_class.model import PeakReading
from codakc.fitting.energy_class.data.gathering import gather
from codakc.simulate.files import write_archive
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.truth import true_delta_st, true_envelope_m_s
from testbed.commands import codakc, inputs, measure, qopen_inputs

CENTRE_DEG = (40.0, 20.0)
SIMULATION = Simulation(
    quakes=random_quakes(50, mw=(4.2, 5.0), radius_km=20, depths_km=(5, 20), centre_deg=CENTRE_DEG),
    stations=random_stations(7, distances_km=(15, 80), centre_deg=CENTRE_DEG),
    medium=Medium(q=350),
    components="Z",
    rate_hz=20,
    span_s=(-45, 240),
    spoiled_share=0.1,
)


def calibrate(*words):
    run = codakc("calibrate", *words)
    assert run.status == 0, run.err
    return run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    write_archive(SIMULATION, folder)
    calibrate(*inputs(folder), "-o", folder / "net.json")
    return folder


@pytest.mark.parametrize("scale", ["power", "peak"])
def test_planted_terms_come_back(folder, scale):
    calibration = load_calibration(folder / "net.json")
    planted = np.array([true_delta_st(station) for station in SIMULATION.stations])
    found = [calibration.station_term(each.site, scale).delta_st for each in SIMULATION.stations]
    assert found == pytest.approx(planted - np.median(planted), abs=0.03)


def test_the_planted_curve_comes_back(folder):
    """Against the mean true envelope, over the lapse times that every station covers."""
    calibration = load_calibration(folder / "net.json")
    lapse_s = np.arange(70.0, 231.0, 5.0)
    true = [
        np.log10(true_envelope_m_s(SIMULATION, quake, lapse_s, station))
        for quake in SIMULATION.quakes[:4]
        for station in SIMULATION.stations
    ]
    difference = calibration.scale("power").curve("network").lg_amplitude(lapse_s) - np.mean(
        true, 0
    )
    assert np.abs(difference - difference.mean()).max() < 0.02


def test_the_file_records_its_data_and_says_that_it_has_no_tie(folder):
    document = json.loads((folder / "net.json").read_text())
    assert "the Kamchatka formula stays" in document["description"]
    assert len(document["provenance"]["origin_times"]) == 50
    assert document["provenance"]["settings"]["reference"] == "median"
    depths_km = [quake.origin.depth_km for quake in SIMULATION.quakes]
    valid = document["provenance"]["power"]["valid"]
    assert valid["depths_km"] == [min(depths_km), max(depths_km)]


def test_the_report_and_bindings_appear_beside_the_file(folder):
    page = (folder / "net.html").read_text()
    assert page.count("<img") >= 10
    assert all(station.code in page for station in SIMULATION.stations)
    keys = [line for line in (folder / "net.bindings.cfg").read_text().splitlines() if "=" in line]
    assert f'module.trunk.XX.S03.magnitudes.Kc.calibration = "{folder / "net.json"}"' in keys
    assert all(key.split()[0].endswith(".calibration") for key in keys)


def test_an_unknown_station_does_not_count_until_it_is_added(folder, tmp_path):
    eight = random_stations(8, distances_km=(15, 80), centre_deg=CENTRE_DEG, seed=5)
    newcomer = replace(eight[7], lg_site=0.3)
    stations = (*SIMULATION.stations, newcomer)
    later = replace(SIMULATION, quakes=SIMULATION.quakes[:10], stations=stations, spoiled_share=0)
    write_archive(later, tmp_path)

    def classes(file):
        events = measure(*inputs(tmp_path), f"--calibration={file}", "--window=full")
        return [{each["stream"]: each for each in event["stations"]} for event in events]

    before = classes(folder / "net.json")
    assert {event["XX.S08..BHZ"]["reason"] for event in before} == {"not_calibrated"}
    calibrate(*inputs(tmp_path), "--extend", folder / "net.json", "-o", tmp_path / "more.json")
    after = classes(tmp_path / "more.json")
    added = [event.pop("XX.S08..BHZ")["kc"] for event in after]
    assert all(new.items() <= old.items() for old, new in zip(before, after, strict=True))
    others = [np.mean([each["kc"] for each in event.values() if each["used"]]) for event in after]
    assert np.mean(np.subtract(added, others)) == pytest.approx(0, abs=0.03)


def test_late_readings_count_less_unless_equal_weights_are_asked_for(folder, tmp_path):
    assert load_calibration(folder / "net.json").scale("power").half_weight_s == 50
    flags = "--method=power", "--no-report", "--equal-weights"
    calibrate(*inputs(folder), "-o", tmp_path / "equal.json", *flags)
    assert load_calibration(tmp_path / "equal.json").scale("power").half_weight_s is None


def test_a_file_with_the_published_peak_reading_keeps_it_when_extended(folder, tmp_path):
    document = json.loads((folder / "net.json").read_text())
    assert document["scales"]["peak"].pop("reading")["expected"]
    document["stations"] = [each for each in document["stations"] if each["codes"] != ["S03"]]
    (tmp_path / "less.json").write_text(json.dumps(document))
    write_archive(replace(SIMULATION, quakes=SIMULATION.quakes[:10], spoiled_share=0), tmp_path)
    # A station's term is a difference, and would hardly show a wrong reading.
    with patch("codakc.cli.calibrate.gather", wraps=gather) as gathering:
        calibrate(
            *inputs(tmp_path), "--extend", tmp_path / "less.json", "-o", tmp_path / "more.json"
        )
    assert gathering.call_args.args[1].calibration.scale("peak").reading == PeakReading()
    assert "reading" not in json.loads((tmp_path / "more.json").read_text())["scales"]["peak"]
    flags = f"--calibration={tmp_path / 'more.json'}", "--method=peak"
    residuals = [
        each["kc"] - event["kc"]
        for event in measure(*inputs(tmp_path), *flags)
        for each in event["stations"]
        if "S03" in each["stream"]
    ]
    assert np.mean(residuals) == pytest.approx(0, abs=0.02)


def test_the_same_input_gives_the_same_file(tmp_path):
    calibrate(*qopen_inputs(), "-o", tmp_path / "one.json", "--no-report")
    calibrate(*qopen_inputs(), "-o", tmp_path / "two.json", "--no-report", "--jobs=2")
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "two.json").read_bytes()


def test_spectra_that_fail_do_not_take_the_class_with_them(tmp_path):
    """The only event with a known moment has no record."""
    folder, table = tmp_path / "in", tmp_path / "moments.csv"
    write_archive(replace(SIMULATION, quakes=SIMULATION.quakes[:8]), folder)
    lost = sorted((folder / "waveforms").iterdir())[0]
    lost.unlink()
    table.write_text(f"event,mw\n{lost.stem},4.5\n")
    flags = "--spectra", "--moments", table, "--no-report"
    run = codakc("calibrate", *inputs(folder), "-o", tmp_path / "net.json", *flags)
    assert run.status == 2
    assert "net.json is written, but the spectra failed: none of the earthquakes" in run.err
    assert load_calibration(tmp_path / "net.json").stations
    assert {each.name for each in tmp_path.glob("net*")} == {"net.json", "net.bindings.cfg"}


def test_one_event_is_refused_and_nothing_is_written(tmp_path):
    write_archive(replace(SIMULATION, quakes=SIMULATION.quakes[:1]), tmp_path / "in")
    (tmp_path / "net.json").write_text("mine")
    run = codakc("calibrate", *inputs(tmp_path / "in"), "-o", tmp_path / "net.json")
    assert run.status == 2
    assert "too few events: 1 of 1 have clean coda, and a calibration needs 3" in run.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "net.json"]
    assert (tmp_path / "net.json").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--reference=GR.NONE"], "--reference GR.NONE is not in the inventory"),
        (["--tie=Ks"], "the catalogue has 5 ML"),
        (["--extend=kamchatka", "--tie=ML"], "--tie belongs to a new fit"),
        (["--extend=kamchatka", "--equal-weights"], "--equal-weights belongs to a new fit"),
        (["--shortest-window=-1"], "--shortest-window must be 0 to"),
        (["--report=/no/such/folder/page.html"], "cannot write /no/such/folder/page.html"),
    ],
)
def test_bad_flags_are_named_before_anything_is_measured(tmp_path, flags, message):
    run = codakc("calibrate", *qopen_inputs(), "-o", tmp_path / "net.json", *flags)
    assert (run.status, message in run.err) == (2, True), run.err
    assert list(tmp_path.iterdir()) == []

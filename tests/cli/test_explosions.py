"""Explosions, yields and maps of Q, through ``codakc spectra``."""

import json
from dataclasses import replace

import numpy as np
import pytest

from codakc.simulate.files import write_archive
from codakc.simulate.networks import random_explosions
from testbed.commands import codakc, inputs
from tests.support.spectra import SMALL

SHOTS = random_explosions(5, yields_kt=(2, 60), seed=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write_archive(replace(SMALL, quakes=(*SMALL.quakes, *SHOTS)), folder)
    return folder


def run_both(folder, tmp_path, *flags):
    path = tmp_path / "calibration.json"
    run = codakc("spectra", "calibrate", *inputs(folder), "-o", path, *flags)
    assert run.status == 0, run.err
    measured = codakc("spectra", "measure", *inputs(folder), "--calibration", path, "--format=json")
    return run.out, json.loads(measured.out)["events"]


def test_explosions_get_a_yield_and_an_apparent_mw(folder, tmp_path):
    flags = "--yields", folder / "yields.csv", "--path=2d", "--report", tmp_path / "steps.html"
    out, events = run_both(folder, tmp_path, *flags)
    for event, shot in zip(events[-5:], SHOTS, strict=True):
        assert event["yield_kt_low"] < shot.yield_kt < event["yield_kt_high"]
        assert event["mw"] == pytest.approx(shot.mw, abs=0.35)
        assert "apparent_source" in event["notes"]
        assert event["stress_drop_mpa"] is event["energy_j"] is None
    assert " 2d " in out
    page = (tmp_path / "steps.html").read_text()
    assert "checkerboard" in page
    assert "Test site at 52.6" in page


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("event,mw\nsimulated-explosion-0001,4", "no column for yield_kt"),
        ("event,yield (t)\nsimulated-explosion-0001,4", "must be in kilotons"),
        ("event,yield_kt\nsimulated-explosion-0001,0", "line 2: a yield must be above 0"),
        ("event,yield_kt\nother,4", "no yield for any event"),
        ("event,yield_kt\nsimulated-explosion-0001,4\nsimulated-explosion-0001,5", "second yield"),
        ("event,yield_kt\nsimulated-explosion-0001,4", "needs 3 explosions"),
    ],
)
def test_bad_yields_are_refused_by_name(folder, tmp_path, table, cause):
    (tmp_path / "yields.csv").write_text(table)
    flags = "--yields", tmp_path / "yields.csv", "-o", tmp_path / "out.json"
    run = codakc("spectra", "calibrate", *inputs(folder), *flags)
    assert (run.status, cause in run.err, (tmp_path / "out.json").exists()) == (2, True, False)


def test_the_korean_tests_need_no_moment(data, tmp_path):
    folder = data / "dprk-tests"
    _, events = run_both(folder, tmp_path, "--yields", folder / "yields.csv")
    misses = np.log10([e["yield_kt"] for e in events]) - np.log10(
        [0.48, 7.7, 13.5, 11.4, 18, 109.4]
    )
    assert np.sqrt(np.mean(misses**2)) <= 0.16
    assert {(e["mw"], e["reason"], *e["notes"]) for e in events} == {
        (None, "no_moment_tie", "apparent_source")
    }

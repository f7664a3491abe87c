"""``codakc simulate`` and ``codakc demo``."""

import json
import re
import shlex

import lxml.html
import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate
from obspy.io.stationxml.core import validate_stationxml

from codakc.simulate import files
from testbed.commands import codakc, inputs, measure

SMALL = ("--events=1", "--stations=2", "--components=Z", "--rate=10")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_the_printed_command_measures_the_archive_and_finds_the_truth(tmp_path):
    folder = tmp_path / "it's here"
    run = codakc("simulate", "-o", folder, "--events=3")
    events = measure(*shlex.split(run.out.splitlines()[-1])[2:])
    truth = json.loads((folder / "truth.json").read_text())
    assert truth["format"] == 1
    for event, planted in zip(events, truth["events"], strict=True):
        assert event["id"] == planted["id"]
        assert event["kc"] == pytest.approx(planted["kc"], abs=0.3)
    assert {row["stream"][:6]: row["delta_st"] for row in events[0]["stations"]} == pytest.approx(
        {row["station"]: row["delta_st"] for row in truth["stations"]}
    )
    assert _validate(str(folder / "events.xml"))
    assert validate_stationxml(str(folder / "inventory.xml"))[0]
    envelopes = np.genfromtxt(folder / "envelopes.csv", delimiter=",", names=True)
    arrival_s = envelopes["lapse_s"][np.flatnonzero(envelopes["per_m3_at_100_km"])[0]]
    assert arrival_s == pytest.approx(100 / 3.5, abs=0.3)


def test_the_same_seed_gives_the_same_files(tmp_path):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        assert codakc("simulate", "-o", tmp_path / name, *SMALL, "--seed", seed).status == 0
    assert contents(tmp_path / "a") == contents(tmp_path / "b") != contents(tmp_path / "c")


@pytest.mark.parametrize(
    "words",
    [
        "--centre -17 179.9 --radius 100",
        "--centre 90 0",
        "--distances 0 0 --radius 0 --depths 0 0 --mw 7.5 7.5",
        "--distances 2000 2000 --depths 700 700 --length 60 --spoiled 1",
        "--mw 0 0 --noise 0 --q 10 --q-exponent 0 --mean-free-time 2 --length 2000",
        "--q 1e9 --mean-free-time 1000 --rate 250 --length 60 --noise 1e6",
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_ends_of_every_range_give_an_archive_and_a_report(tmp_path, words):
    assert codakc("simulate", "-o", tmp_path, *SMALL, *words.split()).status == 0
    json.loads((tmp_path / "truth.json").read_text(), parse_constant=pytest.fail)
    assert len({trace.id for trace in obspy.read(tmp_path / "waveforms" / "*")}) == 2
    [event] = measure(*inputs(tmp_path), "--report", tmp_path / "report.html")
    assert "internal_error" not in [station["reason"] for station in event["stations"]]
    assert not re.search(r"\b(nan|inf)\b", (tmp_path / "report.html").read_text())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--mw 6 5", "smaller value first"),
        ("--mw 4,5 5", "write it like 4.5"),
        ("--q nan", "outside 10 to"),
        ("--events 0", "no --explosions either"),
        ("--events 2.5", "not a whole number"),
        ("--centre 159 52", "latitude comes first"),
        ("--events 10000 --stations 999", "must not exceed"),
    ],
)
def test_bad_flags_are_refused_by_name(tmp_path, words, cause):
    run = codakc("simulate", "-o", tmp_path / "new", *words.split())
    assert (run.status, cause in run.err) == (2, True)
    assert not (tmp_path / "new").exists()


def test_an_existing_archive_is_never_touched(tmp_path):
    (tmp_path / "events.xml").write_text("real")
    run = codakc("simulate", "-o", tmp_path, *SMALL)
    assert (run.status, "exists already" in run.err) == (2, True)
    assert list(contents(tmp_path).values()) == [b"real"]
    assert codakc("simulate", "-o", tmp_path / "events.xml", *SMALL).status == 2


def test_an_interrupted_run_leaves_nothing(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(files, "truth_document", interrupt)
    assert codakc("simulate", "-o", tmp_path, *SMALL).status == 130
    assert not list(tmp_path.iterdir())


def test_the_demo_says_what_it_is_and_comes_near_its_truth(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = codakc("demo")
    assert run.status == 0
    assert "simulated" in run.out.splitlines()[0]
    kc, sigma = map(float, re.search(r"Kc ([\d.]+) \+/- ([\d.]+)", run.out).groups())
    assert kc == pytest.approx(
        float(re.search(r"True class.* ([\d.]+)", run.out)[1]), abs=2 * sigma
    )
    assert re.search(r"XX\.KRI.*outlier", run.out)
    assert [path.name for path in tmp_path.iterdir()] == ["codakc-demo.html"]
    page = lxml.html.parse(tmp_path / "codakc-demo.html").getroot()
    assert "simulated: not real records" in page.text_content()
    assert {"clipped", "gap"} <= {
        flaw.text_content().partition(":")[0] for flaw in page.find_class("flaw") if len(flaw)
    }

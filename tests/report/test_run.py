"""``measure --report``."""

import os
import re
import shutil
import subprocess
import tracemalloc
from dataclasses import replace

import lxml.html
import numpy as np
import pytest

from codakc import Settings
from codakc.archive.measurers import Measurer
from codakc.readers.catalogue.events import Event
from codakc.report.measure import event_section
from codakc.report.measure import page as run_page
from codakc.simulate.files import write_archive
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import event_of, records_of
from testbed.commands import codakc, inputs, measure, qopen_inputs

MARKUP = '<script>document.title="ran"</script><event>" onload="x {{ 7*7 }} Камчатка &amp;'
STATIONS = random_stations(5, lg_site_scatter=0.05)
SIMULATION = Simulation(
    quakes=random_quakes(3),
    stations=(replace(STATIONS[0], fault="gap"), *STATIONS[1:4], replace(STATIONS[4], lg_site=2.0)),
    rate_hz=20.0,
)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    write_archive(SIMULATION, folder)
    return folder


def reported(path, *words):
    events = measure(*words, "--report", path)
    return events, lxml.html.parse(path).getroot()


class Repeating:
    """An archive whose events all have the same records."""

    def __init__(self, events, records):
        self.events, self._records = events, records

    def records(self, event, span_s):
        return self._records if event.origin else []


def write_report(path, kamchatka, events, records):
    with run_page.reporting(
        path, Repeating(events, records), Measurer(kamchatka, Settings())
    ) as results:
        for _ in results:
            pass


def points(element):
    """The corners of a path that starts with M and goes on in relative steps."""
    numbers = re.findall(r"-?\d*\.?\d+", element.get("d"))
    return np.cumsum(np.array(numbers, float).reshape(-1, 2), axis=0)


@pytest.mark.parametrize("method", ["power", "peak", "peak3c"])
def test_the_page_shows_every_result_and_changes_none(archive, tmp_path, method):
    words = (*inputs(archive), "--method", method)
    events, page = reported(tmp_path / "report.html", *words)
    assert events == measure(*words)
    for event, section in zip(events, page.find_class("event"), strict=True):
        assert f"{event['kc']:.2f} ± {event['uncertainty']:.2f}" in section.text_content()
        assert len(section.find_class("map")[0].findall("a")) == len(STATIONS)
        assert len(section.find_class("residuals")[0].findall("a")) == len(STATIONS)
        cards = {card.findtext("h3").strip(): card for card in section.find_class("record")}
        assert len(cards) == len(event["stations"])
        for station in event["stations"]:
            card = cards[station["stream"]]
            assert card.find_class("tag")[0].text == (station["reason"] or "used")
            assert (station["detail"] or "") in card.text_content()
            assert len(card.find_class("envelope")) == (3 if method == "peak3c" else 1)
            for part in ("trace", "noise", "window", "reference"):
                assert card.find_class(part), part
    loud = page.get_element_by_id("stations").findall("tbody/tr")[-1]
    assert "outlier 3" in loud.text_content()
    assert float(loud[2].text) > 2


@pytest.mark.parametrize("method", ["power", "peak"])
def test_the_window_is_at_its_time_and_the_curve_runs_through_the_envelope(
    archive, tmp_path, method
):
    events, page = reported(tmp_path / "report.html", *inputs(archive), "--method", method)
    station = events[0]["stations"][2]
    [card] = page.xpath("(//section[@class='event'])[1]//article[contains(h3, 'S03')]")
    ticks = [
        (float(t.get("x")), float(t.text.replace("−", "-"))) for t in card.find_class("middle")[0]
    ]
    [window] = card.find_class("window")
    edges_px = np.cumsum([float(window.get("x")), float(window.get("width"))])
    to_seconds = np.polyfit(*np.transpose(ticks), 1)
    assert np.polyval(to_seconds, edges_px) == pytest.approx(station["window"], abs=0.3)
    across_px = np.linspace(*edges_px, 50)
    envelope, curve = (
        np.interp(across_px, *points(card.find_class(name)[0]).T)
        for name in ("envelope", "reference")
    )
    assert abs(np.mean(envelope - curve)) < 1.5


def test_the_page_loads_nothing_and_every_link_has_a_target(tmp_path):
    _, page = reported(tmp_path / "report.html", *qopen_inputs())
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert set(page.xpath("//@href | //@src")) <= {"#", "data:,", *(f"#{name}" for name in ids)}
    assert not page.xpath("//script")
    assert "simulated" not in page.text_content()
    assert "uncalibrated" in page.get_element_by_id("events").text_content()


def test_jobs_give_the_same_page(archive, tmp_path):
    for jobs in "12":
        measure(*inputs(archive), "--jobs", jobs, "--report", tmp_path / jobs)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


@pytest.fixture
def odd_page(tmp_path, kamchatka):
    """Markup in every name, and records and events with parts missing."""
    quake = SIMULATION.quakes[0]
    first, second, third, fourth, _ = records_of(SIMULATION, quake)
    records = [
        replace(first, sensor=f"XX.{MARKUP}..BH", site=replace(first.site, station=MARKUP)),
        replace(second, site=None),
        replace(third, channels=(replace(third.channels[0], segments=()),)),
        replace(fourth, channels=(replace(fourth.channels[0], response=None),)),
    ]
    events = [
        Event(MARKUP, quake.origin, magnitudes={MARKUP: 5.0}),
        Event("no origin \x1b\u202e\udcff", None),
        Event("no depth", replace(quake.origin, depth_km=None)),
    ]
    write_report(tmp_path / "report.html", kamchatka, events, records)
    return tmp_path / "report.html"


def test_text_stays_text_and_what_is_missing_is_named(odd_page):
    page = lxml.html.parse(odd_page).getroot()
    assert not page.xpath("//script | //event | //@onload")
    first, second, _ = page.find_class("event")
    assert first.findtext("h2") == MARKUP
    assert MARKUP in first.find_class("map")[0].text_content()
    assert second.findtext("h2") == "no origin ���"
    assert "no_origin" in second.text_content()
    cards = {card.find_class("tag")[0].text: card for card in first.find_class("record")}
    assert cards["no_data"].find("svg") is None
    for reason in ("no_metadata", "no_response"):
        assert "counts" in cards[reason].find("svg").text_content()


def test_a_real_browser_reads_the_same_page(odd_page, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("Chromium is not installed")
    offline = ("background-networking", "component-update", "sync", "quic", "gpu")
    flags = [f"--disable-{name}" for name in offline]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    flags += ["--headless", "--no-first-run", f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.run(
        [browser, *flags, "--dump-dom", odd_page.as_uri()], capture_output=True, timeout=180
    )
    page = lxml.html.fromstring(shown.stdout.decode())
    assert page.findtext(".//title") == "Coda energy class Kc"
    assert [section.getparent().tag for section in page.find_class("event")] == ["main"] * 3
    assert page.find_class("event")[0].findtext("h2") == MARKUP


def test_a_plot_that_fails_costs_only_that_plot(archive, tmp_path, monkeypatch, caplog):
    def fail_once(seen, result, *rest, draw=event_section.record_plot):
        return 1 / 0 if "S02" in result.stream else draw(seen, result, *rest)

    monkeypatch.setattr(event_section, "record_plot", fail_once)
    _, page = reported(tmp_path / "report.html", *inputs(archive))
    assert len(page.xpath("//article[svg]")) == len(page.xpath("//article")) - 3
    assert "could not be drawn" in caplog.text


def test_a_long_run_keeps_every_number_and_says_what_it_does_not_draw(
    archive, tmp_path, monkeypatch
):
    monkeypatch.setattr(run_page, "MOST_DRAWN_RECORDS", 10)
    _, page = reported(tmp_path / "report.html", *inputs(archive))
    assert (len(page.xpath("//article")), len(page.xpath("//article[svg]"))) == (15, 10)
    assert "no traces" in page.find_class("note")[0].text


def test_written_events_are_not_kept_in_memory(tmp_path, kamchatka):
    quake = SIMULATION.quakes[0]
    event, records = event_of(SIMULATION, quake), records_of(SIMULATION, quake)[1:2]
    archive = Repeating([event] * 60, records)
    tracemalloc.start()
    try:
        with run_page.reporting(
            tmp_path / "r.html", archive, Measurer(kamchatka, Settings())
        ) as results:
            held = [tracemalloc.get_traced_memory()[0] for _ in results]
    finally:
        tracemalloc.stop()
    assert min(held[-10:]) - min(held[10:20]) < 0.25 * (tmp_path / "r.html").stat().st_size


def test_a_failed_run_keeps_the_old_page(archive, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(run_page.RunTally, "add", interrupt)
    assert codakc("measure", *inputs(archive), "--report", tmp_path / "report.html").status == 130
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_bad_path_is_refused_before_any_work(archive, tmp_path):
    done = codakc("measure", *inputs(archive), "--report", tmp_path / "absent" / "report.html")
    assert (done.status, done.out) == (2, "")
    assert "cannot write" in done.err

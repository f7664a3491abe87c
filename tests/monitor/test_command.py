import json
import re

import pytest
from lxml import html

from testbed.commands import codakc
from testbed.series import Change, found_in, make_series

CHANGES = [Change(0, 3, 3.5), Change(2, 20, 9, 0.48)]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    series = make_series(4, CHANGES, events=600, stations=5, per_event=(4, 5))
    return series.write_csv(tmp_path_factory.mktemp("monitor") / "results.csv")


def test_json(results):
    run = codakc("monitor", "--results", results, "--format=json")
    document = json.loads(run.out)
    assert (run.status, document["format"], len(document["stations"])) == (0, 1, 5)
    for change, found in zip(CHANGES, found_in(document), strict=True):
        assert change.matches(*found)
    station = document["stations"][0]
    assert len(station["groups"]) == station["values"] // 12
    assert station["f_ratio"]["statistic"] > 2.22
    assert station["anomalies"][0]["kolmogorov_smirnov"]["p"] < 1e-8
    assert document["events_read"] - document["events_used"] == sum(
        document["events_left_out"].values()
    )


@pytest.mark.parametrize(
    ("flags", "status"),
    [((), 3), (("--exclude=XX.S002",), 0), (("--since=XX.S002=1987-01-01",), 0)],
)
def test_only_a_current_anomaly_sets_the_status(results, flags, status):
    run = codakc("monitor", "--results", results, "--fail-on-anomaly", *flags)
    assert run.status == status
    assert re.search(r"XX.S000 .* past anomaly", run.out)


def test_report(results, tmp_path):
    marks, report = tmp_path / "marks.csv", tmp_path / "report.html"
    marks.write_text("time,label,stations\n1971-12-15,<b>E71B</b>,S000\n")
    run = codakc(
        *("monitor", "--results", results, "--report", report),
        *("--marks", marks, "--mark", "1975-07-06=V75"),
    )
    page = html.parse(report).getroot()
    assert len(page.findall(".//img")) == 1 + 5
    text = page.text_content()
    assert all(words in text for words in ("<b>E71B</b>", "V75", "Kolmogorov-Smirnov", "F ratio"))
    assert not re.search("predict|precurs|forecast", text + run.out, re.IGNORECASE)


@pytest.mark.parametrize("events", [1, 2, 5, 7])
def test_a_few_events_give_a_result_that_admits_it(events, tmp_path):
    series = make_series(0, events=events, stations=4, per_event=(3, 3))
    path = series.write_as("json", tmp_path / "results.json")
    run = codakc("monitor", "--results", path, "--report", tmp_path / "page", "--group-size=4")
    assert run.status == 0
    assert "Nothing was searched" in run.out


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--group-size=2", "--group-size must be 3 or more"),
        ("--significance=nan", "--significance"),
        ("--min-class=30", "too_small"),
        ("--min-stations=6", "600 few_stations"),
        ("--exclude=XX.NONE", "no station XX.NONE"),
        ("--since=01/02/2020", "ambiguous"),
        ("--mark=eruption", "not a date"),
        ("--output={}", "overwritten"),
    ],
)
def test_bad_settings(results, flag, cause, tmp_path):
    run = codakc("monitor", "--results", results, flag.format(results), "--report", tmp_path / "a")
    assert (run.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in run.err


def test_a_bulletin_without_the_type_names_those_it_has(tmp_path):
    path = make_series(0, events=2).write_as("scml", tmp_path / "events.xml")
    run = codakc("monitor", "--results", path, "--type=Kc_3c")
    assert run.status == 2
    assert "of --type Kc)" in run.err

"""Real records, with one station's counts doubled from a date on."""

import json

import pytest

from testbed.commands import codakc, measure
from testbed.doubled import doubled_archive
from testbed.series import found_in, seconds

DATE = "2019-07-07T00:00:00Z"


def monitor(events, folder):
    path = folder / "results.json"
    path.write_text(json.dumps({"format": 1, "events": events}))
    return json.loads(codakc("monitor", "--results", path, "--format=json").out)


def test_the_doubled_station_and_the_date_are_found(data, tmp_path):
    events = measure(*doubled_archive(data / "ridgecrest-2019", tmp_path, "CI.WBS.", seconds(DATE)))
    document = monitor(events, tmp_path)
    ((station, start_s, _, shift),) = found_in(document)
    doubled_s = [
        seconds(event["time"])
        for event in events
        if seconds(event["time"]) >= seconds(DATE)
        and any("WBS" in each["stream"] and each["kc"] for each in event["stations"])
    ]
    assert (station, start_s) == ("CI.WBS", min(doubled_s))
    assert shift == pytest.approx(1.6 * 0.301, abs=0.12)
    (anomaly,) = (each for station in document["stations"] for each in station["anomalies"])
    assert anomaly["current"]
    assert anomaly["cause"] == "instrument"

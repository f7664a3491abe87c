"""Double each Ridgecrest station's counts in turn, and see what ``codakc monitor`` says.

From the project's root, with CODAKC_DATA set: python -m benchmarks.monitor_ridgecrest [FLAG ...]
The flags go to the monitor. Every record is measured once as it is and once doubled.
"""

import json
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from testbed.commands import codakc, inputs, measure
from testbed.doubled import doubled_archive
from testbed.series import found_in, seconds

SHUFFLES = 200
DATES = ("2019-07-06T00:00:00Z", "2019-07-07T00:00:00Z", "2019-07-07T18:00:00Z")


def monitor(events, folder):
    path = folder / "results.json"
    path.write_text(json.dumps({"format": 1, "events": events}))
    return json.loads(codakc("monitor", "--results", path, "--format=json", *sys.argv[1:]).out)


def spliced(plain, doubled, stream, date):
    for event, other in zip(plain, doubled, strict=True):
        if seconds(event["time"]) >= seconds(date):
            records = [each for each in event["stations"] if each["stream"] != stream]
            records += [each for each in other["stations"] if each["stream"] == stream]
            event = event | {"stations": records}
        yield event


def judge(events, stream, date, folder):
    document = monitor(events, folder)
    station, outcome = stream.rsplit(".", 2)[0], Counter()
    for entry in document["stations"]:
        if entry["station"] != station:
            outcome["alarms elsewhere"] += len(entry["anomalies"])
            continue
        outcome["searched"] += entry["searched"]
        for anomaly in entry["anomalies"]:
            earliest, latest = map(seconds, anomaly["onset"] or (date, date))
            first_s = min(
                seconds(event["time"])
                for event in events
                if seconds(event["time"]) >= seconds(date)
                and any(each["stream"] == stream and each["kc"] for each in event["stations"])
            )
            outcome["found"] += 1
            outcome["dated to the event"] += seconds(anomaly["start"]) == first_s
            outcome["date within onset"] += bool(anomaly["onset"]) and earliest < first_s <= latest
            outcome[anomaly["cause"]] += 1
    print(f"  {station} {dict(+outcome)}", file=sys.stderr)
    return outcome


def main(folder):
    source = Path(os.environ["CODAKC_DATA"], "ridgecrest-2019")
    plain, doubled = measure(*inputs(source)), measure(*doubled_archive(source, folder, "", 0))
    print("as recorded:", found_in(monitor(plain, folder)))
    random, alarms = np.random.default_rng(0), 0
    for _ in range(SHUFFLES):
        times = random.permutation([event["time"] for event in plain]).tolist()
        shuffled = [event | {"time": time} for event, time in zip(plain, times, strict=True)]
        alarms += bool(found_in(monitor(shuffled, folder)))
    print(f"with the events in random order: {alarms} of {SHUFFLES} runs raise an alarm")
    streams = sorted({each["stream"] for event in plain for each in event["stations"]})
    for date in DATES:
        outcome = Counter()
        for stream in streams:
            outcome.update(judge(list(spliced(plain, doubled, stream, date)), stream, date, folder))
        later = sum(seconds(event["time"]) >= seconds(date) for event in plain)
        print(f"{date}, last {later} events, {len(streams)} stations: {dict(outcome)}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

"""200 events through a system whose parts are killed at random. Takes about a quarter of an hour.

python -m benchmarks.endurance [EVENTS [SEED]]

The same records and origins go through a disturbed and an undisturbed SeisComP. The records come
from a mock SeedLink server whose clock runs fast. Each event has three origins, a fifth of the
events form swarms, and a tenth of the records have a gap.
"""

import random
import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import obspy

from benchmarks.host_setup import host_and_quake
from testbed.databases import wait_for
from testbed.feeds import cut_into_records
from testbed.live import running
from testbed.locator import POOR_ORIGINS, START, Replay, continuous, event_names
from testbed.seedlink import serving

PACE = 100
SPACING_S, SWARM_SPACING_S, SWARM_SIZE = 400, 45, 10
TROUBLE_EVERY_S, TROUBLE_LASTS_S = (10, 30), (0, 12)
QUIET_S = 150
TWICE = (
    "select 1 from Amplitude group by pickID, type having count(*) > 1",
    "select 1 from Magnitude group by _parent_oid, type having count(*) > 1",
    "select 1 from StationMagnitude group by _parent_oid, type, waveformID_stationCode "
    "having count(*) > 1",
)


def compose(source, events, chance):
    """The replays, and their records."""
    names, replays, records, after_s = event_names(source), [], [], 0
    while len(replays) < events:
        size = SWARM_SIZE if len(replays) % 50 == 20 else 1
        group = [
            Replay(
                source, chance.choice(names), f"e{len(replays) + n}", after_s + n * SWARM_SPACING_S
            )
            for n in range(size)
        ]
        length_s = SPACING_S + (size - 1) * SWARM_SPACING_S
        stream = obspy.Stream()
        for trace in continuous(group, START + after_s - 100, length_s):
            if chance.random() < 0.1:
                gap = START + after_s + chance.uniform(0, 130)
                stream.extend([trace.slice(None, gap), trace.slice(gap + chance.uniform(1, 10))])
            else:
                stream += trace
        records += cut_into_records(stream)
        replays += group
        after_s += length_s
    return replays, sorted(records)


def origins(replays, chance):
    """When each origin is sent, in the records' time. The last may come after the coda."""
    agenda = []
    for each in replays:
        poor = each.origin("poor", **(chance.choice([*POOR_ORIGINS.values()]) | {"stations": 6}))
        better = each.origin("better", stations=10, late_s=chance.uniform(-2, 2))
        time_s = each.time.timestamp
        agenda += [
            (time_s + 20, f"{each.name}/poor", each.picks() + poor),
            (time_s + chance.uniform(30, 200), f"{each.name}/better", better),
            (time_s + chance.uniform(200, 900), f"{each.name}/true", each.origin()),
        ]
    return sorted(agenda)


class Play:
    def __init__(self, system, server):
        self.system, self.server = system, server
        self.memory_mb, self.troubles = [], []
        self.is_over = threading.Event()
        # The locator and scevent are not on trial, so scmaster is spared while they talk.
        self.talking = threading.Lock()

    def locate(self, agenda):
        referred = "select 1 from OriginReference where originID = ?"
        while agenda:
            due = [each for each in agenda if each[0] <= self.server.clock_s()]
            del agenda[: len(due)]
            with self.talking:
                for _, origin_id, message in due:
                    self.system.locate(message)
                    wait_for(lambda: self.system.query(referred, origin_id), origin_id)  # noqa: B023
            if due:
                self.note_memory()
            time.sleep(0.1)

    def note_memory(self):
        status = Path(f"/proc/{self.system.processes['sccoda'].pid}/status")
        if found := status.exists() and re.search(r"VmRSS:\s*(\d+)", status.read_text()):
            self.memory_mb.append(int(found[1]) / 1024)

    def make_trouble(self, chance):
        while not self.is_over.wait(chance.uniform(*TROUBLE_EVERY_S)):
            victim = chance.choice(["sccoda", "scmag", "scmaster", "record stream"])
            self.troubles.append(victim)
            lasts_s = chance.uniform(*TROUBLE_LASTS_S)
            if victim == "record stream":
                self.server.go_away()
                time.sleep(8 * lasts_s)
                self.server.is_away = False
            elif victim == "scmaster":
                with self.talking:
                    time.sleep(0.3)
                    self.restart(victim, lasts_s)
                    wait_for(lambda: "scevent" in self.system.log(victim), "scevent")  # noqa: B023
                    time.sleep(1)
            else:
                self.restart(victim, lasts_s)

    def restart(self, module, after_s):
        self.system.kill(module)
        time.sleep(after_s)
        self.system.start(module)

    def results(self, replays):
        """Once nothing has changed for longer than sccoda waits between two tries."""
        found, since_s = None, time.monotonic()
        while time.monotonic() - since_s < QUIET_S:
            if found != (found := [self.system.result(f"{each.name}/true") for each in replays]):
                since_s = time.monotonic()
            time.sleep(5)
        return found


def run(host, inventory, replays, records, agenda, chance):
    started_s = time.time() + 15
    with (
        serving(records, lambda: START.timestamp + PACE * (time.time() - started_s)) as server,
        running(host, inventory) as system,
    ):
        host.configure("global", f"recordstream = {server.url}")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        play = Play(system, server)
        with ThreadPoolExecutor(1) as pool:
            trouble = chance and pool.submit(play.make_trouble, chance)
            try:
                play.locate(list(agenda))
            finally:
                play.is_over.set()
            if trouble:
                trouble.result()
        play.found = play.results(replays)
        play.twice = sum(len(system.query(sql)) for sql in TWICE)
        play.unpreferred = [
            e.name for e in replays if not system.event_preferring(f"{e.name}/true")
        ]
    return play


def report(replays, calm, troubled):
    print(
        "killed or taken away:", {each: troubled.troubles.count(each) for each in troubled.troubles}
    )
    right, worst = 0, 0.0
    for replay, expected, found in zip(replays, calm.found, troubled.found, strict=True):
        apart = abs((found.value or 0) - (expected.value or 0))
        if found.stations.keys() == expected.stations.keys() and apart <= 0.02:
            right, worst = right + 1, max(worst, apart)
        else:
            print(f"{replay.name}: {found}, not {expected}")
    with_class = sum(each.value is not None for each in calm.found)
    print(f"{right} of {len(replays)} events end as undisturbed, within {worst:.4f}")
    print(f"{with_class} have a Kc; stored twice: {calm.twice + troubled.twice}")
    print("true origin not preferred:", calm.unpreferred, troubled.unpreferred)
    quarter = len(calm.memory_mb) // 4
    peaks_mb = [max(calm.memory_mb[n * quarter : (n + 1) * quarter]) for n in range(4)]
    print("undisturbed sccoda, most memory in each quarter, MB:", *(f"{mb:.0f}" for mb in peaks_mb))
    print("most connections to the server:", calm.server.most_sessions)


def main(events=200, seed=1):
    chance = random.Random(int(seed))
    with TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        host, quake = host_and_quake(Path(folder))
        # Origins of neighbours in a swarm would otherwise be taken for one event.
        host.configure("scevent", "eventAssociation.maximumTimeSpan = 5")
        host.configure("scevent", "eventAssociation.maximumMatchingArrivalTimeDiff = -1")
        replays, records = compose(quake.source, int(events), chance)
        shared = quake.inventory, replays, records, origins(replays, chance)
        calm = pool.submit(run, host.copy(Path(folder, "calm")), *shared, None)
        troubled = pool.submit(run, host.copy(Path(folder, "troubled")), *shared, chance)
        report(replays, calm.result(), troubled.result())


if __name__ == "__main__":
    main(*sys.argv[1:])

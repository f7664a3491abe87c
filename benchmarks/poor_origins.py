"""Does the final origin's Kc depend on the origins before it? Takes about ten minutes.

python -m benchmarks.poor_origins [CALIBRATION]

Each Ridgecrest earthquake is played through scmaster, scevent, sccoda and scmag: once with its
true origin alone, and after each kind of poor origin, before or after that one is measured.
"""

import signal
import sys
from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.host_setup import host_and_quake
from testbed.feeds import cut_into_records
from testbed.live import running
from testbed.locator import POOR_ORIGINS, Replay, command_line, event_names
from testbed.seedlink import serving

SPACING_S = 400
WAIT_S = 900


def play(system, controls, cases):
    def of(timing):
        return [(kind, replay) for (_, kind, when), replay in cases.items() if when == timing]

    for kind, replay in of("after"):
        system.locate(replay.picks(), replay.origin("poor", **POOR_ORIGINS[kind]))
    system.settle(*(f"{replay.name}/poor" for _, replay in of("after")), timeout_s=WAIT_S)
    # The pause stands for the wait for the coda.
    system.processes["sccoda"].send_signal(signal.SIGSTOP)
    for kind, replay in of("before"):
        system.locate(replay.picks(), replay.origin("poor", **POOR_ORIGINS[kind]))
    everything = [*controls.values(), *cases.values()]
    for replay in everything:
        system.locate(replay.picks(), replay.origin())
    system.processes["sccoda"].send_signal(signal.SIGCONT)
    system.settle(*(f"{each.name}/true" for each in everything), quiet_s=10, timeout_s=WAIT_S)


def difference(result, control):
    if result.stations.keys() != control.stations.keys():
        return float("inf")
    if result.value is None or control.value is None:
        return 0.0 if result.value == control.value else float("inf")
    return abs(result.value - control.value)


def main(calibration=None):
    with TemporaryDirectory() as folder:
        host, quake = host_and_quake(Path(folder))
        flags = [f"--calibration={Path(calibration).resolve()}"] if calibration else []
        if calibration:
            host.configure("global", f"magnitudes.Kc.calibration = {Path(calibration).resolve()}")
        slots = count()

        def replay(name, label):
            return Replay(quake.source, name, f"{name}/{label}", SPACING_S * next(slots))

        controls = {name: replay(name, "alone") for name in event_names(quake.source)}
        cases = {
            (name, kind, when): replay(name, f"{kind}-{when}")
            for name in controls
            for kind in POOR_ORIGINS
            for when in ("before", "after")
        }
        last = replay(quake.name, "end")
        everything = [*controls.values(), *cases.values(), last]
        records = [record for each in everything for record in cut_into_records(each.stream())]
        with serving(sorted(records)) as server, running(host, quake.inventory) as system:
            host.configure("global", f"recordstream = {server.url}", "codakc.timeout = 5")
            for module in ("scmag", "scevent", "sccoda"):
                system.start(module)
            play(system, controls, cases)
            alone = {name: system.result(f"{each.name}/true") for name, each in controls.items()}
            worst, right = Counter(), Counter()
            for (name, kind, when), each in cases.items():
                found = difference(system.result(f"{each.name}/true"), alone[name])
                worst[kind, when] = max(worst[kind, when], found)
                right[kind, when] += found <= 0.02
                if found > 0.02:
                    print(f"{each.name}: {system.result(f'{each.name}/true')}, not {alone[name]}")
        for case in right:
            print(*case, f"{right[case]} of {len(controls)} right; most {worst[case]:.4f}")
        expected = {
            name: command_line(each, Path(folder), *flags) for name, each in controls.items()
        }
        same = [name for name in controls if expected[name].keys() == alone[name].stations.keys()]
        apart = max(abs(alone[n].stations[s] - kc) for n in same for s, kc in expected[n].items())
        print(f"the command line's stations in {len(same)} events, within {apart:.4f}")
        print("no Kc:", [name for name in controls if alone[name].value is None])
        print("refused by the command line:", [name for name in controls if not expected[name]])


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The trials of ``benchmarks.second_event`` through the real scamp and scmag.

python -m benchmarks.second_event_scamp [PAIRS]     needs CODAKC_DATA; about ten minutes

The records come in order of time, as in real time and in a sorted playback.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.host_setup import host_and_quake
from benchmarks.second_event import SHIFTS
from codakc import Settings
from testbed.feeds import write_feed
from testbed.mixing import (
    DEVELOPMENT,
    MATTERS,
    RESERVED,
    STILL_RIGHT,
    draw_pairs,
    measurable,
    mixed_records,
    shifts_that_matter,
)
from testbed.quakes import Quake


def in_host(host, quake, records):
    """The stations' classes by code."""
    quake.waveforms = write_feed(quake.folder / "feed.mseed", records)
    bulletin = host.process(quake, ["scamp_kc"]).bulletin
    return {code.partition(".")[2]: kc for code, kc in bulletin.stations("Kc").items()}


def main(count):
    settings = Settings()
    with TemporaryDirectory() as folder:
        host, one = host_and_quake(Path(folder))
        quakes, clean = {}, {}
        for name in DEVELOPMENT + RESERVED:
            quakes[name] = Quake(one.source, name, one.folder, one.inventory)
            records = [record for record, *_ in measurable(one.source, name, settings).values()]
            clean[name] = in_host(host, quakes[name], records)
        for label, shifts in (("true size", None), ("scaled", SHIFTS)):
            stations, events = [], []
            for pair in draw_pairs(one.source, DEVELOPMENT + RESERVED, count, settings, shifts):
                mixed = mixed_records(pair, settings)
                before, after = clean[pair.first], in_host(host, quakes[pair.first], mixed.values())
                errors = {code: after[code] - before[code] for code in after.keys() & before.keys()}
                moved = shifts_that_matter(pair, mixed, settings).keys() & before.keys()
                stations += [abs(errors.get(code, 0)) <= STILL_RIGHT for code in moved]
                if len(moved) > len(before) / 2:
                    events.append(not errors or abs(np.mean([*errors.values()])) <= STILL_RIGHT)
            print(
                f"{label}: rejected or right, {np.mean(stations):.1%} of {len(stations)} records; "
                f"no class or a right one, {sum(events)} of {len(events)} events in which most "
                f"records would move by {MATTERS}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 140)

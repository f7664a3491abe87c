"""What benchmarks/speed.py compares with, and the larger archive that it runs on.

python benchmarks/plain_obspy.py read|waveforms|measure FOLDER
python benchmarks/plain_obspy.py repeat FOLDER TARGET TIMES
"""

import io
import itertools
import sys
from pathlib import Path

import numpy as np
import obspy

WINDOW_S = (80.0, 110.0)
APART_S = 1000


def waveforms(folder):
    for path in sorted((folder / "waveforms").iterdir()):
        obspy.read(path)


def read(folder):
    obspy.read_events(folder / "events.xml")
    obspy.read_inventory(folder / "inventory.xml")
    waveforms(folder)


def measure(folder):
    """The coda's integral on each vertical, with no check of any kind."""
    inventory = obspy.read_inventory(folder / "inventory.xml")
    for event in obspy.read_events(folder / "events.xml"):
        time = event.origins[0].time
        for trace in obspy.read(_file_of(event, folder)).select(component="Z"):
            trace.remove_response(inventory, output="VEL")
            trace.filter("bandpass", freqmin=0.8, freqmax=1.8, corners=2)
            coda = trace.slice(time + WINDOW_S[0], time + WINDOW_S[1]).data
            print(trace.id, np.sum(coda**2) * trace.stats.delta)


def repeat(folder, target, times):
    """The same events again and again, each time later, with files and IDs of their own."""
    (target / "waveforms").mkdir()
    (target / "inventory.xml").write_bytes((folder / "inventory.xml").read_bytes())
    text, catalogue = (folder / "events.xml").read_text(), obspy.Catalog()
    every_s = _clear_shift_s(obspy.read_events(folder / "events.xml"), times)
    for number in range(times):
        renamed = text.replace("smi:local/", f"smi:copy{number}/").encode()
        for event in obspy.read_events(io.BytesIO(renamed)):
            source = _file_of(event, folder)
            stream = obspy.read(source)
            for trace in stream:
                trace.stats.starttime += number * every_s
            for timed in (*event.origins, *event.picks):
                timed.time += number * every_s
            stream.write(target / "waveforms" / f"{number}-{source.name}", "MSEED")
            catalogue.append(event)
    catalogue.write(target / "events.xml", "QUAKEML")


def _clear_shift_s(events, times):
    """The least shift, in whole minutes, that keeps every copy clear of the others' records."""
    times_s = np.array([event.origins[0].time.timestamp for event in events])
    gaps_s = np.subtract.outer(times_s, times_s)[..., None]
    return next(
        shift_s
        for shift_s in itertools.count(60, 60)
        if np.abs(gaps_s - shift_s * np.arange(1, times)).min() > APART_S
    )


def _file_of(event, folder):
    return folder / "waveforms" / f"{str(event.resource_id).rpartition('/')[2]}.mseed"


if __name__ == "__main__":
    task, folder = sys.argv[1], Path(sys.argv[2])
    if task == "repeat":
        repeat(folder, Path(sys.argv[3]), int(sys.argv[4]))
    else:
        {"read": read, "waveforms": waveforms, "measure": measure}[task](folder)

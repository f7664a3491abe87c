"""Write the kernel's table of first P and S times, from ObsPy's TauP and iasp91."""

import json
from pathlib import Path

from obspy.taup import TauPyModel

TABLE = Path(__file__).parents[1] / "plugin/codakc/kernel/signal/data/iasp91.json"
DEPTHS_KM = [0, 3, 7, 12, 16, 20, 25, 30, 35, 42, 50, 70, 100, 140, 200, 300, 410, 500, 600, 800]
DISTANCES_DEG = [0.01, 0.05, *(step / 10 for step in range(1, 20)), 2, 2.5, *range(3, 26)]


def first_times_s(model: TauPyModel, phases: list[str]) -> list[list[float]]:
    return [
        [
            round(float(model.get_travel_times(depth_km, distance_deg, phases)[0].time), 3)
            for distance_deg in DISTANCES_DEG
        ]
        for depth_km in DEPTHS_KM
    ]


if __name__ == "__main__":
    iasp91 = TauPyModel("iasp91")
    table = {
        "depths_km": DEPTHS_KM,
        "distances_deg": DISTANCES_DEG,
        "p_s": first_times_s(iasp91, ["p", "P"]),
        "s_s": first_times_s(iasp91, ["s", "S"]),
    }
    TABLE.write_text(json.dumps(table).replace("], ", "],\n") + "\n")

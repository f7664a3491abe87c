"""Whether ``calibrate`` makes the uncertainty honest for a network unlike Kamchatka's.

    python -m benchmarks.uncertainty_calibrated

It fits the first events of a simulated archive, and counts on the others.
"""

import json
import tempfile
from pathlib import Path

import numpy as np

from tests.support.commands import codakc, inputs, measure
from tests.support.coverage import share_held

FITTED, COUNTED = 60, 300
NETWORK = ("--stations=5", "--components=Z", "--rate=20", "--seed=1")


def errors_and_sigmas(folder, scatter):
    flags = (
        *NETWORK,
        f"--station-scatter={0.18 * scatter}",
        f"--component-scatter={0.1 * scatter}",
    )
    for name, count in (("fitted", FITTED), ("all", FITTED + COUNTED)):
        assert codakc("simulate", "-o", folder / name, f"--events={count}", *flags).status == 0
    fit = codakc("calibrate", *inputs(folder / "fitted"), "-o", folder / "own.json")
    assert fit.status == 0, fit.err
    events = measure(*inputs(folder / "all"), "--calibration", folder / "own.json")
    truths = json.loads((folder / "all" / "truth.json").read_text())["events"]
    return np.array(
        [
            (event["kc"] - truth["kc"], event["uncertainty"])
            for event, truth in zip(events[FITTED:], truths[FITTED:], strict=True)
            if event["kc"] is not None
        ]
    )


if __name__ == "__main__":
    for scatter in (0.5, 2.0):
        with tempfile.TemporaryDirectory() as name:
            rows = errors_and_sigmas(Path(name), scatter)
        print(
            f"{scatter} times the scatter: {len(rows)} classes, bias {rows[:, 0].mean():+.2f}, "
            f"deviation {rows[:, 0].std():.3f}, stated {rows[:, 1].mean():.3f}, "
            f"in ±1σ {share_held(rows):.0%}, in ±2σ {share_held(rows, 2):.0%}",
            flush=True,
        )

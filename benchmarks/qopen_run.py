"""Run Qopen on an archive, in one process and without plots, and keep what it wrote.

``go`` finds attenuation and sites, which is its calibration; ``source`` then inverts for the
sources alone, which is its measurement.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path

# Qopen's example settings, with the windows and bounds of a local network.
SETTINGS = {
    "request_window": [-30, 130],
    "output": "go.json",
    "njobs": 1,
    "mean": "robust",
    "v0": 3200,
    "rho0": 2700,
    "R0": 1,
    "free_surface": 4,
    "optimize": {"method": "golden", "tol": 1e-3},
    "g0_bounds": [1e-7, 1e-3],
    "b_bounds": [1e-3, 10],
    "remove_response": "sensitivity",
    "filter": {"corners": 2, "zerophase": True},
    "freqs": {"step": 0.5, "width": 1, "max": 19.2, "min": 0.29},
    "use_picks": False,
    "vp": 6000,
    "vs": 3400,
    "remove_noise": True,
    "noise_windows": [["OT-20s", "OT-15s"], ["OT-15s", "OT-10s"], ["OT-10s", "OT-5s"]],
    "bulk_window": ["S-1s", "S+7s"],
    "coda_window": ["S+7s", ["S+80s", "3SNR"]],
    "weight": [1, "bulkwindow"],
    "smooth": 1,
    "smooth_window": "bartlett",
    "cut_coda": {"smooth": 5, "ratio": 3},
    "skip": {"coda_window": 5, "num_pairs": 3},
    "seismic_moment_method": "robust_fit",
    "seismic_moment_options": {"fc": None, "n": None, "gamma": 2, "fc_lim": [0.1, 20]}
    | {"num_points": 4},
}


def cpu_seconds(command, folder):
    """User and system time of a whole process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_qopen(archive: Path, folder: Path):
    """Mw by event name, and CPU seconds by step. A step whose output is in the folder is kept."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        "events": archive / "events.xml",
        "inventory": archive / "inventory.xml",
        "data": archive / "waveforms" / "*.mseed",
    }
    settings = SETTINGS | {name: str(path.resolve()) for name, path in paths.items()}
    (folder / "conf.json").write_text(json.dumps(settings))
    steps = {"go": ["--align-sites"], "source": ["--input", "go.json", "--output", "source.json"]}
    for step, flags in steps.items():
        if not (folder / f"{step}.seconds").exists():
            command = [Path(sys.executable).with_name("qopen"), step, "--no-plots", *flags]
            (folder / f"{step}.seconds").write_text(str(cpu_seconds(command, folder)))
    events = json.loads((folder / "source.json").read_text())["events"]
    return (
        {name: event.get("Mw") for name, event in events.items()},
        {step: float((folder / f"{step}.seconds").read_text()) for step in steps},
    )

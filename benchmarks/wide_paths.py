"""Two-dimensional Q on events that the fit has not seen, and its cost at the paper's size.

python -m benchmarks.wide_paths $CODAKC_DATA [levels waveforms yellowstone romania size]
"""

import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from codakc.fitting.spectrum.ratios import fit_distance_path
from codakc.fitting.spectrum.tomography.fit import fit_best_path
from codakc.kernel.signal.bands import BANDS
from codakc.simulate.patterns import Pattern
from testbed import regions
from testbed.regions import UNIFORM_Q, VARIED_Q, deviations, planted_levels, region_rays, rms


def levels(_):
    """400 events at 30 stations in a disc 1500 km wide, at 0.7-1 Hz, with noise of 0.05."""
    for seed in range(4):
        q = replace(VARIED_Q, pattern=Pattern(250.0, (seed,)))
        seen = planted_levels(*region_rays(400, 30, share=0.6, seed=seed), q, seed=seed)
        unseen = planted_levels(*region_rays(100, 30, seed=99), q, seed=99)
        fit = fit_best_path(seen)
        plain, mapped = (rms(deviations(each, unseen)) for each in (fit_distance_path(seen), fit))
        print(
            f"map {seed}: 1d {plain:.3f}, auto {mapped:.3f}, variance {1 - (mapped / plain) ** 2:.0%}"
            f" less, correlation {regions.map_correlation(fit, q):.3f}"
        )
    sets = (
        planted_levels(*region_rays(20 + 3 * n, 15, seed=n), UNIFORM_Q, seed=n) for n in range(30)
    )
    print(
        "uniform Q: maps kept in", sum(fit_best_path(s).path.kind == "map" for s in sets), "of 30"
    )


def yellowstone(data):
    table = regions.yellowstone_levels(data / "yellowstone/amplitudes.csv")
    for name, fit_path in (("1d", fit_distance_path), ("auto", fit_best_path)):
        print(f"{name}: {regions.held_out_scatter(fit_path, table, folds=5):.3f}")


def size(_):
    """Every one of 2250 events at all 45 stations, in 13 bands."""
    events, rays = region_rays(2250, 45)
    q = np.array([VARIED_Q.along(ray.origin, ray.site) for ray in rays])
    start_s, kept = time.process_time(), 0
    for band in BANDS[:13]:
        fit = fit_best_path(planted_levels(events, rays, q * band.centre_hz**0.5, band))
        kept += fit.path.kind == "map"
    print(f"{time.process_time() - start_s:.0f} s of CPU, {kept} maps kept")
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
    start_s = time.process_time()
    for _ in range(17):
        fit.path.lg_factors(rays[:100]), fit.path.lg_errors(rays[:100])
    print(f"100 stations in 17 bands: {time.process_time() - start_s:.3f} s")


PARTS = {each.__name__: each for each in (levels, yellowstone, size)}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        print(f"== {part}")
        PARTS[part](Path(sys.argv[1]))

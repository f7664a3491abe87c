"""Kriged stress drop on planted fields, and yields on simulated and real test sites.

python -m benchmarks.wide_sources $CODAKC_DATA [kriging intervals dprk]
"""

import sys
from pathlib import Path

import numpy as np

from codakc.fitting.spectrum.sources.kriging import krige
from codakc.kernel.spectrum.stations import station_scatter
from codakc.simulate.patterns import Pattern
from testbed import regions
from testbed.explosions import KnownSite, yield_coverage
from testbed.regions import planted_stress_drops, rms


def kriging(_):
    patterns = [Pattern(250.0, (seed,)) for seed in range(20)]
    found = [
        regions.stress_recovery(krige(planted_stress_drops(300, each, seed=seed)), each)
        for seed, each in enumerate(patterns)
    ]
    for name, column in zip(("correlation", "within one error"), np.transpose(found), strict=True):
        print(f"{name}: {column.mean():.2f} ({column.min():.2f} to {column.max():.2f})")
    flat = (krige(planted_stress_drops(50, patterns[0], 0.0, seed=seed)) for seed in range(100))
    print(
        "structure found where there is none:", sum(e.range_km is not None for e in flat), "of 100"
    )


def intervals(_):
    for count in (3, 5, 10, 20):
        shares = [yield_coverage(count, 100, scatter) for scatter in (0.08, 0.15, 0.3)]
        print(f"{count} known yields, inside at a scatter of 0.08, 0.15, 0.3:", np.round(shares, 2))


def dprk(data):
    site = KnownSite(data / "dprk-tests")
    whole = site.measured(site.yields)
    for band, scatter in zip(site.fitted.survey.bands, station_scatter(whole), strict=True):
        print(f"{band}: stations scatter by {scatter:.3f}")
    print(site.fitted.calibration.yield_sites[0].lines[0])
    print(f"the line misfits by {rms([site.miss(each) for each in whole]):.3f}")
    left_out = [site.left_out(name) for name in site.yields]
    for each in left_out:
        kt, notes = each.yield_kt, [note.value for note in each.notes]
        print(
            f"{each.id} left out: {site.yields[each.id].kt:g} kt known, {kt.value:.3g} "
            f"({kt.low:.3g} to {kt.high:.3g}), miss {site.miss(each):+.2f}, {notes}"
        )
    print(f"the middle four: {rms([site.miss(each) for each in left_out[1:-1]]):.3f}")


PARTS = {each.__name__: each for each in (kriging, intervals, dprk)}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        print(f"== {part}")
        PARTS[part](Path(sys.argv[1]))

"""Two-dimensional Q on events that the fit has not seen, and its cost at the paper's size.

python -m benchmarks.wide_paths $CODAKC_DATA [levels waveforms uniform yellowstone romania size]
"""

import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from codakc.calibration.spectrum.model import Tie
from codakc.fitting.spectrum.fit import calibrate
from codakc.fitting.spectrum.ratios import fit_distance_path
from codakc.fitting.spectrum.tomography.fit import fit_best_path
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.simulate.patterns import Pattern
from testbed import regions
from testbed.regions import UNIFORM_Q, VARIED_Q, deviations, planted_levels, region_rays, rms
from testbed.spectra import read_set
from tests.support.spectra import envelopes_of

FITTERS = {"1d": fit_distance_path, "auto": fit_best_path}


def levels(_):
    """400 events at 30 stations in a disc 1500 km wide, at 0.7-1 Hz, with noise of 0.05."""
    for seed in range(4):
        q = replace(VARIED_Q, pattern=Pattern(250.0, (seed,)))
        seen = planted_levels(*region_rays(400, 30, share=0.6, seed=seed), q, seed=seed)
        unseen = planted_levels(*region_rays(100, 30, seed=99), q, seed=99)
        fit = fit_best_path(seen)
        plain, mapped = (rms(deviations(each, unseen)) for each in (fit_distance_path(seen), fit))
        print(
            f"map {seed}: 1d {plain:.3f}, auto {mapped:.3f}, "
            f"variance {1 - (mapped / plain) ** 2:.0%} less, "
            f"correlation {regions.map_correlation(fit, q):.3f}"
        )
    sets = (
        planted_levels(*region_rays(20 + 3 * n, 15, seed=n), UNIFORM_Q, seed=n) for n in range(30)
    )
    print(
        "uniform Q: maps kept in", sum(fit_best_path(s).path.kind == "map" for s in sets), "of 30"
    )


def yellowstone(data):
    table = regions.yellowstone_levels(data / "yellowstone/amplitudes.csv")
    for name, fit_path in FITTERS.items():
        print(f"{name}: {regions.held_out_scatter(fit_path, table, folds=5):.3f}")


def waveforms(_):
    """Seismograms of 230 events at 24 stations. The last 30 events are held out."""
    simulation = regions.wide_simulation(230, 24)
    events = [envelopes_of(simulation, quake) for quake in simulation.quakes]
    known = {quake.id: quake.mw for quake in simulation.quakes}
    tied = {event.id: known[event.id] for event in events[:20]}
    for name, fit_path in FITTERS.items():
        fitted = calibrate(events[:200], tied, fit_path=fit_path)
        results = [measure_spectrum(event, fitted.calibration) for event in events[200:]]
        pairs = [(each.mw, known[each.id]) for each in results if each.mw]
        inside = sum(mw.low <= true <= mw.high for mw, true in pairs)
        misses = [mw.value - true for mw, true in pairs]
        print(f"{name}: Mw within {rms(misses):.3f}, {inside} of {len(pairs)} inside the interval")
        for band, scatter in zip(fitted.survey.bands, _scatter(results), strict=True):
            fit = fitted.survey.path_fits[band]
            mapped = fit.path.kind == "map"
            match = f", correlation {regions.map_correlation(fit, VARIED_Q):.2f}" if mapped else ""
            print(f"  {band}: {scatter:.3f}{match}")


def uniform(_):
    """Seismograms of 50 events at 15 stations, with one Q everywhere."""
    simulation = regions.wide_simulation(50, 15, UNIFORM_Q)
    events = [envelopes_of(simulation, quake) for quake in simulation.quakes]
    bands = calibrate(events, {each.id: each.mw for each in simulation.quakes}).calibration.bands
    print("maps kept in", sum(each.path.kind == "map" for each in bands), "of", len(bands), "bands")


def romania(data):
    """Each half of the events is measured with a calibration from the other."""
    events = read_set(data / "romania-crust")[0]
    for name, fit_path in FITTERS.items():
        for half in (0, 1):
            fitted = calibrate(events[half::2], {}, fit_path=fit_path, tie=Tie.PHYSICS)
            results = [measure_spectrum(each, fitted.calibration) for each in events[1 - half :: 2]]
            scatter = _scatter(results)
            maps = [str(each.band) for each in fitted.calibration.bands if each.path.kind == "map"]
            print(f"{name}, half {half}: {rms(scatter):.4f} {np.round(scatter, 3)}; maps at {maps}")


def _scatter(results):
    """By band, with the outliers counted, so that no model gains by rejecting stations."""
    tables = [[s.spectrum for s in each.stations if s.spectrum is not None] for each in results]
    tables = [np.ma.masked_invalid(table) for table in tables if table]
    squares = sum((table.anom(axis=0) ** 2).sum(axis=0).filled(0) for table in tables)
    return np.sqrt(squares / sum(np.maximum(table.count(axis=0) - 1, 0) for table in tables))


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


PARTS = {each.__name__: each for each in (levels, waveforms, uniform, yellowstone, romania, size)}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        print(f"== {part}")
        PARTS[part](Path(sys.argv[1]))

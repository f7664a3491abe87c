"""What a new calibration changes against the one in force, for the same recorded coda."""

import math
from collections.abc import Collection, Iterator, Mapping
from statistics import median

import numpy as np

from codakc.calibration.energy_class.curves import PAPER_WINDOW_S
from codakc.calibration.energy_class.model import Calibration, Scale
from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.kernel.energy_class.station_class import (
    CLASS_PER_LG_AMPLITUDE,
    CLASS_PER_LG_POWER,
    MICROMETRES_PER_METRE,
)
from codakc.kernel.signal.geometry import KM_PER_DEGREE, Ray
from codakc.kernel.signal.records import Origin, Site

# A weak and a strong coda at 100 s, in m/s on the power scale and in m on the peak scale.
AC100S = (1e-7, 1e-5)
NOTABLE_CLASS, NOTABLE_MW = 0.1, 0.05
TRIED_KM = np.geomspace(5.0, 1000.0, 24)


def class_changes(old: Calibration, new: Calibration) -> Iterator[str]:
    for name, scale in new.scales.items():
        if name not in old.scales:
            yield f"The {name} scale is new."
            continue
        was, now = _terms(old, name), _terms(new, name)
        if not old.terms_required:
            was = dict.fromkeys(now, 0.0)
        yield from _members(f"Stations on the {name} scale", was, now)
        if shared := sorted(was.keys() & now.keys()):
            before = _classes(old.scales[name], [was[code] for code in shared])
            after = _classes(scale, [now[code] for code in shared])
            moves = [f"{a:.2f} becomes {b:.2f}" for a, b in zip(before, after, strict=True)]
            yield f"On the {name} scale, Kc {', and '.join(moves)}, for the same coda at 100 s."
            yield from _notable({code: now[code] - was[code] for code in shared}, NOTABLE_CLASS)
    yield from (f"The {name} scale is lost." for name in old.scales if name not in new.scales)


def spectral_changes(old: SpectralCalibration, new: SpectralCalibration) -> Iterator[str]:
    was, now = _corrections(old, new), _corrections(new, new)
    yield from _members("Bands", *([str(each.band) for each in c.bands] for c in (old, new)))
    yield from _members("Sites", *({site for b in c.bands for site in b.sites} for c in (old, new)))
    by_site: dict[str, list[float]] = {}
    for key in was.keys() & now.keys():
        shifts = (now[key] - was[key]) / 1.5
        by_site.setdefault(key[1], []).extend(shifts[np.isfinite(shifts)].tolist())
    if moved := {site: median(shifts) for site, shifts in sorted(by_site.items()) if shifts}:
        yield f"Mw changes by about {median(moved.values()):+.2f}, for the same coda."
        yield from _notable(moved, NOTABLE_MW)


def _terms(calibration: Calibration, scale_name: str) -> dict[str, float]:
    return {
        f"{term.network}.{term.codes[0]}": term.delta_st
        for term in calibration.stations
        if term.scale in (None, scale_name) and term.delta_st is not None
    }


def _classes(scale: Scale, terms: list[float]) -> list[float]:
    return [median(_class(scale, ac100, delta_st) for delta_st in terms) for ac100 in AC100S]


def _class(scale: Scale, ac100: float, delta_st: float) -> float:
    if scale.band_hz is None:
        level = math.log10(ac100 * MICROMETRES_PER_METRE) + delta_st / CLASS_PER_LG_AMPLITUDE
    else:
        curve = scale.curves[scale.default_curve]
        level = math.log10(PAPER_WINDOW_S * ac100**2) + curve.lg_s120_over_s100
        level += delta_st / CLASS_PER_LG_POWER
    return scale.formula.continued(level)


def _corrections(
    calibration: SpectralCalibration, placed_by: SpectralCalibration
) -> Mapping[tuple[str, str], np.ndarray]:
    """By band and site: what is added to a coda's level, at a row of distances."""
    origin = Origin(0.0, 0.0, 0.0, sum(placed_by.depths_km) / 2)
    of_depth = calibration.depth.lg_correction(origin.depth_km or 0.0)
    rays = [Ray(origin, Site("", "", km / KM_PER_DEGREE, 0.0)) for km in TRIED_KM]
    return {
        (str(band.band), site): band.transfer + of_depth - paths - term
        for band in calibration.bands
        for paths in [band.path.lg_factors(rays)]
        for site, term in band.sites.items()
    }


def _members(what: str, old: Collection[str], new: Collection[str]) -> Iterator[str]:
    for verb, names in (("added", set(new) - set(old)), ("lost", set(old) - set(new))):
        if names:
            yield f"{what}, {verb}: {', '.join(sorted(names))}."


def _notable(shifts: Mapping[str, float], least: float) -> Iterator[str]:
    usual = median(shifts.values())
    far = [f"{name} {s - usual:+.2f}" for name, s in shifts.items() if abs(s - usual) >= least]
    if far:
        yield f"Beyond that: {', '.join(far)}."

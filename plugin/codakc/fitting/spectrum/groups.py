"""A poorly sampled site shares its coda shape with its neighbours (Phillips et al. 2004)."""

from collections.abc import Mapping, Sequence

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.grid import EARTH_RADIUS_KM, ray_ends
from codakc.calibration.spectrum.typecurves import Departure
from codakc.fitting.spectrum.typecurves import fit_departure
from codakc.kernel.signal.averages import group_medians
from codakc.kernel.spectrum.envelopes import Envelopes

NEIGHBOURS = 3
# Two sites see much the same crust if they are nearer than this share of their paths.
PATH_SHARE = 0.5


def site_groups(records: Sequence[Envelopes]) -> dict[str, list[str]]:
    """For each site code: itself, and its nearest neighbours with the same kind of component."""
    codes, firsts, sites = np.unique(
        [record.site_code for record in records], return_index=True, return_inverse=True
    )
    places_km = EARTH_RADIUS_KM * ray_ends([records[number].ray for number in firsts])[:, 1]
    paths_km = group_medians(sites, np.array([r.ray.hypocentral_km for r in records]), len(codes))
    groups = {}
    for code, place_km, path_km in zip(codes.tolist(), places_km, paths_km, strict=True):
        apart_km = np.linalg.norm(places_km - place_km, axis=1)
        order = np.argsort(apart_km, kind="stable")
        near = codes[order[apart_km[order] <= PATH_SHARE * path_km]].tolist()
        others = [other for other in near if other != code and other[-1] == code[-1]]
        groups[code] = [code, *others[:NEIGHBOURS]]
    return groups


def group_curves(
    groups: Mapping[str, Sequence[str]],
    site_codes: Sequence[str],
    records: Integers,
    taus_s: Floats,
    residuals: Floats,
) -> dict[str, Departure]:
    """The group's curve for each site in ``groups`` whose own readings do not speak against it.

    ``site_codes`` is by record, and the arrays are by reading.
    """
    curves = {}
    for code, members in groups.items():
        own, pooled = (np.isin(site_codes, each)[records] for each in ([code], members))
        if not own.any():
            continue
        if curve := fit_departure(records[pooled], taus_s[pooled], residuals[pooled]):
            left = residuals[own] - curve.at(taus_s[own])
            if _misfit(records[own], left) < _misfit(records[own], residuals[own]):
                curves[code] = curve
    return curves


def _misfit(records: Integers, residuals: Floats) -> float:
    levels = group_medians(records, residuals, int(records.max()) + 1)
    return float(np.abs(residuals - levels[records]).sum())

"""Learn a network's ordinary coda: peak velocity, shape and typecurves.

What most events of a station show is no second earthquake. So the first round seeks none, and
relies on robust fits. Only the later rounds cut off what rises above the curves found so far.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.model import Decay
from codakc.calibration.spectrum.shape import Shape
from codakc.calibration.spectrum.typecurves import Cluster, Departure, cluster_of
from codakc.fitting.spectrum.groups import group_curves, site_groups
from codakc.fitting.spectrum.shapes import fit_decay, fit_peak_velocity, observed_peaks
from codakc.fitting.spectrum.survey import LEAST_RECORDS, SEED, Readings, Survey
from codakc.fitting.spectrum.typecurves import fit_departure
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.spectrum.codas import reading_length_s

ROUNDS = 3
MOST_READINGS = 10_000
NO_CLUSTER = -1


def fit_decays(survey: Survey, clusters: Sequence[Cluster]) -> list[Decay]:
    """The decay of every band that has the data for it. The survey loses the other bands."""
    decays = [Decay(shape) for shape in _first_shapes(survey)]
    records = survey.sampled_records
    codes = [record.site_code for record in records]
    numbers = (cluster_of(record.ray.origin, clusters) for record in records)
    membership = np.array([NO_CLUSTER if number is None else number for number in numbers])
    for round_number in range(ROUNDS):
        tables, hurdles = survey.readings(decays, clusters, steps=round_number > 0)
        rows = list(zip(decays, tables, hurdles, strict=True))
        survey.drop({decay.shape.band: why for decay, table, why in rows if not table.suffice})
        rows = [row for row in rows if row[1].suffice]
        decays = [_refit(decay.shape, table, codes, membership) for decay, table, _ in rows]
    groups = site_groups(records)
    return [
        _with_reach(_with_groups(decay, row[1], codes, groups), row[1])
        for decay, row in zip(decays, rows, strict=True)
    ]


def thinned(readings: Readings) -> Readings:
    """A seeded choice of whole records, where there are far more than a fit needs."""
    draws = np.random.default_rng(SEED).random(readings.records.max(initial=0) + 1)
    return readings.where(draws[readings.records] * len(readings.records) < MOST_READINGS)


def _first_shapes(survey: Survey) -> list[Shape]:
    records, shapes, reasons = survey.sampled_records, [], {}
    recorded = np.sum([np.isfinite(record.power).any(axis=1) for record in records], axis=0)
    with_noise = np.sum([np.isfinite(record.noise) for record in records], axis=0)
    for row, band in enumerate(BANDS):
        distances_km, peaks_s = observed_peaks(records, band)
        if recorded[row] < LEAST_RECORDS:
            slow = (recorded[:row] >= LEAST_RECORDS).any()
            reasons[band] = f"too few records are {'sampled fast' if slow else 'long'} enough"
        elif with_noise[row] < LEAST_RECORDS:
            reasons[band] = "too few records are long enough to show the noise"
        elif len(peaks_s) < LEAST_RECORDS:
            reasons[band] = "too few records have an unbroken peak well above the noise"
        else:
            shapes.append(fit_peak_velocity(band, distances_km, peaks_s))
    survey.drop(reasons)
    return shapes


def _refit(shape: Shape, readings: Readings, codes: Sequence[str], membership: Integers) -> Decay:
    """The shape, the network's departure from it, and those of each site from both."""
    some = thinned(readings)
    shape = fit_decay(shape, some.records, some.distances_km, some.taus_s, some.lg_amplitudes)
    departure = _departure(some, Decay(shape))
    decay = Decay(shape, departure)
    curves: dict[tuple[int | None, str], Departure] = {}
    names, sites = np.unique(codes, return_inverse=True)
    for site, code in enumerate(names.tolist()):
        at_site = readings.where(sites[readings.records] == site)
        owners = membership[at_site.records]
        found = np.unique(owners).tolist()
        for cluster in found:
            # Outside the clusters, a site's curve is that of all its events.
            each = at_site if cluster == NO_CLUSTER else at_site.where(owners == cluster)
            if curve := _departure(each, decay):
                curves[None if cluster == NO_CLUSTER else cluster, code] = curve
    return replace(decay, typecurves=curves)


def _with_groups(
    decay: Decay, readings: Readings, codes: Sequence[str], groups: Mapping[str, Sequence[str]]
) -> Decay:
    """A site without any curve of its own may get that of its group."""
    served = {code for _, code in decay.typecurves}
    wanting = {code: members for code, members in groups.items() if code not in served}
    residuals = _residuals(readings, decay)
    curves = group_curves(wanting, codes, readings.records, readings.taus_s, residuals)
    added = {(None, code): curve for code, curve in curves.items()}
    return replace(decay, typecurves=dict(decay.typecurves) | added)


def _departure(readings: Readings, decay: Decay) -> Departure | None:
    return fit_departure(readings.records, readings.taus_s, _residuals(readings, decay))


def _residuals(readings: Readings, decay: Decay) -> Floats:
    expected = decay.shape.lg_amplitude(readings.distances_km, readings.taus_s)
    if decay.departure is not None:
        expected += decay.departure.at(readings.taus_s)
    return readings.lg_amplitudes - expected


def _with_reach(decay: Decay, readings: Readings) -> Decay:
    reach_s = readings.taus_s if decay.departure is None else decay.departure.taus_s
    return replace(decay, longest_s=float(reach_s.max()) + reading_length_s(decay.shape.band))

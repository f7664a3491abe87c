"""L1 fits of a band's peak velocity, decay and direct waves (Mayeda et al. 2003)."""

from collections.abc import Sequence

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.model import DirectWaves
from codakc.calibration.spectrum.shape import Hyperbola, Shape, decay_terms
from codakc.kernel.signal.averages import group_means, group_medians
from codakc.kernel.signal.bands import BANDS, Band
from codakc.kernel.spectrum.envelopes import SLOWEST_PEAK_KM_S, Envelopes

KNEES_KM = (5.0, 20.0, 80.0, 320.0, 1280.0)
FASTEST_PEAK_KM_S = 6.0
L1_STEPS = 12


def fit_direct_waves(
    distances_km: Floats, site_codes: Sequence[str], excess: Floats
) -> DirectWaves:
    """From each record's excess in one band, or NaN."""
    known = np.isfinite(excess)
    if not known.any():
        return DirectWaves(Hyperbola(0.0))
    distances_km, excess = distances_km[known], excess[known]
    by_distance = fit_hyperbola(distances_km, excess)
    codes, sites, counts = np.unique(
        np.array(site_codes)[known], return_inverse=True, return_counts=True
    )
    terms = group_medians(sites, excess - by_distance(distances_km), len(codes))
    shrunk = terms * counts / (counts + 1)
    return DirectWaves(by_distance, dict(zip(codes.tolist(), shrunk.tolist(), strict=True)))


def observed_peaks(records: Sequence[Envelopes], band: Band) -> tuple[Floats, Floats]:
    """Distance and travel time of each clear envelope peak after S, less the filter's delay."""
    found, row = [], BANDS.index(band)
    for record in records:
        distance_km, times_s = record.ray.hypocentral_km, record.times_s - band.delay_s
        earliest_s = max(0.9 * record.onsets.s_s - 1, distance_km / FASTEST_PEAK_KM_S)
        latest_s = max(distance_km / SLOWEST_PEAK_KM_S, earliest_s) + band.ringing_s + 3
        sought = (times_s >= earliest_s) & (times_s <= latest_s)
        power = record.power[row, sought]
        if len(power) and power.max() > 10 * record.noise[row]:
            found.append((distance_km, times_s[sought][power.argmax()]))
    distances_km, peaks_s = np.array(found).reshape(-1, 2).T
    return distances_km, peaks_s


def fit_peak_velocity(band: Band, distances_km: Floats, peaks_s: Floats) -> Shape:
    """A shape with the L1 fit of the peak velocity, and a decay that is still a guess."""
    velocities_km_s = distances_km / peaks_s
    fits = []
    for knee_km in KNEES_KM:
        basis = _Basis(distances_km, knee_km)
        # Weighted so that each residual is near a relative error in time.
        weights = peaks_s / (peaks_s + band.ringing_s)
        terms, misfit = _l1(basis.columns * weights[:, None], velocities_km_s * weights, [0, 1.0])
        fits.append((misfit, basis.hyperbola(terms)))
    span_km = (float(distances_km.min()), float(distances_km.max()))
    return Shape(band, span_km, min(fits, key=lambda fit: fit[0])[1])


def fit_decay(
    shape: Shape, records: Integers, distances_km: Floats, taus_s: Floats, lg_amplitudes: Floats
) -> Shape:
    """The L1 fit of γ and β to readings, with a free level for each record."""
    spreading, decay = decay_terms(taus_s)
    fits = []
    for knee_km in KNEES_KM:
        basis = _Basis(distances_km, knee_km)
        design = np.hstack([basis.columns * spreading[:, None], basis.columns * decay[:, None]])
        terms, misfit = _l1(design, lg_amplitudes, [0.1, 3.0, 3.0, 100.0], records)
        fits.append((misfit, basis.hyperbola(terms[:2]), basis.hyperbola(terms[2:])))
    _, gamma, beta_per_s = min(fits, key=lambda fit: fit[0])
    return Shape(shape.band, shape.distances_km, shape.velocity_km_s, gamma, beta_per_s)


def fit_hyperbola(distances_km: Floats, values: Floats) -> Hyperbola:
    """The L1 fit of values of order one."""
    bases = [_Basis(distances_km, knee_km) for knee_km in KNEES_KM]
    fits = [(*_l1(basis.columns, values, [0, 1.0]), basis) for basis in bases]
    terms, _, basis = min(fits, key=lambda fit: fit[1])
    return basis.hyperbola(terms)


class _Basis:
    """For a given knee a hyperbola is linear in a mean and a slope that is of the mean's size."""

    def __init__(self, distances_km: Floats, knee_km: float) -> None:
        self.knee_km = knee_km
        self.middle_km = float(np.median(distances_km))
        self.scale_km = (knee_km + self.middle_km) ** 2 / self.middle_km
        change = 1 / (knee_km + self.middle_km) - 1 / (knee_km + distances_km)
        self.columns = np.column_stack([np.ones(len(change)), self.scale_km * change])

    def hyperbola(self, terms: Floats) -> Hyperbola:
        bend = float(terms[1]) * self.scale_km
        return Hyperbola(
            float(terms[0]) + bend / (self.knee_km + self.middle_km), bend, self.knee_km
        )


def _l1(
    design: Floats, values: Floats, damping: Sequence[float], groups: Integers | None = None
) -> tuple[Floats, float]:
    """Least absolute residuals by reweighting, with a free offset for each group.

    The damping settles only what the data leave open, such as a slope at a single distance.
    """
    weights: Floats = np.ones(len(values))
    table = np.column_stack([design, values])
    for _ in range(L1_STEPS):
        centred = table
        if groups is not None:
            count = int(groups.max()) + 1
            means = [group_means(groups, column, weights, count) for column in table.T]
            centred = table - np.column_stack(means)[groups]
        normal = (centred.T * weights) @ centred
        damped = normal[:-1, :-1] + 0.1 * np.diag(damping) ** 2
        terms = np.linalg.solve(damped, normal[:-1, -1])
        sizes = np.abs(centred[:, -1] - centred[:, :-1] @ terms)
        typical = max(float(sizes.mean()), 1e-6)
        weights = typical / np.maximum(sizes, 0.2 * typical)
    return terms, typical

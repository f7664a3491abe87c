"""Choose the smoothing that best predicts events which the fit has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.q_map import coherent_length_km
from codakc.fitting.spectrum.tomography.system import Normal, Smoothing, System

FOLDS = 5
SEED = 2004
# What the map may change a typical ray by, over the scatter of the one-dimensional model.
STRENGTHS = 2.0 ** np.arange(-3, 5)
CORRELATIONS_CELLS = (1.5, 4.0, 10.0)
FIRST_TRY = (3, 1)
# A smaller gain in variance is not worth another step of the search.
LEAST_STEP_GAIN = 0.002


@dataclass(frozen=True, eq=False)
class Validation:
    """Residuals of held-out events with and without the map, each less its event's mean.

    ``gain`` is the share of their weighted variance that the map removes.
    """

    smoothing: Smoothing
    plain_residuals: Floats
    mapped_residuals: Floats
    gain: float
    gain_error: float


def validate(system: System, weights: Floats, scatter: float) -> Validation:
    """Walk downhill over strengths and correlation lengths, with whole events held out."""
    folds = _Folds(system, weights)
    lengths_km = np.asarray(system.coverage.kilometres.sum(axis=1))
    typical_km = np.array([max(float(np.median(lengths_km)), system.coverage.frame.spacing_km)])

    def smoothing_at(place: tuple[int, int]) -> Smoothing:
        correlation_km = CORRELATIONS_CELLS[place[1]] * system.coverage.frame.spacing_km
        effect = system.loss_per_km * coherent_length_km(typical_km, correlation_km)[0]
        return Smoothing(float(STRENGTHS[place[0]] * scatter / effect), correlation_km)

    best = FIRST_TRY
    tried = {best: folds.residuals(smoothing_at(best))}
    for step in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 0), (-1, 0)):
        while True:
            place = (best[0] + step[0], best[1] + step[1])
            inside = 0 <= place[0] < len(STRENGTHS) and 0 <= place[1] < len(CORRELATIONS_CELLS)
            if not inside or place in tried:
                break
            tried[place] = folds.residuals(smoothing_at(place))
            if weights @ tried[place] ** 2 >= (1 - LEAST_STEP_GAIN) * (weights @ tried[best] ** 2):
                break
            best = place
    plain = folds.residuals(None)
    before, after = (np.bincount(system.events, weights * each**2) for each in (plain, tried[best]))
    total = max(float(before.sum()), 1e-12)
    # Events are independent of each other, and the records of one event are not.
    error = float(np.std(before - after)) * math.sqrt(len(before)) / total
    gain = float((before - after).sum()) / total
    return Validation(smoothing_at(best), plain, tried[best], gain, error)


class _Folds:
    def __init__(self, system: System, weights: Floats) -> None:
        self._system, self._weights = system, weights
        numbers = np.random.default_rng(SEED).permutation(system.event_count) % FOLDS
        self._held = [numbers[system.events] == fold for fold in np.unique(numbers)]
        parts = [system.normal(weights, held) for held in self._held]
        whole = Normal(
            np.sum([part.matrix for part in parts], axis=0),
            np.sum([part.right for part in parts], axis=0),
        )
        self._rests = [whole.without(part) for part in parts]

    def residuals(self, smoothing: Smoothing | None) -> Floats:
        system, predicted = self._system, np.empty(len(self._weights))
        for held, rest in zip(self._held, self._rests, strict=True):
            predicted[held] = (system.design @ system.solve(rest, smoothing))[held]
        return system.centred(system.values - predicted, self._weights)

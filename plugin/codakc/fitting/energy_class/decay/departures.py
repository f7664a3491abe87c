"""How each station's coda departs in shape from the reference curve.

A basin rings on, and a station near the sources starts high. Without its own shape, a station's
level would depend on where its window happens to end. A departure is a random walk in lg time,
whose step is chosen by the evidence of all stations: where they share one shape, it is nil.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Departure
from codakc.fitting.energy_class.data.readings import Readings
from codakc.fitting.energy_class.decay.curves import spaced_knots_s
from codakc.fitting.typecurve import LEAST_SCATTER, Grid
from codakc.kernel.signal.averages import biweights, group_means, huber_weights, robust_sigma

KNOT_STEP_S = 10.0
KNOT_STEP_SHARE = 0.35
LEAST_EVENTS = 3
# The walk's standard deviation in lg amplitude while lapse time grows by a factor e.
STEPS = (0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3)
# Neighbouring readings, and the components of a record, partly repeat each other.
READINGS_PER_INDEPENDENT_ONE = 1.5
# In natural logarithms of the likelihood: what departures must gain to be written at all.
LEAST_EVIDENCE = 5.0
# The late coda fills the medium evenly, so that is where δst is the site's own amplification.
ANCHOR_SHARE = 1 / 3


@dataclass(frozen=True)
class Departures:
    """By station number. ``lg_anchor_errors`` is what a departure adds to the error of δst."""

    shapes: Mapping[int, Departure]
    lg_anchor_errors: Mapping[int, float]
    step: float = 0.0


class _Station:
    """One station's readings, and their normal equations with the first knot held at zero."""

    def __init__(self, readings: Readings, values: Floats, knots_s: Floats) -> None:
        self.values, self.times_s, self.knots_s = values, readings.times_s, knots_s
        self.grid = Grid(readings.envelope, self.times_s, knots_s, len(readings.event))
        sizes = readings.sizes[readings.envelope]
        self.telling = sizes > 1
        self.inflation = np.sqrt(sizes / np.maximum(sizes - 1, 1))
        components = len(readings.event) / readings.record_count
        self.repeats = READINGS_PER_INDEPENDENT_ONE * np.sqrt(components)
        walk = np.diff(np.eye(len(knots_s)), axis=0)[:, 1:]
        self.roughness = walk.T @ (walk / np.diff(np.log(knots_s))[:, None])
        self.trust: Floats = np.ones(len(values))

    def residuals(self, offsets: Floats) -> Floats:
        left = self.values - self.grid.spread(offsets)
        levels = group_means(self.grid.records, left, self.trust, self.grid.record_count)
        return np.asarray((left - levels[self.grid.records]) * self.inflation)

    def weigh(self, trust: Floats, sigma: float) -> None:
        self.trust = np.maximum(trust, 1e-6)
        precisions = self.trust / (self.repeats * sigma**2)
        normal, right_side = self.grid.normal_equations(self.values, precisions)
        self.normal, self.right_side = normal[1:, 1:], right_side[1:]

    def covariance(self, step: float) -> Floats:
        return np.linalg.inv(self.normal + self.roughness / step**2)

    def offsets(self, step: float) -> Floats:
        return np.asarray(np.r_[0.0, self.covariance(step) @ self.right_side])

    def evidence(self, step: float) -> float:
        """ln of the marginal likelihood, over that of no departure."""
        covariance = self.covariance(step)
        shrinkage = np.linalg.slogdet(covariance @ self.roughness / step**2)[1]
        return float(self.right_side @ covariance @ self.right_side + shrinkage) / 2

    def anchored(self, step: float) -> tuple[Departure, float]:
        late = self.times_s >= np.quantile(self.times_s, 1 - ANCHOR_SHARE)
        anchor = self.grid.gather(np.where(late, 1 / late.sum(), 0.0))
        lever = (self.grid.gather(np.full(len(late), 1 / len(late))) - anchor)[1:]
        offsets = self.offsets(step)
        error = float(np.sqrt(lever @ self.covariance(step) @ lever))
        return Departure(self.knots_s, offsets - anchor @ offsets), error


def fit_departures(readings: Readings, values: Floats, step: float | None = None) -> Departures:
    """``values`` are the readings less their curve. A ``step`` is taken instead of chosen."""
    stations = _stations(readings, values)
    if not stations or step == 0.0:
        return Departures({}, {})
    chosen = step or max(STEPS)
    offsets: dict[int, Floats] = {
        number: np.zeros(len(each.knots_s)) for number, each in stations.items()
    }
    for weights_of in (huber_weights, huber_weights, biweights):
        residuals = {number: each.residuals(offsets[number]) for number, each in stations.items()}
        telling = [residuals[number][each.telling] for number, each in stations.items()]
        sigma = max(robust_sigma(np.concatenate(telling)), LEAST_SCATTER)
        for number, each in stations.items():
            each.weigh(weights_of(residuals[number] / sigma), sigma)
        evidence = {size: sum(each.evidence(size) for each in stations.values()) for size in STEPS}
        chosen = step or max(STEPS, key=evidence.__getitem__)
        offsets = {number: each.offsets(chosen) for number, each in stations.items()}
    if step is None and evidence[chosen] < LEAST_EVIDENCE:
        return Departures({}, {})
    fitted = {number: each.anchored(chosen) for number, each in stations.items()}
    return Departures(
        {number: shape for number, (shape, _) in fitted.items()},
        {number: error for number, (_, error) in fitted.items()},
        chosen,
    )


def _stations(readings: Readings, values: Floats) -> dict[int, _Station]:
    stations = {}
    station_of_reading = readings.station[readings.envelope]
    for number in np.unique(readings.station).tolist():
        own = station_of_reading == number
        part = readings.where(own)
        if len(np.unique(part.event[part.sizes > 1])) >= LEAST_EVENTS:
            span_s = float(np.floor(part.times_s.min())), float(np.ceil(part.times_s.max()))
            knots_s = spaced_knots_s(span_s, KNOT_STEP_S, KNOT_STEP_SHARE)
            stations[number] = _Station(part, values[own], knots_s)
    return stations

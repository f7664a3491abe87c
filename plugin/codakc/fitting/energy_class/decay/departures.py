"""How each station's coda departs from the reference curve, always and for each source.

A basin rings on, and a station near the sources starts high. Without its own shape, a station's
level would depend on where its window happens to end. How large departures and path terms may be
is chosen by the evidence of all stations: where they share one shape, both are nil.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Departure
from codakc.calibration.energy_class.paths import PathNodes, fading
from codakc.fitting.energy_class.data.readings import Readings
from codakc.fitting.energy_class.decay.curves import spaced_knots_s
from codakc.fitting.energy_class.decay.geography import geography_of
from codakc.fitting.energy_class.decay.mixed_model import MixedModel, Sizes
from codakc.fitting.typecurve import LEAST_SCATTER, Grid
from codakc.kernel.signal.averages import biweights, clipped_sigma, group_means, huber_weights

KNOT_STEP_S = 10.0
KNOT_STEP_SHARE = 0.35
STEPS = (0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3)
USUAL_STEP = 0.06
PATH_SIZES = (0.003, 0.006, 0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3)
# In natural logarithms of the likelihood: what the terms must gain for any to be written.
LEAST_EVIDENCE = 1.0
# The late coda fills the medium evenly, so that is where δst is the site's own amplification.
ANCHOR_SHARE = 1 / 3


@dataclass(frozen=True, kw_only=True)
class Departures:
    """By station number. ``paths`` has a value for each of the ``nodes``.

    ``lg_anchor_errors`` is what a departure adds to the error of δst.
    """

    shapes: Mapping[int, Departure] = field(default_factory=dict)
    paths: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    nodes: PathNodes | None = None
    lg_anchor_errors: Mapping[int, float] = field(default_factory=dict)
    sizes: Sizes = field(default_factory=Sizes)

    def at(self, readings: Readings) -> Floats:
        """What they add to each reading."""
        added = np.zeros(len(readings.envelope))
        if self.nodes is not None:
            at_nodes = np.zeros((len(readings.sites), len(self.nodes.places)))
            for station, path in self.paths.items():
                at_nodes[station] = path
            shares = self.nodes.shares([each.origin for each in readings.sources])
            lg_at_100 = np.sum(shares[readings.event] * at_nodes[readings.station], axis=1)
            added += lg_at_100[readings.envelope] * fading(readings.times_s)
        station_of_reading = readings.station[readings.envelope]
        for station, shape in self.shapes.items():
            own = np.flatnonzero(station_of_reading == station)
            added[own] += shape.at(readings.times_s[own])
        return added


def fit_departures(
    readings: Readings,
    values: Floats,
    trust: Floats,
    earlier: Departures | None = None,
    sizes: Sizes | None = None,
) -> Departures:
    """``values`` are the readings less their curve, and ``trust`` is in each record's level.

    Against an ``earlier`` fit, wild readings lose all their weight. Given ``sizes`` are not chosen.
    """
    if not (readings.sizes > 1).any():
        return Departures()
    span_s = float(np.floor(readings.times_s.min())), float(np.ceil(readings.times_s.max()))
    knots_s = spaced_knots_s(span_s, KNOT_STEP_S, KNOT_STEP_SHARE)
    sigma, weights = _weigh(readings, values, earlier)
    geography = geography_of(readings)
    model = MixedModel(
        readings,
        values - np.median(values),
        knots_s,
        geography,
        sigma=sigma,
        weights=weights,
        trust=trust,
    )
    sizes = sizes or _best_sizes(model, earlier.sizes if earlier else Sizes(USUAL_STEP))
    if sizes == Sizes():
        return Departures()
    anchors, middles = _anchors_and_middles(readings, knots_s)
    offsets, paths, errors = model.solve(sizes, middles - anchors)
    stations = np.unique(readings.station).tolist()
    return Departures(
        shapes={at: Departure(knots_s, offsets[at] - anchors[at] @ offsets[at]) for at in stations},
        paths={at: tuple(paths[at].tolist()) for at in stations if sizes.path},
        nodes=geography.nodes if sizes.path else None,
        lg_anchor_errors={at: float(errors[at]) for at in stations},
        sizes=sizes,
    )


def _weigh(readings: Readings, values: Floats, earlier: Departures | None) -> tuple[float, Floats]:
    """The scatter of readings about their envelope's level, and each one's weight."""
    left = values - earlier.at(readings) if earlier else values
    counts = readings.sizes[readings.envelope]
    weights: Floats = np.ones(len(values))
    for weights_of in (huber_weights, biweights if earlier else huber_weights):
        levels = group_means(readings.envelope, left, weights, len(readings.event))
        residuals = (left - levels[readings.envelope]) * np.sqrt(counts / np.maximum(counts - 1, 1))
        sigma = max(clipped_sigma(residuals[counts > 1]), LEAST_SCATTER)
        weights = np.maximum(weights_of(residuals / sigma), 1e-6)
    return sigma, weights


def _best_sizes(model: MixedModel, sizes: Sizes) -> Sizes:
    """Climb from the given sizes to those with the most evidence."""
    evidence = cache(model.evidence)

    def merit(tried: Sizes) -> float:
        return evidence(tried) - (0.0 if tried == Sizes() else LEAST_EVIDENCE)

    def beside(size: float, ladder: tuple[float, ...]) -> tuple[float, ...]:
        if not size:
            return ladder[1::2]
        rung = ladder.index(size)
        return 0.0, *ladder[max(rung - 1, 0) : rung + 2]

    while True:
        steps = [replace(sizes, step=step) for step in beside(sizes.step, STEPS)]
        paths = [replace(sizes, path=path) for path in beside(sizes.path, PATH_SIZES)]
        if (best := max(sizes, *steps, *paths, key=merit)) == sizes:
            return sizes
        sizes = best


def _anchors_and_middles(readings: Readings, knots_s: Floats) -> tuple[Floats, Floats]:
    """For each station, the knots' weights in the mean of its late readings, and of all."""
    anchors, middles = np.zeros((2, len(readings.sites), len(knots_s)))
    station_of_reading = readings.station[readings.envelope]
    for station in np.unique(readings.station).tolist():
        times_s = readings.times_s[station_of_reading == station]
        grid = Grid(np.zeros(len(times_s), dtype=int), times_s, knots_s, 1)
        late = times_s >= np.quantile(times_s, 1 - ANCHOR_SHARE)
        anchors[station] = grid.gather(np.where(late, 1 / late.sum(), 0.0))
        middles[station] = grid.gather(np.full(len(late), 1 / len(late)))
    return anchors, middles

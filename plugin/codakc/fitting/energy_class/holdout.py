"""How well stations agree on events that the fit has not seen."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.energy_class.reader import load_calibration
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError, evenly
from codakc.fitting.energy_class.decay.reduction import less_curves, less_curves_of
from codakc.fitting.energy_class.solution import PUBLISHED_LG_RATIO, Solution, solve
from codakc.fitting.energy_class.terms.levels import Levels, record_levels
from codakc.kernel.energy_class.consensus import (
    LEAST_OUTLIER_CLASSES,
    LEAST_STATIONS,
    OUTLIER_SIGMAS,
)
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.energy_class.scales.methods import METHODS
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.averages import group_means, group_medians, robust_sigma

FOLDS = 5
# More events would take longer, and change the figures by a few per cent.
MOST_EVENTS = 200


@dataclass(frozen=True, eq=False)
class Scatter:
    """Each record less its event's mean, in lg, enlarged for the freedom that the mean took.

    ``foreseen`` are the variances that the records' readings and their stations' terms explain.
    """

    residuals: Floats
    foreseen: Floats

    @property
    def sigma(self) -> float | None:
        return float(np.sqrt(np.mean(self.residuals**2))) if len(self.residuals) else None

    @property
    def robust_sigma(self) -> float | None:
        return robust_sigma(self.residuals) if len(self.residuals) else None


def scatter_of(events: Integers, values: Floats, foreseen: Floats | float = 0.0) -> Scatter:
    variances, known = np.broadcast_to(foreseen, len(values)), np.isfinite(values)
    events, values = events[known], values[known]
    sizes = np.bincount(events)[events]
    means = group_means(events, values, np.ones(len(values)), events.max(initial=0) + 1)
    several = sizes > 1
    inflation = np.sqrt(sizes[several] / (sizes[several] - 1))
    return Scatter((values - means[events])[several] * inflation, variances[known][several])


def validate(solution: Solution, shortest_s: float) -> dict[str, Scatter]:
    """The scatter on the built-in curve, and on curves and terms fitted to the other events.

    The keys are ``before``, and ``curve_only``, ``paper`` and ``full`` for the held-out events.
    ``shortest_s`` is the least length of a full window.
    """
    events = np.unique(solution.terms.levels.event)
    events = events[evenly(len(events), MOST_EVENTS)]
    readings = solution.readings.of_envelopes(np.isin(solution.readings.event, events))
    before = _plain_levels(*less_curves_of(load_calibration(), readings))
    parts: dict[str, list[Scatter]] = {"curve_only": [], "paper": [], "full": []}
    for fold in range(min(FOLDS, len(events))):
        held = np.isin(readings.event, events[fold::FOLDS])
        for name, scatter in _held_out(solution, readings, held, shortest_s):
            parts[name].append(scatter)
    after = {
        name: Scatter(
            np.concatenate([[], *(each.residuals for each in pieces)]),
            np.concatenate([[], *(each.foreseen for each in pieces)]),
        )
        for name, pieces in parts.items()
    }
    return {"before": scatter_of(before.event, before.lg_ac100), **after}


def best_window(scatter: Mapping[str, Scatter]) -> str:
    """The window in which held-out stations agree best; the published one if that is not known.

    Within a standard error it is a draw, which ``full`` wins, because it averages more readings.
    """
    paper, full = scatter["paper"].sigma, scatter["full"].sigma
    if paper is None or full is None:
        return "paper"
    error = full / math.sqrt(2 * len(scatter["full"].residuals))
    return "paper" if paper < full - error else "full"


def _held_out(
    whole: Solution, readings: Readings, held: Flags, shortest_s: float
) -> Iterator[tuple[str, Scatter]]:
    try:
        fit = solve(readings.of_envelopes(~held), whole.decay.zones, whole.start)
    except TooLittleDataError:
        return
    tested, values = fit.decay.reduce(readings.of_envelopes(held))
    lengths_s = np.bincount(tested.envelope, tested.ends_s - tested.starts_s)
    # Readings last only about 10 s, and a measurement would lengthen the window a little.
    long = lengths_s[tested.envelope] >= shortest_s - 1.0
    for name, levels in (
        ("paper", fit.levels_of(*_in_paper_window(tested, values))),
        ("full", fit.levels_of(tested.where(long), values[long])),
    ):
        corrected = levels.lg_ac100 - fit.terms.lg_sites[levels.station]
        foreseen = levels.variances(fit.lg_reading_sigma, fit.lg_component_sigma)
        foreseen += fit.terms.lg_own_errors[levels.station] ** 2
        yield name, scatter_of(levels.event, _without_outliers(levels.event, corrected), foreseen)
    plain = _plain_levels(*less_curves(tested, fit.decay.curves))
    yield "curve_only", scatter_of(plain.event, plain.lg_ac100)


def _without_outliers(events: Integers, values: Floats) -> Floats:
    """NaN for the records that a measurement would set aside, such as those of a dead sensor."""
    known = np.isfinite(values)
    if np.count_nonzero(known) < LEAST_STATIONS:
        return values
    offsets = values - group_medians(events[known], values[known], events.max() + 1)[events]
    judged = known & (np.bincount(events, known)[events] >= LEAST_STATIONS)
    sigma = robust_sigma(offsets[judged]) if judged.any() else 0.0
    limit = max(LEAST_OUTLIER_CLASSES / CLASS_PER_LG_AMPLITUDE, OUTLIER_SIGMAS * sigma)
    return np.where(judged & (np.abs(offsets) > limit), np.nan, values)


def _plain_levels(readings: Readings, values: Floats) -> Levels:
    ratios = np.where(readings.vertical, 0.0, PUBLISHED_LG_RATIO)
    return record_levels(readings, readings.envelope_means(values) - ratios)


def _in_paper_window(readings: Readings, values: Floats) -> tuple[Readings, Floats]:
    early = readings.places < METHODS[readings.scale_name].paper_length_s / BLOCK_S
    return replace(readings.where(early), half_weight_s=None), values[early]

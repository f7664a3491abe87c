"""How well stations agree on events that the fit has not seen."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.energy_class.reader import load_calibration
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError, evenly
from codakc.fitting.energy_class.decay.reduction import less_curves, less_curves_of
from codakc.fitting.energy_class.solution import PUBLISHED_LG_RATIO, Solution, solve
from codakc.fitting.energy_class.terms.levels import Levels, record_levels
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.energy_class.scales.methods import METHODS
from codakc.kernel.signal.averages import group_means, robust_sigma

FOLDS = 5
# More events would take longer, and change the figures by a few per cent.
MOST_EVENTS = 200


@dataclass(frozen=True, eq=False)
class Scatter:
    """Each record less its event's mean, in lg, enlarged for the freedom that the mean took."""

    residuals: Floats

    @property
    def sigma(self) -> float | None:
        return float(np.sqrt(np.mean(self.residuals**2))) if len(self.residuals) else None

    @property
    def robust_sigma(self) -> float | None:
        return robust_sigma(self.residuals) if len(self.residuals) else None


def scatter_of(events: Integers, values: Floats) -> Scatter:
    events, values = events[np.isfinite(values)], values[np.isfinite(values)]
    sizes = np.bincount(events)[events]
    means = group_means(events, values, np.ones(len(values)), events.max(initial=0) + 1)
    several = sizes > 1
    inflation = np.sqrt(sizes[several] / (sizes[several] - 1))
    return Scatter((values - means[events])[several] * inflation)


def validate(solution: Solution, shortest_s: float) -> dict[str, Scatter]:
    """The scatter on the built-in curve, and on curves and terms fitted to the other events.

    The keys are ``before``, and ``curve_only``, ``paper`` and ``full`` for the held-out events.
    ``shortest_s`` is the least length of a full window.
    """
    events = np.unique(solution.terms.levels.event)
    events = events[evenly(len(events), MOST_EVENTS)]
    readings = solution.readings.of_envelopes(np.isin(solution.readings.event, events))
    before = _plain_levels(*less_curves_of(load_calibration(), readings))
    parts: dict[str, list[Floats]] = {"curve_only": [], "paper": [], "full": []}
    for fold in range(min(FOLDS, len(events))):
        held = np.isin(readings.event, events[fold::FOLDS])
        for name, scatter in _held_out(solution, readings, held, shortest_s):
            parts[name].append(scatter.residuals)
    after = {name: Scatter(np.concatenate([[], *pieces])) for name, pieces in parts.items()}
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
    long = lengths_s[tested.envelope] >= shortest_s
    for name, levels in (
        ("paper", fit.levels_of(*_in_paper_window(tested, values))),
        ("full", fit.levels_of(*_as_read(tested.where(long), values[long]))),
    ):
        yield name, scatter_of(levels.event, levels.lg_ac100 - fit.terms.lg_sites[levels.station])
    plain = _plain_levels(*less_curves(tested, fit.decay.curves))
    yield "curve_only", scatter_of(plain.event, plain.lg_ac100)


def _plain_levels(readings: Readings, values: Floats) -> Levels:
    ratios = PUBLISHED_LG_RATIO * ~readings.vertical
    return record_levels(readings, readings.envelope_means(values) - ratios)


def _in_paper_window(readings: Readings, values: Floats) -> tuple[Readings, Floats]:
    early = readings.places < METHODS[readings.scale_name].paper_length_s / BLOCK_S
    return _as_read(readings.where(early), values[early])


def _as_read(readings: Readings, values: Floats) -> tuple[Readings, Floats]:
    """The power of a short window is one integral, which its loud start rules."""
    method = METHODS[readings.scale_name]
    whole = np.array([method.in_one_piece(size * BLOCK_S) for size in readings.sizes], dtype=bool)
    seen = readings.envelope_means(100**readings.lg_amplitudes)
    expected = readings.envelope_means(100 ** (readings.lg_amplitudes - values))
    integrals = 0.5 * np.log10(seen / expected)
    return readings, np.where(whole[readings.envelope], integrals[readings.envelope], values)

"""From a solution to a scale: its formula, corrections, errors and station terms."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.energy_class.curves import PAPER_WINDOW_S
from codakc.calibration.energy_class.model import (
    CodaStart,
    Errors,
    Formula,
    MagnitudeRelation,
    Scale,
)
from codakc.fitting.energy_class.data.readings import TooLittleDataError
from codakc.fitting.energy_class.holdout import Scatter
from codakc.fitting.energy_class.solution import NETWORK, PUBLISHED_LG_RATIO, Solution
from codakc.fitting.energy_class.terms import tie
from codakc.fitting.energy_class.terms.entries import listed
from codakc.fitting.energy_class.terms.stations import WILD
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.energy_class.station_class import (
    CLASS_PER_LG_AMPLITUDE,
    CLASS_PER_LG_POWER,
    MICROMETRES_PER_METRE,
)
from codakc.kernel.signal.averages import clipped_sigma

USUAL_CLASS_PER_LEVEL = {"power": CLASS_PER_LG_POWER, "peak": CLASS_PER_LG_AMPLITUDE}
# Gusev (1995): a magnitude grows by half a unit for each class.
USUAL_MAGNITUDE_PER_CLASS = 0.5
# A tie is trusted this far beyond its smallest and largest event.
MARGIN_CLASSES = 0.5
LEAST_SITES = 5
LEAST_HELD_OUT = 15


@dataclass(frozen=True, kw_only=True, eq=False)
class Scaled:
    """A scale, and the ties behind it by catalogue type. ``classes`` follows the events."""

    scale: Scale
    ties: dict[str, tie.Line]
    classes: Floats
    class_per_lg: float


def make_scale(
    solution: Solution,
    held_out: Mapping[str, Scatter],
    base: Scale,
    kinds: Sequence[str],
    warn: Callable[[str], None],
) -> Scaled:
    """``base`` gives what the data cannot. ``kinds`` are catalogue types, a class first.

    ``held_out`` has the scatter in each window.
    """
    name, sources = solution.readings.scale_name, solution.readings.sources
    levels = _formula_levels(solution)
    # An event whose records are all wild has no level, and its vast error would hide the slope.
    terms = solution.terms
    measured = np.bincount(terms.levels.event[terms.trust >= WILD], minlength=len(sources)) > 0
    usual = USUAL_CLASS_PER_LEVEL[name]
    level_errors = terms.lg_event_errors * CLASS_PER_LG_AMPLITUDE / usual
    depths_km = np.array([source.origin.depth_km or 0.0 for source in sources])
    steps = tie.step_numbers(depths_km, base.depth_steps)

    def depth_terms(scale: Scale) -> Floats:
        return np.array([step.delta_depth for step in scale.depth_steps])[steps]

    def classes_on(scale: Scale, shift: Floats | float = 0.0) -> Floats:
        classes: Floats = np.array([scale.formula.continued(x) for x in levels + shift])
        return classes + depth_terms(scale)

    scale, class_per_lg = base, CLASS_PER_LG_AMPLITUDE
    ties: dict[str, tie.Line] = {}
    for kind in kinds:
        told = np.array([tie.catalogue_value(source, kind) for source in sources], dtype=float)
        on = measured & np.isfinite(told)
        try:
            if tie.is_class(kind):
                y = (told - depth_terms(scale))[on]
                line = tie.fit_line(levels[on], level_errors[on], y, steps[on], usual)
                scale = _tied_to_class(scale, line, usual)
                class_per_lg *= line.slope / usual
            else:
                x = classes_on(scale)
                x_errors = classes_on(scale, level_errors) - x
                # A tie to the class has settled δdepth already.
                free = np.zeros_like(steps[on]) if ties else steps[on]
                line = tie.fit_line(x[on], x_errors[on], told[on], free, USUAL_MAGNITUDE_PER_CLASS)
                scale = _tied_to_magnitude(scale, line, kind, free)
        except TooLittleDataError as error:
            warn(f"no tie to {kind}: {error}")
            continue
        ties[kind] = line
        if kind.upper() == "K" and len(types := tie.class_types(compress(sources, on))) > 1:
            warn(f"the tie to {kind} mixes classes ({listed(types)}); name one if they differ")
        if line.slope_error is None:
            warn(f"the events do not fix the slope of the tie to {kind}; it stays {line.slope:g}")

    lg_ratio = solution.horizontals.lg_ratio
    scale = replace(
        scale,
        curves={zone: shape.curve for zone, shape in solution.decay.shapes.items()},
        default_curve=NETWORK,
        path_nodes=solution.decay.departures.nodes,
        coda_start=CodaStart(s_lag_factor=solution.start.s_lag_factor),
        errors=_errors(solution, held_out, base.errors, class_per_lg),
        delta_comp=-class_per_lg * (PUBLISHED_LG_RATIO if lg_ratio is None else lg_ratio)
        if name == "peak"
        else 0.0,
        small_event_slopes=(),
    )
    return Scaled(scale=scale, ties=ties, classes=classes_on(scale), class_per_lg=class_per_lg)


def _formula_levels(solution: Solution) -> Floats:
    """Each event's lg S120, or lg 2A100 in micrometres."""
    lg_ac100 = solution.terms.lg_events
    if solution.readings.scale_name == "peak":
        return lg_ac100 + math.log10(MICROMETRES_PER_METRE)
    to_120 = np.array([curve.lg_s120_over_s100 for curve in solution.decay.curves])
    return np.asarray(math.log10(PAPER_WINDOW_S) + 2 * lg_ac100 + to_120)


def _tied_to_class(scale: Scale, line: tie.Line, usual_slope: float) -> Scale:
    margin = MARGIN_CLASSES / line.slope
    valid = float(line.x.min() - margin), float(line.x.max() + margin)
    return replace(
        scale,
        formula=Formula((line.intercept, line.slope), valid, usual_slope),
        depth_steps=tie.shifted_steps(scale.depth_steps, line.shifts),
    )


def _tied_to_magnitude(scale: Scale, line: tie.Line, kind: str, steps: Integers) -> Scale:
    """The relation's range is of the classes as they will be, with the new δdepth."""
    classes = line.x + np.array([line.shifts.get(step, 0.0) for step in steps]) / line.slope
    valid = float(classes.min() - MARGIN_CLASSES), float(classes.max() + MARGIN_CLASSES)
    return replace(
        scale,
        magnitude=MagnitudeRelation(kind, line.intercept, line.slope, line.sigma, valid),
        depth_steps=tie.shifted_steps(scale.depth_steps, line.shifts, line.slope),
    )


def _errors(
    solution: Solution, held_out: Mapping[str, Scatter], published: Errors, class_per_lg: float
) -> Errors:
    if solution.readings.scale_name == "power":
        # On this scale the kernel applies the formula's local slope itself.
        class_per_lg = CLASS_PER_LG_AMPLITUDE
    lg_sites = solution.terms.lg_sites[np.isfinite(solution.terms.lg_sites)]
    site = class_per_lg * float(np.std(lg_sites, ddof=1))
    lg_reading, lg_station = solution.lg_reading_sigma, solution.terms.lg_station_sigma
    # Path terms fit their own events better than new ones.
    lg_station = math.sqrt(max(lg_station**2, _unforeseen(held_out["full"])))
    if solution.readings.scale_name == "power":
        # The paper window is early and its readings repeat each other: it must not look too good.
        excess = max(_unforeseen(held_out["paper"]) - lg_station**2, 0.0)
        lg_reading = math.sqrt(lg_reading**2 + excess * PAPER_WINDOW_S / BLOCK_S)
    return Errors(
        reading=class_per_lg * lg_reading,
        component=class_per_lg * solution.lg_component_sigma,
        station=class_per_lg * lg_station,
        site=site if len(lg_sites) >= LEAST_SITES else published.site,
    )


def _unforeseen(scatter: Scatter) -> float:
    """The variance on held-out events that neither the readings nor the terms' errors explain."""
    if len(scatter.residuals) < LEAST_HELD_OUT:
        return 0.0
    return clipped_sigma(scatter.residuals) ** 2 - float(scatter.foreseen.mean())

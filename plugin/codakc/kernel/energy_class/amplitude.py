"""Ac100: the coda's level, reduced to 100 s along the reference curve."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from codakc.arrays import Floats
from codakc.errors import InputError
from codakc.kernel.energy_class.components import Component
from codakc.kernel.energy_class.plan import Plan
from codakc.kernel.energy_class.results import Amplitude, Reduction, Weighting
from codakc.kernel.energy_class.scales.blocks import BLOCK_S, block_count, block_edges_s, block_mean
from codakc.kernel.energy_class.scales.methods import lg_reduction, reading_edges_s
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.energy_class.windows import check_chosen_window, choose_coda_window
from codakc.kernel.signal.averages import mean_of, mean_row
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Span

SHORTEST_SPLIT_S = 15.0
LEAST_SLOPE_BLOCKS = 3
COMPONENT_SPREAD_LG = 1.0


def read_amplitude(
    screening: Screening, window_s: Span | None = None, *, with_blocks: bool = True
) -> Amplitude:
    """Measure the given window, or choose one.

    Without blocks, the result may lack the levels of components and blocks, and the slope.
    """
    components, plan, noise_levels = screening.components, screening.plan, screening.noise_levels
    if window_s is None:
        window_s = choose_coda_window(screening)
        if plan.settings.method == "peak":
            window_s = _reading_part(window_s, plan.settings.peak_reading)
    else:
        check_chosen_window(window_s, screening)

    def read(number: int, edges_s: Floats) -> Floats:
        return plan.method.lg_ac100(
            components[number].motion, edges_s, noise_levels[number], plan.curve
        )

    parts_s = _component_parts(window_s, len(components), plan.window)
    one_peak = plan.settings.method != "power" and plan.settings.peak_reading != "average"
    half_weight_s = None if one_peak else plan.half_weight_s

    def read_part(number: int, part_s: Span) -> float:
        edges_s = np.array(part_s) if one_peak else reading_edges_s(plan.method, part_s)
        return block_mean(read(number, edges_s), half_weight_s)

    lg_levels = [read_part(number, part_s) for number, part_s in enumerate(parts_s)]
    amplitude = Amplitude(
        ac100=10 ** (sum(lg_levels) / len(lg_levels)),
        window_s=window_s,
        snr=screening.snr(window_s),
        reduction=Reduction(
            method=plan.settings.method,
            band_hz=plan.scale.band_hz,
            zone=plan.zone,
            lg_level=lg_reduction(plan.method, plan.curve, window_s),
            readings=1 if one_peak else block_count(parts_s[0]),
            components=len(components),
            horizontals=sum(not part.vertical for part in components),
            weighting=_weighting(half_weight_s, window_s, plan),
        ),
    )
    # Several components are always read in blocks, to be compared.
    if not with_blocks and len(components) == 1:
        return amplitude

    edges_s = block_edges_s(window_s)
    lg_blocks = np.array([read(number, edges_s) for number in range(len(components))])
    lg_components = [block_mean(row, half_weight_s) for row in lg_blocks]
    _require_agreement(components, lg_components)
    codes = [part.code for part in components]
    return replace(
        amplitude,
        component_ac100={code: 10**lg for code, lg in zip(codes, lg_components, strict=True)},
        block_lg_ac100=dict(zip(codes, map(tuple, lg_blocks.tolist()), strict=True)),
        alpha_per_s=_slope_per_s(edges_s, mean_row(lg_blocks)),
    )


def reduce_again(ac100: float, old: Reduction, window_s: Span, plan: Plan) -> Amplitude:
    """Ac100 for the plan's origin and zone, from one measured for another in the same window."""
    if old.band_hz != plan.scale.band_hz:
        raise InputError(
            f"the amplitude was measured at {old.band_hz} Hz, "
            f"and calibration {plan.calibration.name} is for {plan.scale.band_hz} Hz"
        )
    new = replace(
        old,
        zone=plan.zone,
        lg_level=lg_reduction(plan.method, plan.curve, window_s),
        weighting=_weighting(old.half_weight_s, window_s, plan),
    )
    return Amplitude(
        ac100=ac100 * 10 ** (old.lg_measured_level - new.lg_measured_level),
        window_s=window_s,
        snr=math.nan,
        reduction=new,
    )


def direct_amplitude(screening: Screening) -> float | None:
    """The first component's largest swing in the direct waves, or None where they are flawed."""
    component, plan = screening.components[0], screening.plan
    start_s, end_s = plan.onsets.p_s, 1.5 * plan.onsets.s_s + 5.0
    if any(flaw.start_s < end_s and flaw.end_s > start_s for flaw in screening.faults[0]):
        return None
    samples = component.motion.between(start_s, end_s)
    return float(np.abs(samples).max()) if len(samples) else None


def _weighting(half_weight_s: float | None, window_s: Span, plan: Plan) -> Weighting | None:
    if half_weight_s is None:
        return None
    return Weighting(half_weight_s, lg_reduction(plan.method, plan.curve, window_s, half_weight_s))


def _require_agreement(components: Sequence[Component], lg_levels: list[float]) -> None:
    """A coda moves all components alike; one that stays far behind is stuck."""
    spread = max(lg_levels) - min(lg_levels)
    if spread > COMPONENT_SPREAD_LG:
        weak, *_, strong = (components[number].code for number in np.argsort(lg_levels).tolist())
        raise RejectionError(Reason.DEAD, f"{weak} is {10**spread:.0f} times weaker than {strong}")


def _reading_part(window_s: Span, reading: str) -> Span:
    """The part of the window in which the one-component procedure looks for its peak."""
    start_s, end_s = window_s
    if reading == "middle" and end_s - start_s >= SHORTEST_SPLIT_S:
        third_s = (end_s - start_s) / 3
        return start_s + third_s, end_s - third_s
    if reading == "nearest100":
        start_s = max(start_s, min(100.0 - BLOCK_S / 2, end_s - BLOCK_S))
        return start_s, start_s + BLOCK_S
    return window_s


def _component_parts(window_s: Span, count: int, window: str) -> list[Span]:
    """The paper reads each component in a third of its own, so that the errors are independent."""
    start_s, end_s = window_s
    if window == "full" or end_s - start_s < SHORTEST_SPLIT_S:
        return [window_s] * count
    part_s = (end_s - start_s) / count
    return [(start_s + number * part_s, start_s + (number + 1) * part_s) for number in range(count)]


def _slope_per_s(edges_s: Floats, lg_levels: Floats) -> float | None:
    """The slope anomaly α: how the reduced level drifts with lapse time (Gusev 1995)."""
    if len(lg_levels) < LEAST_SLOPE_BLOCKS:
        return None
    times_s = edges_s[:-1] - mean_of(edges_s[:-1])
    return float(times_s @ lg_levels / (times_s @ times_s))

"""One record: its trace above, and its envelope with the reference curve below."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.energy_class.plan import Plan
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Trace
from codakc.report.measure.record_view import Seen
from codakc.report.toolkit.svg import Axis, path, round_above, scientific

WIDTH_PX, HEIGHT_PX = 570, 204
LEFT_PX, RIGHT_PX = 42, 564
TRACE_MIDDLE_PX, TRACE_REACH_PX = 39, 26
ENVELOPE_TOP_PX, ENVELOPE_BOTTOM_PX = 72, 186
MOST_DECADES = 8


def time_axis(views: Collection[Seen]) -> Axis:
    """One axis for all of an event's records, so that they can be compared."""
    start_s = min((view.trace.start_s for view in views), default=0.0)
    end_s = max([start_s + 60.0, *(view.trace.end_s for view in views)])
    return Axis(start_s, end_s, LEFT_PX, RIGHT_PX)


def record_plot(seen: Seen, result: StationResult, event: EventResult, x: Axis) -> dict[str, Any]:
    plan = seen.plan
    onsets = {"P": plan.onsets.p_s, "S": plan.onsets.s_s} if plan else {}
    noise_s, flaws = result.noise_window_s, (*seen.flaws, *result.flaws)
    unit = result.unit if seen.envelopes else "counts"
    return {
        "size": (WIDTH_PX, HEIGHT_PX),
        "x": x,
        "x_ticks": x.ticks(9),
        "onsets": [(x.at(at_s), name) for name, at_s in onsets.items() if x.low < at_s < x.high],
        "noise_px": noise_s and _band(noise_s, x),
        "window_px": result.window_s and _band(result.window_s, x),
        "flaws": {_band((flaw.start_s, flaw.end_s), x): flaw for flaw in flaws},
        "flaw_names": list(dict.fromkeys(flaw.reason.value for flaw in flaws)),
        "unit": unit,
        **_trace(seen.trace, plan.coda_s[0] if plan and seen.envelopes else math.inf, x),
        **_envelopes(seen, result, event, x),
    }


def _band(span_s: Span, x: Axis) -> tuple[float, float]:
    """Left edge and width. A single spike gets a width that shows."""
    left_px, right_px = x.at(span_s[0]), x.at(span_s[1])
    return left_px, round(max(right_px - left_px, 2.0), 1)


def _trace(trace: Trace, coda_start_s: float, x: Axis) -> dict[str, Any]:
    """Nothing is cut off, which would look like clipping. The coda gets a magnified copy."""
    columns_px = np.arange(math.ceil(x.at(trace.start_s)), x.at(trace.end_s) - 1, 2.0)
    columns_s = np.interp(columns_px, [x.low_px, x.high_px], [x.low, x.high])
    starts = (
        ((columns_s - trace.start_s) * trace.rate_hz).astype(int).clip(0, len(trace.values) - 1)
    )
    peak = float(np.abs(trace.values).max(initial=0.0))
    if len(starts) < 2 or not math.isfinite(peak):
        return {"trace": "", "peak": scientific(None), "magnified": None}
    extremes = np.c_[
        np.maximum.reduceat(trace.values, starts), np.minimum.reduceat(trace.values, starts)
    ] / (peak or 1.0)
    coda = columns_s >= coda_start_s
    room = 1 / max(float(np.abs(extremes[coda]).max(initial=0.0)), 1e-9)
    factor = round_above(room / 2.5) if coda.any() and 5 < room < 1e9 else 1.0
    magnified = None
    if factor > 1:
        magnified = columns_px[coda][0], factor, _zigzag(columns_px[coda], factor * extremes[coda])
    return {
        "trace": _zigzag(columns_px, extremes),
        "peak": scientific(peak),
        "magnified": magnified,
    }


def _zigzag(columns_px: Floats, extremes: Floats) -> str:
    """A line through the highest and the lowest sample of each pair of pixels."""
    x_px = np.c_[columns_px, columns_px + 1].ravel()
    return path(x_px, TRACE_MIDDLE_PX - TRACE_REACH_PX * extremes.ravel(), 0)


def _envelopes(seen: Seen, result: StationResult, event: EventResult, x: Axis) -> dict[str, Any]:
    lg_levels = np.concatenate([np.empty(0), *(levels for _, levels in seen.envelopes)])
    if seen.plan is None or not len(lg_levels) or not np.isfinite(lg_levels).all():
        return {"y": None}
    curve = seen.plan.curve
    start_s, end_s = seen.plan.coda_s[0], min(curve.end_s, x.high)
    curve_s = np.linspace(start_s, end_s, 30 if start_s < end_s else 0)
    own = None if result.ac100 is None else math.log10(result.ac100)
    others = (
        None if result.used else _lg_ac100_expected(result, event, seen.plan, seen.envelopes[0])
    )
    curves = {
        kind: level + curve.lg_amplitude(curve_s)
        for kind, level in (("reference", own), ("expected", others))
        if level is not None and len(curve_s)
    }
    high = max(levels.max() for levels in (lg_levels, *curves.values())) + 0.25
    low = min([_lg_floor(seen) - 0.35, *(line[0] - 0.5 for line in curves.values())])
    y = Axis(np.clip(low, high - MOST_DECADES, high - 2), high, ENVELOPE_BOTTOM_PX, ENVELOPE_TOP_PX)
    return {
        "y": y,
        "y_ticks": y.decades(5),
        "envelopes": [path(x.pixels(at_s), y.pixels(levels)) for at_s, levels in seen.envelopes],
        "curves": {
            kind: path(x.pixels(curve_s[line >= y.low]), y.pixels(line[line >= y.low]))
            for kind, line in curves.items()
        },
    }


def _lg_floor(seen: Seen) -> float:
    """The lowest level worth an axis: the depths of gaps and dead stretches are not."""
    times_s, lg_levels = np.hstack(seen.envelopes)
    live = np.ones(len(times_s), dtype=bool)
    for flaw in seen.flaws:
        if flaw.reason in (Reason.GAP, Reason.DEAD):
            live &= (times_s < flaw.start_s) | (times_s > flaw.end_s)
    return float(np.quantile(lg_levels[live] if live.any() else lg_levels, 0.03))


def _lg_ac100_expected(
    result: StationResult, event: EventResult, plan: Plan, envelope: tuple[Floats, Floats]
) -> float | None:
    """The level that the other stations give, or else the record's own where its coda begins."""
    corrected = [
        math.log10(other.ac100) + (other.delta_st or 0.0) / CLASS_PER_LG_AMPLITUDE
        for other in event.used_stations
        if other.ac100 is not None
    ]
    if corrected:
        delta_st = result.delta_st
        if delta_st is None and plan.term is not None:
            delta_st = plan.term.delta_st
        return float(np.mean(corrected)) - (delta_st or 0.0) / CLASS_PER_LG_AMPLITUDE
    times_s, lg_levels = envelope
    early = (times_s >= plan.coda_s[0]) & (times_s <= min(plan.coda_s[0] + 30.0, plan.coda_s[1]))
    if result.ac100 is not None or not early.any():
        return None
    return float(np.median(lg_levels[early] - plan.curve.lg_amplitude(times_s[early])))

"""Choose the noise and coda windows from what is clean and loud enough."""

from collections.abc import Sequence

import numpy as np

from codakc.kernel.blocks import block_edges_s
from codakc.kernel.planning import Plan
from codakc.kernel.preparing import Component
from codakc.kernel.reasons import Reason, RejectionError
from codakc.kernel.records import Span
from codakc.kernel.scales import reading_edges_s
from codakc.kernel.traces import Flaw

SHORTEST_NOISE_S = 3.0
BEFORE_FLAW_S = 0.5


def clean_spans(span_s: Span, components: Sequence[Component]) -> tuple[list[Span], list[Flaw]]:
    """The parts of a span that every component has recorded without a flaw, and those flaws."""
    start_s = max(span_s[0], *(part.motion.start_s + part.settling_s for part in components))
    end_s = min(span_s[1], *(part.motion.end_s for part in components))
    spoiled = sorted(
        (
            (flaw.start_s - BEFORE_FLAW_S, flaw.end_s + part.settling_s, flaw)
            for part in components
            for flaw in part.flaws
        ),
        key=lambda entry: entry[0],
    )
    spans_s, flaws = [], []
    for from_s, until_s, flaw in spoiled:
        if until_s > start_s and from_s < end_s:
            flaws.append(flaw)
            spans_s.append((start_s, from_s))
            start_s = until_s
    spans_s.append((start_s, end_s))
    return [span for span in spans_s if _length_s(span) > 0], flaws


def choose_noise_window(component: Component, plan: Plan) -> Span:
    """The longest clean part of the 30 s before P."""
    spans_s, flaws = clean_spans(plan.noise_s, [component])
    longest_s = max(spans_s, key=_length_s, default=(0.0, 0.0))
    if _length_s(longest_s) >= SHORTEST_NOISE_S:
        return longest_s
    if flaws:
        raise flaws[0].rejection()
    raise RejectionError(
        Reason.NO_NOISE_WINDOW,
        f"{component.code} starts at {component.motion.start_s:.1f} s, "
        f"too late to show the noise before P at {plan.onsets.p_s:.1f} s",
    )


def choose_coda_window(
    components: Sequence[Component], noise_levels: Sequence[float], plan: Plan
) -> Span:
    """The earliest published window, or with ``full`` the longest stretch of clean coda."""
    method = plan.method
    spans_s, flaws = clean_spans(plan.coda_s, components)
    spans_s = [span for span in spans_s if _length_s(span) >= method.shortest_s]
    if not spans_s:
        raise flaws[0].rejection() if flaws else _too_short(components, plan.coda_s[0])
    if plan.settings.window == "paper":
        # A whole 30 s window later is better than a short one now.
        whole_s = [span for span in spans_s if _length_s(span) >= min(method.paper_length_s, 30.0)]
        spans_s = [
            (start_s, min(end_s, start_s + method.paper_length_s))
            for start_s, end_s in (*whole_s[:1], spans_s[0])
        ]
    loud_s = [_loud_part(span, components, noise_levels, plan) for span in spans_s]
    loud_s = [span for span in loud_s if _length_s(span) >= method.shortest_s]
    if not loud_s:
        raise _low_snr(spans_s[0], components, noise_levels, plan)
    return loud_s[0] if plan.settings.window == "paper" else max(loud_s, key=_length_s)


def check_chosen_window(
    window_s: Span, components: Sequence[Component], noise_levels: Sequence[float], plan: Plan
) -> None:
    """Reject a window chosen by hand unless it is coda, recorded, clean and loud enough."""
    plan.require_coda(window_s)
    if _length_s(window_s) < plan.method.shortest_s / 2:
        raise RejectionError(
            Reason.WINDOW_NOT_CODA, f"{_length_s(window_s):.1f} s is too short a window"
        )
    spans_s, flaws = clean_spans(window_s, components)
    if flaws:
        raise flaws[0].rejection()
    if not spans_s or _length_s(spans_s[0]) < _length_s(window_s) - 0.1:
        raise _too_short(components, window_s[0])
    if window_snr(window_s, components, noise_levels, plan) < plan.min_snr:
        raise _low_snr(window_s, components, noise_levels, plan)


def window_snr(
    window_s: Span, components: Sequence[Component], noise_levels: Sequence[float], plan: Plan
) -> float:
    """The window's mean ratio to the noise, on the weakest component."""
    edges_s = reading_edges_s(plan.method, window_s)
    return min(
        float(np.mean(plan.method.snr(part.motion, edges_s, level)))
        for part, level in zip(components, noise_levels, strict=True)
    )


def _loud_part(
    span_s: Span, components: Sequence[Component], noise_levels: Sequence[float], plan: Plan
) -> Span:
    """The span up to where the coda sinks into the noise."""
    if plan.settings.window == "paper" and plan.method.in_one_piece(_length_s(span_s)):
        loud = window_snr(span_s, components, noise_levels, plan) >= plan.min_snr
        return span_s if loud else (span_s[0], span_s[0])
    edges_s = block_edges_s(span_s)
    quiet = np.zeros(len(edges_s) - 1, dtype=bool)
    for part, level in zip(components, noise_levels, strict=True):
        quiet |= plan.method.snr(part.motion, edges_s, level) < plan.min_snr
    return span_s[0], float(edges_s[np.argmax(quiet) if quiet.any() else -1])


def _low_snr(
    span_s: Span, components: Sequence[Component], noise_levels: Sequence[float], plan: Plan
) -> RejectionError:
    snr = window_snr(span_s, components, noise_levels, plan)
    return RejectionError(
        Reason.LOW_SNR,
        f"at {span_s[0]:.0f}-{span_s[1]:.0f} s the coda is {snr:.1f} times the noise; "
        f"it must stay above {plan.min_snr:g}",
        snr,
    )


def _too_short(components: Sequence[Component], coda_start_s: float) -> RejectionError:
    end_s = min(part.motion.end_s for part in components)
    return RejectionError(
        Reason.RECORD_TOO_SHORT,
        f"the record ends at {end_s:.0f} s; the window starts at {coda_start_s:.0f} s",
        end_s,
    )


def _length_s(span_s: Span) -> float:
    # The microsecond absorbs rounding in a length that is meant to be exact.
    return span_s[1] - span_s[0] + 1e-6 if span_s[1] > span_s[0] else 0.0

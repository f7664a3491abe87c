"""Choose the coda window from what is clean and loud enough."""

import math

import numpy as np

from codakc.kernel.energy_class.scales.blocks import block_edges_s
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.quality.other_events import Onset
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw

WHOLE_WINDOW_S = 30.0
SHORTEST_REST_S = 15.0
# Below this ratio of powers, subtracting an earlier event as noise costs over 0.1 in class.
TRUSTED_SNR = 4.0


def choose_coda_window(screening: Screening) -> Span:
    """The earliest published window, or with ``full`` the longest stretch of clean coda."""
    causes = []
    for span_s in _candidates(screening):
        try:
            window_s = _before_other_events(_loud_part(span_s, screening), screening)
            _require_coda(window_s, screening)
        except RejectionError as rejection:
            # The error itself would hold this frame, and with it the samples, in a cycle.
            causes.append(_root_cause(rejection, span_s, screening).args)
        else:
            return window_s
    raise RejectionError(*causes[0])


def check_chosen_window(window_s: Span, screening: Screening) -> None:
    """Reject a window chosen by hand unless it is coda, recorded, clean and loud enough."""
    plan = screening.plan
    plan.require_coda(window_s)
    if _length_s(window_s) < plan.method.shortest_s / 2:
        raise RejectionError(
            Reason.WINDOW_NOT_CODA, f"{_length_s(window_s):.1f} s is too short a window"
        )
    screening.look_until(window_s[1])
    spans_s, flaws = screening.clean_spans(window_s)
    if flaws:
        raise flaws[0].rejection()
    if not spans_s or _length_s(spans_s[0]) < _length_s(window_s) - 0.1:
        raise _too_short(window_s[0], screening)
    if screening.snr(window_s) < screening.min_snr:
        raise _low_snr(window_s, screening)
    for onset in screening.other_events(window_s):
        if onset.certain:
            raise screening.note(_other_event(onset)).rejection()
    _require_coda(window_s, screening)


def _candidates(screening: Screening) -> list[Span]:
    """The stretches of the coda without a fault in the recording, the best first."""
    plan, method = screening.plan, screening.plan.method
    screening.look_until(screening.first_window_s[1])
    spans_s, flaws = screening.clean_spans(screening.first_window_s)
    if flaws:
        screening.look_until(plan.coda_s[1])
        spans_s, flaws = screening.clean_spans(screening.coda_s)
    spans_s = [span for span in spans_s if _length_s(span) >= plan.shortest_s]
    if not spans_s:
        raise flaws[0].rejection() if flaws else _too_short(screening.coda_s[0], screening)
    if plan.window == "full":
        if len(spans_s) > 1:
            spans_s.sort(key=lambda span: span[0] - _loud_until_s(span, screening))
        return spans_s
    # A whole 30 s window later is better than a short one now.
    whole_s = [span for span in spans_s if _length_s(span) >= WHOLE_WINDOW_S]
    return [
        (start_s, min(end_s, start_s + method.paper_length_s))
        for start_s, end_s in dict.fromkeys((*whole_s[:1], spans_s[0]))
    ]


def _root_cause(rejection: RejectionError, span_s: Span, screening: Screening) -> RejectionError:
    """A late window that is too quiet or uneven fails for the fault that made it late."""
    _, flaws = screening.clean_spans((screening.coda_s[0], span_s[0]))
    consequences = [Reason.LOW_SNR, Reason.EVENT_IN_NOISE]
    if flaws and flaws[-1].reason is Reason.CLIPPED:
        # Clipping leaves too little clean coda before the window to tell a rise from chance.
        consequences.append(Reason.OTHER_EVENT)
    if not flaws or rejection.reason not in consequences:
        return rejection
    flaw = flaws[-1]
    return RejectionError(flaw.reason, f"{flaw.detail}, and then {rejection.detail}", flaw.start_s)


def _loud_part(span_s: Span, screening: Screening) -> Span:
    plan = screening.plan
    loud_s = span_s[0], _loud_until_s(span_s, screening)
    if _length_s(loud_s) >= plan.shortest_s:
        return loud_s
    if not plan.scale.is_adaptive or plan.window == "paper":
        raise _low_snr(span_s, screening)
    # A weak coda is judged in one piece, as in the paper, so that no record is lost to ``full``.
    for length_s in (WHOLE_WINDOW_S, plan.shortest_s):
        weak_s = span_s[0], min(span_s[0] + max(length_s, plan.shortest_s), span_s[1])
        if screening.snr(weak_s) >= screening.min_snr:
            return weak_s
    raise _low_snr(weak_s, screening)


def _loud_until_s(span_s: Span, screening: Screening) -> float:
    """Where in a span the coda sinks into the noise."""
    plan = screening.plan
    if plan.window == "paper" and plan.method.in_one_piece(_length_s(span_s)):
        return span_s[1] if screening.snr(span_s) >= screening.min_snr else span_s[0]
    edges_s = block_edges_s(span_s)
    quiet = np.zeros(len(edges_s) - 1, dtype=bool)
    for part, level in zip(screening.components, screening.noise_levels, strict=True):
        quiet |= plan.method.snr(part.motion, edges_s, level) < screening.min_snr
    return float(edges_s[np.argmax(quiet) if quiet.any() else -1])


def _before_other_events(window_s: Span, screening: Screening) -> Span:
    """The window up to the first other earthquake. A doubtful one never costs the record."""
    plan = screening.plan
    onsets = screening.other_events(window_s)
    least_s = max(plan.shortest_s, SHORTEST_REST_S)
    # One station cannot tell whether the others are cut too; the vote may ask for more.
    is_full = plan.window == "full"
    cut_s = min(plan.scale.shortest_cut_window_s, WHOLE_WINDOW_S) if is_full else 0.0
    if any(onset.certain and onset.lapse_s < window_s[0] + cut_s for onset in onsets):
        least_s = max(least_s, cut_s)
    for onset in onsets:
        rest_s = window_s[0], onset.lapse_s
        enough = _length_s(rest_s) >= least_s
        if enough and screening.snr(rest_s) >= screening.min_snr:
            screening.note(_other_event(onset))
            return rest_s
        if onset.certain:
            raise screening.note(_other_event(onset)).rejection()
    return window_s


def _require_coda(window_s: Span, screening: Screening) -> None:
    flaw = screening.wrong_decay(window_s)
    subtracts_noise = screening.plan.settings.method == "power"
    if flaw is None and subtracts_noise and screening.snr(window_s) < TRUSTED_SNR:
        flaw = screening.event_in_noise()
    if flaw:
        raise screening.note(flaw).rejection()


def _other_event(onset: Onset) -> Flaw:
    detail = f"another earthquake arrives at about {onset.lapse_s:.0f} s"
    return Flaw(onset.lapse_s, math.inf, Reason.OTHER_EVENT, detail)


def _low_snr(span_s: Span, screening: Screening) -> RejectionError:
    if flaw := screening.event_in_noise():
        return screening.note(flaw).rejection()
    snr = screening.snr(span_s)
    if screening.noise_is_from_end:
        return screening.no_noise(
            f"the coda is {snr:.1f} times its end, which must be {screening.min_snr:g}"
        )
    return RejectionError(
        Reason.LOW_SNR,
        f"at {span_s[0]:.0f}-{span_s[1]:.0f} s the coda is {snr:.1f} times the noise; "
        f"it must stay above {screening.min_snr:g}",
        snr,
    )


def _too_short(coda_start_s: float, screening: Screening) -> RejectionError:
    end_s = min(part.motion.end_s for part in screening.components)
    return RejectionError(
        Reason.RECORD_TOO_SHORT,
        f"the record ends at {end_s:.0f} s; the window starts at {coda_start_s:.0f} s",
        end_s,
    )


def _length_s(span_s: Span) -> float:
    # The microsecond absorbs rounding in a length that is meant to be exact.
    return span_s[1] - span_s[0] + 1e-6 if span_s[1] > span_s[0] else 0.0

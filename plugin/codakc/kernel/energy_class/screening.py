"""What the quality checks know of one record.

A verdict on a window rests on the data up to its end, and no later. SeisComP in real time has no
more, and must agree with the command line. Only a record without noise before P needs its end too.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from codakc.kernel.energy_class.components import Component
from codakc.kernel.energy_class.plan import Plan
from codakc.kernel.energy_class.results import Rises
from codakc.kernel.energy_class.scales.methods import reading_edges_s
from codakc.kernel.quality.broadening import start_past_peak_s
from codakc.kernel.quality.collapses import find_collapses
from codakc.kernel.quality.decay import find_flat_coda, find_no_fall
from codakc.kernel.quality.direct_waves import find_intruder_s
from codakc.kernel.quality.envelopes import Envelopes, envelopes_of
from codakc.kernel.quality.noise import end_can_stand_in, find_event_in_noise
from codakc.kernel.quality.other_events import SURFACE_WAVES_UNTIL, Onset, find_other_events
from codakc.kernel.quality.swells import find_swells
from codakc.kernel.signal.averages import mean_of
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw

SHORTEST_NOISE_S = 3.0
QUIET_END_S = 20.0
# The end may still be coda, which the power scale would subtract. At three times its usual least
# ratio, that costs 0.04 of class at most.
QUIET_END_SNR_FACTOR = 3.0
BEFORE_FLAW_S = 0.5
# The last second's spectrum reaches a little past it. The host's TAIL_S covers this.
LOOK_AHEAD_S = 0.9


class Screening:
    """The components of a record, checked up to ``horizon_s``.

    ``faults`` lists, for each component, what is wrong with the recording itself. ``rises`` are
    those up to the last window judged, once one has been.
    """

    def __init__(self, components: Sequence[Component], plan: Plan) -> None:
        self.components = components
        self.plan = plan
        self.horizon_s = -math.inf
        self.faults: list[list[Flaw]] = []
        self.rises: Rises | None = None
        self._envelopes: list[Envelopes] = []
        self._disturbances: list[Flaw] = []
        self._snrs: dict[Span, float] = {}
        self.look_until(plan.first_window_s[1])

    def look_until(self, horizon_s: float) -> None:
        """Take in the data up to a later lapse time."""
        if horizon_s <= self.horizon_s:
            return
        self.horizon_s, self.faults, self._envelopes = horizon_s, [], []
        for part in self.components:
            counts = part.counts.until(horizon_s + LOOK_AHEAD_S)
            faults = list(part.flaws_in(counts))
            envelopes = envelopes_of(counts, part.motion, self.plan.onsets.p_s)
            envelopes.mark(faults, part.settling_s)
            collapses = find_collapses(envelopes, self.plan.direct_end_s, part.code)
            envelopes.mark(collapses, part.settling_s)
            self.faults.append(faults + collapses)
            self._envelopes.append(envelopes)

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        """Everything found so far, in order of time. None lasts beyond the record."""
        end_s = max(part.motion.end_s for part in self.components)
        found = (*(flaw for faults in self.faults for flaw in faults), *self._disturbances)
        return tuple(
            Flaw(flaw.start_s, min(flaw.end_s, end_s), flaw.reason, flaw.detail)
            for flaw in sorted(dict.fromkeys(found), key=lambda flaw: flaw.start_s)
        )

    def note(self, flaw: Flaw) -> Flaw:
        """Keep a flaw that has shortened or spoiled a window."""
        self._disturbances.append(flaw)
        return flaw

    def clean_spans(self, span_s: Span, only: int | None = None) -> tuple[list[Span], list[Flaw]]:
        """The parts of a span that every component has recorded without a fault, and the faults."""
        numbers = range(len(self.components)) if only is None else [only]
        parts = [(self.components[number], self.faults[number]) for number in numbers]
        start_s = max(span_s[0], *(part.motion.start_s + part.settling_s for part, _ in parts))
        end_s = min(span_s[1], *(part.motion.end_s for part, _ in parts))
        spoiled = sorted(
            (
                (flaw.start_s - BEFORE_FLAW_S, flaw.end_s + part.settling_s, flaw)
                for part, faults in parts
                for flaw in faults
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
        return [span for span in spans_s if span[1] > span[0]], flaws

    @cached_property
    def noise_windows_s(self) -> list[Span]:
        """For each component, the longest clean part of the 30 s before P, or the record's end."""
        return [self._noise_window_s(number) for number in range(len(self.components))]

    @property
    def noise_is_from_end(self) -> bool:
        return any(start_s > self.plan.onsets.p_s for start_s, _ in self.noise_windows_s)

    @property
    def min_snr(self) -> float:
        may_subtract_coda = self.plan.settings.method == "power" and self.noise_is_from_end
        return self.plan.min_snr * (QUIET_END_SNR_FACTOR if may_subtract_coda else 1.0)

    @cached_property
    def coda_s(self) -> Span:
        """The plan's coda, from when the envelope has passed its peak."""
        plan = self.plan
        start_s = start_past_peak_s(
            self._envelopes[0], plan.onsets.s_s, plan.direct_end_s, plan.coda_s[0]
        )
        return start_s, plan.coda_s[1]

    @property
    def first_window_s(self) -> Span:
        """The plan's first window, moved as far as the coda's start is."""
        delay_s = self.coda_s[0] - self.plan.coda_s[0]
        return self.coda_s[0], min(self.plan.first_window_s[1] + delay_s, self.coda_s[1])

    @cached_property
    def noise_levels(self) -> list[float]:
        return [
            self.plan.method.noise_level(part.motion, noise_s)
            for part, noise_s in zip(self.components, self.noise_windows_s, strict=True)
        ]

    @property
    def waits_for_data(self) -> bool:
        """Whether a verdict needs data beyond the plan's first window that have not come."""
        recorded_s = min(part.motion.end_s for part in self.components)
        started_s = max(part.motion.start_s + part.settling_s for part in self.components)
        if started_s > self.plan.noise_s[1] - SHORTEST_NOISE_S:
            return recorded_s < self.plan.coda_s[1]
        end_s = self.first_window_s[1]
        return self.plan.first_window_s[1] < end_s and recorded_s < end_s + LOOK_AHEAD_S

    def snr(self, window_s: Span) -> float:
        """The window's mean ratio to the noise, on the weakest component."""
        if window_s not in self._snrs:
            method = self.plan.method
            edges_s = reading_edges_s(method, window_s)
            self._snrs[window_s] = min(
                mean_of(method.snr(part.motion, edges_s, level))
                for part, level in zip(self.components, self.noise_levels, strict=True)
            )
        return self._snrs[window_s]

    def event_in_noise(self) -> Flaw | None:
        """An earlier earthquake in any component's noise window."""
        for part, noise_s in zip(self.components, self.noise_windows_s, strict=True):
            is_before_p = noise_s[0] < self.plan.onsets.p_s
            if is_before_p and (flaw := find_event_in_noise(part.motion, noise_s, part.code)):
                return flaw
        return None

    def other_events(self, window_s: Span) -> list[Onset]:
        """The arrivals of other earthquakes that raise a window's level, earliest first."""
        plan, envelopes = self.plan, self._envelopes[0]
        intruder_s = find_intruder_s(envelopes, plan.onsets, plan.direct_end_s)
        if intruder_s is not None:
            return [Onset(intruder_s, certain=True)]
        usual, s_s = plan.usual_rises, plan.onsets.s_s
        found, rises = find_other_events(envelopes, plan.onsets, plan.direct_end_s, window_s, usual)
        swells, swelling = find_swells(envelopes, plan.direct_end_s, window_s, usual)
        self.rises = Rises(
            window_s[1] - s_s, tuple(each.later_by(-s_s) for each in rises + swelling)
        )
        return sorted(found + swells, key=lambda onset: onset.lapse_s)

    def wrong_decay(self, window_s: Span) -> Flaw | None:
        """Why a window's level is not that of this earthquake's coda."""
        plan, envelopes, code = self.plan, self._envelopes[0], self.components[0].code
        from_s = max(
            [SURFACE_WAVES_UNTIL * plan.direct_end_s, *(rise.until_s for rise in plan.usual_rises)]
        )
        own = plan.curve.lg_amplitude if plan.scale.is_adaptive else None
        return find_no_fall(envelopes, plan.onsets.p_s, window_s, code) or find_flat_coda(
            envelopes, from_s, window_s, code, own
        )

    def _noise_window_s(self, number: int) -> Span:
        spans_s, flaws = self.clean_spans(self.plan.noise_s, only=number)
        longest_s = max(spans_s, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
        if longest_s[1] - longest_s[0] >= SHORTEST_NOISE_S:
            return longest_s
        if flaws:
            raise flaws[0].rejection()
        return self._quiet_end_s(number)

    def _quiet_end_s(self, number: int) -> Span:
        part, plan = self.components[number], self.plan
        self.look_until(plan.coda_s[1])
        spans_s, _ = self.clean_spans((plan.coda_s[0] + plan.shortest_s, plan.coda_s[1]), number)
        ends_s = [end_s for start_s, end_s in spans_s if end_s - start_s >= QUIET_END_S]
        if not ends_s:
            raise self.no_noise("it ends too early for its end to stand in", number)
        quiet_s = ends_s[-1] - QUIET_END_S, ends_s[-1]
        if not end_can_stand_in(part.counts, part.motion, plan.onsets, quiet_s):
            raise self.no_noise("its start does not rule out an earlier earthquake", number)
        return quiet_s

    def no_noise(self, cause: str, number: int = 0) -> RejectionError:
        part = self.components[number]
        return RejectionError(
            Reason.NO_NOISE_WINDOW,
            f"{part.code} starts at {part.motion.start_s:.1f} s, "
            f"too late to show the noise before P at {self.plan.onsets.p_s:.1f} s, and {cause}",
        )

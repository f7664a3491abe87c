"""From counts to ground motion."""

from dataclasses import dataclass, replace

from codakc.kernel.energy_class.plan import Plan
from codakc.kernel.quality.counts import find_count_flaws
from codakc.kernel.signal.filters import BandPass, Instrument, Seismograph
from codakc.kernel.signal.joining import join_segments
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Record
from codakc.kernel.signal.response import PEAK_BAND_HZ, Verdict, judge_response
from codakc.kernel.signal.restitution import restitute, settling_time_s
from codakc.kernel.signal.traces import Flaw, Trace


@dataclass(frozen=True)
class Component:
    """One channel's counts, and what the scale's instrument would have recorded."""

    channel: Channel
    counts: Trace
    motion: Trace
    joins: tuple[Flaw, ...]
    settling_s: float
    doubts: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return self.channel.code

    @property
    def vertical(self) -> bool:
        return self.channel.vertical

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        """The faults of the recording, over its whole length."""
        return self.flaws_in(self.counts)

    def flaws_in(self, counts: Trace) -> tuple[Flaw, ...]:
        """The faults that show in the first part of the counts."""
        joins = [flaw for flaw in self.joins if flaw.start_s < counts.end_s]
        # A gap is bridged by a line, which may be flat and has corners.
        found = find_count_flaws(counts, self.channel, self.motion)
        return (*joins, *(flaw for flaw in found if not any(map(flaw.lies_at, joins))))


def choose_channels(record: Record, method: str) -> tuple[Channel, ...]:
    """The channels that a method reads, the vertical first."""
    vertical = [channel for channel in record.channels if channel.vertical][:1]
    horizontal = sorted(
        (channel for channel in record.channels if not channel.vertical),
        key=lambda channel: channel.code[-1:] not in "N1",
    )
    if method == "peak3c":
        if not vertical or len(horizontal) < 2:
            raise RejectionError(Reason.MISSING_COMPONENT, "peak3c needs three components")
        return (*vertical, *horizontal[:2])
    if vertical:
        return tuple(vertical)
    if method == "peak" and horizontal:
        return (horizontal[-1],)
    raise RejectionError(Reason.MISSING_COMPONENT, "there is no vertical component")


def instrument_for(plan: Plan) -> Instrument:
    """The standard instrument of the plan's scale."""
    if plan.scale.band_hz is None:
        return Seismograph(low_cut_hz=plan.scale.reading.low_cut_hz)
    return BandPass(*plan.scale.band_hz)


def response_for(channel: Channel, plan: Plan) -> Verdict:
    """The channel's response, if it is beyond doubt in the band of the plan's scale."""
    if plan.settings.trust_metadata:
        channel = replace(channel, trusted=True)
    return judge_response(channel, plan.settings.gain_only, plan.scale.band_hz or PEAK_BAND_HZ)


def prepare_component(channel: Channel, plan: Plan) -> Component:
    """Join and restitute one channel."""
    verdict = response_for(channel, plan)
    counts, flaws = join_segments(channel, plan.origin_time_s, plan.data_s)
    instrument = instrument_for(plan)
    motion = restitute(counts, verdict.response, instrument)
    return Component(
        channel, counts, motion, tuple(flaws), settling_time_s(instrument), verdict.doubts
    )

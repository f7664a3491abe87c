"""What the kernel saw in a record, whether or not it could measure it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from codakc.archive.measurers import Measurer
from codakc.arrays import Floats
from codakc.kernel.energy_class.components import choose_channels, prepare_component
from codakc.kernel.energy_class.plan import Plan, locate_coda
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.energy_class.scales.peak import read_peaks
from codakc.kernel.signal.joining import join_segments
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.records import Origin, Record
from codakc.kernel.signal.traces import Flaw, Trace

RMS_LENGTH_S = 4.0
ENVELOPE_STEP_S = 1.0
COUNTS_SPAN_S = (-60.0, 300.0)


@dataclass(frozen=True)
class Seen:
    """The first channel's trace, and lapse times and lg levels for each channel that is read.

    Counts that cannot be turned into ground motion are kept as they are, without an envelope.
    """

    trace: Trace
    plan: Plan | None
    envelopes: tuple[tuple[Floats, Floats], ...] = ()
    flaws: tuple[Flaw, ...] = ()


def look_at(record: Record, origin: Origin, measurer: Measurer) -> Seen | None:
    """None for a record without samples."""
    settings, plan = measurer.settings, None
    with suppress(RejectionError):
        if record.site is not None:
            plan = locate_coda(origin, record.site, record.picks, measurer.calibration, settings)
            parts = [
                prepare_component(channel, plan)
                for channel in choose_channels(record, settings.method)
            ]
            envelope = _rms if settings.method == "power" else _double_amplitudes
            return Seen(
                parts[0].motion,
                plan,
                tuple(envelope(part.motion) for part in parts),
                tuple(flaw for part in parts for flaw in part.flaws),
            )
    span_s = plan.data_s if plan else COUNTS_SPAN_S
    for channel in sorted(record.channels, key=lambda channel: not channel.vertical):
        with suppress(RejectionError):
            counts, flaws = join_segments(channel, origin.time_s, span_s)
            centred = Trace(
                counts.start_s, counts.rate_hz, counts.values - np.median(counts.values)
            )
            return Seen(centred, plan, flaws=tuple(flaws))
    return None


def _rms(motion: Trace) -> tuple[Floats, Floats]:
    edges_s = np.arange(motion.start_s, motion.end_s, ENVELOPE_STEP_S)
    count = round(RMS_LENGTH_S / ENVELOPE_STEP_S)
    if len(edges_s) <= count:
        return np.empty(0), np.empty(0)
    power = np.convolve(motion.mean_squares(edges_s), np.ones(count) / count, "valid")
    return edges_s[: len(power)] + RMS_LENGTH_S / 2, 0.5 * np.log10(power)


def _double_amplitudes(motion: Trace) -> tuple[Floats, Floats]:
    """The peak scale's own readings, in blocks that overlap."""
    grids_s = [
        np.arange(motion.start_s + shift_s, motion.end_s, BLOCK_S)
        for shift_s in np.arange(4) * BLOCK_S / 4
    ]
    readings = [read_peaks(motion, edges_s) for edges_s in grids_s if len(edges_s) > 1]
    times_s, sizes_m = np.hstack([np.empty((2, 0)), *readings])
    times_s, first = np.unique(times_s, return_index=True)
    return times_s, np.log10(sizes_m[first])

"""Flaws that show in the raw counts."""

from dataclasses import replace

from codakc.kernel.quality.clipping import find_clipping
from codakc.kernel.quality.glitches import find_flat_stretches, find_spikes, find_straight_lines
from codakc.kernel.signal.records import Channel
from codakc.kernel.signal.traces import Flaw, Trace

TOUCHING_S = 0.5


def find_count_flaws(counts: Trace, channel: Channel, motion: Trace | None = None) -> list[Flaw]:
    """Clipping, flat stretches and spikes. Given the motion, only spikes that show in it count."""
    if len(counts.values) < 2:
        return []
    flaws = find_clipping(counts, channel)
    # A clipped stretch is flat and has sharp corners, and a flat one has steps at its ends.
    for flaw in (
        *find_flat_stretches(counts, channel.code),
        *find_straight_lines(counts, channel.code),
        *find_spikes(counts, channel.code, motion),
    ):
        for number, known in enumerate(flaws):
            if flaw.start_s < known.end_s + TOUCHING_S and flaw.end_s > known.start_s - TOUCHING_S:
                start_s, end_s = min(flaw.start_s, known.start_s), max(flaw.end_s, known.end_s)
                flaws[number] = replace(known, start_s=start_s, end_s=end_s)
                break
        else:
            flaws.append(flaw)
    return flaws

"""Flaws that show in the raw counts."""

from codakc.kernel.quality.clipping import find_clipping
from codakc.kernel.quality.glitches import find_flat_stretches, find_spikes
from codakc.kernel.records import Channel
from codakc.kernel.traces import Flaw, Trace


def find_count_flaws(counts: Trace, channel: Channel, motion: Trace | None = None) -> list[Flaw]:
    """Clipping, flat stretches and spikes. Given the motion, only spikes that show in it count."""
    if len(counts.values) < 2:
        return []
    return [
        *find_clipping(counts, channel),
        *find_flat_stretches(counts, channel.code),
        *find_spikes(counts, channel.code, motion),
    ]

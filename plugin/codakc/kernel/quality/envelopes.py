"""A record's power, second by second, in the measured band and in the octaves above it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from codakc.arrays import Flags, Floats, Integers
from codakc.kernel.signal.traces import Flaw, Trace

OCTAVES_FROM_HZ = (2.0, 4.0, 8.0)
FRAME_S = 2.0
TINY_POWER = 1e-200
# Rises count from a slow decay of power: t^-1.5, and so much in lg each second, band by band.
DECAY_EXPONENT = 1.5
DECAYS_LG_PER_S = np.array([[0.005], [0.01], [0.015], [0.015]])


@dataclass(frozen=True, eq=False)
class Envelopes:
    """Column k is the second from ``start_s + k``; ``clean`` is False where it is flawed.

    Row 0 is the measured band. The other rows are octaves of the raw counts, lowest first; their
    unit does not matter, because a row is only ever compared with itself.
    """

    start_s: int
    powers: Floats
    clean: Flags

    @property
    def end_s(self) -> int:
        return self.start_s + len(self.clean)

    def index(self, lapse_s: float) -> int:
        """The column that holds a lapse time, held within the record."""
        return min(max(math.floor(lapse_s) - self.start_s, 0), len(self.clean))

    def mark(self, flaws: Iterable[Flaw], settling_s: float) -> None:
        """Take out the seconds that flaws touch or ring in."""
        for flaw in flaws:
            end_s = min(flaw.end_s + settling_s + 1, self.end_s)
            self.clean[self.index(flaw.start_s - 1) : self.index(end_s)] = False

    def clean_between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The middle times and the powers of the unflawed seconds in a span."""
        first, last = self.index(start_s), self.index(min(end_s, self.end_s))
        times_s = np.arange(self.start_s + first + 0.5, self.start_s + last)
        powers, clean = self.powers[:, first:last], self.clean[first:last]
        if self.all_clean(first, last):
            return times_s, powers
        return times_s[clean], powers[:, clean]

    def all_clean(self, first: int, last: int) -> bool:
        """Whether no column from ``first`` up to ``last`` is flawed."""
        return bool(np.count_nonzero(self.clean[first:last]) == last - first)


def envelopes_of(counts: Trace, motion: Trace, from_s: float) -> Envelopes:
    """Whole seconds of lapse time, so that a longer record only adds columns."""
    start_s = max(math.floor(from_s), math.ceil(counts.start_s + FRAME_S))
    end_s = max(start_s, math.floor(counts.end_s - FRAME_S / 4 - 2 / counts.rate_hz))
    edges_s = np.arange(start_s, end_s + 1.0)
    powers = np.concatenate(
        [motion.mean_squares(edges_s)[None], _octave_powers(counts, edges_s[:-1])]
    )
    return Envelopes(start_s, np.maximum(powers, TINY_POWER), np.ones(end_s - start_s, bool))


def running_sums(values: Floats) -> Floats:
    """Sums along the last axis, from zero: element k is the sum of the first k values."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.add.accumulate(values, axis=-1, out=sums[..., 1:])
    return sums


def lg_slow_decay(times_s: Floats, bands: int) -> Floats:
    """lg of the power of a slowly falling coda, a row for each of the lowest bands."""
    return np.asarray(-DECAY_EXPONENT * np.log10(times_s) - DECAYS_LG_PER_S[:bands] * times_s)


def rises(lg_levels: Floats, at: Integers, before_s: int, after_s: int) -> Floats:
    """The rise in level at each second, discounted where few seconds show it."""
    sums = running_sums(lg_levels)
    before = np.minimum(at, before_s)
    after = np.minimum(len(lg_levels) - at, after_s)
    here = sums[at]
    changes = (sums[at + after] - here) / after - (here - sums[at - before]) / before
    return np.asarray(changes * np.sqrt((1 / after_s + 1 / before_s) / (1 / after + 1 / before)))


def _octave_powers(counts: Trace, seconds_s: Floats) -> Floats:
    length = round(FRAME_S * counts.rate_hz)
    waves, octaves = _frame_weights(length)
    if not len(seconds_s):
        return np.empty((len(octaves), 0))
    firsts = np.rint((seconds_s + 0.5 - FRAME_S / 2 - counts.start_s) * counts.rate_hz).astype(int)
    # The difference keeps microseisms and surface waves from leaking into the octaves.
    steps = counts.steps.astype(np.float32)
    frames = as_strided(steps, (len(steps) - length + 1, length), steps.strides * 2)[firsts]
    return np.asarray(octaves @ np.square(frames @ waves, dtype=float).T)


@lru_cache(maxsize=32)
def _frame_weights(length: int) -> tuple[Floats, Floats]:
    """Tapered sines and cosines, which for so few frequencies beat an FFT, and their octaves."""
    lows_hz = np.array([low for low in OCTAVES_FROM_HZ if 3 * low < length / FRAME_S])[:, None]
    cycles = np.arange(FRAME_S * OCTAVES_FROM_HZ[0], FRAME_S * 2 * OCTAVES_FROM_HZ[-1]) + 1
    cycles = cycles[cycles < length / 2]
    phases = 2 * np.pi * np.arange(length)[:, None] * cycles / length
    waves = np.hanning(length + 2)[1:-1, None] * np.hstack([np.cos(phases), np.sin(phases)])
    inside = (cycles > FRAME_S * lows_hz) & (cycles <= FRAME_S * 2 * lows_hz)
    return waves.astype(np.float32), np.tile(inside, 2).astype(float)

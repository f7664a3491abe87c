"""A record's power, second by second, in the measured band and in the octaves above it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from codakc.arrays import Flags, Floats
from codakc.kernel.traces import Flaw, Trace

OCTAVE_EDGES_HZ = (2.0, 4.0, 8.0, 16.0)
FRAME_S = 2.0
TINY_POWER = 1e-200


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
        return self.start_s + int(self.powers.shape[1])

    def index(self, lapse_s: float) -> int:
        """The column that holds a lapse time, held within the record."""
        return min(max(math.floor(lapse_s) - self.start_s, 0), int(self.powers.shape[1]))

    def clean_between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """The middle times and the powers of the unflawed seconds in a span."""
        first, last = self.index(start_s), self.index(min(end_s, self.end_s))
        columns = first + np.flatnonzero(self.clean[first:last])
        return self.start_s + 0.5 + columns, self.powers[:, columns]


def envelopes_of(
    counts: Trace, motion: Trace, flaws: Iterable[Flaw], settling_s: float
) -> Envelopes:
    """Whole seconds of lapse time, so that a longer record only adds columns."""
    start_s = math.ceil(counts.start_s + max(settling_s, FRAME_S))
    end_s = max(start_s, math.floor(counts.end_s - FRAME_S / 4 - 2 / counts.rate_hz))
    edges_s = np.arange(start_s, end_s + 1.0)
    powers = np.vstack([motion.mean_squares(edges_s), _octave_powers(counts, edges_s[:-1])])
    envelopes = Envelopes(start_s, np.maximum(powers, TINY_POWER), np.ones(end_s - start_s, bool))
    for flaw in flaws:
        first, last = (
            envelopes.index(flaw.start_s - 1),
            envelopes.index(flaw.end_s + settling_s + 1),
        )
        envelopes.clean[first:last] = False
    return envelopes


def _octave_powers(counts: Trace, seconds_s: Floats) -> Floats:
    length = round(FRAME_S * counts.rate_hz)
    taper, octaves = _frame_weights(length)
    if not len(seconds_s):
        return np.empty((octaves.shape[1], 0))
    # The difference keeps microseisms and surface waves from leaking into the octaves.
    steps = np.diff(counts.values)
    firsts = np.rint((seconds_s + 0.5 - FRAME_S / 2 - counts.start_s) * counts.rate_hz).astype(int)
    frames = sliding_window_view(steps, length)[firsts] * taper
    spectra = np.fft.rfft(frames)[:, : len(octaves)]
    return np.asarray(((spectra.real**2 + spectra.imag**2) @ octaves).T)


@lru_cache(maxsize=32)
def _frame_weights(length: int) -> tuple[Floats, Floats]:
    """The taper, and each frequency's weight in each octave that the sample rate holds."""
    frequencies_hz = (
        np.arange(1, min(length // 2, FRAME_S * OCTAVE_EDGES_HZ[-1]) + 2)[:, None] - 1.0
    )
    frequencies_hz /= FRAME_S
    lows_hz, highs_hz = np.array(OCTAVE_EDGES_HZ[:-1]), np.array(OCTAVE_EDGES_HZ[1:])
    inside = (frequencies_hz > lows_hz) & (frequencies_hz <= highs_hz)
    return np.hanning(length + 2)[1:-1], inside[:, 1.5 * lows_hz < length / FRAME_S / 2] * 1.0

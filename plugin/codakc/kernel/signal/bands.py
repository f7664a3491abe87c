"""Narrow frequency bands, and the filter bank that gives a trace's power in each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.traces import Trace

# Thirteen bands from 0.03 to 8 Hz, as in the paper, and four above for local networks.
EDGES_HZ = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 6, 8, 11, 16, 22, 32)
POLES = 4
# A band's filter is rolled off to nothing at this many half-widths from its centre.
SKIRT = 5.0
# Digitisers' filters, which the response leaves out, are flat up to 0.8 of Nyquist.
LEAST_SAMPLES_PER_CYCLE = 2.5


@dataclass(frozen=True, order=True)
class Band:
    """A causal Butterworth band-pass, so that no signal leaks back into the noise before P."""

    low_hz: float
    high_hz: float

    def __str__(self) -> str:
        return f"{self.low_hz:g}-{self.high_hz:g} Hz"

    @property
    def centre_hz(self) -> float:
        return math.sqrt(self.low_hz * self.high_hz)

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz

    @property
    def delay_s(self) -> float:
        """The filter's group delay."""
        return 0.83 / self.width_hz

    @property
    def ringing_s(self) -> float:
        """How long the filter remembers an impulse."""
        return 1.0 + 3.0 / self.width_hz

    def fits(self, rate_hz: float) -> bool:
        return rate_hz * 1.001 >= LEAST_SAMPLES_PER_CYCLE * self.high_hz


BANDS = tuple(Band(*edges_hz) for edges_hz in pairwise(map(float, EDGES_HZ)))


def band_powers(velocity: Trace, bands: Sequence[Band], edges_s: Floats) -> Floats:
    """The mean square of each band's Hilbert envelope between edges: a row for each band."""
    padding_s = 3 * max(band.ringing_s for band in bands)
    length = _power_of_two(len(velocity.values) + padding_s * velocity.rate_hz)
    duration_s = length / velocity.rate_hz
    spectrum = np.fft.rfft(velocity.values, length)
    powers = np.empty((len(bands), len(edges_s) - 1))
    for row, band in enumerate(bands):
        first, response = _response(band, duration_s, len(spectrum))
        # Shifting a band down to zero frequency keeps its envelope, in far fewer samples.
        short = _power_of_two(max(len(response), 2 * duration_s))
        analytic = np.fft.ifft(spectrum[first : first + len(response)] * response, short)
        envelope = np.abs(analytic) * (2 * short / length)
        powers[row] = Trace(velocity.start_s, short / duration_s, envelope).mean_squares(edges_s)
    return powers


def _power_of_two(least: float) -> int:
    return 1 << math.ceil(math.log2(least))


@lru_cache(maxsize=256)
def _response(band: Band, duration_s: float, line_count: int) -> tuple[int, Complexes]:
    """The first spectral line that the band passes, and the filter from there on."""
    frequencies_hz = np.arange(1, line_count) / duration_s
    detuning = (frequencies_hz - band.centre_hz**2 / frequencies_hz) / band.width_hz
    passed = np.flatnonzero(np.abs(detuning) < SKIRT)
    detuning = detuning[passed]
    poles = np.exp(1j * np.pi * (0.5 + (np.arange(POLES) + 0.5) / POLES))
    butterworth = 1 / np.prod(1j * detuning[:, None] - poles, axis=1)
    roll_off = np.sin(np.pi * np.minimum(1 - np.abs(detuning) / SKIRT, 0.5)) ** 2
    return int(passed[0]) + 1, butterworth * roll_off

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
LEAST_ENVELOPE_RATE_HZ = 2.5
LONG_PADDING_S = 50.0
# In so wide a band, every second sample of the envelope is enough for the mean of a second.
WIDE_HZ = 3.0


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
    spectra: dict[int, Complexes] = {}
    paddings_s = [3 * band.ringing_s for band in bands]
    # The lowest bands need minutes of padding, which the costly high ones can do without.
    usual_s = max((each for each in paddings_s if each < LONG_PADDING_S), default=0.0)
    usual, longest = (
        _fast_length(len(velocity.values) + padding_s * velocity.rate_hz)
        for padding_s in (usual_s, max(paddings_s))
    )
    squares, rates_hz = [], []
    for band, padding_s in zip(bands, paddings_s, strict=True):
        length = usual if padding_s < LONG_PADDING_S else longest
        if length not in spectra:
            spectra[length] = np.fft.rfft(velocity.values, length).astype(np.complex64)
        duration_s = length / velocity.rate_hz
        first, response, short = _response(band, duration_s, length)
        # Shifting a band down to zero frequency keeps its envelope, in far fewer samples.
        lines = spectra[length][first : first + len(response)] * response
        # Wrapping the skirt around gives fewer of the same samples.
        lines[: max(len(lines) - short, 0)] += lines[short:]
        analytic = np.fft.ifft(lines, short)
        squares.append(np.abs(analytic) ** 2)
        rates_hz.append(short / duration_s)
    return _means_between(squares, np.array(rates_hz), edges_s - velocity.start_s)


def _means_between(series: Sequence[Floats], rates_hz: Floats, edges_s: Floats) -> Floats:
    """Of all series in one pass. The edges lie at least a sample apart."""
    values = np.concatenate(series, dtype=float)
    offsets = np.cumsum([0, *map(len, series[:-1])])[:, None]
    positions = np.maximum(edges_s, 0.0) * rates_hz[:, None]
    whole = positions.astype(np.intp)
    sums = np.add.reduceat(values, (offsets + whole).ravel()).reshape(whole.shape)[:, :-1]
    sums[whole[:, 1:] == whole[:, :-1]] = 0.0
    sums += np.diff((positions - whole) * values[offsets + whole])
    return np.asarray(np.maximum(sums / (np.diff(edges_s) * rates_hz[:, None]), 1e-300))


def _fast_length(least: float) -> int:
    """Few lengths, all quick to transform, so that cached filters are reused."""
    unit = 1 << max(math.ceil(least).bit_length() - 4, 1)
    return next(unit * factor for factor in (8, 9, 10, 12, 15, 16) if unit * factor >= least)


@lru_cache(maxsize=512)
def _response(band: Band, duration_s: float, length: int) -> tuple[int, Complexes, int]:
    """The first spectral line that the band passes, the filter from there on, and how many samples
    the envelope needs.
    """
    frequencies_hz = np.arange(1, length // 2 + 1) / duration_s
    detuning = (frequencies_hz - band.centre_hz**2 / frequencies_hz) / band.width_hz
    passed = np.flatnonzero(np.abs(detuning) < SKIRT)
    detuning = detuning[passed]
    poles = np.exp(1j * np.pi * (0.5 + (np.arange(POLES) + 0.5) / POLES))
    butterworth = 1 / np.prod(1j * detuning[:, None] - poles, axis=1)
    roll_off = np.sin(np.pi * np.minimum(1 - np.abs(detuning) / SKIRT, 0.5)) ** 2
    wanted = len(passed) / 2 if band.width_hz >= WIDE_HZ else len(passed)
    short = _fast_length(max(wanted, LEAST_ENVELOPE_RATE_HZ * duration_s))
    response = butterworth * roll_off * (2 * short / length)
    return int(passed[0]) + 1, response.astype(np.complex64), short

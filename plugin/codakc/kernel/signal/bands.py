"""Narrow frequency bands, and the filter bank that gives a trace's power in each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.traces import Lines

# Thirteen bands from 0.03 to 8 Hz, as in the paper, and four above for local networks.
EDGES_HZ = (0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 6, 8, 11, 16, 22, 32)
POLES = 4
# A band's filter is rolled off to nothing at this many half-widths from its centre.
SKIRT = 5.0
# Digitisers' filters, which the response leaves out, are flat up to 0.8 of Nyquist.
LEAST_SAMPLES_PER_CYCLE = 2.5
LEAST_ENVELOPE_RATE_HZ = 2.5
# Up to 0.3 Hz the filters ring longer. Their skirts end below a quarter of this rate.
LONGEST_QUICK_RINGING_S, SLOW_RATE_HZ = 17.0, 4.0
# In so wide a band, every second sample of the envelope is enough for the mean of a second.
WIDE_HZ = 3.0
# NumPy transforms four rows in little more time than one.
BATCH = 4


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


def band_powers(velocity: Lines, bands: Sequence[Band], edges_s: Floats) -> Floats:
    """The mean square of each band's Hilbert envelope between edges: a row for each band.

    The bands rise, and the trace has been padded by 40 s or more.
    """
    slow = [band for band in bands if band.ringing_s > LONGEST_QUICK_RINGING_S]
    parts = [(_padded_further(velocity, slow), slow)] if slow else []
    quick = bands[len(slow) :]
    velocity = replace(velocity, values=velocity.values.astype(np.complex64))
    ends = range(len(quick), 0, -BATCH)
    parts += [(velocity, list(quick[max(end - BATCH, 0) : end])) for end in reversed(ends)]
    squares, rates_hz = [], []
    for lines, batch in parts:
        for square in _squared_envelopes(lines, batch):
            squares.append(square)
            rates_hz.append(len(square) / lines.duration_s)
    return _means_between(squares, np.array(rates_hz), edges_s - velocity.start_s)


def _padded_further(lines: Lines, bands: Sequence[Band]) -> Lines:
    """The lowest bands need minutes of padding, but only the lowest frequencies."""
    count = _fast_length(SLOW_RATE_HZ * lines.duration_s)
    low = lines.values[: count // 2]
    slow = np.fft.irfft(low * _upper_taper(len(low)), count)
    padding_s = 3 * max(band.ringing_s for band in bands)
    length = _fast_length(count * (1 + padding_s / lines.duration_s))
    duration_s, scale = lines.duration_s * length / count, lines.scale * count / length
    return Lines(lines.start_s, duration_s, np.fft.rfft(slow, length), scale)


@lru_cache(maxsize=32)
def _upper_taper(count: int) -> Floats:
    return np.sin(np.pi * np.minimum(np.linspace(1, 0, count), 0.5)) ** 2


def _squared_envelopes(lines: Lines, bands: Sequence[Band]) -> Floats:
    """Shifting a band down to zero frequency keeps its envelope, in far fewer samples."""
    filters = [_response(band, lines.duration_s, len(lines.values)) for band in bands]
    short = max(needed for *_, needed in filters)
    shifted = np.zeros((max(BATCH, len(bands)), short), dtype=np.complex64)
    for row, (first, response, _) in zip(shifted, filters, strict=False):
        passed = lines.values[first : first + len(response)] * response
        row[: len(passed)] = passed[:short]
        # Wrapping the skirt around gives fewer of the same samples.
        row[: len(passed[short:])] += passed[short:]
    analytic = np.ascontiguousarray(np.fft.ifft(shifted)[: len(bands)])
    # NumPy 1, which SeisComP often has, is slow to take the size of a complex number.
    parts = analytic.view(analytic.real.dtype)
    parts *= 2 * short * lines.scale
    parts *= parts
    return np.asarray(parts[:, 0::2] + parts[:, 1::2])


def _means_between(series: Sequence[Floats], rates_hz: Floats, edges_s: Floats) -> Floats:
    """Of all series in one pass. The edges lie at least a sample apart."""
    values = np.concatenate(series)
    offsets = np.cumsum([0, *map(len, series[:-1])])[:, None]
    positions = np.maximum(edges_s, 0.0) * rates_hz[:, None]
    whole = positions.astype(np.intp)
    sums = np.add.reduceat(values, (offsets + whole).ravel()).reshape(whole.shape)[:, :-1]
    sums = np.where(whole[:, 1:] == whole[:, :-1], 0.0, sums)
    sums = sums + np.diff((positions - whole) * values[offsets + whole])
    return np.asarray(np.maximum(sums / (np.diff(edges_s) * rates_hz[:, None]), 1e-300))


def _fast_length(least: float) -> int:
    """Few lengths, all quick to transform, so that cached filters are reused."""
    unit = 1 << max(math.ceil(least).bit_length() - 4, 1)
    return next(unit * factor for factor in (8, 9, 10, 12, 15, 16) if unit * factor >= least)


@lru_cache(maxsize=512)
def _response(band: Band, duration_s: float, count: int) -> tuple[int, Complexes, int]:
    """The first spectral line that the band passes, the filter from there on, and how many samples
    the envelope needs.
    """
    frequencies_hz = np.arange(1, count) / duration_s
    detuning = (frequencies_hz - band.centre_hz**2 / frequencies_hz) / band.width_hz
    passed = np.flatnonzero(np.abs(detuning) < SKIRT)
    detuning = detuning[passed]
    poles = np.exp(1j * np.pi * (0.5 + (np.arange(POLES) + 0.5) / POLES))
    butterworth = 1 / np.prod(1j * detuning[:, None] - poles, axis=1)
    roll_off = np.sin(np.pi * np.minimum(1 - np.abs(detuning) / SKIRT, 0.5)) ** 2
    wanted = len(passed) / 2 if band.width_hz >= WIDE_HZ else len(passed)
    short = _fast_length(max(wanted, LEAST_ENVELOPE_RATE_HZ * duration_s))
    return int(passed[0]) + 1, (butterworth * roll_off).astype(np.complex64), short

"""Counts to the output of a standard instrument, in one pass through the frequency domain."""

import math
from functools import lru_cache

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.averages import mean_of
from codakc.kernel.signal.filters import Instrument
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Response
from codakc.kernel.signal.traces import Lines, Trace
from codakc.kernel.signal.transfer import counts_per_velocity

TAPER_S = 1.0
PADDING_S = 20.0
WATER_LEVEL = 1e-4
# In m/s or m: far below the quietest site, and above what any earthquake keeps up for long.
LEAST_MOTION_SI = 1e-12
LARGEST_MOTION_SI = 5.0


def settling_time_s(instrument: Instrument) -> float:
    """How long the output rings after the start of the record or after a flaw."""
    return TAPER_S + 2.0 / instrument.centre_hz


def restitute(counts: Trace, response: Response, instrument: Instrument) -> Trace:
    """What the instrument would have recorded, at a rate just high enough to hold it."""
    return restitute_with_lines(counts, response, instrument)[0]


def restitute_with_lines(
    counts: Trace, response: Response, instrument: Instrument, *, is_rough: bool = False
) -> tuple[Trace, Lines]:
    """The same, and its spectrum. A rough motion has single precision: enough to look for flaws."""
    if counts.rate_hz < instrument.least_input_rate_hz:
        raise RejectionError(
            Reason.BAD_SAMPLE_RATE,
            f"{counts.rate_hz:g} samples/s; {instrument.least_input_rate_hz:.3g} are needed",
            counts.rate_hz,
        )
    length = len(counts.values)
    padding = round(max(PADDING_S, 8 / instrument.centre_hz) * counts.rate_hz)
    input_length = _fast_length(length + padding)
    duration_s = input_length / counts.rate_hz
    output_length = _fast_length(math.ceil(duration_s * instrument.output_rate_hz))

    # Ramps lead from the last sample to zero and from zero into the record, so that neither
    # end is a step and no sample of the coda is tapered.
    taper_length = min(round(TAPER_S * counts.rate_hz), length)
    padded = np.empty(input_length)
    np.subtract(counts.values, mean_of(counts.values[:taper_length]), out=padded[:length])
    padded[:taper_length] *= _taper(taper_length)
    ramp = np.arange(input_length - length - 1.0, -1.0, -1.0)
    np.multiply(ramp, padded[length - 1] / ramp[0], out=padded[length:])

    kept_length = min(input_length, output_length)
    spectrum = _low_spectrum(padded, kept_length)
    spectrum *= _transfer(response, instrument, duration_s, kept_length)
    rate_hz = output_length / duration_s
    inverse = _rough_irfft if is_rough else np.fft.irfft
    motion = inverse(spectrum, output_length)[: math.ceil(length * rate_hz / counts.rate_hz)]
    motion *= output_length / input_length
    _require_plausible(counts, response, motion)
    lines = Lines(counts.start_s, duration_s, spectrum, 1 / input_length)
    return Trace(counts.start_s, rate_hz, motion), lines


def _rough_irfft(spectrum: Complexes, length: int) -> Floats:
    """Single precision holds only a limited range, so the spectrum passes at a size of one."""
    size = float(np.abs(spectrum[::16]).max()) or 1.0
    scaled = (spectrum * (1 / size)).astype(np.complex64)
    return np.asarray(np.fft.irfft(scaled, length) * np.float64(size))


def _low_spectrum(values: Floats, kept_length: int) -> Complexes:
    """The start of ``rfft(values)``: as many frequencies as ``kept_length`` samples can hold.

    The samples are dealt into strands, each still fast enough for those frequencies. The strands'
    short transforms, delayed and summed, cost far less than the whole one.
    """
    strands = math.gcd(len(values), 1 << int(math.log2(len(values) / kept_length)))
    count = kept_length // 2 + 1
    *earlier, spectrum = np.fft.rfft(values.reshape(-1, strands).T)[:, :count]
    for strand in reversed(earlier):
        spectrum = spectrum * _sample_delay(len(values), count) + strand
    return np.asarray(spectrum)


@lru_cache(maxsize=32)
def _sample_delay(length: int, count: int) -> Complexes:
    return np.exp(-2j * np.pi * np.arange(count) / length)


@lru_cache(maxsize=32)
def _taper(length: int) -> Floats:
    return np.sin(np.linspace(0, np.pi / 2, length)) ** 2


def _require_plausible(counts: Trace, response: Response, motion: Floats) -> None:
    """Catch ground motion that is taken for counts, and counts that are taken for motion."""
    spread_counts, spread_si = _spread(counts.values), _spread(motion)
    # Whole counts spread by 0 or by 1 and more. A gain of 1 stands for corrected records.
    if 0 < spread_counts < 0.5 and abs(response.gain) != 1:
        raise RejectionError(
            Reason.UNKNOWN_UNIT,
            f"the samples vary by {spread_counts:.1e}: they are ground motion, not counts",
        )
    if spread_counts > 0 and not LEAST_MOTION_SI < spread_si < LARGEST_MOTION_SI:
        raise RejectionError(
            Reason.UNKNOWN_UNIT,
            f"a gain of {response.gain:g} per {response.unit} gives an impossible ground motion "
            f"of {spread_si:.1e} in SI units",
        )


def _spread(values: Floats) -> float:
    """The range of the middle nine tenths, from a few hundred samples."""
    ordered = np.sort(values[:: len(values) // 400 + 1])
    return float(ordered[-1 - len(ordered) // 20] - ordered[len(ordered) // 20])


def _fast_length(least: int) -> int:
    """Few lengths, all quick to transform, so that cached transfer functions are reused."""
    unit = 1 << max(least.bit_length() - 4, 1)
    return next(unit * factor for factor in (8, 9, 10, 12, 15, 16, 20) if unit * factor >= least)


@lru_cache(maxsize=256)
def _transfer(
    response: Response, instrument: Instrument, duration_s: float, length: int
) -> Complexes:
    frequencies_hz = np.arange(1, length // 2 + 1) / duration_s
    sensor = counts_per_velocity(response, frequencies_hz)
    size = np.abs(sensor)
    floor = WATER_LEVEL * float(np.interp(instrument.centre_hz, frequencies_hz, size))
    if not (np.isfinite(size).all() and floor > 0):
        raise RejectionError(Reason.NO_RESPONSE, "the response is zero or infinite in the band")
    sensor = np.where(size < floor, floor * np.exp(1j * np.angle(sensor)), sensor)
    top_fifth = np.clip(5 * (1 - frequencies_hz / frequencies_hz[-1]), 0, 1)
    roll_off = np.sin(np.pi / 2 * top_fifth) ** 2
    return np.append(0j, instrument.response(frequencies_hz) * roll_off / sensor)

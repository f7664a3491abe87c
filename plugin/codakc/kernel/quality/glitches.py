"""Flat stretches, spikes and steps: what the electronics wrote, not the ground."""

import math

import numpy as np

from codakc.arrays import Integers
from codakc.kernel.signal.joining import flaws_where
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.traces import Flaw, Trace

SLICE_S = 0.25
LEAST_SLICE_SAMPLES = 5
# A quiet channel can rest on one count for a moment; one that moves by more than this cannot.
LIVELY_COUNTS = 8.0
FLAT_S = 2.0
ROUNDING_COUNTS, LEAST_RISE_COUNTS = 2.0, 40.0
SPIKE_RATIO = 8.0
TAIL_RATIO = 4.0
TRAIN_RATIO, LEAST_TRAIN = 20.0, 4
RINGING_S = 2.0
SHOWS_RATIO = 3.0
# The slowest that the scales' filters die away: a factor of ten in power.
DECADE_S = 0.8
MOST_DECADES = 12


def find_flat_stretches(counts: Trace, code: str) -> list[Flaw]:
    """Runs of one value, such as a gap filled with zeros."""
    values = counts.values
    (repeats,) = (counts.steps == 0).nonzero()
    shortest = max(2 * LEAST_SLICE_SAMPLES, round(SLICE_S * counts.rate_hz))
    flat = np.zeros(len(values), dtype=bool)
    for first, last in _long_runs(repeats, shortest):
        end = last + 2
        around = values[max(first - shortest, 0) : end + shortest]
        if end - first >= FLAT_S * counts.rate_hz or np.ptp(around) > LIVELY_COUNTS:
            flat[first:end] = True
    return flaws_where(flat, counts, Reason.DEAD, f"{code} is flat")


def find_straight_lines(counts: Trace, code: str) -> list[Flaw]:
    """Gaps that were bridged before the record came to us."""
    stride = max(1, round(SLICE_S * counts.rate_hz))
    sparse = counts.values[::stride]
    slopes = sparse[1:] - sparse[:-1]
    whole = float(sparse[0]).is_integer() and float(sparse[-1]).is_integer()
    rounding = 2 * ROUNDING_COUNTS if whole else 1e-5 * np.abs(slopes[1:])
    (straight,) = (np.abs(slopes[1:] - slopes[:-1]) <= rounding).nonzero()
    flagged = np.zeros(len(counts.values), dtype=bool)
    for first, last in _long_runs(straight, round(FLAT_S / SLICE_S)):
        # The ends of the run may only happen to lie near the line.
        run = counts.values[(first + 1) * stride : (last + 1) * stride + 1]
        rise = abs(run[-1] - run[0])
        deviation = np.abs(run - np.linspace(run[0], run[-1], len(run))).max()
        if (
            deviation <= (ROUNDING_COUNTS if whole else 1e-5 * rise)
            and rise > LEAST_RISE_COUNTS * whole
        ):
            flagged[first * stride : (last + 2) * stride] = True
    return flaws_where(flagged, counts, Reason.DEAD, f"{code} is a straight line")


def _long_runs(places: Integers, least: int) -> list[tuple[int, int]]:
    """The first and last of each run of more than ``least`` successive numbers."""
    if len(places) <= least or not np.count_nonzero(places[least:] - places[:-least] == least):
        return []
    breaks = np.flatnonzero(np.diff(places) > 1)
    firsts, lasts = places[np.append(0, breaks + 1)], places[np.append(breaks, -1)]
    long_enough = lasts - firsts >= least
    return list(zip(firsts[long_enough].tolist(), lasts[long_enough].tolist(), strict=True))


def find_spikes(counts: Trace, code: str, motion: Trace | None) -> list[Flaw]:
    """Jumps far larger than any just before and just after. An earthquake's onset has a tail."""
    length = max(LEAST_SLICE_SAMPLES, round(SLICE_S * counts.rate_hz))
    steps = np.abs(counts.steps)
    largest = np.maximum.reduceat(steps, np.arange(0, len(steps), length))
    padded = np.concatenate((np.zeros(4), largest, np.zeros(4)))
    # The next slice is left out on either side, because a glitch can reach into it.
    first, second, third = padded[:-2], padded[1:-1], padded[2:]
    medians = np.maximum(np.minimum(first, second), np.minimum(np.maximum(first, second), third))
    before, after = medians[:-6], medians[6:]
    around = np.maximum(before, after)
    outstanding = largest > SPIKE_RATIO * around
    if not np.count_nonzero(outstanding):
        return []
    (numbers,) = (outstanding & (after <= TAIL_RATIO * before) & (before > 0)).nonzero()
    sharpness = largest[numbers] / around[numbers]
    # In a train of spikes, none stands out of the motion that the others make.
    train = np.count_nonzero(sharpness >= TRAIN_RATIO) >= LEAST_TRAIN
    flaws = []
    for number, ratio in zip(numbers.tolist(), sharpness.tolist(), strict=True):
        start_s = counts.start_s + number * length / counts.rate_hz
        end_s = start_s + length / counts.rate_hz
        if motion is not None:
            in_train = train and ratio >= TRAIN_RATIO
            ratio = max(_rise(motion, start_s), SHOWS_RATIO if in_train else 0.0)
        if ratio >= SHOWS_RATIO:
            ringing_s = DECADE_S * min(max(math.log10(ratio) - 1, 0), MOST_DECADES)
            detail = f"{code} has a spike or step at {start_s:.1f} s"
            flaws.append(Flaw(start_s, end_s + ringing_s, Reason.SPIKE, detail))
    return flaws


def _rise(motion: Trace, start_s: float) -> float:
    """The power just after a time over the usual power before it."""
    edges_s = start_s + RINGING_S * np.arange(-7.0, 2.0)
    powers = motion.mean_squares(edges_s[edges_s >= min(motion.start_s, start_s)])
    return float(powers[-1] / np.median(powers[:-1])) if len(powers) > 1 else math.inf

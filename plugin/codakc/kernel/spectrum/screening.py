"""Choose each record's window in each band: above the noise, and before any other earthquake.

Once the expected decay is taken off, a coda is level and another earthquake is a step up. Steps
are sought in each record, and in the mean of all records, which shows far smaller ones. A small
aftershock spoils only the high bands, so each band keeps what it can.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codakc.arrays import Flags, Floats, Integers

MIN_SNR = 2.0
# In a band narrower than this the noise is poorly known, and the coda must stand higher.
NARROW_HZ = 0.2
LEAST_WINDOW_S = 6.0
# A step counts when it exceeds a real coda's own ripples by so many standard errors.
SIGMAS = 3.0
RECORD_RIPPLE = 0.15
NETWORK_RIPPLE = 0.06
# A step this high matters in the next band down too.
LARGE_STEP = 0.35
# So many bands above it tell a band where to look for a smaller step.
SUSPECTING_BANDS = 3
# The power between P and S, over that of the first seconds of S; and how much of it is harmless.
P_OVER_S_POWER = 0.1
TOLERATED_POWER = 0.3


@dataclass(frozen=True, eq=False)
class Grid:
    """Power by record, band and second after the peak; NaN where it must not be measured.

    ``model`` is the expected decay of power, ``sample_scatter`` the random error of lg amplitude
    over one second, and ``p_leads_s`` how long before the peak P arrives.
    """

    power: Floats
    noise: Floats
    model: Floats
    widths_hz: Floats
    sample_scatter: Floats
    p_leads_s: Floats

    @cached_property
    def flattened(self) -> Floats:
        return np.asarray((self.power - self.noise[..., None]) / self.model)

    def lg_means(self, valid: Flags, first: Integers, last: Integers) -> Floats:
        """The lg amplitude of the flattened power over a moving span, set for each band."""
        totals = moving_sums(np.where(valid, self.flattened, 0.0), first, last)
        with np.errstate(invalid="ignore", divide="ignore"):
            means = totals / moving_sums(valid, first, last)
            return np.asarray(0.5 * np.log10(np.where(means > 0, means, np.nan)))


@dataclass(frozen=True, eq=False)
class Screening:
    """The windows. By record and band, flags say which had enough data and enough signal.

    ``steps_s`` is the time after the peak of another earthquake, or infinite. ``before_steps``
    is the coda up to there, however short.
    """

    windows: Flags
    long_enough: Flags
    loud_enough: Flags
    steps_s: Floats
    before_steps: Flags


def moving_sums(values: Floats | Flags, first: Integers, last: Integers) -> Floats:
    """At each second k, the sum from ``k + first`` up to ``k + last``, with a span a band."""
    length = values.shape[2]
    running = np.zeros((*values.shape[:2], length + 1))
    if values.dtype == bool:
        # Five times as fast as counting in floats.
        running[..., 1:] = np.cumsum(values, axis=2, dtype=np.int32)
    else:
        np.cumsum(values, axis=2, out=running[..., 1:])
    rows, seconds = np.arange(len(first))[:, None], np.arange(length)
    starts, ends = (np.clip(seconds + edge[:, None], 0, length) for edge in (first, last))
    flat, offsets = running.reshape(len(values), -1), rows * (length + 1)
    return np.asarray(flat.take(offsets + ends, axis=1) - flat.take(offsets + starts, axis=1))


def screen(grid: Grid, seek_steps: bool = True, least_s: Floats | float = 0.0) -> Screening:
    """Find the windows of one event's records. ``least_s`` may ask for longer ones than usual."""
    least_s = np.maximum(np.maximum(LEAST_WINDOW_S, 2.0 / grid.widths_hz), least_s)
    present = np.isfinite(grid.power)
    loud = _above_noise(grid, present)
    ends_s = _other_earthquakes(grid, loud) if seek_steps else np.full(grid.noise.shape, np.inf)
    clean = loud & (np.arange(loud.shape[2]) < ends_s[..., None])
    windows = clean & (clean.sum(axis=2) >= least_s)[..., None]
    windows &= np.where(windows, grid.flattened, 0.0).sum(axis=2, keepdims=True) > 0
    long_enough, loud_enough = (each.sum(axis=2) >= least_s for each in (present, loud))
    return Screening(windows, long_enough, loud_enough, ends_s, clean)


def _above_noise(grid: Grid, present: Flags) -> Flags:
    """Up to where the smoothed envelope first falls to the threshold."""
    half = np.round(np.maximum(3.0, 1.5 / grid.widths_hz)).astype(int)
    totals = moving_sums(np.where(present, grid.power, 0.0), -half, half)
    thresholds = MIN_SNR**2 * np.maximum(NARROW_HZ / grid.widths_hz, 1.0) * grid.noise
    needed = thresholds[..., None] * moving_sums(present, -half, half)
    sunk = np.logical_or.accumulate(present & ~(totals > needed), axis=2)
    return np.asarray(present & ~sunk)


def _other_earthquakes(grid: Grid, valid: Flags) -> Floats:
    """Where each window must end, in seconds after the peak."""
    span = np.round(np.maximum(4.0, 1.5 / grid.widths_hz)).astype(int)
    now, ever = np.zeros_like(span), np.full_like(span, valid.shape[2])
    ahead = grid.lg_means(valid, now, span)
    # The recent past shows a sudden step, and the whole past one that builds up slowly.
    behind = np.fmin(grid.lg_means(valid, -3 * span, now), grid.lg_means(valid, -ever, now))
    ahead_s, behind_s = moving_sums(valid, now, span), moving_sums(valid, -3 * span, now)
    behind_s = np.where(behind_s > 0, behind_s, moving_sums(valid, -ever, now))
    steps = ahead - behind
    tested = valid & np.isfinite(steps) & (2 * behind_s >= span[:, None])
    steps = np.where(tested, steps, 0.0)
    variances = np.where(tested, grid.sample_scatter[..., None] ** 2, 0.0)
    variances *= 1 / np.maximum(ahead_s, 1) + 1 / np.maximum(behind_s, 1)
    own_limits = RECORD_RIPPLE + SIGMAS * np.sqrt(variances)

    counts = np.maximum(tested.sum(axis=0), 1)
    ripples = NETWORK_RIPPLE + (RECORD_RIPPLE - NETWORK_RIPPLE) / np.sqrt(counts)
    limits = ripples + SIGMAS * np.sqrt(variances.sum(axis=0)) / counts
    # One station's glitch must not end every station's window.
    mean_steps = np.clip(steps, -0.6, 0.6).sum(axis=0) / counts
    mean_steps[tested.sum(axis=0) < min(3, len(steps))] = 0.0
    # One station's glitch must not raise the height either, but a large step is not capped.
    sizes = _medians_of_tested(steps, tested)[None]
    own_steps = _first_steps(steps > own_limits, steps, span)
    shared_steps = _first_steps((mean_steps > limits)[None], sizes, span)
    blind_s = valid.argmax(axis=2) + span
    own_s, shared_s = (
        _handed_down(*found, _before_p(grid, *found, span), blind_s)
        for found in (own_steps, shared_steps)
    )
    return _confirmed_below(grid, valid, np.minimum(own_s, shared_s))


def _confirmed_below(grid: Grid, valid: Flags, ends_s: Floats) -> Floats:
    """Where a higher band gives the time, a rise too small to be found unaided ends a window."""
    seconds = np.arange(valid.shape[2])
    for row in reversed(range(ends_s.shape[1] - 1)):
        suspects_s = ends_s[:, row + 1 : row + 1 + SUSPECTING_BANDS].min(axis=1)
        kept = valid[:, row] & (seconds < ends_s[:, row, None])
        early = seconds < suspects_s[:, None]
        sides = np.array([kept & early, kept & ~early])
        lengths_s = sides.sum(axis=2)
        with np.errstate(invalid="ignore", divide="ignore"):
            before, after = np.where(sides, grid.flattened[:, row], 0.0).sum(axis=2) / lengths_s
            errors = grid.sample_scatter[:, row] * np.sqrt((1 / lengths_s).sum(axis=0))
            risen = 0.5 * np.log10(after / before) > NETWORK_RIPPLE + 2 * errors
        ends_s[risen, row] = suspects_s[risen]
    return ends_s


def _medians_of_tested(steps: Floats, tested: Flags) -> Floats:
    ordered = np.sort(np.where(tested, steps, np.inf), axis=0)
    middle = np.take_along_axis(ordered, tested.sum(axis=0, keepdims=True) // 2, axis=0)[0]
    return np.where(np.isfinite(middle), middle, 0.0)


def _before_p(grid: Grid, times_s: Floats, heights: Floats, span: Integers) -> Floats:
    """Move each end forward to where the other earthquake's P waves would begin to matter."""
    seconds = np.arange(grid.model.shape[2])
    at_step = np.minimum(times_s + span, seconds[-1]).astype(int) + np.zeros_like(grid.noise, int)
    s_power = (100**heights - 1)[..., None] * np.take_along_axis(grid.model, at_step[..., None], 2)
    spoiled = seconds >= (times_s - grid.p_leads_s)[..., None]
    spoiled &= P_OVER_S_POWER * s_power > TOLERATED_POWER * grid.model
    return np.minimum(times_s, np.where(spoiled.any(axis=2), spoiled.argmax(axis=2), np.inf))


def _handed_down(times_s: Floats, heights: Floats, ends_s: Floats, blind_s: Integers) -> Floats:
    """A band believes the one above if that saw a large step, or one where it is blind itself."""
    times_s, large = np.broadcast_arrays(times_s, heights > LARGE_STEP, ends_s)[:2]
    ends_s, unseen_s = ends_s.copy(), np.full(len(ends_s), np.inf)
    for row in reversed(range(ends_s.shape[1] - 1)):
        above = row + 1
        unseen_s = np.minimum(unseen_s, times_s[:, above])
        unseen_s = np.where(unseen_s < blind_s[:, row], unseen_s, np.inf)
        believed_s = np.where(large[:, above], times_s[:, above], unseen_s)
        ends_s[:, row] = np.minimum(ends_s[:, row], np.minimum(believed_s, unseen_s))
    return ends_s


def _first_steps(passing: Flags, steps: Floats, span: Integers) -> tuple[Floats, Floats]:
    """The time just before the first step that passes its limit, and the step's height."""
    first = passing.argmax(axis=2)[..., None]
    seconds = np.arange(steps.shape[2])
    near = np.where((seconds >= first) & (seconds <= first + 2 * span[:, None]), steps, 0.0)
    found = passing.any(axis=2)
    return np.where(found, first[..., 0], np.inf), found * near.max(axis=2)

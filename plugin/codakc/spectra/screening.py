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
LEAST_WINDOW_S = 6.0
# A step counts when it exceeds a real coda's own ripples by so many standard errors.
SIGMAS = 3.0
RECORD_RIPPLE = 0.15
NETWORK_RIPPLE = 0.06
# After a step this high, the other earthquake's P wave matters too, and so does the next band.
LARGE_STEP = 0.35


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

    ``steps_s`` is the time after the peak of another earthquake, or infinite.
    """

    windows: Flags
    long_enough: Flags
    loud_enough: Flags
    steps_s: Floats


def moving_sums(values: Floats | Flags, first: Integers, last: Integers) -> Floats:
    """At each second k, the sum from ``k + first`` up to ``k + last``, with a span a band."""
    length = values.shape[2]
    running = np.zeros((*values.shape[:2], length + 1))
    np.cumsum(values, axis=2, out=running[..., 1:])
    rows, seconds = np.arange(len(first))[:, None], np.arange(length)
    starts, ends = (np.clip(seconds + edge[:, None], 0, length) for edge in (first, last))
    return np.asarray(running[:, rows, ends] - running[:, rows, starts])


def screen(grid: Grid) -> Screening:
    """Find the windows of one event's records."""
    least_s = np.maximum(LEAST_WINDOW_S, 2.0 / grid.widths_hz)
    present = np.isfinite(grid.power)
    loud = _above_noise(grid, present)
    ends_s = _other_earthquakes(grid, loud)
    windows = loud & (np.arange(loud.shape[2]) < ends_s[..., None])
    windows &= (windows.sum(axis=2) >= least_s)[..., None]
    windows &= np.where(windows, grid.flattened, 0.0).sum(axis=2, keepdims=True) > 0
    return Screening(windows, present.sum(axis=2) >= least_s, loud.sum(axis=2) >= least_s, ends_s)


def _above_noise(grid: Grid, present: Flags) -> Flags:
    """Up to where the smoothed envelope first falls to the threshold."""
    half = np.round(np.maximum(3.0, 1.5 / grid.widths_hz)).astype(int)
    totals = moving_sums(np.where(present, grid.power, 0.0), -half, half)
    needed = MIN_SNR**2 * grid.noise[..., None] * moving_sums(present, -half, half)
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
    variances = tested * grid.sample_scatter[..., None] ** 2
    variances *= 1 / np.maximum(ahead_s, 1) + 1 / np.maximum(behind_s, 1)
    own = _first_steps(steps, RECORD_RIPPLE + SIGMAS * np.sqrt(variances), span)

    counts = np.maximum(tested.sum(axis=0), 1)
    ripples = NETWORK_RIPPLE + (RECORD_RIPPLE - NETWORK_RIPPLE) / np.sqrt(counts)
    limits = ripples + SIGMAS * np.sqrt(variances.sum(axis=0)) / counts
    # One station's glitch must not end every station's window.
    mean_steps = np.clip(steps, -0.6, 0.6).sum(axis=0) / counts
    mean_steps *= tested.sum(axis=0) >= min(3, len(steps))
    shared = _first_steps(mean_steps[None], limits[None], span)

    blind_s = valid.argmax(axis=2) + span
    ends_s = np.full(grid.noise.shape, np.inf)
    for (times_s, heights), leads_s in ((own, 0.0), (shared, grid.p_leads_s)):
        large = heights > LARGE_STEP
        found_s = times_s - large * leads_s + np.zeros_like(ends_s)
        inherited_s, inherited_large = np.full(len(ends_s), np.inf), np.zeros(len(ends_s), bool)
        # A narrow band cannot see a step near its start, so it believes the band above.
        for row in reversed(range(len(span))):
            believed = inherited_large | (inherited_s < blind_s[:, row])
            inherited_s = np.minimum(found_s[:, row], np.where(believed, inherited_s, np.inf))
            inherited_large = large[:, row]
            ends_s[:, row] = np.minimum(ends_s[:, row], inherited_s)
    return ends_s


def _first_steps(steps: Floats, limits: Floats, span: Integers) -> tuple[Floats, Floats]:
    """The time just before the first step that passes its limit, and the step's height."""
    passing = steps > limits
    first = passing.argmax(axis=2)[..., None]
    seconds = np.arange(steps.shape[2])
    near = np.where((seconds >= first) & (seconds <= first + 2 * span[:, None]), steps, 0.0)
    found = passing.any(axis=2)
    return np.where(found, first[..., 0], np.inf), found * near.max(axis=2)

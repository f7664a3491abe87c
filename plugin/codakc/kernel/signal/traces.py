"""Evenly sampled series on the lapse-time axis, and the flaws found in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.reasons import Reason, RejectionError


@dataclass(frozen=True, eq=False)
class Trace:
    """Counts or ground motion; ``start_s`` is the lapse time of the first sample."""

    start_s: float
    rate_hz: float
    values: Floats

    @property
    def end_s(self) -> float:
        """When the next sample would be due."""
        return self.start_s + len(self.values) / self.rate_hz

    def index(self, lapse_s: float) -> int:
        """The sample nearest a lapse time, held within the trace."""
        return min(max(round((lapse_s - self.start_s) * self.rate_hz), 0), len(self.values))

    def between(self, start_s: float, end_s: float) -> Floats:
        """A view of the samples in a span."""
        return self.values[self.index(start_s) : self.index(end_s)]

    def until(self, end_s: float) -> "Trace":
        """What had been recorded by a lapse time."""
        if end_s >= self.end_s:
            return self
        return Trace(self.start_s, self.rate_hz, self.values[: self.index(end_s)])

    @cached_property
    def steps(self) -> Floats:
        """The change from each sample to the next."""
        return self.values[1:] - self.values[:-1]

    @cached_property
    def _energy_to_end(self) -> tuple[Floats, Floats]:
        """The lapse time at which each sample begins, and the energy that is still to come."""
        energy = np.zeros(len(self.values) + 1)
        # Summed backwards, so that the direct wave cannot swamp the coda's digits.
        np.add.accumulate(np.square(self.values[::-1]) / self.rate_hz, out=energy[-2::-1])
        return self.start_s + np.arange(float(len(energy))) / self.rate_hz, energy

    def mean_squares(self, edges_s: Floats) -> Floats:
        """The mean square between each pair of successive edges."""
        energy = np.interp(edges_s, *self._energy_to_end)
        powers = (energy[:-1] - energy[1:]) / (edges_s[1:] - edges_s[:-1])
        return np.asarray(np.maximum(powers, 1e-300))


@dataclass(frozen=True, eq=False)
class Lines:
    """The spectrum of a padded trace, from 0 Hz up. ``values`` × ``scale`` are Fourier's terms."""

    start_s: float
    duration_s: float
    values: Complexes
    scale: float


@dataclass(frozen=True)
class Flaw:
    """A span of lapse time that must not be measured."""

    start_s: float
    end_s: float
    reason: Reason
    detail: str

    def lies_at(self, other: "Flaw") -> bool:
        """Whether it is within another flaw, give or take a second."""
        return self.start_s > other.start_s - 1 and self.end_s < other.end_s + 1

    def rejection(self) -> RejectionError:
        """The error to raise when this flaw leaves nothing to measure."""
        return RejectionError(self.reason, self.detail, self.start_s)

"""The measured envelopes of an archive on one scale, as flat arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.energy_class.model import PeakReading
from codakc.errors import InputError
from codakc.fitting.energy_class.data.habits import Habits
from codakc.kernel.energy_class.scales.blocks import BLOCK_S, block_weights, effective_count
from codakc.kernel.energy_class.scales.methods import METHODS
from codakc.kernel.signal.averages import group_means
from codakc.kernel.signal.records import Origin, Site


class TooLittleDataError(InputError):
    """The readings cannot support the fit that was asked for."""


@dataclass(frozen=True, eq=False)
class Source:
    """An earthquake, and what the catalogue says of its size."""

    id: str
    origin: Origin
    magnitudes: Mapping[str, float] = field(default_factory=dict)
    energy_class: float | None = None
    moment_magnitude: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings:
    """An envelope is one component of one record, and a reading is about 10 s of an envelope.

    ``event``, ``station``, ``vertical``, ``p_s`` and ``s_s`` have an entry for each envelope; the
    first two index ``sources`` and ``sites``. The other arrays have one for each reading, in the
    order of envelope and time. ``lg_amplitudes`` is the level at the reading's middle.
    """

    scale_name: str
    sources: Sequence[Source]
    sites: Sequence[Site]
    event: Integers
    station: Integers
    vertical: Flags
    p_s: Floats
    s_s: Floats
    envelope: Integers
    starts_s: Floats
    ends_s: Floats
    lg_amplitudes: Floats
    habits: Mapping[Site, Habits] = field(default_factory=dict)
    reading: PeakReading = field(default_factory=PeakReading)
    half_weight_s: float | None = None

    @cached_property
    def times_s(self) -> Floats:
        return (self.starts_s + self.ends_s) / 2

    @cached_property
    def sizes(self) -> Integers:
        """How many readings each envelope has."""
        return np.bincount(self.envelope, minlength=len(self.event))

    @cached_property
    def places(self) -> Integers:
        """Each reading's place in its envelope, from 0."""
        firsts = np.cumsum(self.sizes) - self.sizes
        return np.asarray(np.arange(len(self.envelope)) - firsts[self.envelope])

    @cached_property
    def effective_sizes(self) -> Floats:
        """How many readings of equal weight each envelope's level is worth."""
        sizes, of_envelopes = np.unique(self.sizes, return_inverse=True)
        counts = [effective_count(size, self.half_weight_s) for size in sizes.tolist()]
        return np.array(counts, dtype=float)[of_envelopes]

    @cached_property
    def record(self) -> Integers:
        """A number for each envelope, the same for the components of one record."""
        pairs = self.event.astype(np.int64) * len(self.sites) + self.station
        return np.unique(pairs, return_inverse=True)[1]

    @property
    def record_count(self) -> int:
        return int(self.record.max(initial=-1)) + 1

    @property
    def event_count(self) -> int:
        """The events that have a reading."""
        return len(np.unique(self.event))

    def code(self, station: int) -> str:
        """Like ``CI.CLC``."""
        return f"{self.sites[station].network}.{self.sites[station].station}"

    def of_records(self, of_envelopes: Integers) -> Integers:
        """For each record, the number that its envelopes share."""
        numbers = np.zeros(self.record_count, dtype=int)
        numbers[self.record] = of_envelopes
        return numbers

    def envelope_means(self, values: Floats) -> Floats:
        """The plain mean of each envelope's values."""
        return group_means(self.envelope, values, np.ones(len(values)), len(self.event))

    def weighted_means(self, values: Floats) -> Floats:
        """The mean of each envelope's values, with the weights of a full window."""
        weights = block_weights(self.places, self.half_weight_s)
        return group_means(self.envelope, values, weights, len(self.event))

    def envelope_levels(self, values: Floats) -> Floats:
        """Each envelope's lg Ac100 from those of its readings, as the kernel takes it.

        The power of a short window is one integral, which its loud start rules.
        """
        method = METHODS[self.scale_name]
        in_one_piece = [method.in_one_piece(size * BLOCK_S) for size in self.sizes.tolist()]
        seen = self.envelope_means(100**self.lg_amplitudes)
        expected = self.envelope_means(100 ** (self.lg_amplitudes - values))
        return np.where(in_one_piece, 0.5 * np.log10(seen / expected), self.weighted_means(values))

    def where(self, kept: Flags) -> "Readings":
        """Some of the readings. Envelopes are numbered anew; events and stations are not."""
        if kept.all():
            return self
        alive = np.bincount(self.envelope[kept], minlength=len(self.event)) > 0
        return replace(
            self,
            event=self.event[alive],
            station=self.station[alive],
            vertical=self.vertical[alive],
            p_s=self.p_s[alive],
            s_s=self.s_s[alive],
            envelope=(np.cumsum(alive) - 1)[self.envelope[kept]],
            starts_s=self.starts_s[kept],
            ends_s=self.ends_s[kept],
            lg_amplitudes=self.lg_amplitudes[kept],
        )

    def of_envelopes(self, kept: Flags) -> "Readings":
        return self.where(kept[self.envelope])


def evenly(count: int, most: int) -> Integers:
    """At most ``most`` of the numbers below ``count``, spread evenly."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)

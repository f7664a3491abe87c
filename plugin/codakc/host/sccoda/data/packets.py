"""The records that one stream has sent, and the segments that they make."""

import math
from itertools import pairwise

import numpy as np

from codakc.kernel.signal.joining import RATE_TOLERANCE
from codakc.kernel.signal.records import Segment

BYTES_PER_SAMPLE = np.dtype(float).itemsize


class Packets:
    """An event brings tens of thousands, so each stays in its bytes until segments are wanted."""

    def __init__(self) -> None:
        self.end_time_s = -math.inf
        # By start time, sample rate, number of samples, and number among its rivals.
        self._samples: dict[tuple[float, float, int, int], memoryview] = {}
        self._segments: tuple[Segment, ...] | None = ()

    def add(self, start_time_s: float, rate_hz: float, samples: memoryview) -> bool:
        """False if it has come before. Other samples for the same time are kept beside it."""
        count, rivals = len(samples) // BYTES_PER_SAMPLE, 0
        while (key := (start_time_s, rate_hz, count, rivals)) in self._samples:
            if bytes(self._samples[key]) == bytes(samples):
                return False
            rivals += 1
        self._samples[key], self._segments = samples, None
        self.end_time_s = max(self.end_time_s, start_time_s + count / rate_hz)
        return True

    @property
    def segments(self) -> tuple[Segment, ...]:
        if self._segments is None:
            self._segments = self._joined()
        return self._segments

    def _joined(self) -> tuple[Segment, ...]:
        """Records that follow each other within half a sample become one, as in libmseed."""
        keys = sorted(self._samples)
        starts_s, rates_hz, counts, _ = np.array([*zip(*keys, strict=True)])
        is_apart = np.abs(np.diff(starts_s) * rates_hz[:-1] - counts[:-1]) > 0.5
        is_apart |= np.abs(np.diff(rates_hz)) > RATE_TOLERANCE * rates_hz[:-1]
        bounds = [0, *(np.flatnonzero(is_apart) + 1).tolist(), len(keys)]
        samples = [self._samples[key] for key in keys]
        return tuple(
            Segment(*keys[first][:2], np.frombuffer(b"".join(samples[first:end])))
            for first, end in pairwise(bounds)
        )

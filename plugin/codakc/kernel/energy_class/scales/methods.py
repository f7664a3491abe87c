"""What the power and peak readings have in common."""

from typing import Protocol

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.kernel.energy_class.scales.blocks import block_edges_s, block_mean
from codakc.kernel.energy_class.scales.expected_peak import ExpectedPeak
from codakc.kernel.energy_class.scales.peak import Peak
from codakc.kernel.energy_class.scales.power import Power
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Trace


class Method(Protocol):
    """A way to read the coda's level, block by block."""

    paper_length_s: float
    shortest_s: float
    default_min_snr: float

    def in_one_piece(self, length_s: float) -> bool:
        """Whether a window of this length is a single block."""

    def noise_level(self, motion: Trace, noise_s: Span) -> float:
        """The level of the noise, in the unit of the motion."""

    def snr(self, motion: Trace, edges_s: Floats, noise_level: float) -> Floats:
        """Each block's ratio to the noise."""

    def lg_ac100(self, motion: Trace, edges_s: Floats, noise_level: float, curve: Curve) -> Floats:
        """Each block's level, reduced to 100 s."""

    def lg_reductions(self, curve: Curve, edges_s: Floats) -> Floats:
        """Each block's level on the curve, in lg of Ac100."""


METHODS: dict[str, Method] = {"power": Power(), "peak": Peak()}
EXPECTED_PEAK: Method = ExpectedPeak()


def reading_edges_s(method: Method, window_s: Span) -> Floats:
    """The blocks whose lg levels are averaged into Ac100."""
    if method.in_one_piece(window_s[1] - window_s[0]):
        return np.array(window_s)
    return block_edges_s(window_s)


def lg_reduction(
    method: Method, curve: Curve, window_s: Span, half_weight_s: float | None = None
) -> float:
    """lg of the window's level over Ac100. Adding it to lg Ac100 undoes the reduction."""
    return block_mean(method.lg_reductions(curve, reading_edges_s(method, window_s)), half_weight_s)

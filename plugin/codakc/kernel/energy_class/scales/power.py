"""The power scale's reading (Shevchenko & Yakovenko): mean square velocity less the noise."""

import math

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import PAPER_WINDOW_S, Curve
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Trace


class Power:
    """Levels are rms velocities in m/s; the signal-to-noise ratio is one of powers."""

    paper_length_s = PAPER_WINDOW_S
    shortest_s = 15.0
    default_min_snr = 3.0

    def in_one_piece(self, length_s: float) -> bool:
        """The published window is one integral; only longer ones are read in blocks."""
        return length_s <= PAPER_WINDOW_S + 0.5

    def noise_level(self, motion: Trace, noise_s: Span) -> float:
        noise = motion.between(*noise_s)
        return math.sqrt(noise @ noise / len(noise))

    def snr(self, motion: Trace, edges_s: Floats, noise_level: float) -> Floats:
        return motion.mean_squares(edges_s) / noise_level**2

    def lg_ac100(self, motion: Trace, edges_s: Floats, noise_level: float, curve: Curve) -> Floats:
        total = motion.mean_squares(edges_s)
        # The floor matters only where an analyst has lowered the SNR limit to about 1.
        signal = np.maximum(total - noise_level**2, 0.05 * total)
        return np.asarray(0.5 * np.log10(signal) - self.lg_reductions(curve, edges_s))

    def lg_reductions(self, curve: Curve, edges_s: Floats) -> Floats:
        return curve.lg_rms(edges_s)

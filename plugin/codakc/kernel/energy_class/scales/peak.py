"""The peak scale's reading (Lemzikov & Gusev 1989): a peak to its larger opposite neighbour."""

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.kernel.energy_class.scales.blocks import block_edges_s
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Trace


def read_peaks(motion: Trace, edges_s: Floats) -> tuple[Floats, Floats]:
    """The lapse time and the double amplitude 2A of the most prominent peak of each block."""
    first = motion.index(edges_s[0])
    values = motion.values[first : motion.index(edges_s[-1])]
    sizes = np.abs(values)
    swing_starts = np.append(0, np.flatnonzero(np.diff(np.signbit(values))) + 1)
    swings = np.pad(np.maximum.reduceat(sizes, swing_starts), 1)
    bounds = [motion.index(edge_s) - first for edge_s in edges_s]
    # argmax takes the earliest of equal peaks, as the paper asks.
    peaks = np.array(
        [bounds[i] + np.argmax(sizes[bounds[i] : bounds[i + 1]]) for i in range(len(bounds) - 1)]
    )
    swing = np.searchsorted(swing_starts, peaks, "right")
    double_amplitudes = sizes[peaks] + np.maximum(swings[swing - 1], swings[swing + 1])
    return motion.start_s + (first + peaks) / motion.rate_hz, np.maximum(double_amplitudes, 1e-150)


class Peak:
    """Levels are peak-to-peak displacements in m, and so is the signal-to-noise ratio."""

    paper_length_s = 150.0
    shortest_s = 10.0
    default_min_snr = 2.0

    def in_one_piece(self, length_s: float) -> bool:
        return False

    def read(self, motion: Trace, edges_s: Floats) -> tuple[Floats, Floats]:
        """The lapse time and the double amplitude of each block's reading."""
        return read_peaks(motion, edges_s)

    def noise_level(self, motion: Trace, noise_s: Span) -> float:
        return float(np.mean(self.read(motion, block_edges_s(noise_s))[1]))

    def snr(self, motion: Trace, edges_s: Floats, noise_level: float) -> Floats:
        return self.read(motion, edges_s)[1] / noise_level

    def lg_ac100(self, motion: Trace, edges_s: Floats, noise_level: float, curve: Curve) -> Floats:
        times_s, double_amplitudes_m = self.read(motion, edges_s)
        return np.log10(double_amplitudes_m) - curve.lg_amplitude(times_s)

    def lg_reductions(self, curve: Curve, edges_s: Floats) -> Floats:
        return curve.lg_amplitude((edges_s[:-1] + edges_s[1:]) / 2)

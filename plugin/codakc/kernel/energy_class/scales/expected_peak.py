"""The peak that a block of coda is expected to have, by random vibration theory.

The largest swing of a block is a matter of chance. Its power and its number of swings rest on all
its samples, and give nearly the same double amplitude with less scatter.
"""

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.energy_class.scales.peak import Peak
from codakc.kernel.signal.traces import Trace

# Averaging the logarithms of its parts keeps a short burst from ruling a block.
PARTS = 4
LEAST_SWINGS = 3
# A peak's larger neighbour is nearly as large. This is the mean over the codas of four networks.
DOUBLE_OVER_SINGLE = 1.87


class ExpectedPeak(Peak):
    """The largest of N swings of a Gaussian motion is about sqrt(2 ln N) times its rms."""

    def read(self, motion: Trace, edges_s: Floats) -> tuple[Floats, Floats]:
        parts_s = np.append(np.linspace(edges_s[:-1], edges_s[1:], PARTS, False).T, edges_s[-1])
        rms_m = np.exp(0.5 * np.log(motion.mean_squares(parts_s)).reshape(-1, PARTS).mean(axis=1))
        bounds = np.array([motion.index(edge_s) for edge_s in edges_s])
        crossings = np.flatnonzero(np.diff(np.signbit(motion.values[bounds[0] : bounds[-1]])))
        swings = np.maximum(np.diff(np.searchsorted(crossings, bounds - bounds[0])), LEAST_SWINGS)
        middles_s = (edges_s[:-1] + edges_s[1:]) / 2
        return middles_s, DOUBLE_OVER_SINGLE * np.sqrt(2 * np.log(swings)) * rms_m

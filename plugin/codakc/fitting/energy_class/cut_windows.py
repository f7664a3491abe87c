"""How much of a full window must come before a second earthquake.

Such an earthquake cuts every station's window at once. Their errors are then alike, and the mean
of many stations does not remove them.
"""

import numpy as np

from codakc.fitting.energy_class.solution import Solution
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE

# In class units. A normal error of this size stays within 0.1 in 99 % of the cut windows.
MOST_CUT_SIGMA = 0.04
READINGS = (2, 3, 4, 5)
LEAST_ENVELOPES = 10


def shortest_cut_window_s(solution: Solution) -> float:
    """Found by cutting the clean windows of the archive, within the lengths that are tried."""
    readings, values = solution.decay.reduce(solution.readings)
    whole = readings.weighted_means(values)
    sigmas = []
    for count in READINGS:
        first, longer = readings.places < count, readings.sizes > count
        shifts = (readings.where(first).weighted_means(values[first]) - whole)[longer]
        # Where hardly any coda lasts longer, a cut costs nothing.
        sigmas.append(np.sqrt(np.mean(shifts**2)) if len(shifts) >= LEAST_ENVELOPES else 0.0)
    rising = CLASS_PER_LG_AMPLITUDE * np.maximum.accumulate(sigmas[::-1])
    return round(BLOCK_S * float(np.interp(MOST_CUT_SIGMA, rising, READINGS[::-1])), 0)

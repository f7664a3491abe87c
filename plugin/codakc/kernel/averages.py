"""Means of short arrays, on which NumPy's own spends most of its time choosing a method."""

import numpy as np

from codakc.arrays import Floats


def mean_of(values: Floats) -> float:
    """The mean of a few values in a row."""
    numbers: list[float] = values.tolist()
    return sum(numbers) / len(numbers)


def mean_row(rows: Floats) -> Floats:
    """The mean of each column."""
    return np.asarray(np.add.reduce(rows) / len(rows))

"""Sparse least squares with Gaussian priors beside the data."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from codakc.arrays import Floats, Integers

Term = tuple[Integers | int, Floats | float]
"""The unknown that each equation of a group holds, and its coefficient there."""


@dataclass
class Equations:
    """Linear equations with standard errors, added a group at a time."""

    unknown_count: int
    _rows: list[Any] = field(default_factory=list)
    _values: list[Floats] = field(default_factory=list)

    def add(self, terms: list[Term], values: Floats, errors: Floats | float) -> None:
        """For each value: the sum of its terms equals it, within its error."""
        count = len(values)
        columns = np.concatenate([np.broadcast_to(column, count) for column, _ in terms])
        entries = np.concatenate([np.broadcast_to(entry / errors, count) for _, entry in terms])
        rows = np.tile(np.arange(count), len(terms))
        shape = (count, self.unknown_count)
        self._rows.append(sparse.csr_matrix((entries, (rows, columns)), shape=shape))
        self._values.append(values / errors)

    def expect(self, unknowns: Integers, value: float, error: float) -> None:
        """A prior on each of some unknowns."""
        self.add([(unknowns, 1.0)], np.full(len(unknowns), value), error)

    def solve(self) -> Floats:
        design = sparse.vstack(self._rows)
        # The normal matrix is symmetric and positive, so it needs no pivoting and stays sparse.
        factor = splu((design.T @ design).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        return np.asarray(factor.solve(design.T @ np.concatenate(self._values)))

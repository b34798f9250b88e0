"""Coefficients of the standardized columns: of one model, and of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices


class Solution(NamedTuple):
    """The non-zero coefficients in column order, with their certificate.

    `shift` is how far the free columns' coefficients lie from the null model's. With
    squared error it is 0, since the design knows them from the sparse ones.
    """

    support: Indices
    values: Floats
    violation: float = 0.0
    shift: Floats | float = 0.0

    def resting_on(self, first: "Solution") -> "Solution":
        """The same model, with a certificate that covers its first stage too."""
        return self._replace(violation=max(self.violation, first.violation))

    def to_dense(self, p: int) -> Floats:
        coef = np.zeros(p)
        coef[self.support] = self.values
        return coef


EMPTY = Solution(np.empty(0, np.intp), np.empty(0))


class Path(NamedTuple):
    """Solutions side by side: `values` has a row for each, on one `support`."""

    support: Indices
    values: Floats
    violation: float = 0.0
    shift: Sequence[Floats | float] = ()

    @classmethod
    def of(cls, solutions: Sequence[Solution]) -> "Path":
        supports, values, violations, shift = zip(*solutions)
        support, column = np.unique(np.concatenate(supports), return_inverse=True)
        fit = np.repeat(np.arange(len(solutions)), [len(s) for s in supports])
        table = np.zeros((len(solutions), len(support)))
        table[fit, column] = np.concatenate(values)
        return cls(support, table, max(violations), shift)

    def take(self, fits: Sequence[int]) -> "Path":
        shift = [self.shift[fit] for fit in fits] if len(self.shift) else ()
        return self._replace(values=self.values[list(fits)], shift=shift)

    def shifts(self, width: int) -> Floats:
        table = np.zeros((len(self.values), width))
        for fit, shift in zip(table, self.shift):
            fit[:] = shift
        return table

    def last(self) -> Solution:
        if not len(self.values):
            return EMPTY
        values, shift = self.values[-1], self.shift[-1] if len(self.shift) else 0.0
        return Solution(self.support[values != 0], values[values != 0], shift=shift)

"""The few columns that are near their optimality bound. No other can violate it."""

from functools import cached_property

import numpy as np

from .._types import Floats, Indices
from ..core._certificate import kkt_excess

NEAR = 0.1  # of lam


class NearColumns:
    """`columns` has the support at the positions `inside`. The arrays are aligned."""

    def __init__(
        self, gradient: Floats, support: Indices, values: Floats, lam: float
    ) -> None:
        far = np.abs(gradient) <= (1 - NEAR) * lam  # not so for NaN
        far[support] = False
        self.columns: Indices = (~far).nonzero()[0]
        self.inside = self.columns.searchsorted(support)
        self.gradient: Floats = gradient.take(self.columns)
        self.excess = kkt_excess(self.gradient, self.inside, values, lam)

    @cached_property
    def outside_excess(self) -> Floats:
        """The excess, with -inf on the support."""
        excess = self.excess.copy()
        excess[self.inside] = -np.inf
        return excess

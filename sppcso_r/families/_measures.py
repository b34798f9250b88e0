"""How well a fit predicts held-out rows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._util._types import Floats


class ScoredRows(NamedTuple):
    """The first `n_test` rows are held out. Some measures need training rows too."""

    y: Floats
    weights: Floats
    n_test: int

    @property
    def shares(self) -> Floats:
        """The held-out rows' weights, with a sum of 1."""
        held_out = self.weights[: self.n_test]
        return held_out / float(held_out.sum())


class Measure(NamedTuple):
    """`of_rows` takes a row of linear predictors for each fit, and gives a row with a
    value for each held-out row. Their weighted mean is the measure.
    """

    name: str
    words: str
    of_rows: Callable[[ScoredRows, Floats], Floats]
    sign: int = 1  # -1 if more is better
    power: int = 0  # to which it holds the unit of y

    def of_fit(self, rows: ScoredRows, eta: Floats) -> float:
        return float(self.of_rows(rows, eta[None])[0] @ rows.shares)

    def exists_for(self, rows: ScoredRows) -> bool:
        """An AUC, say, needs both classes among the held-out rows."""
        return not np.isnan(self.of_fit(rows, np.zeros(len(rows.y))))

    def in_user_units(self, values: Floats, unit: float) -> Floats:
        for _ in range(self.power):  # a square of the unit alone might overflow
            values = values * unit
        return values

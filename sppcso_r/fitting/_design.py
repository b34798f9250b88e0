"""Some rows of the user's data, seen as a standardized problem, without a copy."""

from copy import copy
from functools import cached_property

import numpy as np

from .._types import Floats, Indices
from ..core._standardize import moments, standardize, unit_of
from ._blocks import sum_tiles
from ._gather import gather
from ._mapped import PlainOnArrival
from ._moments import column_moments

LARGE = 5_000_000  # numbers in X, from which passes over it take most of the time


class Design(PlainOnArrival):
    """The training rows of (X, y), standardized from those rows alone."""

    def __init__(
        self,
        X: Floats,
        y: Floats,
        centre: bool,
        rows: Indices | None = None,
        threads: int = 1,
    ) -> None:
        self.X, self.centre, self.threads = X, centre, threads
        self.rows = np.arange(len(X)) if rows is None else rows
        self.n, self.p = len(self.rows), X.shape[1]
        # In one array, since a worker opens a file for each.
        self._moments = np.array(column_moments(X, self.rows, centre, threads))

        y_mean, y_scale = moments(y[self.rows, None], centre=True)
        self.y_mean = float(y_mean[0]) if centre else 0.0
        self.y: Floats = y[self.rows] - self.y_mean
        if centre and y_scale[0] == 0:
            self.y[:] = 0.0
        self.y_unit = float(unit_of(self.y))

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "threads": 1}  # a worker has one core

    @property
    def x_mean(self) -> Floats:
        return self._moments[0]  # type: ignore[no-any-return]

    @property
    def x_scale(self) -> Floats:
        return self._moments[1]  # type: ignore[no-any-return]

    @property
    def is_tall(self) -> bool:
        return self.n > 4 * self.p

    def standardized(
        self, columns: Indices | slice = slice(None), rows: Indices | None = None
    ) -> Floats:
        """A copy of some columns, on the training rows or on `rows`."""
        raw = gather(self.X, self.rows if rows is None else rows, columns)
        mean, scale = self.x_mean[columns], self.x_scale[columns]
        return standardize(raw, mean, scale, self.centre)

    def rescaled(self, factors: Floats) -> "Design":
        """The same design, with each standardized column times a factor."""
        other = copy(self)
        scale = self.x_scale / np.where(factors > 0, factors, np.inf)
        other._moments = np.array([self.x_mean, scale])
        vars(other).pop("lambda_max", None)
        return other

    @cached_property
    def lambda_max(self) -> float:
        """max|X'y|/n: the smallest lam at which the Lasso selects nothing."""
        y = self.y / self.n

        def products(block: slice, columns: slice) -> Floats:
            return y[block] @ self.standardized(columns, self.rows[block])

        return float(np.abs(sum_tiles(products, self.n, self.p, self.threads)).max())

    def in_user_units(self, support: Indices, values: Floats) -> tuple[Floats, float]:
        """Return all p coefficients and the intercept."""
        coef = np.zeros(self.p)
        scale = self.x_scale[support]
        with np.errstate(over="ignore"):
            coef[support] = values / np.where(scale > 0, scale, np.inf)
        if not np.isfinite(coef).all():
            raise ValueError(
                "The units of X and y are so far apart that a coefficient overflows. "
                "Rescale one of them."
            )
        shift = float(self.x_mean[support] @ coef[support]) if self.centre else 0.0
        return coef, float(self.y_mean - shift)

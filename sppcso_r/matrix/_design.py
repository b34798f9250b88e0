"""Some rows of the user's data, seen as a standardized problem, without a copy."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices
from ..core._standardize import standardize
from ..families._family import Family
from ._covariates import Covariates
from ._levels import Levels
from ._moments import column_moments
from ._solution import Path, Solution
from ._storage import DenseStorage, Storage, blocks


class Regression(NamedTuple):
    """The numbers of one regression, on all rows.

    A column of X whose `penalty_factor` is infinite takes no part.
    """

    X: Storage
    y: Floats
    family: Family
    intercept: bool
    weights: Floats | None
    covariates: Floats
    penalty_factor: Floats
    levels: Sequence[Indices] = ()  # the columns of each covariate that has levels

    def weights_of(self, rows: Indices) -> Floats:
        if self.weights is None:
            return np.broadcast_to(1.0, len(rows))
        return self.weights[rows]


class Coefficients(NamedTuple):
    """A model in the units of the data. Any `background` is a part of `coef`."""

    coef: Floats
    covariate_coef: Floats
    intercept: float
    background: Floats | None = None


class Design:
    """The training rows of a regression, standardized from those rows alone.

    Rows of weight 0 are left out, and the other `weights` have mean 1. `y` is what the
    intercept and the covariates leave unexplained. `null_coef` is that fit, for the
    `free_columns`: those without an L1 term.
    """

    # What a background changes.
    ridges: Floats | float = 0.0  # of the free columns
    rotation: Floats | None = None
    longest_column = 1.0

    def __init__(self, regression: Regression, rows: Indices | None = None) -> None:
        X, y, family, intercept, given, covariates, penalty_factor, levels = regression
        rows = np.arange(len(y)) if rows is None else rows
        self.regression, self.family = regression, family
        self.rows = rows = rows if given is None else rows[given[rows] > 0]
        self.n, self.p = len(rows), X.shape[1]
        weights = regression.weights_of(rows)
        self.total_weight = float(weights.sum())
        self.weights = weights = weights if given is None else weights / weights.mean()

        found = [(at, Levels(covariates[:, at], rows, family, y)) for at in levels]
        self.covariates = Covariates(
            covariates, rows, weights, intercept, found, family.absorbed(y)
        )
        self.x_mean, self.x_scale, self.loadings = column_moments(
            X, rows, weights, self.covariates.basis[rows], intercept
        )
        self._penalize(penalty_factor)
        self.loss = family.loss_of(y[rows], weights)
        self.null_coef, self.y = self.loss.null_model(self.unpenalized())
        self.y_unit = self.loss.unit(self.y)

    @property
    def plain(self) -> "Design":
        """The same without a background."""
        return self

    def with_penalty_factor(self, penalty_factor: Floats) -> "Design":
        other = copy(self)
        other.x_scale, other.loadings = self.x_scale.copy(), self.loadings.copy()
        other._penalize(penalty_factor)
        return other

    def _penalize(self, penalty_factor: Floats) -> None:
        self.penalty_factor, left_out = penalty_factor, np.isinf(penalty_factor)
        self.x_scale[left_out] = self.loadings[:, left_out] = 0.0

    def own_regression(self) -> Regression:
        """A standardized copy of the training rows, to divide into inner folds."""
        whole, rows = self.regression, self.rows
        return whole._replace(
            X=DenseStorage(self.standardized()),
            y=whole.y[rows],
            weights=None if whole.weights is None else whole.weights[rows],
            covariates=whole.covariates[rows],
        )

    def unpenalized(self) -> Floats:
        """The intercept and the covariates' basis, on the training rows."""
        return self.covariates.free(self.rows)

    def free_columns(self, rows: Indices) -> Floats:
        return self.covariates.free(rows)

    def free_coef(self, path: Path) -> Floats:
        """Their coefficients, with a row for each model of the path."""
        return self.null_coef + path.shifts(len(self.null_coef))

    def standardized(
        self, columns: Indices | slice = slice(None), rows: Indices | None = None
    ) -> Floats:
        """A copy of some columns, on the training rows or on `rows`."""
        rows = self.rows if rows is None else rows
        raw = self.regression.X.block(rows, columns)
        mean, scale = self.x_mean[columns], self.x_scale[columns]
        values = standardize(raw, mean, scale, self.regression.intercept)
        if len(self.loadings):
            values -= self.covariates.basis[rows] @ self.loadings[:, columns]
        return values

    def weighted(self, values: Floats, some: slice = slice(None)) -> Floats:
        """`some` training rows, scaled so that plain sums of products are weighted."""
        if self.regression.weights is None:
            return values
        scaled: Floats = (values.T * np.sqrt(self.weights[some])).T
        return scaled

    def predict(self, rows: Indices, path: Path) -> Floats:
        """The linear predictor of any rows: a row for each model of the path."""
        free, eta = self.free_coef(path), np.empty((len(path.values), len(rows)))
        for some in blocks(len(rows), max(path.values.shape)):
            eta[:, some] = path.values @ self.standardized(path.support, rows[some]).T
            eta[:, some] += free @ self.free_columns(rows[some]).T
        return eta

    def fitted(self, model: Coefficients) -> Floats:
        """What the columns and covariates add up to on the training rows."""
        given, used = self.regression.covariates[self.rows], np.flatnonzero(model.coef)
        filled = np.where(np.isnan(given), self.covariates.mean, given)
        total: Floats = filled @ model.covariate_coef
        for some in blocks(len(used), self.n):
            raw = self.regression.X.block(self.rows, at := used[some])
            total += np.where(np.isnan(raw), self.x_mean[at], raw) @ model.coef[at]
        return total

    def flattened(self, solution: Solution) -> Solution:
        """The same model on the `plain` design."""
        return solution

    def in_user_units(self, solution: Solution) -> Coefficients:
        support, values = solution.support, solution.values
        coef, scale = np.zeros(self.p), self.x_scale[support]
        with np.errstate(over="ignore"):
            coef[support] = values / np.where(scale > 0, scale, np.inf)
        if not np.isfinite(coef).all():
            raise ValueError(
                "The units of X and y are so far apart that a coefficient overflows. "
                "Rescale one of them."
            )
        unpenalized = self.null_coef + solution.shift
        loadings = self.loadings[self.covariates.n_absorbed :, support]
        unpenalized[len(unpenalized) - len(loadings) :] -= loadings @ values
        covariate_coef, intercept = self.covariates.in_user_units(unpenalized)
        if self.regression.intercept:
            intercept -= float(self.x_mean[support] @ coef[support])
        return Coefficients(coef, covariate_coef, intercept)

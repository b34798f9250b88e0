"""The adaptive Lasso: glmnet's, with penalty factors from a first fit."""

from functools import cache

import numpy as np

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import Solution
from .._method import Fit, Point, Settings, TrainingSet
from ._glmnet import GlmnetMethod, glmnet_path
from ._path_method import DenseCopy, PathSolver
from ._spectral import leave_one_out_ridge


class AdaptiveLassoMethod(GlmnetMethod):
    """The setting `initial` names the first fit b0. The factors are max|b0| / |b0|."""

    # A weak column's factor is large, so the useful lambdas reach further down.
    steps_per_decade, first_decades = 20, 5

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        factors = cache(lambda initial: self._factors(dense, initial)[dense.columns])
        return lambda settings, lambdas: dense.path(
            *glmnet_path(dense, factors(settings["initial"]), lambdas, self.limits)
        )

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        factors = self._factors(DenseCopy(whole.design), point.settings["initial"])
        adapted = TrainingSet(whole.design.with_penalty_factor(factors))
        return GlmnetMethod([], self.limits).fit(adapted, lambdas, point)

    def _factors(self, dense: DenseCopy, initial: str) -> Floats:
        design, first = dense.design, np.zeros(dense.design.p)
        if dense.lambda_max and initial == "ridge":
            first[dense.columns] = leave_one_out_ridge(dense)
        elif dense.lambda_max:
            first = self._tuned_lasso(design, dense.lambda_max).to_dense(design.p)
        sizes = np.abs(first) / (np.abs(first).max() or 1.0)
        with np.errstate(divide="ignore"):
            factors: Floats = design.penalty_factor / (sizes * (sizes > 1e-12))
        return factors

    def _tuned_lasso(self, design: Design, top: float) -> Solution:
        """Tuned on five inner folds that follow the rank of y, not the row order."""
        lasso, regression = GlmnetMethod([], self.limits), design.own_regression()
        lambdas = top * np.geomspace(1, 0.001, 46)
        labels = np.argsort(np.argsort(design.y, kind="stable")) % 5
        errors = np.zeros(len(lambdas))
        for label in np.unique(labels) if design.n > 1 else ():
            inner = Design(regression, np.flatnonzero(labels != label))
            path = lasso.path_solver(inner)(Settings(), lambdas)
            test = np.flatnonzero(labels == label)
            misses = (inner.predict(test, path) - regression.y[test]) / design.y_unit
            errors[: len(misses)] += misses**2 @ design.weights[test]
            errors[len(misses) :] = np.inf
        best = Point(Settings(), int(errors.argmin()))
        return lasso.fit(TrainingSet(design), lambdas, best).solution

"""The logistic Lasso, elastic net and ridge, from glmnet."""

from functools import partial
from typing import Any

import numpy as np

from .._types import Floats
from ..core._certificate import kkt_violation, rounding_error
from ..matrix._design import Design
from ..matrix._solution import Path, Solution
from ..r._bridge import call
from ._binary_copy import BinaryCopy
from ._glmnet import GlmnetMethod
from ._method import Setting, TrainingSet
from ._path_method import Limits, PathSolver, approach
from ._spectral import decompose

_MOST_STEPS = 50


class LogisticGlmnetMethod(GlmnetMethod):
    def path_solver(self, design: Design) -> PathSolver:
        copy = BinaryCopy(design)
        factors = design.penalty_factor[copy.columns]
        return lambda setting, lambdas: copy.path(
            _models(copy, lambdas, self.limits, setting.get("mixing", 1), factors)
        )

    def _spread(self, training: TrainingSet) -> float:
        return 1.0


class LogisticRidgeMethod(GlmnetMethod):
    """Ridge does not mind a rotation, so glmnet gets the principal components.

    They are no more than the rows, and are uncorrelated, which makes it converge fast.
    """

    def all_lambdas(self, design: Design) -> Floats:
        # No eigenvalue exceeds p, so at the last value hardly anything is left.
        return 10.0 ** np.arange(-5, np.log10(design.p) + 2, 0.1)

    def path_solver(self, design: Design) -> PathSolver:
        rotated = _Rotated(design)
        return lambda setting, lambdas: rotated.path(
            _models(rotated, lambdas, self.limits, 0)
        )

    def fit(
        self, training: TrainingSet, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        rotated = _Rotated(training.design)
        path = approach(lambdas, level, training.design.p)
        models = _models(rotated, path, self.limits, 0)
        return rotated.finish(models[-1] if len(models) else rotated.null, path[-1])


class _Rotated(BinaryCopy):
    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self._directions = decompose(design.weighted(self.X))[2]
        self.X = self.X @ self._directions.T
        self.null = self.null[: self.free.shape[1] + len(self._directions)]

    def path(self, models: Floats) -> Path:
        unpenalized, values = np.hsplit(models, [self.free.shape[1]])
        return super().path(np.hstack([unpenalized, values @ self._directions]))

    def finish(self, model: Floats, lam: float) -> Solution:
        """Newton's steps remove what glmnet's threshold left."""
        design, columns = self.design, np.hstack([self.free, self.X])
        ridge = lam * (np.arange(len(model)) >= self.free.shape[1])
        shares, best = design.weights / design.n, (np.inf, model)
        for _ in range(_MOST_STEPS):
            residual, curvature = design.loss.derivatives(self.y, columns @ model)
            gradient = (shares * residual) @ columns - ridge * model
            # No column's gradient exceeds this length, whatever the rotation.
            length = np.array([np.linalg.norm(gradient)])
            violation = kkt_violation(length, lam, rounding_error(1.0, model))
            if violation < best[0]:
                best = violation, model
            if violation < 1e-10:
                break
            hessian = (columns.T * (shares * curvature)) @ columns + np.diag(ridge)
            model = model + np.linalg.solve(hessian, gradient)
        return self.path(best[1][None]).last()._replace(violation=best[0])


def _models(
    copy: BinaryCopy, lambdas: Floats, limits: Limits, mixing: float, factors: Any = 1.0
) -> Floats:
    design = copy.design
    solve = partial(
        call,
        *("solvers.R", "glmnet_logistic", copy.X, copy.free, copy.y, design.weights),
        *(lambdas, *limits, float(mixing), factors, design.regression.intercept),
    )
    with np.errstate(divide="ignore"):
        top = copy.lambda_max and np.divide(copy.lambda_max, mixing)
    return copy.extended(copy.follow(solve, lambdas, top))

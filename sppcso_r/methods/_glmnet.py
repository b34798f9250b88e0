"""The Lasso and the elastic net, from glmnet."""

from collections.abc import Sequence

import numpy as np

from .._types import Floats
from ..matrix._design import Design
from ..matrix._solution import Path, Solution
from ..matrix._working_set import WorkingSet
from ..r._bridge import call
from ..solver._batch import run_alone
from ..solver._lasso import solve_from
from ..solver._minimize import minimize
from ..solver._problem import Problem
from ._method import Setting, TrainingSet
from ._path_method import DenseCopy, Limits, PathMethod, PathSolver, approach
from ._ridge_penalty import RidgePenalty


class GlmnetMethod(PathMethod):
    """A setting may hold `mixing`, glmnet's alpha."""

    package = "glmnet"

    def __init__(self, settings: Sequence[Setting], limits: Limits) -> None:
        super().__init__(settings)
        self.limits = limits
        # At glmnet's own threshold, a small lam hardly moves the fit before it.
        self.has_cheap_tail = limits.tol >= 1e-7

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        factors = design.penalty_factor[dense.columns]
        return lambda setting, lambdas: glmnet_path(
            dense, factors, lambdas, self.limits, setting.get("mixing", 1)
        )

    def fit(
        self, training: TrainingSet, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        """glmnet's own threshold leaves correlated columns well off, so we certify."""
        design, matrix = training.design, training.matrix
        lam, mixing, ridge = float(lambdas[level]), setting.get("mixing", 1), None
        path = approach(lambdas, level, matrix.lambda_max / mixing)
        start = self.path_solver(design)(setting, path).last()
        if mixing < 1 and design.y.any():
            weight = lam * (1 - mixing) / self._spread(training)
            ridge = RidgePenalty(matrix, weight * design.penalty_factor)
        problem = Problem(WorkingSet(matrix), lam * mixing, ridge)
        steps = minimize(problem, matrix.duplicates.merge(start), solve_from)
        return matrix.duplicates.share(run_alone("glmnet", steps))

    def _spread(self, training: TrainingSet) -> float:
        """glmnet scales y inside, which divides its ridge term by this."""
        unit = training.design.y_unit
        return unit * float(np.linalg.norm(training.matrix.y / unit))


def glmnet_path(
    dense: DenseCopy,
    factors: Floats,
    lambdas: Floats,
    limits: Limits,
    mixing: float = 1,
) -> Path:
    beta = np.zeros((len(dense.columns), len(lambdas)))
    used = np.flatnonzero(np.isfinite(factors))
    if len(used) and lambdas[-1] * mixing < dense.lambda_max:
        X = dense.X if len(used) == len(factors) else dense.X[:, used]
        arguments = X, dense.y, lambdas / dense.unit, *limits, float(mixing)
        reached = call("solvers.R", "glmnet_fit", *arguments, factors[used])
        beta = beta[:, : reached.shape[1]]
        beta[used] = reached
    return dense.path(beta)

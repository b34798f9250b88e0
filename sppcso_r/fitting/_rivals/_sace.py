"""SACE: a Lasso on [X; I] and [y; d b0], where b0 is the Lasso at the same lam."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._types import Floats
from .._batch import run_alone
from .._columns import Columns
from .._design import Design
from .._method import Setting
from .._one_fit import solve_afresh
from .._problem import Penalty, Problem, Solution
from .._two_stage import TwoStageMethod
from .._working_set import WorkingSet
from ._ridge_penalty import RidgePenalty


class SACEMethod(TwoStageMethod):
    most_columns_per_row = 2  # beyond that it is ridge regression, at a cubic cost

    def __init__(self, settings: Sequence[Setting], solver: str) -> None:
        # At d = 1 the answer is the Lasso's.
        super().__init__(settings, np.argsort([-s["d"] for s in settings]), solver)
        self.package = solver

    def penalties(
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], Penalty]:
        return lambda setting: RidgePenalty(
            working.columns,
            1 / working.columns.design.n,
            Solution(lasso.support, setting["d"] * lasso.values),
        )

    def fit(
        self, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        columns, lam = Columns(design), float(lambdas[level])
        working = WorkingSet(columns)
        lasso = run_alone(self.solver, solve_afresh(Problem(working, lam)))
        problem = Problem(working, lam, self.penalties(working, lasso)(setting))
        final = run_alone(self.solver, solve_afresh(problem, lasso))
        violation = max(lasso.violation, final.violation)
        return final.shared(columns)._replace(violation=violation)

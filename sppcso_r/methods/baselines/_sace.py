"""SACE: a Lasso on [X; I] and [y; d b0], where b0 is the Lasso at the same lam.

GSACE has MCP, from ncvreg, for the L1 term and for b0.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..._util._types import Floats
from ...core._certificate import penalty_slope
from ...matrix._design import Design
from ...matrix._solution import Path, Solution
from ...matrix._working_set import WorkingSet
from ...r.session._bridge import call
from ...solver._problem import RidgePenalty
from .._method import Setting
from ..sppcso._two_stage import TwoStageMethod
from ._ncvreg import NcvregMethod, clear_of, finishing_limits
from ._path_method import DenseCopy, Limits, PathSolver, approach


class SACEMethod(TwoStageMethod):
    """A setting holds `d`."""

    most_columns_per_row = 2  # beyond that it is ridge regression, at a cubic cost

    def __init__(self, settings: Sequence[Setting], solver: str) -> None:
        # At d = 1 the answer is the Lasso's.
        super().__init__(settings, np.argsort([-s["d"] for s in settings]), solver)

    def penalties(
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], RidgePenalty]:
        return lambda setting: RidgePenalty(
            working.matrix,
            1 / working.matrix.design.total_weight,
            Solution(lasso.support, setting["d"] * lasso.values),
        )


class GSACEMethod(NcvregMethod):
    """A setting holds `gamma` and `d`."""

    steps_per_decade = 20
    most_columns_per_row = 2  # as for SACE

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        firsts: dict[tuple[float, int], Floats] = {}

        def solve(setting: Setting, lambdas: Floats) -> Path:
            key = setting["gamma"], len(lambdas)
            if key not in firsts:
                firsts[key] = self._follow(dense, setting, lambdas).beta
            beta = _second_stage(dense, setting, firsts[key], lambdas, self.limits)
            return dense.path(beta)

        return solve

    def _fit(
        self, dense: DenseCopy, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        design, lam = dense.design, float(lambdas[level] / dense.unit)
        path = approach(lambdas, level, dense.lambda_max)
        mcp = super()._fit(dense, setting, lambdas, level)
        first, start = (
            fit.to_dense(design.p)[dense.columns] / dense.unit
            for fit in (mcp, self.path_solver(design)(setting, path).last())
        )
        beta = _second_stage(
            dense,
            setting,
            first[:, None],
            lambdas[level:],
            finishing_limits(lam),
            start,
        )
        b = beta[:, 0] if beta.size else first  # the certificate then says so
        gradient = dense.gradient(b) - (b - setting["d"] * first) / design.total_weight
        slope = penalty_slope("MCP", np.abs(b), lam, setting["gamma"])
        return dense.solution(b, gradient, slope, lam).resting_on(mcp)


def _second_stage(
    dense: DenseCopy,
    setting: Setting,
    first: Floats,
    lambdas: Floats,
    limits: Limits,
    start: Floats | None = None,
) -> Floats:
    """Each lam starts from the one before, and the first from `start` or its b0."""
    lambdas = clear_of(dense.lambda_max, lambdas)
    if not first.size or lambdas[-1] >= dense.lambda_max:
        return first
    start = first[:, 0] if start is None else start
    beta: Floats = call(
        *("concave.R", "gsace_path", dense.X, dense.y, first, lambdas / dense.unit),
        *(
            setting["d"],
            setting["gamma"],
            1 / dense.design.total_weight,
            *limits,
            start,
        ),
    )
    return beta

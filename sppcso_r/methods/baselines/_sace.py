"""SACE: a Lasso on [X; I] and [y; d b0], where b0 is the Lasso at the same lam.

GSACE has MCP, from ncvreg, for the L1 term and for b0.
"""

import numpy as np

from ..._util._types import Floats
from ...core._certificate import penalty_slope
from ...matrix._design import Design
from ...matrix._solution import Path, Solution
from ...r.session._bridge import call
from ...solver._problem import RidgePenalty
from .._method import Settings
from ..sppcso._two_stage import TwoStageMethod
from ..sppcso._workspace import Workspace
from ._ncvreg import NcvregMethod, clear_of, finishing_limits
from ._path_method import DenseCopy, Limits, PathSolver, approach


class SACEMethod(TwoStageMethod):
    """Its settings hold `d`."""

    most_columns_per_row = 2  # beyond that it is ridge regression, at a cubic cost

    def distance_from_lasso(self, settings: Settings) -> tuple[float, ...]:
        return (1 - settings["d"],)

    def penalty(
        self, space: Workspace, lasso: Solution, settings: Settings
    ) -> RidgePenalty:
        matrix = space.working.matrix
        centre = Solution(lasso.support, settings["d"] * lasso.values)
        return RidgePenalty(matrix, 1 / matrix.design.total_weight, centre)


class GSACEMethod(NcvregMethod):
    """Its settings hold `gamma` and `d`."""

    steps_per_decade = 20
    most_columns_per_row = 2  # as for SACE

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        firsts: dict[tuple[float, int], Floats] = {}

        def solve(settings: Settings, lambdas: Floats) -> Path:
            key = settings["gamma"], len(lambdas)
            if key not in firsts:
                firsts[key] = self._follow(dense, settings, lambdas).beta
            beta = _second_stage(dense, settings, firsts[key], lambdas, self.limits)
            return dense.path(beta)

        return solve

    def _fit(
        self, dense: DenseCopy, settings: Settings, lambdas: Floats, step: int
    ) -> Solution:
        design, lam = dense.design, float(lambdas[step] / dense.unit)
        path = approach(lambdas, step, dense.lambda_max)
        mcp = super()._fit(dense, settings, lambdas, step)
        first, start = (
            fit.to_dense(design.p)[dense.columns] / dense.unit
            for fit in (mcp, self.path_solver(design)(settings, path).last())
        )
        beta = _second_stage(
            dense,
            settings,
            first[:, None],
            lambdas[step:],
            finishing_limits(lam),
            start,
        )
        b = beta[:, 0] if beta.size else first  # the certificate then says so
        gradient = dense.gradient(b) - (b - settings["d"] * first) / design.total_weight
        slope = penalty_slope("MCP", np.abs(b), lam, settings["gamma"])
        return dense.solution(b, gradient, slope, lam).resting_on(mcp)


def _second_stage(
    dense: DenseCopy,
    settings: Settings,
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
            settings["d"],
            settings["gamma"],
            1 / dense.design.total_weight,
            *limits,
            start,
        ),
    )
    return beta

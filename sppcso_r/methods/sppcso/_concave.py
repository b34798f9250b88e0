"""The concave fit: further passes that lift the L1 penalty from large coefficients."""

from collections.abc import Sequence

import numpy as np

from ..._util._types import Floats
from ...matrix._solution import Solution
from ...matrix._working_set import WorkingSet, working_sets
from ...solver._batch import Steps, Task, run_all, run_alone
from ...solver._lasso import LassoSolver, solve_afresh, solve_from
from ...solver._newton import minimize
from ...solver._problem import Problem
from .._method import Point, Setting, TrainingSet
from ._sppcso import ComponentPenalty, Components, Variants

_PASSES = 3


class ConcaveMethod(Variants):
    """A setting also holds `concave`, which is 1 over MCP's gamma."""

    def stages(
        self, working: WorkingSet, setting: Setting, lam: float
    ) -> tuple[Solution, Solution]:
        lasso, plain = self.inner.stages(working, setting, lam)
        passes = _passes(working, plain, setting, lam, solve_afresh, {})
        return lasso, run_alone(self.package, passes)

    def solve(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> None:
        super().solve(folds, lambdas, points)
        by_level: dict[int, list[Point]] = {}
        for point in points:
            if self._key(point) not in folds[0].solved:
                by_level.setdefault(point[1], []).append(point)
        caches = [working_sets(fold.matrix) for fold in folds]

        def task(fold: TrainingSet, working: WorkingSet, some: list[Point]) -> Task:
            steps = self._solve_level(fold, working, lambdas[some[0][1]], some)
            return Task(
                steps, working, len(fold.solved[self.inner_point(some[0])].support)
            )

        run_all(
            self.package,
            (
                task(fold, next(cache), some)
                for some in by_level.values()
                for fold, cache in zip(folds, caches)
            ),
        )

    def models(
        self, fold: TrainingSet, lambdas: Floats, points: Sequence[Point]
    ) -> list[Solution]:
        return [fold.solved[self._key(point)] for point in points]

    def _key(self, point: Point) -> Point:
        """Where a point's model lies in `solved`: after those of the plain settings."""
        if not self.settings[point[0]]["concave"]:
            return self.inner_point(point)
        return len(self.inner.settings) + point[0], point[1]

    def _solve_level(
        self, fold: TrainingSet, working: WorkingSet, lam: float, points: list[Point]
    ) -> Steps[None]:
        known: dict[bytes, Components] = {}
        for point in points:
            plain = fold.solved[self.inner_point(point)]
            setting = self.settings[point[0]]
            passes = _passes(working, plain, setting, lam, solve_from, known)
            fold.solved[self._key(point)] = yield from passes


def _passes(
    working: WorkingSet,
    fit: Solution,
    setting: Setting,
    lam: float,
    solve: LassoSolver,
    known: dict[bytes, Components],
) -> Steps[Solution]:
    """Each pass takes Z, and the slope of MCP for its L1 weights, from the fit before.

    `known` keeps the components of supports that may come again.
    """
    design, duplicates = working.matrix.design, working.matrix.duplicates
    rate, before = design.loss.penalty_scale * setting["concave"], None
    for _ in range(_PASSES if rate and len(fit.support) else 0):
        support, relief = fit.support, np.zeros(design.p)
        relief[support] = rate * np.abs(fit.values) / duplicates.counts(support)
        problem = Problem(working, lam, None, relief)
        key = support.tobytes()
        if (now := key + problem.lambdas(support).tobytes()) == before:
            break
        if key not in known:
            if len(known) > _PASSES:
                known.clear()
            known[key] = Components(working, support)
        problem = problem._replace(penalty=ComponentPenalty(known[key], setting))
        fit, before = (yield from minimize(problem, fit, solve)).resting_on(fit), now
    return fit

"""The Lasso, the elastic net and ridge, from glmnet."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..._util._types import Floats
from ...core._certificate import kkt_violation, rounding_error
from ...matrix._design import Design
from ...matrix._solution import EMPTY, Path, Solution
from ...matrix._working_set import WorkingSet
from ...r.session._bridge import call
from ...solver._batch import run_alone
from ...solver._lasso import solve_from
from ...solver._newton import minimize
from ...solver._problem import Problem, RidgePenalty
from .._method import Fit, Point, Settings, TrainingSet
from ._path_method import DenseCopy, Limits, PathMethod, PathSolver, Reached, approach
from ._spectral import decompose


class GlmnetMethod(PathMethod):
    """Its settings may hold `mixing`, glmnet's alpha."""

    package = "glmnet"

    def __init__(self, candidates: Sequence[Settings], limits: Limits) -> None:
        super().__init__(candidates)
        self.limits = limits
        # At glmnet's own threshold, a small lam hardly moves the fit before it.
        self.has_cheap_tail = limits.tol >= 1e-7

    def path_solver(self, design: Design) -> PathSolver:
        if not _has_path(design):
            training = TrainingSet(design)
            return lambda *asked: Path.of(list(_certified(training, *asked)))
        dense = DenseCopy(design)
        factors = design.penalty_factor[dense.columns]
        return lambda settings, lambdas: dense.path(
            *glmnet_path(
                dense, factors, lambdas, self.limits, settings.get("mixing", 1)
            )
        )

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        """glmnet's own threshold leaves correlated columns well off, so we certify."""
        matrix, (settings, step) = whole.matrix, point
        path = approach(lambdas, step, matrix.lambda_max / settings.get("mixing", 1))
        start = self.path_solver(whole.design)(settings, path).last()
        lam = float(lambdas[step])
        return Fit(lam, next(_certified(whole, settings, [lam], start)))


def _has_path(design: Design) -> bool:
    return design.family.glmnet_arguments(design.loss.y) is not None


def _certified(
    training: TrainingSet,
    settings: Settings,
    lambdas: Iterable[float],
    start: Solution = EMPTY,
) -> Iterator[Solution]:
    """The fit at each lam, by our own steps, whose Lassos glmnet solves."""
    design, matrix, mixing = training.design, training.matrix, settings.get("mixing", 1)
    working, fit = WorkingSet(matrix), matrix.duplicates.merge(start)
    for lam in lambdas:
        ridge = None
        if mixing < 1 and design.y.any():
            weight = lam * (1 - mixing) / _spread(training)
            ridge = RidgePenalty(matrix, weight * design.penalty_factor)
        problem = Problem(working, lam * mixing, ridge)
        fit = run_alone("glmnet", minimize(problem, fit, solve_from))
        yield matrix.duplicates.share(fit)


def steps_within(most: int, whole: TrainingSet, lambdas: Floats) -> int:
    """How many of the lambdas come before the Lasso first has over `most` columns."""
    working, fit = WorkingSet(whole.matrix), EMPTY
    for step, lam in enumerate(lambdas):
        fit = run_alone("glmnet", minimize(Problem(working, lam), fit, solve_from))
        if whole.matrix.duplicates.counts(fit.support).sum() > most:
            return step
    return len(lambdas)


def _spread(training: TrainingSet) -> float:
    """For least squares glmnet scales y, which divides its ridge term by this."""
    if not training.design.loss.is_quadratic:
        return 1.0
    unit = training.design.y_unit
    return unit * float(np.linalg.norm(training.matrix.y / unit))


class GlmnetRidgeMethod(GlmnetMethod):
    """Ridge does not mind a rotation, so glmnet gets the principal components.

    They are no more than the rows, and are uncorrelated, which makes it converge fast.
    """

    def all_lambdas(self, design: Design) -> Floats:
        # No eigenvalue exceeds p, so at the last value hardly anything is left.
        return design.loss.size * 10.0 ** np.arange(-5, np.log10(design.p) + 2, 0.1)

    def path_solver(self, design: Design) -> PathSolver:
        rotated = _Rotated(design)
        return lambda settings, lambdas: rotated.path(
            *rotated.ridges(lambdas, self.limits)
        )

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        """Newton's steps remove what glmnet's threshold left."""
        rotated, loss = _Rotated(whole.design), whole.design.loss
        lam, path = lambdas[point.step], approach(lambdas, point.step, whole.design.p)
        beta = rotated.ridges(path, self.limits).beta
        model = rotated.by_newton(lam, beta[:, -1] if beta.size else rotated.null)
        columns, ridge = rotated.all_columns, lam * rotated.is_shrunk
        # No column's gradient exceeds this length, whatever the rotation.
        length = np.linalg.norm(
            loss.expand(columns @ model).gradient @ columns - ridge * model
        )
        violation = kkt_violation(
            np.array([length]), lam, loss.size * rounding_error(1.0, model)
        )
        solution = rotated.path(model[:, None]).last()
        return Fit(lam, solution._replace(violation=violation))


class _Rotated(DenseCopy):
    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self._directions = decompose(design.weighted(self.X))[2]
        self.X = self.X @ self._directions.T
        self.all_columns = np.hstack([self.free, self.X])
        self.is_shrunk = np.arange(len(self.null)) >= len(self.null_coef)

    def ridges(self, lambdas: Floats, limits: Limits) -> Reached:
        if _has_path(self.design):
            return glmnet_path(self, np.ones(self.X.shape[1]), lambdas, limits, 0)
        models = [self.null]
        for lam in lambdas:
            models.append(self.by_newton(lam, models[-1], 1e-4))
        return Reached(np.transpose(models[1:]))

    def by_newton(self, lam: float, start: Floats, tolerance: float = 1e-12) -> Floats:
        loss, ridge = self.design.loss, np.where(self.is_shrunk, lam, 0.0)
        tolerance *= lam / loss.size
        return loss.minimize(self.all_columns, 0.0, ridge, start, tolerance)

    def path(self, beta: Floats, beyond_end: int = 0) -> Path:
        free, beta = np.vsplit(beta, [len(self.null_coef)])
        return super().path(np.vstack([free, self._directions.T @ beta]), beyond_end)


def glmnet_path(
    dense: DenseCopy,
    factors: Floats,
    lambdas: Floats,
    limits: Limits,
    mixing: float = 1,
) -> Reached:
    """A column whose factor is infinite takes no part."""
    family, used = dense.design.family, np.isfinite(factors)

    response, start = family.glmnet_arguments(dense.y) or {}, np.zeros(len(dense.null))
    if "offset" in response and len(dense.null_coef) > dense.intercept:
        # Beside a strong covariate, glmnet converges only if it starts at the null fit.
        start = dense.null
        response["offset"] = response["offset"] + dense.free @ dense.null_coef

    def solve() -> dict[str, Any]:
        reply: dict[str, Any] = call(
            *("solvers.R", "glmnet_path", dense.X if used.all() else dense.X[:, used]),
            *(
                dense.free,
                dense.intercept,
                dense.weights,
                factors[used],
                lambdas / dense.unit,
            ),
            *(*limits, float(mixing), family.name, response),
        )
        beta = np.zeros((len(dense.null), reply["beta"].shape[1]))
        beta[np.append(np.ones(len(dense.null_coef), bool), used)] = reply["beta"]
        return {**reply, "beta": beta + start[:, None]}

    top = dense.lambda_max if used.any() else 0.0
    return dense.follow(solve, lambdas, top / mixing if mixing else top and np.inf)

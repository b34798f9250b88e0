"""One SPPCSO fit by the paper's route: picasso on (X, y), then on (X*, y*)."""

from typing import NamedTuple

import numpy as np

from .._types import Floats, Indices
from ..core._augment import augmented_design, solver_lambda
from ..r._lasso import LassoProblem
from ._batch import run_alone
from ._certify import certify
from ._columns import Columns
from ._problem import NOTHING, ComponentPenalty, Problem, Solution, Spectrum
from ._task import Steps
from ._working_set import WorkingSet

_MOST_OFFERED = 1000
_LADDER = 4  # picasso starts to cut a path short at its fifth value


class TwoStages(NamedTuple):
    lasso: Solution
    basis: Spectrum
    final: Solution

    @property
    def violation(self) -> float:
        return max(self.lasso.violation, self.final.violation)


def fit_sppcso(
    columns: Columns, lam: float, theta: float, cutoff: float, solver: str
) -> TwoStages:
    working = WorkingSet(columns)
    lasso = run_alone(solver, solve_afresh(Problem(working, lam)))
    basis = Spectrum(working, lasso.support)
    problem = Problem(working, lam, ComponentPenalty(basis, theta, cutoff))
    return TwoStages(lasso, basis, run_alone(solver, solve_afresh(problem, lasso)))


def solve_afresh(problem: Problem, lasso: Solution = NOTHING) -> Steps[Solution]:
    """The solver finds support and signs on the design itself; then they are certified.

    Of very many columns it sees those that the residual of `lasso` favours.
    """
    columns, lam, penalty = problem.columns, problem.lam, problem.penalty
    if lam >= columns.lambda_max:
        return NOTHING
    residual = columns.y - problem.working.combine(lasso.support, lasso.values)
    promise = np.abs(columns.correlate(residual))
    promise[lasso.support] = np.inf
    offered = _largest(promise, _MOST_OFFERED + len(lasso.support))

    X, y = columns.take(offered).T, columns.y
    if penalty is not None:
        X, y = augmented_design(X, y, *penalty.rows(offered))
    # The solvers have absolute thresholds, so y is sent in a unit of its own.
    unit = columns.lambda_max / 1e4
    ladder = np.geomspace(columns.lambda_max, lam, _LADDER + 1)[1:] / unit
    lambdas = np.unique([solver_lambda(rung, 1, len(y)) for rung in ladder])[::-1]
    values = unit * (yield LassoProblem(X, y / unit, list(lambdas), 1e-7, 10_000))

    # No optimum needs more columns than there are rows.
    chosen = _largest(np.abs(values), len(y))
    return (yield from certify(problem, Solution(offered[chosen], values[chosen])))


def _largest(sizes: Floats, count: int) -> Indices:
    positive = np.flatnonzero(sizes)
    if len(positive) <= count:
        return positive
    return np.sort(sizes.argpartition(-count)[-count:])

"""One certified Lasso with squared error: from nothing, or from a nearby solution."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from .._util._types import Floats, Indices
from ..core._certificate import KKT_TOLERANCE
from ..core._shrinkage import augmented_design, solver_lambda
from ..matrix._solution import Solution
from ..r._lasso import LassoCall
from ._batch import Steps
from ._entering import enter
from ._optimality import GOAL, check
from ._polish import polish
from ._problem import Problem
from ._ties import shortest_equivalent

LassoSolver = Callable[[Problem, Solution], Steps[Solution]]

_MOST_TURNS = 2000
_MOST_OFFERED = 1000  # columns, beside the guess's
_MOST_SENT = 8_000_000  # numbers in those columns
_PATH_LENGTH = 4  # picasso starts to cut a path short at its fifth value


def solve_afresh(problem: Problem, guess: Solution) -> Steps[Solution]:
    """The solver finds support and signs on (X*, y*) itself; then they are certified.

    Of very many columns it sees those that the residual of `guess` favours.
    """
    matrix, lam = problem.matrix, problem.lam
    factors, top = matrix.design.penalty_factor, max(matrix.lambda_max, lam)
    residual = matrix.y - problem.working.combine(guess.support, guess.values)
    slopes = np.abs(matrix.correlate(residual)) / factors
    slopes[guess.support] = np.inf
    count = min(_MOST_OFFERED, max(_MOST_SENT // len(residual), 50))
    offered = _largest(slopes, count + len(guess.support))

    X, y = matrix.columns(offered).T, matrix.y
    if matrix.signs is not None:  # the other rows bound the curvature from above
        X, y = X[matrix.signs > 0], y[matrix.signs > 0]
    if problem.penalty is not None:
        X, y = augmented_design(X, y, *problem.penalty.rows(offered))
    values = yield from _solve_rows(X, y, problem.lambdas(offered), top / lam)
    del X

    chosen = _largest(np.abs(values), len(y))  # no optimum needs more than its rows
    return (yield from solve_from(problem, Solution(offered[chosen], values[chosen])))


def _solve_rows(X: Floats, y: Floats, lambdas: Floats, ratio: float) -> Steps[Floats]:
    """Minimize |y - Xb|^2 / 2 + lambdas |b|, from lambdas `ratio` times as large.

    X is overwritten. The solvers have no unpenalized columns, so those are eliminated.
    """
    values, is_free = np.zeros(len(lambdas)), lambdas == 0
    if is_free.any():
        free, rest = X[:, is_free], np.column_stack([X[:, ~is_free], y])
        slopes = np.linalg.lstsq(free, rest, rcond=None)[0]
        rest -= free @ slopes
        b = yield from _solve_rows(rest[:, :-1], rest[:, -1], lambdas[~is_free], ratio)
        values[~is_free], values[is_free] = b, slopes @ np.append(-b, 1)
    elif len(lambdas):
        # The solvers have absolute thresholds, so X and y go in units of their own.
        X *= (scale := lambdas.min() / lambdas)
        path = np.geomspace(1, 1 / ratio, _PATH_LENGTH + 1)[1:] * 1e4
        sent = np.unique([solver_lambda(lam, 1, len(y)) for lam in path])[::-1]
        unit = ratio * lambdas.min() / 1e4
        answer = yield LassoCall(X, y / unit, list(sent), 1e-7, 10_000)
        values = answer * scale * unit
    return values


def solve_from(problem: Problem, guess: Solution) -> Steps[Solution]:
    """Polish and check; while that fails, the solver decides which columns enter."""
    support, values = guess.support, guess.values
    visits: Counter[bytes] = Counter()
    for _ in range(_MOST_TURNS):
        point = polish(problem, support, values)
        support, values = point.support, point.values
        kkt = yield from check(problem, support, values)
        solution = Solution(support, values, kkt.violation)
        if kkt.violation <= GOAL:
            if shortest := shortest_equivalent(problem, point, kkt):
                kkt = yield from check(problem, *shortest)
                if kkt.violation <= KKT_TOLERANCE:
                    return Solution(*shortest, kkt.violation)
            break
        # Coming back to a support means that the last step was lost in rounding.
        key = support.tobytes() + np.signbit(values).tobytes()
        visits[key] += 1
        if visits[key] > 4:
            break
        support, values = yield from enter(problem, point, kkt, visits[key] > 1)
        del point  # its factor is large, and the next polish makes another
    return solution


def _largest(sizes: Floats, count: int) -> Indices:
    positive = np.flatnonzero(sizes)
    if len(positive) <= count:
        return positive
    return np.sort(sizes.argpartition(-count)[-count:])

"""Minimize a loss with its penalties: by one Lasso, or by Newton's run of Lassos."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats
from ..core._certificate import kkt_violation, rounding_error
from ..families._loss import Expansion
from ..matrix._solution import EMPTY, Path, Solution
from ..matrix._transformed import ReweightedMatrix
from ..matrix._working_set import WorkingSet
from ._batch import Steps
from ._lasso import LassoSolver
from ._optimality import GOAL
from ._problem import Problem

_MOST_STEPS = 100
_MOST_HALVINGS = 40


class _Iterate(NamedTuple):
    solution: Solution
    eta: Floats
    objective: float
    quadratic: Expansion


def minimize(problem: Problem, guess: Solution, solve: LassoSolver) -> Steps[Solution]:
    """`solve` is `solve_afresh` for a model that is returned, else `solve_from`."""
    if problem.lam >= problem.matrix.lambda_max:
        return EMPTY
    if problem.matrix.design.loss.is_quadratic:
        return (yield from solve(problem, guess))
    return (yield from _newton(problem, guess, solve))


def _newton(problem: Problem, guess: Solution, solve: LassoSolver) -> Steps[Solution]:
    """Each step solves the loss's quadratic model, and is halved until it descends."""
    objective, design = _Objective(problem), problem.matrix.design
    root, least_lam = objective.root, problem.lam * design.penalty_factor.min()
    here = objective.at(guess)
    for _ in range(_MOST_STEPS):
        quadratic = here.quadratic
        model = ReweightedMatrix(problem.matrix, objective.free, here.eta, quadratic)
        lasso = problem._replace(working=WorkingSet(model))
        step = yield from solve(lasso, here.solution)
        penalized = problem.working.combine(step.support, step.values) / root
        shift = model.free_coef(penalized) - design.null_coef
        there = objective.at(step._replace(shift=shift))

        # The step is certified for the model's residual. No gradient, not even the
        # background's, is off by more than its distance from the true residual, times
        # the length of a column.
        modelled = quadratic.gradient - quadratic.spread(
            quadratic.whiten(there.eta - here.eta)
        )
        distance = np.array(
            [np.linalg.norm((there.quadratic.gradient - modelled) / root)]
        )
        rounding = design.loss.size * rounding_error(1.0, step.values)
        longest = design.longest_column
        excess = kkt_violation(distance * longest, least_lam, rounding * longest**2)
        if excess <= GOAL:
            break
        here = objective.descend(here, there)
    return there.solution._replace(violation=step.violation + excess)


class _Objective:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._design = problem, problem.matrix.design
        self.root = np.sqrt(self._design.loss.shares)
        self.free = self._design.free_columns(self._design.rows)

    def at(self, solution: Solution) -> _Iterate:
        problem, loss = self._problem, self._design.loss
        support, values, _, shift = solution
        eta = problem.working.combine(support, values) / self.root
        eta += self.free @ (free_coef := self._design.null_coef + shift)
        value, quadratic = loss.value_and_expansion(eta)
        value += float(problem.lambdas(support) @ np.abs(values))
        value += float((self._design.ridges * free_coef) @ free_coef) / 2
        if problem.penalty is not None:
            square, linear = np.zeros((len(support),) * 2), np.zeros(len(support))
            problem.penalty.add_curvature(square, support)
            problem.penalty.add_linear(linear, support)
            value += float(values @ (square @ values / 2 - linear))
        return _Iterate(solution, eta, float(value), quadratic)

    def descend(self, here: _Iterate, there: _Iterate) -> _Iterate:
        for _ in range(_MOST_HALVINGS):
            if there.objective <= here.objective + 1e-14 * self._design.loss.size:
                break
            both = Path.of([here.solution, there.solution])
            values = both.values.mean(axis=0)
            shift = (here.solution.shift + there.solution.shift) / 2
            kept = values != 0
            there = self.at(Solution(both.support[kept], values[kept], shift=shift))
        return there

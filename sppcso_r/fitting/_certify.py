"""Turn a nearly right answer into a certified one."""

import warnings

import numpy as np

from .._errors import CertificateWarning
from ..core._certificate import KKT_TOLERANCE, kkt_excess, kkt_violation, rounding_error
from ._batch import Correlation, Steps
from ._doubtful import DoubtfulColumns
from ._polish import polish
from ._problem import NOTHING, Problem, Solution

_GOAL = KKT_TOLERANCE / 10
_ROUNDS = 2000


def certify(problem: Problem, guess: Solution) -> Steps[Solution]:
    """Polish and check; while that fails, the solver settles the doubtful columns."""
    columns, lam, penalty = problem
    if lam >= columns.lambda_max:
        return NOTHING
    support, values = guess.support, guess.values
    visits: dict[bytes, int] = {}
    for _ in range(_ROUNDS):
        point = polish(problem, support, values)
        support, values = point.support, point.values
        residual = columns.y - values @ point.taken
        if columns.is_large:
            gradient = yield Correlation(columns, residual)
        else:
            gradient = columns.correlate(residual)
        # The selected columns are at hand, and give their own gradient more exactly.
        gradient[support] = point.taken @ residual
        if penalty is not None:
            penalty.add_gradient(gradient, support, values)
        excess = kkt_excess(gradient, support, values, lam)
        rounding = rounding_error(columns.design.y_unit, values)
        solution = Solution(support, values, kkt_violation(excess, lam, rounding))
        if solution.violation <= _GOAL:
            break
        # Coming back to a support means that the last step was lost in rounding.
        key = (support * np.sign(values)).tobytes()
        visits[key] = visits.get(key, 0) + 1
        if visits[key] > 4:
            break
        excess[support] = -np.inf
        if excess.max() > rounding + _GOAL * lam:
            doubtful = DoubtfulColumns(
                problem, point, gradient, excess, visits[key] > 1
            )
            del point, gradient, excess
            support, values = doubtful.step((yield doubtful.lasso))
    return solution


def warn_if_uncertified(violation: float, what: str) -> None:
    if not violation <= KKT_TOLERANCE:
        warnings.warn(
            f"{what} misses its optimality conditions by {violation:.2g} of lam "
            f"(the limit is {KKT_TOLERANCE:g}). A larger lam is easier to solve.",
            CertificateWarning,
            stacklevel=3,
        )

"""Turn a nearly right answer into a certified one."""

import warnings
from collections import Counter

import numpy as np

from .._errors import CertificateWarning
from .._types import Floats, Indices
from ..core._certificate import KKT_TOLERANCE, kkt_violation, rounding_error
from ._doubtful import DoubtfulColumns
from ._near import NearColumns
from ._polish import polish
from ._problem import NOTHING, Problem, Solution
from ._task import Correlation, Steps
from ._ties import shortest_equivalent

_GOAL = KKT_TOLERANCE / 10
_ROUNDS = 2000


def certify(problem: Problem, guess: Solution) -> Steps[Solution]:
    """Polish and check; while that fails, the solver settles the doubtful columns."""
    if problem.lam >= problem.columns.lambda_max:
        return NOTHING
    support, values = guess.support, guess.values
    visits: Counter[bytes] = Counter()
    for _ in range(_ROUNDS):
        point = polish(problem, support, values)
        support, values = point.support, point.values
        solution, near = yield from _check(problem, support, values)
        if solution.violation <= _GOAL:
            if other := shortest_equivalent(problem, point, near):
                shortest, _ = yield from _check(problem, *other)
                return shortest if shortest.violation <= KKT_TOLERANCE else solution
            break
        # Coming back to a support means that the last step was lost in rounding.
        key = support.tobytes() + np.signbit(values).tobytes()
        visits[key] += 1
        if visits[key] > 4:
            break
        if near.outside_excess.max() > _GOAL * problem.lam:
            doubtful = DoubtfulColumns(problem, point, near, cautious=visits[key] > 1)
            support, values = doubtful.step((yield doubtful.lasso))
            del doubtful
        del point  # its factor is large, and the next polish makes another
    return solution


def _check(
    problem: Problem, support: Indices, values: Floats
) -> Steps[tuple[Solution, NearColumns]]:
    working, lam, penalty = problem
    columns = working.columns
    residual = columns.y - working.combine(support, values)
    if columns.is_large:
        gradient = yield Correlation(working, residual, len(support))
    else:
        gradient = columns.correlate(residual)
    # The selected columns are at hand, and give their own gradient more exactly.
    gradient[support] = working.correlate(support, residual)
    if penalty is not None:
        penalty.add_gradient(gradient, support, values)
    near = NearColumns(gradient, support, values, lam)
    violation = kkt_violation(
        near.excess, lam, rounding_error(columns.design.y_unit, values)
    )
    return Solution(support, values, violation), near


def warn_if_uncertified(violation: float, what: str) -> None:
    if not violation <= KKT_TOLERANCE:
        warnings.warn(
            f"{what} misses its optimality conditions by {violation:.2g} of lam "
            f"(the limit is {KKT_TOLERANCE:g}). A larger lam is easier to solve.",
            CertificateWarning,
            stacklevel=3,
        )

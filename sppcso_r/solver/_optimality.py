"""Check the optimality (KKT) conditions of a point on all columns."""

import numpy as np

from .._util._types import Floats, Indices
from ..core._certificate import KKT_TOLERANCE, kkt_excess, kkt_violation, rounding_error
from ._batch import Correlation, Steps
from ._problem import Problem

GOAL = KKT_TOLERANCE / 10
NEAR = 0.1  # of a column's lam


class Optimality:
    """The conditions of the few columns that are near their bound, or beyond it.

    The arrays follow `columns`, which has the support at the positions `inside`.
    Each `excess` is a share of the column's lam before any discount: its `units`.
    """

    def __init__(
        self, problem: Problem, support: Indices, values: Floats, gradient: Floats
    ) -> None:
        design = problem.matrix.design
        sizes = np.abs(gradient)
        if problem.discount is not None:
            sizes += problem.discount
        sizes /= design.penalty_factor
        sizes[support] = np.inf
        far = sizes <= (1 - NEAR) * problem.lam  # not so for NaN
        self.columns: Indices = (~far).nonzero()[0]
        self.inside = self.columns.searchsorted(support)
        self.gradient: Floats = gradient.take(self.columns)
        self.lambdas = problem.lambdas(self.columns)
        self.units = problem.full_lambdas(self.columns)

        coef = np.zeros(len(self.columns))
        coef[self.inside] = values
        excess = kkt_excess(self.gradient, coef, self.lambdas)
        rounding = rounding_error(design.y_unit, values)
        self.violation = kkt_violation(excess, self.units, rounding)
        self.excess: Floats = excess / self.units

    def outside_excess(self) -> Floats:
        """The excess, with -inf on the support."""
        excess = self.excess.copy()
        excess[self.inside] = -np.inf
        return excess


def check(problem: Problem, support: Indices, values: Floats) -> Steps[Optimality]:
    working, matrix = problem.working, problem.matrix
    residual = matrix.y - working.combine(support, values)
    if matrix.gains_from_sharing:
        gradient = yield Correlation(matrix, residual, len(support))
        # The selected columns are at hand, and give their own gradient more exactly.
        gradient[support] = working.correlate(support, residual)
    else:
        gradient = matrix.correlate(residual)
    if problem.penalty is not None:
        problem.penalty.add_gradient(gradient, support, values)
    return Optimality(problem, support, values, gradient)

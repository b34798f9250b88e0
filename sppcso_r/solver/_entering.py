"""Shrink a nearly solved problem to the few columns that might enter.

The selected columns keep their signs, so they can be solved for and eliminated. What
is left is a small Lasso for the solver.
"""

import numpy as np

from .._util._types import Floats, Indices
from ..r._lasso import MAGNIFY, LassoCall
from ._batch import Steps
from ._cholesky import cholesky, solve_lower
from ._optimality import GOAL, NEAR, Optimality
from ._polish import Polished
from ._problem import Problem

# A pull towards the current point bounds the solver's sweeps where columns are nearly
# dependent. It cannot move the optimum, which is where the step is zero.
_DAMPING = 0.03
_PRECISION = 1e-3  # of the gain that the best entering column offers
_LEAST_SHARE = 1e-9  # of its full lam, for a column whose penalty is discounted


def enter(
    problem: Problem, point: Polished, kkt: Optimality, cautious: bool
) -> Steps[tuple[Indices, Floats]]:
    """A better point than `point`. If `cautious`, only the worst violator may enter."""
    excess = kkt.outside_excess()
    worst = np.array([excess.argmax()])
    if excess[worst[0]] <= GOAL:
        return point.support, point.values
    if not cautious and np.count_nonzero(excess > 0) == 1:
        # The Lasso of one column needs no solver: it is a soft threshold.
        column, gradient = kkt.columns[worst], kkt.gradient[worst]
        beyond = gradient - np.sign(gradient) * kkt.lambdas[worst]
        value = beyond / problem.gram(column)[0]
        support = np.concatenate([point.support, column])
        order = support.argsort()
        return support[order], np.concatenate([point.values, value])[order]
    entering = worst if cautious else _choose(excess, len(point.support))
    small = _SmallLasso(problem, point, kkt, entering)
    return small.step((yield small.call))


class _SmallLasso:
    """The Lasso of the entering columns, and the way back from its answer."""

    def __init__(
        self, problem: Problem, point: Polished, kkt: Optimality, entering: Indices
    ) -> None:
        size = len(point.support)
        chosen = np.concatenate([kkt.inside, entering])
        self._columns = kkt.columns[chosen]
        # In units of one column's lam, whatever the units of y.
        self._unit = unit = kkt.units[entering[0]]
        self._start = point.values / unit
        self._gradient = kkt.gradient[chosen] / unit
        self._lambdas = kkt.lambdas[chosen] / unit

        # The rows that the entering columns add to the support's Cholesky factor.
        gram = problem.gram(self._columns, first_row=size)
        self._factor = point.factor
        self._below = solve_lower(point.factor, gram[:, :size].T)
        reduced = gram[:, size:] - self._below.T @ self._below
        reduced.flat[:: len(reduced) + 1] *= 1 + _DAMPING
        self._root = cholesky(reduced, 1e-12, gram.diagonal(size))[0]

        # The solver has one lambda for all, so each column is divided by its own.
        self._scales = np.maximum(
            self._lambdas[size:], _LEAST_SHARE * kkt.units[entering] / unit
        )
        X = self._root.T / self._scales
        y = solve_lower(self._root, self._gradient[size:])
        beyond = kkt.excess[entering] * kkt.units[entering] / unit / self._scales
        gain = beyond**2 / np.einsum("ij,ij->j", X, X)
        precision = min(max(_PRECISION * gain.max() / (y @ y), 1e-22), 1e-4)
        self.call = LassoCall(X, y * MAGNIFY, [MAGNIFY / len(y)], precision, 20_000)

    def step(self, answer: Floats) -> tuple[Indices, Floats]:
        """Return the point that the answer leads to; it is never a worse one."""
        start = self._start
        entered = answer / (MAGNIFY * self._scales)
        move = -solve_lower(self._factor, self._below @ entered, transposed=True)
        end = start + move
        flipped = ((end * start <= 0) & (self._lambdas[: len(start)] > 0)).nonzero()[0]
        if len(flipped):
            end[flipped] = 0.0
            if self._change(end, entered) >= 0:
                shares = -start[flipped] / move[flipped]
                end, entered = start + shares.min() * move, shares.min() * entered
                end[flipped[shares.argmin()]] = 0.0
        end = np.concatenate([end, entered])
        kept = end.nonzero()[0]
        kept = kept[self._columns[kept].argsort()]
        return self._columns[kept], end[kept] * self._unit

    def _change(self, end: Floats, entered: Floats) -> float:
        """In the objective, damping included."""
        move = end - self._start
        inside = move @ self._factor + self._below @ entered
        outside = entered @ self._root
        curved = (inside @ inside + outside @ outside) / 2
        grown = np.concatenate([np.abs(end) - np.abs(self._start), np.abs(entered)])
        linear = self._gradient @ np.concatenate([move, entered])
        return float(curved + self._lambdas @ grown - linear)


def _choose(excess: Floats, size: int) -> Indices:
    """The violators, and some near ones."""
    entering: Indices = (excess > -NEAR * min(1, 3 * excess.max())).nonzero()[0]
    violators = int(np.count_nonzero(excess[entering] > 0))
    most = min(max(40, size // 2), 2 * violators + 2)
    if len(entering) > most:
        entering = entering[excess[entering].argpartition(-most)[-most:]]
    return entering

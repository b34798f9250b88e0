"""Shrink a nearly solved problem to the few columns that might enter.

The selected columns keep their signs, so they can be solved for and eliminated. What
is left is a small Lasso for the solver.
"""

import numpy as np

from .._types import Floats, Indices
from ..r._lasso import MAGNIFY, LassoProblem
from ._lapack import solve_lower
from ._near import NEAR, NearColumns
from ._polish import Polished, cholesky
from ._problem import Problem

# A pull towards the current point bounds the solver's sweeps where columns are nearly
# dependent. It cannot move the optimum, which is where the step is zero.
_DAMPING = 0.01
_PRECISION = 1e-5  # of the gain that the best entering column promises


class DoubtfulColumns:
    """The small Lasso around `point`, and the way back from its answer.

    If `cautious`, only the worst violator is in doubt.
    """

    def __init__(
        self, problem: Problem, point: Polished, near: NearColumns, cautious: bool
    ) -> None:
        size, lam, excess = len(point.support), problem.lam, near.outside_excess
        entering = _choose(excess, lam, size, cautious)
        chosen = np.concatenate([near.inside, entering])
        self._columns = near.columns[chosen]
        # In units of lam, whatever the units of y.
        self._lam, self._start = lam, point.values / lam
        self._gradient = near.gradient[chosen] / lam

        # The rows that the entering columns add to the support's Cholesky factor.
        gram = problem.gram(self._columns, first_row=size)
        self._factor = point.factor
        self._spill = solve_lower(point.factor, gram[:, :size].T)
        reduced = gram[:, size:] - self._spill.T @ self._spill
        reduced.flat[:: len(reduced) + 1] *= 1 + _DAMPING
        self._root = root = cholesky(reduced, 1e-12, gram.diagonal(size))[0]

        y = solve_lower(root, self._gradient[size:])
        gain = (excess[entering] / lam) ** 2 / np.einsum("ij,ij->i", root, root)
        precision = min(max(_PRECISION * gain.max() / (y @ y), 1e-22), 1e-4)
        self.lasso = LassoProblem(
            root.T, y * MAGNIFY, [MAGNIFY / len(y)], precision, 20_000
        )

    def step(self, answer: Floats) -> tuple[Indices, Floats]:
        """Return the point that the answer leads to; it is never a worse one."""
        start, entered = self._start, answer / MAGNIFY
        move = -solve_lower(self._factor, self._spill @ entered, transposed=True)
        end = start + move
        flipped = (end * start <= 0).nonzero()[0]
        if len(flipped):
            end[flipped] = 0.0
            if self._change(end, entered) >= 0:
                shares = -start[flipped] / move[flipped]
                end, entered = start + shares.min() * move, shares.min() * entered
                end[flipped[shares.argmin()]] = 0.0
        end = np.concatenate([end, entered])
        kept = end.nonzero()[0]
        kept = kept[self._columns[kept].argsort()]
        return self._columns[kept], end[kept] * self._lam

    def _change(self, end: Floats, entered: Floats) -> float:
        """In the objective, damping included."""
        move = end - self._start
        inside = move @ self._factor + self._spill @ entered
        outside = entered @ self._root
        curved = (inside @ inside + outside @ outside) / 2
        norm = (np.abs(end) - np.abs(self._start)).sum() + np.abs(entered).sum()
        return float(curved + norm - self._gradient @ np.concatenate([move, entered]))


def _choose(excess: Floats, lam: float, size: int, cautious: bool) -> Indices:
    """The violators, and some near ones."""
    if cautious:
        return np.array([excess.argmax()])
    entering: Indices = (excess > -NEAR * min(lam, 3 * excess.max())).nonzero()[0]
    violators = int(np.count_nonzero(excess[entering] > 0))
    most = min(max(40, size // 2), 2 * violators + 2)
    if len(entering) > most:
        entering = entering[excess[entering].argpartition(-most)[-most:]]
    return entering

"""Shrink a nearly solved problem to the few columns that are still in doubt.

The other selected columns keep their signs, so they can be solved for and eliminated.
What is left is a small Lasso for the solver.
"""

import numpy as np
from scipy.linalg.lapack import dtrtrs

from .._types import Floats, Indices, Mask
from ..r._lasso import LassoProblem
from ._lapack import invert_factor
from ._polish import Polished, cholesky
from ._problem import Problem

# A pull towards the current point bounds the solver's sweeps where columns are nearly
# dependent. It cannot move the optimum, which is where the step is zero.
_DAMPING = 0.01
_PRECISION = 1e-5  # of the gain that the best entering column promises
_MAGNIFY = 1e6  # picasso ignores violations below 1e-8


class DoubtfulColumns:
    """The small Lasso around `point`, and the way back from its answer.

    `excess` is -inf on the support. If `cautious`, only the worst violator is in doubt.
    """

    def __init__(
        self,
        problem: Problem,
        point: Polished,
        gradient: Floats,
        excess: Floats,
        cautious: bool,
    ) -> None:
        entering, weak = _choose(point, excess, problem.lam, cautious)
        order = np.argsort(weak, kind="stable")
        self._sure = sure = len(order) - int(weak.sum())
        self._columns = np.concatenate([point.support[order], entering])
        self._gram = problem.gram(self._columns)

        # In units of lam, whatever the units of y.
        self._lam = problem.lam
        self._start = np.zeros(len(self._columns))
        self._start[: len(order)] = point.values[order] / problem.lam
        self._gradient = gradient[self._columns] / problem.lam
        self._factor = cholesky(self._gram, 1e-12)[0]

        tail = self._factor[sure:, sure:]
        reduced = tail @ tail.T
        curvature = reduced.diagonal().copy()
        reduced.flat[:: len(reduced) + 1] *= 1 + _DAMPING
        root = cholesky(reduced)[0]
        y = self._start[sure:] @ root + dtrtrs(root, self._gradient[sure:], lower=1)[0]
        gain = (excess[entering] / problem.lam) ** 2 / curvature[-len(entering) :]
        precision = min(max(_PRECISION * gain.max() / (y @ y), 1e-22), 1e-4)
        self.lasso = LassoProblem(
            root.T, y * _MAGNIFY, [_MAGNIFY / len(y)], precision, 20_000
        )

    def step(self, answer: Floats) -> tuple[Indices, Floats]:
        """Return the point that the answer leads to; it is never a worse one."""
        sure, start, factor = self._sure, self._start, self._factor
        move = np.empty_like(start)
        move[sure:] = answer / _MAGNIFY - start[sure:]
        if sure:
            spill = move[sure:] @ factor[sure:, :sure]
            move[:sure] = -dtrtrs(factor[:sure, :sure], spill, lower=1, trans=1)[0]
        end = start + move
        end[sure:][answer == 0] = 0.0
        flipped = (end[:sure] * start[:sure] <= 0).nonzero()[0]
        if len(flipped):
            end[flipped] = 0.0
            if self._change(end) >= 0:
                shares = -start[flipped] / move[flipped]
                end = start + shares.min() * move
                end[flipped[shares.argmin()]] = 0.0
        kept = end.nonzero()[0]
        kept = kept[self._columns[kept].argsort()]
        return self._columns[kept], end[kept] * self._lam

    def _change(self, end: Floats) -> float:
        move = end - self._start
        smooth = move @ (self._gram @ move / 2 - self._gradient)
        return float(smooth + (np.abs(end) - np.abs(self._start)).sum())


def _choose(
    point: Polished, excess: Floats, lam: float, cautious: bool
) -> tuple[Indices, Mask]:
    """The violators and near ones, and as many selected columns that might leave."""
    size = len(point.support)
    weak = np.zeros(size, dtype=bool)
    if cautious:
        return np.array([excess.argmax()]), weak
    entering = (excess > -0.1 * min(lam, 3 * excess.max())).nonzero()[0]
    violators = int(np.count_nonzero(excess[entering] > 0))
    most = min(max(20, size // 4), 2 * violators + 2)
    if len(entering) > most:
        entering = entering[excess[entering].argpartition(-most)[-most:]]
    count = min(size, violators, most)
    if count:
        # A coefficient over its standard error: how hard it is to push to zero.
        inverse = invert_factor(point.factor)
        spread = np.sqrt(np.einsum("ij,ij->j", inverse, inverse))
        weak[(np.abs(point.values) / spread).argpartition(count - 1)[:count]] = True
    return entering, weak

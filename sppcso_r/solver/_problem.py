"""A Lasso with an optional quadratic penalty."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from .._util._types import Floats, Indices
from ..matrix._matrix import Matrix
from ..matrix._solution import EMPTY, Solution
from ..matrix._working_set import WorkingSet


class QuadraticPenalty(Protocol):
    """A smooth term b'Qb/2 - h'b beside the loss."""

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        """Add Q, on `columns`, to their Gram matrix, or to its last rows."""

    def add_linear(self, xty: Floats, columns: Indices) -> None:
        """Add h, on `columns`, to their X'y."""

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        """Add h - Qb to the gradient of all columns."""

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        """The same term as rows to put under `columns` of X, and under y."""


class Problem(NamedTuple):
    """`discount` is taken off some columns' L1 weights, which may leave them at 0."""

    working: WorkingSet
    lam: float
    penalty: QuadraticPenalty | None = None
    discount: Floats | None = None

    @property
    def matrix(self) -> Matrix:
        return self.working.matrix

    def full_lambdas(self, columns: Indices) -> Floats:
        """Each column's L1 weight before any discount: the unit of its certificate."""
        return self.lam * self.working.matrix.design.penalty_factor.take(columns)

    def lambdas(self, columns: Indices) -> Floats:
        """The weight of each column's L1 term."""
        full = self.full_lambdas(columns)
        if self.discount is None:
            return full
        return np.maximum(full - self.discount.take(columns), 0.0)

    def gram(self, columns: Indices, first_row: int = 0) -> Floats:
        """The curvature of the smooth terms on some columns, from `first_row` down."""
        gram = self.working.gram(columns, first_row)
        if self.penalty is not None:
            self.penalty.add_curvature(gram, columns)
        return gram


class RidgePenalty:
    """``weight * |b - centre|^2 / 2``. A column that stands for m pays 1/m of it."""

    def __init__(self, matrix: Matrix, weight: Any, centre: Solution = EMPTY) -> None:
        self._weight: Floats = np.broadcast_to(weight, matrix.design.p)
        self._duplicates, self._linear = matrix.duplicates, np.zeros(matrix.design.p)
        self._linear[centre.support] = self._weights(centre.support) * centre.values

    def _weights(self, columns: Indices) -> Floats:
        return self._weight[columns] / self._duplicates.counts(columns)

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        first = len(columns) - len(gram)
        gram.flat[first :: len(columns) + 1] += self._weights(columns[first:])

    def add_linear(self, xty: Floats, columns: Indices) -> None:
        xty += self._linear[columns]

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        gradient += self._linear
        gradient[support] -= self._weights(support) * values

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        roots = np.sqrt(self._weights(columns))
        return np.diag(roots), self._linear[columns] / roots

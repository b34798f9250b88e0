"""A ridge term, perhaps centred on a first fit: the elastic net's and SACE's."""

from typing import Any

import numpy as np

from .._types import Floats, Indices
from ..matrix._matrix import Matrix
from ..matrix._solution import EMPTY, Solution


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

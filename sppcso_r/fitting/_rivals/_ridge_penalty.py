"""A ridge term, perhaps centred on a first fit: the elastic net's and SACE's."""

import numpy as np

from ..._types import Floats, Indices
from .._columns import Columns
from .._problem import NOTHING, Solution


class RidgePenalty:
    """``weight * |b - centre|^2 / 2``. A leader of m equal columns pays 1/m of it."""

    def __init__(
        self, columns: Columns, weight: float, centre: Solution = NOTHING
    ) -> None:
        self._weight, self._sizes, self._centre = weight, columns.twins.size, centre
        self._pull = np.zeros(columns.design.p)
        self._pull[centre.support] = self._weights(centre.support) * centre.values

    def _weights(self, columns: Indices) -> Floats:
        return self._weight / self._sizes[columns]

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        first = len(columns) - len(gram)
        gram.flat[first :: len(columns) + 1] += self._weights(columns[first:])

    def add_pull(self, xty: Floats, columns: Indices) -> None:
        xty += self._pull[columns]

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        gradient += self._pull
        gradient[support] -= self._weights(support) * values

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        roots = np.sqrt(self._weights(columns))
        return np.diag(roots), self._pull[columns] / roots

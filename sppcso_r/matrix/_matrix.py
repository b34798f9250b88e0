"""All that the solver asks of X: some of its columns, and X'r for all of them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .._util._types import Floats, Indices, cached_property
from ._design import Design
from ._duplicates import Duplicates
from ._storage import BLOCK, Storage


class Matrix(ABC):
    """A least-squares problem in which plain inner products are X'WX/n and X'Wy/n.

    X'r is a pass over `storage`, between `before_pass` and `after_pass`. So matrices
    on one storage, such as the folds of a large X, can share their passes.
    """

    signs: Floats | None = None  # of the rows, if some count against an inner product

    def __init__(self, design: Design, storage: Storage, y: Floats) -> None:
        self.design, self.storage, self.y = design, storage, y
        self.gains_from_sharing = storage.size > BLOCK
        self.duplicates = Duplicates()
        self._idle = np.flatnonzero(design.x_scale == 0)

    @abstractmethod
    def columns(self, chosen: Indices) -> Floats:
        """The chosen columns, transposed."""

    def signed(self, vectors: Floats) -> Floats:
        """One side of an inner product."""
        return vectors if self.signs is None else vectors * self.signs

    def before_pass(self, residual: Floats) -> Floats:
        """The vector to multiply the storage by."""
        return residual

    def after_pass(self, products: Floats, residual: Floats) -> Floats:
        """Turn that product into X'r, with 0 for the columns that may not enter."""
        products[self._idle] = 0.0
        return products

    def correlate(self, residual: Floats) -> Floats:
        """X'r for all p columns."""
        return correlate_together([(self, residual)])[0]

    @cached_property
    def lambda_max(self) -> float:
        """The smallest lam at which the Lasso selects nothing."""
        return self._lambda_max(self.correlate(self.y))

    def _lambda_max(self, xty: Floats) -> float:
        return float((np.abs(xty) / self.design.penalty_factor).max())

    def merge_duplicates(self) -> None:
        """From now on, only the first of equal columns may enter."""
        # A fixed direction with no pattern: equal columns project alike on it.
        probe = np.random.default_rng(0).standard_normal(len(self.y))
        xty, projection = correlate_together([(self, self.y), (self, probe)])
        self.duplicates = Duplicates.find(self.design, projection, xty)
        self._idle = np.union1d(self._idle, self.duplicates.copies())
        self.lambda_max = self._lambda_max(xty)


def correlate_together(requests: Sequence[tuple[Matrix, Floats]]) -> list[Floats]:
    """X'r for each matrix and residual, with one pass over each storage."""
    sharing = defaultdict(list)
    for number, (matrix, _) in enumerate(requests):
        sharing[matrix.storage].append(number)
    answers = {}
    for storage, numbers in sharing.items():
        asked = [requests[number] for number in numbers]
        vectors = np.array([matrix.before_pass(residual) for matrix, residual in asked])
        with np.errstate(all="ignore"):  # `after_pass` replaces what is not finite
            products = storage.products(vectors)
        for number, (matrix, residual), product in zip(numbers, asked, products):
            answers[number] = matrix.after_pass(product, residual)
    return [answers[number] for number in range(len(requests))]

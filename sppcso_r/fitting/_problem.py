"""A Lasso with an optional quadratic penalty, and its solution."""

from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from .._types import Floats, Indices
from ..core._shrinkage import penalty_root, spectrum
from ._columns import Columns
from ._working_set import WorkingSet


class Solution(NamedTuple):
    """Standardized non-zero coefficients, in column order, with their certificate."""

    support: Indices
    values: Floats
    violation: float = 0.0

    def shared(self, columns: Columns) -> "Solution":
        """The same solution, with each leader's coefficient split among its twins."""
        return Solution(*columns.twins.share(self.support, self.values), self.violation)


NOTHING = Solution(np.empty(0, np.intp), np.empty(0))


class Penalty(Protocol):
    """A smooth term b'Qb/2 - h'b beside the squared error."""

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        """Add Q, on `columns`, to their Gram matrix, or to its last rows."""

    def add_pull(self, xty: Floats, columns: Indices) -> None:
        """Add h, on `columns`, to their X'y/n."""

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        """Add h - Qb to the gradient of all columns."""

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        """The same term as rows to put under `columns` of X, and under y."""


class Problem(NamedTuple):
    working: WorkingSet
    lam: float
    penalty: Penalty | None = None

    @property
    def columns(self) -> Columns:
        return self.working.columns

    def gram(self, chosen: Indices, first_row: int = 0) -> Floats:
        """The curvature of the smooth terms on some columns, from `first_row` down."""
        gram = self.working.gram(chosen, first_row)
        if self.penalty is not None:
            self.penalty.add_curvature(gram, chosen)
        return gram


class Spectrum:
    """The eigendecomposition for one Lasso support; it serves every theta and cutoff.

    A leader of m equal columns is weighted so that the penalty is the one on all m.
    """

    def __init__(self, working: WorkingSet, support: Indices) -> None:
        self.support = support
        weight = np.sqrt(working.columns.twins.size[support])[:, None]
        self.eigenvalues, vectors = spectrum(working.gram(support) * weight * weight.T)
        # A last row of zeros stands for every column outside the support.
        self.vectors = np.vstack([vectors / weight, np.zeros(len(support))])
        self._padded = np.append(support, -1)

    def position(self, columns: Indices) -> Indices:
        at = self.support.searchsorted(columns)
        at[self._padded[at] != columns] = len(self.support)
        return at


class ComponentPenalty:
    """SPPCSO's |Zb|^2 / 2n."""

    def __init__(self, basis: Spectrum, theta: float, cutoff: float) -> None:
        self._basis = basis
        self._root = partial(
            penalty_root, basis.eigenvalues, basis.vectors, theta, cutoff
        )
        root = self._root()  # large, and seldom needed again
        self._square = root.T @ root

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        at = self._basis.position(columns)
        gram += self._square.take(at[len(at) - len(gram) :], axis=0).take(at, axis=1)

    def add_pull(self, xty: Floats, columns: Indices) -> None:
        """y* is 0 beside Z, so nothing pulls."""

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        push = values @ self._square.take(self._basis.position(support), axis=0)
        gradient[self._basis.support] -= push[:-1]

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        root = self._root()
        return root[:, self._basis.position(columns)], np.zeros(len(root))

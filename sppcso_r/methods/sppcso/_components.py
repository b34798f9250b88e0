"""SPPCSO's second penalty, from the principal components of the selected columns."""

import numpy as np

from ..._util._types import Floats, Indices
from ...core._shrinkage import cutoff_value, penalty_root, spectrum
from ...matrix._working_set import WorkingSet
from .._method import Settings


class Components:
    """The principal components of some columns; they serve every theta and cutoff.

    A column that stands for m equal ones is weighted so as to give those of all m.
    """

    def __init__(self, working: WorkingSet, support: Indices) -> None:
        self.support, self.design = support, working.matrix.design
        self.counts = working.matrix.duplicates.counts(support)
        weight = np.sqrt(self.counts)[:, None]
        gram = working.correlations(support) * weight * weight.T
        self.eigenvalues, vectors = spectrum(gram)
        # A last row of zeros stands for every column outside the support.
        self.vectors = np.zeros((len(support) + 1, len(support)))
        np.divide(vectors, weight, out=self.vectors[:-1])
        self._padded = np.concatenate([support, [-1]])

    def position(self, columns: Indices) -> Indices:
        """Each column's row of `vectors`."""
        at = self.support.searchsorted(columns)
        at[self._padded[at] != columns] = len(self.support)
        return at

    def root(self, settings: Settings) -> Floats:
        """Z over sqrt(n), with a column for each row of `vectors`."""
        cutoff = cutoff_value(settings["cutoff"], self.design.total_weight)
        root = penalty_root(self.eigenvalues, self.vectors, settings["theta"], cutoff)
        root *= self.design.loss.penalty_scale**0.5
        return root


class ComponentPenalty:
    """SPPCSO's |Zb|^2 / 2n."""

    def __init__(self, components: Components, settings: Settings) -> None:
        self._components, self._settings = components, settings
        root = components.root(settings)  # large, and seldom needed again
        self._square = root.T @ root

    def add_curvature(self, gram: Floats, columns: Indices) -> None:
        at = self._components.position(columns)
        gram += self._square.take(at[len(at) - len(gram) :], axis=0).take(at, axis=1)

    def add_linear(self, xty: Floats, columns: Indices) -> None:
        """y* is 0 beside Z, so there is no linear term."""

    def add_gradient(self, gradient: Floats, support: Indices, values: Floats) -> None:
        push = values @ self._square.take(self._components.position(support), axis=0)
        gradient[self._components.support] -= push[:-1]

    def rows(self, columns: Indices) -> tuple[Floats, Floats]:
        root = self._components.root(self._settings)
        return root[:, self._components.position(columns)], np.zeros(len(root))

"""SPPCSO: the second penalty comes from the eigenvalues of the Lasso's columns."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._util._types import Floats, Indices
from ...core._shrinkage import cutoff_value, penalty_root, spectrum
from ...matrix._design import Design
from ...matrix._solution import Solution
from ...matrix._working_set import WorkingSet
from .._method import Point, Setting, TrainingSet
from ._two_stage import TwoStageMethod


class Components:
    """The principal components of some columns; they serve every theta and cutoff.

    A column that stands for m equal ones is weighted so as to give those of all m.
    """

    def __init__(self, working: WorkingSet, support: Indices) -> None:
        self.support, self.design = support, working.matrix.design
        self.counts = working.matrix.duplicates.counts(support)
        weight = np.sqrt(self.counts)[:, None]
        self.eigenvalues, vectors = spectrum(working.gram(support) * weight * weight.T)
        # A last row of zeros stands for every column outside the support.
        self.vectors = np.zeros((len(support) + 1, len(support)))
        np.divide(vectors, weight, out=self.vectors[:-1])
        self._padded = np.concatenate([support, [-1]])

    def position(self, columns: Indices) -> Indices:
        """Each column's row of `vectors`."""
        at = self.support.searchsorted(columns)
        at[self._padded[at] != columns] = len(self.support)
        return at

    def root(self, setting: Setting) -> Floats:
        """Z over sqrt(n), with a column for each row of `vectors`."""
        cutoff = cutoff_value(setting["cutoff"], self.design.total_weight)
        root = penalty_root(self.eigenvalues, self.vectors, setting["theta"], cutoff)
        root *= self.design.loss.penalty_scale**0.5
        return root


class ComponentPenalty:
    """SPPCSO's |Zb|^2 / 2n."""

    def __init__(self, components: Components, setting: Setting) -> None:
        self._components, self._setting = components, setting
        root = components.root(setting)  # large, and seldom needed again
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
        root = self._components.root(self._setting)
        return root[:, self._components.position(columns)], np.zeros(len(root))


class SPPCSOMethod(TwoStageMethod):
    """A setting holds `theta` and `cutoff`."""

    first_decades = 2
    has_further_stages = False
    n_variants = 1  # so many settings in a row share their solves

    def __init__(self, settings: Sequence[Setting], whole: Design, solver: str) -> None:
        n = whole.total_weight
        self.cutoffs = np.array([cutoff_value(s["cutoff"], n) for s in settings])
        self.thetas = np.array([s["theta"] for s in settings])
        super().__init__(settings, np.lexsort((-self.thetas, self.cutoffs)), solver)

    def penalties(
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], ComponentPenalty]:
        components = Components(working, lasso.support)
        return lambda setting: ComponentPenalty(components, setting)


class Variants(SPPCSOMethod):
    """A further stage after `inner`, for each of some `values` of its parameter."""

    has_further_stages = True

    def __init__(
        self, inner: SPPCSOMethod, name: str, values: Sequence[float], whole: Design
    ) -> None:
        settings = [{**s, name: value} for s in inner.settings for value in values]
        super().__init__(settings, whole, inner.package)
        self.inner, self._count = inner, len(values)
        self.n_variants = inner.n_variants * len(values)

    def inner_point(self, point: Point) -> Point:
        return point[0] // self._count, point[1]

    def solve(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> None:
        self.inner.solve(folds, lambdas, sorted(set(map(self.inner_point, points))))

"""A panel: the few columns that best imitate a model (Piironen and Vehtari)."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from ..._util._types import Floats, Indices
from ...matrix._design import Design
from ...matrix._solution import Path, Solution
from ...matrix._storage import blocks
from .._method import Fit, Lambdas, Method, Point, Settings, TrainingSet
from ._subsets import SubsetSearch

# The columns for each size, or None where the models are so small already.
Subsets = dict[int, list[int] | None]

_MOST_SIZES, _LARGER_SIZES = 20, 5  # that are tried up to the panel's own, and beyond


class Projection(NamedTuple):
    """A model to imitate, on a plain design."""

    design: Design
    source: Solution

    def target(self, rows: Indices) -> Floats:
        """Its linear predictor, without the covariates' part."""
        (support, values, *_), total = self.source, np.zeros(len(rows))
        for some in blocks(len(support), len(rows)):
            total += self.design.standardized(support[some], rows) @ values[some]
        return total

    def onto(
        self, subset: list[int], factors: Sequence[float] | Floats
    ) -> Iterator[Solution]:
        """The projection times each factor, with the covariates fitted beside it."""
        design, support = self.design, np.array(sorted(subset), np.intp)
        columns, free = design.standardized(support), design.unpenalized()
        coef, target = design.null_coef, design.weighted(self.target(design.rows))
        values = np.linalg.lstsq(design.weighted(columns), target, rcond=None)[0]
        # A column that only the other models need is left with rounding error.
        is_real = np.abs(values) > 1e-12 * np.abs(values).max(initial=0)
        support, values, columns = (
            support[is_real],
            values[is_real],
            columns[:, is_real],
        )
        for factor in factors:
            if not design.loss.is_quadratic:
                offset = factor * columns @ values
                coef = design.loss.minimize(free, offset, start=coef, tolerance=1e-11)
            shift = coef - design.null_coef
            yield Solution(support, factor * values, self.source.violation, shift)


def find_subsets(models: Sequence[Projection], size: int, sizes: list[int]) -> Subsets:
    """Each subset serves all the models, as judged on the rows of the one with most.

    The other sizes start from their neighbour's columns, which saves time.
    """
    design = max((model.design for model in models), key=lambda design: design.n)
    targets = [model.target(design.rows) / model.design.y_unit for model in models]
    search = SubsetSearch(design, list(map(design.weighted, targets)), size)
    subsets, at = {size: search.best(size)}, sizes.index(size)
    for run in (sizes[at::-1], sizes[at:]):
        for before, after in zip(run, run[1:]):
            subsets[after] = search.swapped(search.resized(subsets[before], after))
    used = np.unique(np.concatenate([model.source.support for model in models]))
    return {k: columns if len(used) > k else None for k, columns in subsets.items()}


class PanelMethod(Method):
    """A candidate has `n_features`. Its lam is the factor that multiplies the panel.

    Its fits are made beforehand, and are in each training set's `solved`.
    """

    factors = np.arange(10, 0, -1) / 10

    def __init__(self, size: int, design: Design) -> None:
        self.size = max(min(size, int(np.count_nonzero(design.x_scale)), design.n), 1)
        gap = ceil(self.size / _MOST_SIZES)
        largest = min(self.size + _LARGER_SIZES * gap, max(design.p, self.size))
        self.sizes = list(range((self.size - 1) % gap + 1, largest + 1, gap))
        self.candidates = [Settings(n_features=size) for size in self.sizes]

    def solved(self, model: Projection, subsets: Subsets) -> TrainingSet:
        training = TrainingSet(model.design)
        for settings, size in zip(self.candidates, self.sizes):
            fits = [model.source] * len(self.factors)
            if (columns := subsets[size]) is not None:
                fits = list(model.onto(columns, self.factors))
            for step, fit in enumerate(fits):
                training.solved[Point(settings, step)] = fit
        return training

    def all_lambdas(self, design: Design) -> Floats:
        return self.factors

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        for number, fold in enumerate(folds):
            yield number, points, Path.of([fold.solved[point] for point in points])

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        return Fit(lambdas[point.step], whole.solved[point])

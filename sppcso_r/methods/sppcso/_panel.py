"""A panel: the few columns that best imitate a model (Piironen and Vehtari)."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import Path, Solution
from ...matrix._storage import blocks
from .._method import Fit, Lambdas, Method, Point, Settings, TrainingSet
from ._subsets import SubsetSearch

SOURCE = Point(Settings(), 0)  # where a training set keeps the model to imitate
_MOST_SIZES, _LARGER_SIZES = 20, 5  # that are tried up to the panel's own, and beyond


def panel_of(design: Design, source: Solution, size: int, factor: float) -> Solution:
    panels = _Panels(design, source, size)
    return next(panels.scaled(panels.search.best(size), [factor]))


class PanelMethod(Method):
    """A candidate has `n_features`. Its lam is the factor that multiplies the panel."""

    def __init__(self, size: int, design: Design) -> None:
        self.size = max(min(size, int(np.count_nonzero(design.x_scale)), design.n), 1)
        gap = ceil(self.size / _MOST_SIZES)
        largest = min(self.size + _LARGER_SIZES * gap, max(design.p, self.size))
        sizes = range((self.size - 1) % gap + 1, largest + 1, gap)
        self.candidates = [Settings(n_features=size) for size in sizes]

    def all_lambdas(self, design: Design) -> Floats:
        return np.arange(1, 11) / 10

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        for number, fold in enumerate(folds):
            if any(point not in fold.solved for point in points):
                self._solve(fold, lambdas)
            yield number, points, Path.of([fold.solved[point] for point in points])

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        factor, size = lambdas[point.step], point.settings["n_features"]
        return Fit(factor, panel_of(whole.design, whole.solved[SOURCE], size, factor))

    def _solve(self, fold: TrainingSet, lambdas: Lambdas) -> None:
        """The other sizes start from their neighbour's columns, which saves time."""
        sizes = [settings["n_features"] for settings in self.candidates]
        panels = _Panels(fold.design, fold.solved[SOURCE], self.size)
        search, at = panels.search, sizes.index(self.size)
        subsets = {self.size: search.best(self.size)}
        for run in (sizes[at::-1], sizes[at:]):
            for before, size in zip(run, run[1:]):
                subsets[size] = search.swapped(search.resized(subsets[before], size))
        for settings, size in zip(self.candidates, sizes):
            fits = panels.scaled(subsets[size], lambdas[settings])
            for step in range(len(lambdas[settings])):
                is_small = len(panels.source.support) <= size
                fit = panels.source if is_small else next(fits)
                fold.solved[Point(settings, step)] = fit


class _Panels:
    """The target is the model's linear predictor, without the covariates' part."""

    def __init__(self, design: Design, source: Solution, size: int) -> None:
        self._design, self.source, (support, values, *_) = design, source, source
        self._target = np.zeros(design.n)
        for some in blocks(len(support), design.n):
            self._target += design.standardized(support[some]) @ values[some]
        weighted = design.weighted(self._target / design.y_unit)
        self.search = SubsetSearch(design, weighted, size)

    def scaled(
        self, subset: list[int], factors: Sequence[float] | Floats
    ) -> Iterator[Solution]:
        """The projection times each factor, with the covariates fitted beside it."""
        design, support = self._design, np.array(sorted(subset), np.intp)
        columns, free = design.standardized(support), design.unpenalized()
        coef, target = design.null_coef, design.weighted(self._target)
        values = np.linalg.lstsq(design.weighted(columns), target, rcond=None)[0]
        for factor in factors:
            if not design.loss.is_quadratic:
                offset = factor * columns @ values
                coef = design.loss.minimize(free, offset, start=coef, tolerance=1e-11)
            shift = coef - design.null_coef
            yield Solution(support, factor * values, self.source.violation, shift)

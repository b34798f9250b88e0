"""The background without any sparse part: ridge regression, whose lam is 1 / h."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from ..._util._types import Floats
from ...matrix._background import BackgroundDesign
from ...matrix._design import Design
from ...matrix._solution import EMPTY, Path
from .._method import Fit, Lambdas, Method, Point, Settings, TrainingSet

_LAST_DECADE = 10  # of h; spectra can need 1e8


class BackgroundAlone(Method):
    candidates = [Settings()]
    steps_per_decade = 4

    def all_lambdas(self, design: Design) -> Floats:
        """No eigenvalue exceeds p, so the first h leaves hardly any background."""
        first = -1 - len(str(np.count_nonzero(design.x_scale)))
        steps = np.arange(first, _LAST_DECADE, 1 / self.steps_per_decade)
        lambdas: Floats = 10.0**-steps
        return lambdas

    def prepare(self, training: TrainingSet) -> TrainingSet:
        return training.with_background(0.0)

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        for number, fold in enumerate(folds):
            for point in points:
                fit = self.fit(fold, lambdas[point.settings], point)
                fold.solved[point] = fit.solution
            yield number, points, Path.of([fold.solved[point] for point in points])

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        design, lam = cast(BackgroundDesign, whole.design), lambdas[point.step]
        before = whole.solved.get(point._replace(step=point.step - 1), EMPTY)
        coef = design.fit_alone(1 / lam, design.null_coef + before.shift)
        return Fit(lam, EMPTY._replace(shift=coef - design.null_coef))

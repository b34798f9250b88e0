"""One split: fits to its training rows are scored on its held-out rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices
from ..matrix._solution import Path, Solution
from ..matrix._storage import blocks
from ..methods._method import Method, Point, TrainingSet

_MOST_KEPT = 1000  # held-out rows of a fold whose predictions are kept for each fit
_LEAST_LINES = 16  # fits to predict at a time, which share the reading of their columns


class Score(NamedTuple):
    """One fit on one fold. The errors are weighted means over the held-out rows."""

    error: float
    square: float  # of each row's error
    nonzero: int
    measures: dict[str, float]
    predictions: Floats | None


class Fold(NamedTuple):
    """Errors are measured with y in `unit`, which all folds share."""

    training: TrainingSet
    test: Indices
    unit: float

    @property
    def weights(self) -> Floats:
        return self.training.design.regression.weights_of(self.test)

    def score(self, path: Path) -> list[Score]:
        """A level that training lacks gets its effect from its own held-out rows.

        So sites cannot steer the tuning. The predictions that are kept do not use it.
        """
        design, shares = self.training.design, self.weights / self.weights.sum()
        family, n_test = design.family, len(self.test)
        rows = family.scored_rows(design.rows, self.test)
        y = design.regression.y[rows] / self.unit
        weights = design.regression.weights_of(rows)
        unknown = design.covariates.unknown_directions(design.rows, rows)
        loss = family.loss(y, weights) if unknown.size else None
        # A method that keeps its solutions can predict again at no cost.
        keep = len(y) <= _MOST_KEPT and not self.training.solved
        scores: list[Score] = []
        own = np.zeros(unknown.shape[1])  # an infinite effect takes many steps from 0
        for some in blocks(len(path.values), len(y), least=_LEAST_LINES):
            part = path.take(range(len(path.values))[some])
            predictions = design.predict(rows, part)
            etas = predictions / self.unit
            if loss is not None:
                for eta in etas:
                    own = loss.minimize(unknown, eta, start=own, tolerance=1e-11)
                    eta += unknown @ own
            errors = family.errors(y, etas, weights, n_test)
            scores += map(
                Score,
                (errors @ shares).tolist(),
                (errors**2 @ shares).tolist(),
                np.count_nonzero(part.values, axis=1).tolist(),
                [
                    family.tuning_measures(y[:n_test], eta[:n_test], shares)
                    for eta in etas
                ],
                [line[:n_test] if keep else None for line in predictions],
            )
        return scores


class FoldResult(NamedTuple):
    scores: dict[Point, Score]
    solved: dict[Point, Solution]  # the new ones, which later fits may start from
    violation: float


def score_folds(
    method: Method, folds: Sequence[Fold], lambdas: Floats, points: Sequence[Point]
) -> list[FoldResult]:
    """A worker's job. Folds that go together share trips into R and passes over X."""
    trainings, worst = [fold.training for fold in folds], 0.0
    before = [set(training.solved) for training in trainings]
    scores: list[dict[Point, Score]] = [{} for _ in folds]
    for number, some, path in method.paths(trainings, lambdas, points):
        scores[number].update(zip(some, folds[number].score(path)))
        worst = max(worst, path.violation)
    new = [
        {point: fit for point, fit in training.solved.items() if point not in old}
        for training, old in zip(trainings, before)
    ]
    return [FoldResult(*pair, worst) for pair in zip(scores, new)]

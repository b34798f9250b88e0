"""Fit grid points on the training rows of each split, and score them on the rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util._errors import Refusal
from .._util._parallel import Workers
from .._util._types import Floats, Indices
from ..core._certificate import warn_if_uncertified
from ..families._family import Split
from ..families._measures import Measure, ScoredRows
from ..matrix._design import Design
from ..matrix._solution import Path, Solution
from ..matrix._storage import blocks
from ..methods._method import Lambdas, Method, Point, TrainingSet

_MOST_KEPT = 1000  # held-out rows of a fold whose predictions are kept for each fit
_LEAST_FITS = 16  # to predict at a time, which share the reading of their columns


class Score(NamedTuple):
    """One fit on one fold: each measure's weighted mean over the held-out rows."""

    means: Floats
    squares: Floats  # the means of the rows' squared values
    nonzero: int
    predictions: Floats | None


class Fold:
    """One split. It measures y in `unit`, which all folds share."""

    def __init__(self, training: TrainingSet, test: Indices, unit: float) -> None:
        design, regression = training.design, training.design.regression
        self.training, self.unit = training, unit
        self.test = test = test[regression.weights_of(test) > 0]
        self._rows = rows = design.family.scored_rows(design.rows, test)
        weights = regression.weights_of(rows)
        self.scored = ScoredRows(regression.y[rows] / unit, weights, len(test))

    def score(self, path: Path, measures: Sequence[Measure]) -> list[Score]:
        """Measure how well each fit of the path predicts the held-out rows.

        A covariate's level that training lacks gets its effect from its own held-out
        rows, so that sites cannot steer the tuning. The kept predictions do not use it.
        """
        design, scored, shares = self.training.design, self.scored, self.scored.shares
        unknown = design.covariates.unknown_directions(design.rows, self._rows)
        loss = design.family.loss_of(*scored[:2]) if unknown.size else None
        # A method that keeps its solutions can predict again at no cost.
        keep = len(scored.y) <= _MOST_KEPT and not self.training.solved
        scores: list[Score] = []
        own = np.zeros(unknown.shape[1])  # an infinite effect takes many steps from 0
        for some in blocks(len(path.values), len(scored.y), least=_LEAST_FITS):
            part = path.take(range(len(path.values))[some])
            predictions = design.predict(self._rows, part)
            etas = predictions / self.unit
            if loss is not None:
                for eta in etas:
                    own = loss.minimize(unknown, eta, start=own, tolerance=1e-11)
                    eta += unknown @ own
            values = np.array([measure.of_rows(scored, etas) for measure in measures])
            scores += map(
                Score,
                (values @ shares).T,
                (values**2 @ shares).T,
                np.count_nonzero(part.values, axis=1).tolist(),
                [eta[: scored.n_test] if keep else None for eta in predictions],
            )
        return scores


class CrossValidation:
    """The standardized training rows of each split, which several methods can share."""

    def __init__(self, whole: TrainingSet, splits: Sequence[Split], workers: Workers):
        self.whole, self.workers, regression = whole, workers, whole.design.regression
        self.splits = [
            (TrainingSet(Design(regression, train), len(splits)), test)
            for train, test in splits
        ]


class Folds:
    """One method on all splits. Its `measures` begin with the one to tune by."""

    def __init__(self, method: Method, cv: CrossValidation, measure: Measure) -> None:
        self.method, self.whole, self._workers = method, cv.whole.design, cv.workers
        family = self.whole.family
        listed = [name for name in family.in_cv_results if name != measure.name]
        self.measures = [measure, *map(family.measure, listed)]
        self._folds = [
            Fold(method.prepare(training), test, self.whole.y_unit)
            for training, test in cv.splits
        ]
        for number, fold in enumerate(self._folds):
            if not measure.exists_for(fold.scored):
                raise Refusal(
                    f"Split {number} has no pair of held-out rows for "
                    f"scoring={measure.name!r}. Use fewer folds, or another one."
                )
        weights = [f.scored.weights[: len(f.test)].sum() for f in self._folds]
        self.shares: Floats = np.divide(weights, np.sum(weights))
        self._n_held_out = sum(len(fold.test) for fold in self._folds)

    @property
    def lambda_max(self) -> float:
        """The smallest lam at which no fold selects anything."""
        return max(fold.training.matrix.lambda_max for fold in self._folds)

    def score(self, lambdas: Lambdas, points: list[Point]) -> list[list[Score]]:
        """For each point, its score on each fold. A fit that failed has NaN."""
        folds, count = self._folds, self._workers.count
        if self._workers.progress.is_shown and len(points) >= 100:
            count = len(folds)  # so that the bar moves
        bundles = [folds[first::count] for first in range(min(count, len(folds)))]
        jobs = [(self.method, b, self.measures, lambdas, points) for b in bundles]
        replies = self._workers.run(_job, jobs, [len(b) * len(points) for b in bundles])
        results = [replies[k % count][k // count] for k in range(len(folds))]
        for fold, result in zip(folds, results):
            fold.training.solved.update(result.solved)
        worst = max(result.violation for result in results)
        warn_if_uncertified(worst, "A fit in cross-validation")
        unknown = np.full(len(self.measures), np.nan)
        failed = Score(unknown, unknown, 0, None)
        return [[r.scores.get(point, failed) for r in results] for point in points]

    def standard_errors(self, means: Floats, squares: Floats) -> Floats:
        """cv.glmnet's `cvsd`. The last axis of the arguments follows the folds."""
        shares, mean = self.shares, means @ self.shares
        if len(shares) > 1 and self._n_held_out >= 3 * len(shares):
            variance = (means - mean[..., None]) ** 2 @ shares / (len(shares) - 1)
        else:  # with so few rows a fold, or one fold, each row counts by itself
            variance = (squares @ shares - mean**2) / max(self._n_held_out - 1, 1)
        se: Floats = np.sqrt(np.maximum(variance, 0.0))
        return se

    def held_out(
        self, lambdas: Lambdas, point: Point, scores: Sequence[Score]
    ) -> tuple[Indices, Floats]:
        """The rows that were held out, and a point's first prediction of each."""
        parts = []
        for fold, score in zip(self._folds, scores):
            if (eta := score.predictions) is None:
                _, _, path = next(self.method.paths([fold.training], lambdas, [point]))
                eta = fold.training.design.predict(fold.test, path)[0]
            parts.append(eta)
        rows = np.concatenate([fold.test for fold in self._folds])
        rows, first = np.unique(rows, return_index=True)
        return rows, np.concatenate(parts)[first]

    def models(self, lambdas: Lambdas, point: Point) -> list[Solution]:
        """Each fold's model at a point, on its plain design."""
        trainings = [fold.training for fold in self._folds]
        paths = self.method.paths(trainings, lambdas, [point])
        return [trainings[k].design.flattened(path.last()) for k, _, path in paths]

    def close(self) -> None:
        """Free the folds' memory, for the fit on all rows."""
        self._folds.clear()


class _Result(NamedTuple):
    scores: dict[Point, Score]
    solved: dict[Point, Solution]  # the new ones, which later fits may start from
    violation: float


def _job(
    method: Method,
    folds: Sequence[Fold],
    measures: Sequence[Measure],
    lambdas: Lambdas,
    points: Sequence[Point],
) -> list[_Result]:
    """A worker's job. Folds that go together share trips into R and passes over X."""
    trainings, worst = [fold.training for fold in folds], 0.0
    counts = [len(training.solved) for training in trainings]
    scores: list[dict[Point, Score]] = [{} for _ in folds]
    for number, some, path in method.paths(trainings, lambdas, points):
        scores[number].update(zip(some, folds[number].score(path, measures)))
        worst = max(worst, path.violation)
    new = [dict([*t.solved.items()][count:]) for t, count in zip(trainings, counts)]
    return [_Result(*pair, worst) for pair in zip(scores, new)]

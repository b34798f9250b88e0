"""The table of held-out errors, filled as a search asks for points."""

import warnings
from bisect import bisect_left
from collections.abc import Iterable, Sequence

import numpy as np

from .._util._errors import CertificateWarning
from .._util._parallel import Workers
from .._util._types import Floats, Indices
from ..core._certificate import warn_if_uncertified
from ..families._family import Split
from ..matrix._design import Design
from ..methods._method import Method, Point, TrainingSet
from ._fold import Fold, FoldResult, Score, score_folds
from ._grid import Grid


_TIE = 1e-9  # the certificate leaves errors less exact than this share


class ErrorTable:
    """Mean held-out errors by setting and lam, with y in `unit`; NaN if not known."""

    def __init__(
        self,
        method: Method,
        grid: Grid,
        whole: Design,
        splits: Sequence[Split],
        workers: Workers,
    ) -> None:
        self.method, self.grid = method, grid
        self.whole, self.unit = whole, whole.y_unit
        self.mean, self.se, self.nonzero = np.full((3, *grid.lambdas.shape), np.nan)
        self.tried = np.zeros(grid.lambdas.shape, dtype=bool)
        self.most_columns = method.most_columns_per_row * whole.n
        self._workers = workers
        self._folds: list[Fold] = []
        self.scores: dict[Point, list[Score]] = {}  # one for each fold
        for train, test in splits:
            training = TrainingSet(Design(whole.regression, train), len(splits))
            method.prepare(training)
            test = test[whole.regression.weights_of(test) > 0]
            self._folds.append(Fold(training, test, self.unit))
        weights = np.array([fold.weights.sum() for fold in self._folds])
        self.shares: Floats = weights / weights.sum()
        self._n_held_out = sum(len(fold.test) for fold in self._folds)

    def evaluate(self, asked: Iterable[Point]) -> bool:
        """Score the points that are new, and say whether there were any."""
        points = sorted({(int(s), int(k)) for s, k in asked if not self.tried[s, k]})
        if not points:
            return False
        results, failed = self._score(points), Score(np.nan, np.nan, 0, {}, None)
        scores = [[r.scores.get(point, failed) for point in points] for r in results]
        self.scores.update(zip(points, map(list, zip(*scores))))
        numbers = np.array([[score[:3] for score in fold] for fold in scores])
        errors, squares, sizes = np.moveaxis(numbers, -1, 0)
        at = tuple(np.transpose(points))
        self.tried[at] = True
        self.mean[at] = _with_ties(self.shares @ errors, self.mean)
        self.nonzero[at] = sizes.mean(axis=0)
        self.se[at] = self._standard_error(errors, squares)
        worst = max(result.violation for result in results)
        warn_if_uncertified(worst, "A fit in cross-validation")
        self._report_failures([point for point in points if np.isnan(self.mean[point])])
        return True

    def paired_se(self, point: Point, other: Point) -> float:
        """The standard error of two points' difference, taken fold by fold."""
        pairs = zip(self.scores[point], self.scores[other])
        differences = np.array([a.error - b.error for a, b in pairs])
        if len(differences) == 1:
            return float(self.se[other])
        spread = self.shares @ (differences - self.shares @ differences) ** 2
        return float(np.sqrt(spread / (len(differences) - 1)))

    def held_out(self, point: Point) -> tuple[Indices, Floats]:
        """The rows that were held out, and a point's first prediction of each."""
        parts = []
        for fold, score in zip(self._folds, self.scores[point]):
            if (eta := score.predictions) is None:
                fits = self.method.paths([fold.training], self.grid.lambdas, [point])
                _, _, path = next(fits)
                eta = fold.training.design.predict(fold.test, path)[0]
            parts.append(eta)
        rows = np.concatenate([fold.test for fold in self._folds])
        rows, first = np.unique(rows, return_index=True)
        return rows, np.concatenate(parts)[first]

    def close(self) -> None:
        """Free the folds. The errors stay."""
        self._folds.clear()

    def _score(self, points: list[Point]) -> list[FoldResult]:
        folds, count = self._folds, self._workers.count
        if self._workers.progress.is_shown and len(points) >= 100:
            count = len(folds)  # so that the bar moves
        bundles = [folds[first::count] for first in range(min(count, len(folds)))]
        jobs = [(self.method, bundle, self.grid.lambdas, points) for bundle in bundles]
        replies = self._workers.run(
            score_folds, jobs, [len(b) * len(points) for b in bundles]
        )
        results = [replies[k % count][k // count] for k in range(len(folds))]
        for fold, result in zip(folds, results):
            fold.training.solved.update(result.solved)
        return results

    def _standard_error(self, errors: Floats, squares: Floats) -> Floats:
        """cv.glmnet's `cvsd`, from each fold's mean error and mean squared error."""
        shares, mean = self.shares, self.shares @ errors
        if len(shares) > 1 and self._n_held_out >= 3 * len(shares):
            variance = shares @ (errors - mean) ** 2 / (len(shares) - 1)
        else:  # with so few rows a fold, or one fold, each row counts by itself
            variance = (shares @ squares - mean**2) / max(self._n_held_out - 1, 1)
        se: Floats = np.sqrt(np.maximum(variance, 0.0))
        return se

    def _report_failures(self, failed: list[Point]) -> None:
        if failed:
            largest = max(self.grid.lambdas[point] for point in failed)
            warnings.warn(
                f"The solver stopped short in some fold, so {len(failed)} grid points "
                f"with lam of {largest:.4g} or less are left out. Raise max_sweeps.",
                CertificateWarning,
                stacklevel=2,
            )


def _with_ties(new: Floats, known: Floats) -> Floats:
    """Make errors equal that differ by rounding alone, so that no processor decides.

    Each takes the value of an earlier one that is so close, if there is any.
    """
    settled, tied = sorted(known[np.isfinite(known)].tolist()), new.copy()
    for at in np.flatnonzero(np.isfinite(new)):
        margin = _TIE * abs(new[at])
        place = bisect_left(settled, new[at] - margin)
        if place < len(settled) and settled[place] <= new[at] + margin:
            tied[at] = settled[place]
        else:
            settled.insert(place, new[at])
    return tied

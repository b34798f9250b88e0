"""The held-out errors along each candidate's lambdas, filled in as a search asks."""

import warnings
from bisect import bisect_left
from collections.abc import Iterable, Sequence

import numpy as np

from .._util._errors import CertificateWarning
from .._util._types import Floats, Indices
from ..methods._method import Point, Settings
from ._folds import Folds, Score
from ._grid import Grid

_TIE = 1e-9  # the certificate leaves errors less exact than this share


class Curves:
    """An error is the tuned measure, negated if more is better. NaN is not known.

    Wherever settings are asked for, some may be left out. They then stand for all
    candidates that agree with the rest, and have the lowest of their errors.
    """

    def __init__(self, grid: Grid, folds: Folds) -> None:
        self.grid, self.folds, self.candidates = grid, folds, list(grid.lambdas)
        self.scores: dict[Point, list[Score]] = {}  # one for each fold
        shape = len(self.candidates), grid.n_steps
        self._errors, self._se, self._nonzero = np.full((3, *shape), np.nan)
        self._is_tried = np.zeros(shape, dtype=bool)
        self._known_rows: dict[Settings, list[int]] = {}

    def matching(self, settings: Settings) -> list[Settings]:
        return [self.candidates[row] for row in self._rows(settings)]

    def errors(self, settings: Settings) -> Floats:
        """The error at each step."""
        errors: Floats = np.fmin.reduce(self._errors[self._rows(settings)])
        return errors

    def steps(self, settings: Settings) -> Indices:
        """The steps that were tried."""
        return np.flatnonzero(self._is_tried[self._rows(settings)[0]])

    def error(self, point: Point) -> float:
        return float(self.errors(point.settings)[point.step])

    def se(self, point: Point) -> float:
        rows = self._rows(point.settings)
        best = rows[self._errors[rows, point.step].argmin()]
        return float(self._se[best, point.step])

    def nonzero(self, point: Point) -> float:
        """The mean number of columns in the folds' models."""
        return float(self._nonzero[self._rows(point.settings)[0], point.step])

    def fold_errors(self, point: Point) -> Floats:
        sign = self.folds.measures[0].sign
        return np.array([sign * score.means[0] for score in self.scores[point]])

    def lowest(self, among: Sequence[Settings]) -> Point:
        """The minimum. Of equals it is the first settings, at their largest lam."""
        errors = np.array([self.errors(settings) for settings in among])
        if np.isnan(errors).all():
            raise ValueError(
                "The solver finished no grid point in all folds; raise max_sweeps."
            )
        row, step = np.unravel_index(np.nanargmin(errors), errors.shape)
        return Point(among[int(row)], int(step))

    def evaluate(self, asked: Iterable[Point]) -> bool:
        """Score the points that are new, and say whether there were any."""
        is_new = np.zeros_like(self._is_tried)
        for settings, step in asked:
            is_new[self._rows(settings), step] = True
        is_new &= ~self._is_tried
        points = [Point(self.candidates[r], k) for r, k in np.argwhere(is_new).tolist()]
        if not points:
            return False
        scores = self.folds.score(self.grid.lambdas, points)
        self.scores.update(zip(points, scores))
        numbers = [[(s.means[0], s.squares[0], s.nonzero) for s in f] for f in scores]
        means, squares, sizes = np.moveaxis(np.array(numbers), -1, 0)
        errors = self.folds.measures[0].sign * means @ self.folds.shares
        self._is_tried |= is_new
        self._errors[is_new] = _with_ties(errors, self._errors)
        self._se[is_new] = self.folds.standard_errors(means, squares)
        self._nonzero[is_new] = sizes.mean(axis=1)
        if failed := [self.grid.lam(p) for p, e in zip(points, errors) if np.isnan(e)]:
            warnings.warn(
                f"The solver stopped short in some fold, so {len(failed)} grid points "
                f"with lam of {max(failed):.4g} or less are left out. Raise "
                "max_sweeps.",
                CertificateWarning,
                stacklevel=2,
            )
        return True

    def _rows(self, settings: Settings) -> list[int]:
        if settings not in self._known_rows:
            rows, named = enumerate(self.candidates), settings.items()
            self._known_rows[settings] = [r for r, own in rows if named <= own.items()]
        return self._known_rows[settings]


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

"""The columns that are never penalized, as an orthonormal basis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from .._util._types import Floats, Indices, Mask
from ..core._standardize import moments, standardize, unit_of
from ._levels import Levels

_INDEPENDENT = 1e-7  # as in R's lm
_NEW = 1e-5  # of a covariate's size; well above what `_INDEPENDENT` lets pass


class Covariates:
    """The intercept and the covariates, learnt from the training `rows`.

    `basis` covers all rows and leaves the intercept out. A covariate that repeats
    earlier ones on the training rows, such as a level that they lack, is `redundant`
    and gets coefficient 0. `levels` pairs the columns of each covariate that has levels
    with what the training rows tell of them. Any other row whose level is not known is
    put at the average of those that are.

    The basis begins with `n_absorbed` columns for any `strata`. They are taken out of X
    as covariates are, but the loss ignores them, so they have no coefficients.
    """

    def __init__(
        self,
        values: Floats,
        rows: Indices,
        weights: Floats,
        intercept: bool,
        levels: Sequence[tuple[Indices, Levels]] = (),
        strata: Indices | None = None,
    ) -> None:
        self._intercept, self._values = intercept, values
        self.mean, scale = moments(values[rows], weights, intercept)
        self._scale = scale if intercept else unit_of(values[rows])
        known, self._moved = _with_known_levels(values, rows, levels)
        standard = standardize(known, self.mean, self._scale, intercept)
        if strata is not None:
            indicators = strata[:, None] == np.unique(strata[rows])[1:]
            centred = indicators - np.average(indicators[rows], 0, weights)
            standard = np.hstack([centred, standard])
        self.n_absorbed = first = standard.shape[1] - values.shape[1]
        weighted = standard[rows] * np.sqrt(weights / len(rows))[:, None]
        kept, inverse = _orthonormalize(weighted)
        self.basis: Floats = standard[:, kept] @ inverse
        self._kept, self._inverse = kept[first:] - first, inverse[first:, first:]
        self.redundant = np.setdiff1d(np.arange(values.shape[1]), self._kept)

    def with_intercept(self, rows: Indices, first: int = 0) -> Floats:
        """Some rows of the basis, after a column of ones if there is an intercept."""
        ones = np.ones((len(rows), int(self._intercept)))
        return np.hstack([ones, self.basis[rows, first:]])

    def free(self, rows: Indices) -> Floats:
        """Those of these columns that have coefficients."""
        return self.with_intercept(rows, self.n_absorbed)

    def unknown_directions(self, train: Indices, test: Indices) -> Floats:
        """Columns that span what covariates do in `test`, but `train` cannot show.

        They are indicators of the levels that are not known, however those are coded.
        """
        if not (len(self.redundant) or self._moved):
            return np.empty((len(test), 0))
        values = self._values[:, self.redundant]
        values = np.where(np.isnan(values), self.mean[self.redundant], values)
        values /= unit_of(values)
        coef = np.linalg.lstsq(self.with_intercept(train), values[train], rcond=None)[0]
        left = values[test] - self.with_intercept(test) @ coef
        left = np.column_stack([left, *(members[test] for members in self._moved)])
        vectors, sizes, _ = np.linalg.svd(left, full_matrices=False)
        new: Floats = vectors[:, sizes > _NEW * np.sqrt(len(test))]
        return new

    def in_user_units(self, coef: Floats) -> tuple[Floats, float]:
        """Turn the coefficients of `free` into the covariates' and the intercept."""
        own = np.zeros(len(self.mean))
        standard = self._inverse @ coef[int(self._intercept) :]
        own[self._kept] = standard / self._scale[self._kept]
        return own, float(coef[0] - self.mean @ own) if self._intercept else 0.0


def _with_known_levels(
    values: Floats, rows: Indices, levels: Sequence[tuple[Indices, Levels]]
) -> tuple[Floats, list[Mask]]:
    """A copy in which other rows are at the average level, unless theirs is known.

    The masks mark the rows that were moved, one for each level.
    """
    mixed, moved, is_other = values.copy(), [], np.full(len(values), True)
    is_other[rows] = False
    for columns, own in levels:
        for level in np.flatnonzero(~own.is_known):
            if (members := is_other & (own.codes == level)).any():
                mixed[np.ix_(members, columns)] = own.patterns[own.is_known].mean(0)
                moved.append(members)
    return mixed, moved


def _orthonormalize(columns: Floats) -> tuple[Indices, Floats]:
    """The independent columns, and the matrix that makes them orthonormal."""
    sizes = np.linalg.norm(columns, axis=0)
    kept = np.flatnonzero(sizes)
    triangle: Any = columns[:, kept]
    while len(kept):
        triangle = np.linalg.qr(triangle, mode="r")
        novel = np.zeros(len(kept))
        novel[: len(triangle)] = np.abs(triangle.diagonal())
        repeats = np.flatnonzero(novel <= _INDEPENDENT * sizes[kept])
        if not len(repeats):
            return kept, solve_triangular(triangle, np.eye(len(kept)))
        kept, triangle = np.delete(kept, repeats[0]), np.delete(triangle, repeats[0], 1)
    return kept, np.empty((0, 0))

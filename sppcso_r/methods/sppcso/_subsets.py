"""Search for the few columns whose least-squares fit comes closest to some targets."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._forms import InPlaceMatrix

_NOVEL = 1e-10  # the share of its variance that the others must leave of a new column
_TIE = 1e-11  # of the target's variance


class _Fit(NamedTuple):
    """`inverse` is that of the Gram matrix's Cholesky factor, so it orthonormalizes."""

    inverse: Floats
    targets: Floats  # in those coordinates, with a column for each


class SubsetSearch:
    """A subset is a list of columns. Each column costs one pass over X.

    The targets count alike: each one's squared error is divided by its own size.
    """

    def __init__(self, design: Design, targets: list[Floats], most: int) -> None:
        self._design, matrix = design, InPlaceMatrix(design)
        units = [target / (np.linalg.norm(target) or 1.0) for target in targets]
        self._xty = np.column_stack(list(map(matrix.correlate, units)))
        self._gram_row = lru_cache(4 * most + 20)(
            lambda column: matrix.correlate(matrix.columns(np.array([column]))[0])
        )

    def best(self, size: int) -> list[int]:
        """The better of two starts: forward to the size, and forward far and back."""
        far = self.resized([], 3 * size)
        starts = far[:size], self.resized(far, size)
        first, second = map(self.swapped, starts)
        is_better = self._explained(second) > self._explained(first) + _TIE
        return second if is_better else first

    def resized(self, subset: list[int], size: int) -> list[int]:
        """Drop the columns that are least missed, or add those that help most."""
        subset = list(subset)
        while len(subset) > size:
            fit = self._fit(subset)
            losses = _squares(self._own_directions(fit) @ fit.targets)
            del subset[int(np.argmax(losses <= losses.min() + _TIE))]
        return subset if len(subset) == size else self._grown(subset, size)

    def swapped(self, subset: list[int]) -> list[int]:
        """Replace each column in turn by the best for its place, until none changes."""
        place, unchanged = 0, 0
        while unchanged < len(subset):
            if not unchanged:
                fit, (along, slopes, lengths) = self._fit(subset), self._left(subset)
                directions = self._own_directions(fit)
            # Without its column, the subset lacks that column's own direction.
            freed, loss = directions[place] @ along, directions[place] @ fit.targets
            gains = self._gains(slopes + np.outer(freed, loss), lengths + freed**2)
            unchanged += 1
            if gains.max() > loss @ loss + _TIE:
                other = [*subset[:place], self._winner(gains), *subset[place + 1 :]]
                if self._explained(other) > np.sum(fit.targets**2) + _TIE:
                    subset, unchanged = other, 0
            place = (place + 1) % len(subset)
        return subset

    def _grown(self, subset: list[int], size: int) -> list[int]:
        """Forward selection. Each new column adds a coordinate to `_left`'s."""
        known, slopes, lengths = self._left(subset)
        along = np.empty((min(size, self._design.n + 1), len(slopes)))
        along[: len(subset)] = known
        for count in range(len(subset), len(along)):
            if (gains := self._gains(slopes, lengths)).max() <= _TIE:
                break
            subset = [*subset, new := self._winner(gains)]
            own = self._gram_row(new) - along[:count, new] @ along[:count]
            along[count] = own = own / np.sqrt(lengths[new])
            slopes = slopes - np.outer(own, slopes[new] / np.sqrt(lengths[new]))
            lengths -= own**2
            lengths[new] = 0.0
        return subset

    def _fit(self, subset: list[int]) -> _Fit:
        gram = np.array([self._gram_row(column)[subset] for column in subset])
        factor, is_singular = lapack.dpotrf(gram, lower=1)
        inverse = 0 * gram if is_singular else lapack.dtrtri(factor, lower=1)[0]
        return _Fit(inverse, inverse @ self._xty[subset])

    def _explained(self, subset: list[int]) -> float:
        return float(np.sum(self._fit(subset).targets ** 2)) if subset else 0.0

    def _left(self, subset: list[int]) -> tuple[Floats, Floats, Floats]:
        """Every column's coordinates in the subset's span; and of what is left of it,
        the products with the targets and the squared length.
        """
        lengths = (self._design.x_scale > 0).astype(np.float64)
        if not subset:
            return np.empty((0, len(lengths))), self._xty, lengths
        fit = self._fit(subset)
        along = fit.inverse @ np.array(list(map(self._gram_row, subset)))
        lengths -= np.einsum("kj,kj->j", along, along)
        lengths[subset] = 0.0
        return along, self._xty - along.T @ fit.targets, lengths

    def _own_directions(self, fit: _Fit) -> Floats:
        """For each column, the unit vector that only it adds to the span."""
        directions: Floats = (fit.inverse / np.linalg.norm(fit.inverse, axis=0)).T
        return directions

    def _gains(self, slopes: Floats, lengths: Floats) -> Floats:
        gains = _squares(slopes)
        gains /= np.where(lengths > _NOVEL, lengths, np.inf)
        return gains

    def _winner(self, gains: Floats) -> int:
        """Ties go by the columns' own values, so that their order does not matter."""
        design, tied = self._design, np.flatnonzero(gains >= gains.max() - _TIE)
        if len(tied) > 1:
            values = design.regression.X.block(design.rows[:100], tied)
            tied = tied[np.lexsort(values)]
        return int(tied[0])


def _squares(table: Floats) -> Floats:
    sums: Floats = np.einsum("jk,jk->j", table, table)
    return sums

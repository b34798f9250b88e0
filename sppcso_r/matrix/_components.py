"""The principal components of all columns, among which the background lies."""

import numpy as np
from scipy.linalg import lapack, svd

from .._util._types import Floats
from ._design import Design
from ._storage import blocks

_ROUNDING = 1e-10  # of the largest singular value
_MOST_SCORES = 50_000_000  # numbers that the scores may have, if X itself has fewer


class PrincipalComponents:
    """The SVD ``X / sqrt(n) = basis diag(sizes) V'`` of the weighted training rows.

    V is as large as X, and is never formed. `scores` is XV, on every row of the data.
    """

    def __init__(self, design: Design) -> None:
        rows, root = _in_few_coordinates(design), np.sqrt(design.weights / design.n)
        basis, sizes, turn = svd(
            rows[design.rows] * root[:, None], False, check_finite=False
        )
        is_real = sizes > _ROUNDING * sizes.max()
        self.basis: Floats = basis[:, is_real]
        self.sizes: Floats = sizes[is_real]
        self.scores: Floats = rows @ turn[is_real].T
        self.scores[design.rows] = self.basis * self.sizes / root[:, None]


def why_too_large(design: Design) -> str | None:
    """Say why these data cannot have a background, if they cannot."""
    p, family = int(np.count_nonzero(design.x_scale)), design.family
    if min(design.n, p) > family.most_components:
        return (
            f"it takes an SVD of each fold, which for a {family.description} response "
            f"is practical up to {family.most_components:,} rows or columns, and there "
            f"are {design.n:,} rows and {p:,} columns"
        )
    if design.n * min(design.n, p) > max(design.regression.X.size, _MOST_SCORES):
        return f"it takes a dense copy of all {design.n:,} rows for each fold"
    return None


def _in_few_coordinates(design: Design) -> Floats:
    """All rows, turned into as few columns as keep their inner products.

    A Gram matrix would be quicker, but would lose the small components of spectra.
    """
    rows, columns = np.arange(len(design.regression.y)), np.flatnonzero(design.x_scale)
    if len(columns) <= len(rows):
        return design.standardized(columns if len(columns) else np.arange(1), rows)
    triangle = np.empty((0, len(rows)))
    for some in blocks(len(columns), len(rows), least=8 * len(rows)):
        stacked = np.hstack([triangle.T, design.standardized(columns[some], rows)]).T
        factored = lapack.dgeqrt(min(32, len(rows)), stacked, overwrite_a=True)[0]
        triangle = np.triu(factored[: len(rows)])
    return triangle.T

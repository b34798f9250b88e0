"""Small data are copied, tall data compressed, and the rest read in place."""

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats, Indices
from ._design import Design
from ._matrix import Matrix
from ._storage import DenseStorage, blocks
from ._transformed import RotatedMatrix

_COPY_LIMIT = 1_000_000  # numbers that a design may copy; five folds' worth in all


def matrix_for(design: Design, n_folds: int = 1) -> Matrix:
    """The form that is quickest within the memory that one of `n_folds` may take."""
    n, p, is_quadratic = design.n, design.p, design.loss.is_quadratic
    is_small = n * p * max(n_folds / 5, 1) <= _COPY_LIMIT
    triangle_fits = p * p <= max(_COPY_LIMIT, design.regression.X.size // 4)
    matrix: Matrix
    if is_quadratic and (rotation := design.rotation) is not None:
        if not (is_small or n > p):
            (matrix := InPlaceMatrix(design)).merge_duplicates()
            return RotatedMatrix(matrix, rotation)
        X, y = design.weighted(design.standardized()), design.weighted(design.y)
        matrix = CopiedMatrix(design, rotation.T @ X, y @ rotation)
    elif is_quadratic and n > 4 * p and triangle_fits:
        matrix = CopiedMatrix(design, *_compress_rows(design))
    elif is_small:
        X, y = design.weighted(design.standardized()), design.weighted(design.y)
        matrix = CopiedMatrix(design, X, y)
    else:
        matrix = InPlaceMatrix(design)
    matrix.merge_duplicates()
    return matrix


class CopiedMatrix(Matrix):
    def __init__(self, design: Design, X: Floats, y: Floats) -> None:
        root = np.sqrt(design.n)
        super().__init__(design, DenseStorage(np.divide(X, root, order="F")), y / root)

    def columns(self, chosen: Indices) -> Floats:
        transposed: Floats = self.storage.array.T.take(chosen, axis=0)
        return transposed

    def correlate(self, residual: Floats) -> Floats:
        return self.after_pass(residual @ self.storage.array, residual)


def _compress_rows(design: Design) -> tuple[Floats, Floats]:
    """Rotate X and y into the p + 1 rows of a QR triangle, keeping inner products."""
    width = design.p + 1
    triangle = np.empty((0, width))
    for some in blocks(design.n, width, least=8 * width):
        rows, above = design.rows[some], len(triangle)
        stacked = np.empty((above + len(rows), width), order="F")
        stacked[:above] = triangle
        stacked[above:, :-1] = design.weighted(design.standardized(rows=rows), some)
        stacked[above:, -1] = design.weighted(design.y[some], some) / design.y_unit
        factored = lapack.dgeqrf(stacked, lwork=64 * width, overwrite_a=True)[0]
        triangle = np.triu(factored[:width])
    return triangle[:, :-1], triangle[:, -1] * design.y_unit


class InPlaceMatrix(Matrix):
    """Multiplies the user's own X, and standardizes the product.

    Where that would lose digits, or meet a missing value, a column is delicate: it is
    standardized first, at each pass.
    """

    def __init__(self, design: Design) -> None:
        X, scale = design.regression.X, design.x_scale
        super().__init__(design, X, design.weighted(design.y) / np.sqrt(design.n))
        plain = X.is_finite & (scale > 1e-100) & (scale < 1e100)
        plain &= np.abs(design.x_mean) / 200 <= scale
        plain &= np.abs(design.loadings).max(axis=0, initial=0) <= 200
        self._delicate = np.flatnonzero(~plain & (scale > 0))

    def columns(self, chosen: Indices) -> Floats:
        design = self.design
        transposed = np.empty((len(chosen), design.n))
        for some in blocks(len(chosen), design.n):
            transposed[some] = design.weighted(design.standardized(chosen[some])).T
        transposed /= np.sqrt(design.n)
        return transposed

    def before_pass(self, residual: Floats) -> Floats:
        """Adjusting the residual does the work of adjusting every column."""
        design = self.design
        basis = design.weighted(design.covariates.with_intercept(design.rows))
        adjusted = residual / design.y_unit
        adjusted -= basis @ (adjusted @ basis / design.n)
        # Held-out rows get 0, which costs less than copying the others.
        on_all_rows = np.bincount(
            design.rows, design.weighted(adjusted), self.storage.shape[0]
        )
        return np.asarray(on_all_rows, dtype=float)

    def after_pass(self, products: Floats, residual: Floats) -> Floats:
        design = self.design
        with np.errstate(all="ignore"):
            products /= design.x_scale
            products *= design.y_unit / np.sqrt(design.n)
        for some in blocks(len(self._delicate), design.n):
            columns = self._delicate[some]
            products[columns] = self.columns(columns) @ residual
        return super().after_pass(products, residual)

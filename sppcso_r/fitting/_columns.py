"""A design's columns in the form that makes a solver's two operations cheap."""

import numpy as np
from scipy.linalg import qr

from .._types import Floats, Indices
from ._design import Design, blocks
from ._twins import Twins

_COPY_LIMIT = 5_000_000  # numbers that all folds together may copy


class Columns:
    """Standardized columns and y, over sqrt(n), so that a product is X'X/n.

    Small data are copied. Tall data are rotated into p + 1 rows, which keeps every
    inner product. Other data are read in place. Of equal columns, one takes part.
    """

    def __init__(self, design: Design, n_folds: int = 1) -> None:
        self.design = design
        self.y: Floats = design.y / np.sqrt(design.n)
        self._copy: Floats | None = None
        if design.n > 4 * design.p:
            self._compress_rows()
        elif design.n * design.p * n_folds <= _COPY_LIMIT:
            self._copy = np.ascontiguousarray(self.take(np.arange(design.p)))
        else:
            self._prepare_reading_in_place()
        self._idle = np.flatnonzero(design.x_scale == 0)
        # A fixed direction with no pattern: equal columns project alike on it.
        probe = np.random.default_rng(0).standard_normal(len(self.y))
        self.xty, projection = self.correlate(np.stack([self.y, probe]))
        self.twins = Twins(design, projection)
        self._idle = np.union1d(self._idle, self.twins.followers)
        self.xty[self._idle] = 0.0
        self.lambda_max = float(np.abs(self.xty).max())

    def take(self, columns: Indices) -> Floats:
        """The chosen columns, each as a row."""
        if self._copy is not None:
            return self._copy.take(columns, axis=0)
        taken: Floats = self.design.standardized(columns).T
        taken /= np.sqrt(self.design.n)
        return taken

    @property
    def is_large(self) -> bool:
        """Whether `correlate` gains from being given many residuals at once."""
        return self._copy is None or self._copy.size > 200_000

    def correlate(self, residuals: Floats) -> Floats:
        """X'r/n for all p columns, for one residual or for each row of many."""
        if self._copy is not None:
            products: Floats = residuals @ self._copy.T
        else:
            products = self._correlate_in_place(np.atleast_2d(residuals))
            products = products.reshape(*residuals.shape[:-1], -1)
        if len(self._idle):
            products[..., self._idle] = 0.0
        return products

    def _compress_rows(self) -> None:
        design = self.design
        triangle = np.empty((0, design.p + 1))
        for block in blocks(design.n, 8 * design.p, least=4 * design.p):
            X = design.standardized(rows=design.rows[block])
            stacked = np.block([[triangle], [X, design.y[block, None] / design.y_unit]])
            triangle = qr(stacked, mode="r", check_finite=False)[0][: design.p + 1]
        triangle /= np.sqrt(design.n)
        self._copy = np.ascontiguousarray(triangle[:, :-1].T)
        self.y = triangle[:, -1] * design.y_unit

    def _prepare_reading_in_place(self) -> None:
        design = self.design
        scale = design.x_scale
        with np.errstate(all="ignore"):
            # Centring after the product is exact enough, but for these columns.
            plain = np.abs(design.x_mean) <= 200 * scale
            plain &= (scale > 1e-100) & (scale < 1e100)
            plain &= np.isfinite(design.X.sum(axis=0))
            self._weight = np.where(plain, 1 / (scale * np.sqrt(design.n)), 0.0)
        self._delicate = np.flatnonzero(~plain & (scale > 0))
        self._unread = np.flatnonzero(~plain)

    def _correlate_in_place(self, residuals: Floats) -> Floats:
        design = self.design
        # Held-out rows get weight 0, which costs less than copying the others.
        padded = np.zeros((len(residuals), len(design.X)))
        scaled = residuals / design.y_unit
        if design.centre:
            scaled -= scaled.mean(axis=1, keepdims=True)
        for row, residual in zip(padded, scaled):
            row[:] = np.bincount(design.rows, residual, len(row))
        with np.errstate(all="ignore"):
            products: Floats = padded @ design.X
            products *= self._weight
        products[:, self._unread] = 0.0
        for block in blocks(len(self._delicate), design.n):
            columns = self._delicate[block]
            products[:, columns] = scaled @ self.take(columns).T
        products *= design.y_unit
        return products

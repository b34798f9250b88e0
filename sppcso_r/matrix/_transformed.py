"""Matrices whose rows are linear combinations of another's."""

from abc import abstractmethod

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats, Indices
from ..families._loss import Expansion
from ._matrix import Matrix


class _Transformed(Matrix):
    def __init__(self, base: Matrix, y: Floats) -> None:
        super().__init__(base.design, base.storage, y)
        self._base, self.duplicates = base, base.duplicates

    @abstractmethod
    def _for_base(self, residual: Floats) -> Floats:
        """The vector whose products with the base's columns are these columns' own."""

    def before_pass(self, residual: Floats) -> Floats:
        return self._base.before_pass(self._for_base(residual))

    def after_pass(self, products: Floats, residual: Floats) -> Floats:
        return self._base.after_pass(products, self._for_base(residual))

    def correlate(self, residual: Floats) -> Floats:
        return self._base.correlate(self._for_base(residual))


class RotatedMatrix(_Transformed):
    """What a background leaves of X and y, which is all that least squares needs."""

    def __init__(self, base: Matrix, rotation: Floats) -> None:
        super().__init__(base, base.y @ rotation)
        self._rotation = rotation

    def columns(self, chosen: Indices) -> Floats:
        return self._base.columns(chosen) @ self._rotation

    def _for_base(self, residual: Floats) -> Floats:
        return self._rotation @ residual


class ReweightedMatrix(_Transformed):
    """The least-squares problem of a Newton step: `quadratic` is the loss near `eta`.

    The `free` columns are not orthogonal to the others under its curvature, so they are
    projected out again. Each that has a ridge adds a row.
    """

    def __init__(
        self, base: Matrix, free: Floats, eta: Floats, quadratic: Expansion
    ) -> None:
        self._quadratic, self._n = quadratic, len(quadratic.target)
        self._root = np.sqrt(base.design.loss.shares)  # `base` has it in its rows
        roots = np.sqrt(base.design.ridges + np.zeros(free.shape[1]))
        stacked = np.vstack([quadratic.whiten(free.T).T, np.diag(roots)[roots > 0]])
        self._basis, self._triangle = np.linalg.qr(stacked)
        self._dual = self._basis  # gives a vector's coordinates in the basis
        if quadratic.signs is not None:
            self.signs = np.append(quadratic.signs, np.ones(len(stacked) - self._n))
            signed = self.signed(self._basis.T)
            self._dual = np.linalg.solve(signed @ self._basis, signed).T
        self._response = quadratic.whiten(eta) + quadratic.target
        super().__init__(base, self._projected(self._response))

    def columns(self, chosen: Indices) -> Floats:
        plain = self._base.columns(chosen) / self._root
        return self._projected(self._quadratic.whiten(plain))

    def free_coef(self, sparse_eta: Floats) -> Floats:
        """The fit of the free columns to what the others leave."""
        left = self._response - self._quadratic.whiten(sparse_eta)
        coef: Floats = left @ self._dual[: self._n]
        if len(coef):
            coef = lapack.dtrtrs(self._triangle, coef)[0]
        return coef

    def _for_base(self, residual: Floats) -> Floats:
        on_base: Floats = self._quadratic.spread(residual[: self._n]) / self._root
        return on_base

    def _projected(self, vectors: Floats) -> Floats:
        left: Floats = -(vectors @ self._dual[: self._n]) @ self._basis.T
        left[..., : self._n] += vectors
        return left

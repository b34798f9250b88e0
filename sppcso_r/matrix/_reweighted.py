"""The weighted least-squares problem of one Newton step."""

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats, Indices
from ..families._loss import Expansion
from ._matrix import Matrix


class ReweightedMatrix(Matrix):
    """The least-squares problem in which `quadratic` stands for the loss at `eta`.

    The unpenalized columns are not orthogonal to the others under its curvature, so
    they are projected out again.
    """

    def __init__(
        self, base: Matrix, unpenalized: Floats, eta: Floats, quadratic: Expansion
    ) -> None:
        self._base, self._quadratic = base, quadratic
        self._root = np.sqrt(base.design.loss.shares)  # `base` has it in its rows
        self._basis, self._triangle = np.linalg.qr(quadratic.whiten(unpenalized.T).T)
        self._response = quadratic.whiten(eta) + quadratic.target
        super().__init__(base.design, base.storage, self._projected(self._response))
        self.duplicates = base.duplicates

    def columns(self, chosen: Indices) -> Floats:
        return self._projected(
            self._quadratic.whiten(self._base.columns(chosen) / self._root)
        )

    def before_pass(self, residual: Floats) -> Floats:
        return self._base.before_pass(self._for_base(residual))

    def after_pass(self, products: Floats, residual: Floats) -> Floats:
        return self._base.after_pass(products, self._for_base(residual))

    def correlate(self, residual: Floats) -> Floats:
        return self._base.correlate(self._for_base(residual))

    def unpenalized_coef(self, penalized_eta: Floats) -> Floats:
        """The fit of the unpenalized columns to what the others leave."""
        coef: Floats = (
            self._response - self._quadratic.whiten(penalized_eta)
        ) @ self._basis
        if len(coef):
            coef = lapack.dtrtrs(self._triangle, coef)[0]
        return coef

    def _for_base(self, residual: Floats) -> Floats:
        on_base: Floats = self._quadratic.spread(residual) / self._root
        return on_base

    def _projected(self, vectors: Floats) -> Floats:
        left: Floats = vectors - vectors @ self._basis @ self._basis.T
        return left

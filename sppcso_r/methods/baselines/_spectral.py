"""Ridge, Liu and SPPCR: minimum-norm least squares, shrunk direction by direction."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._util._types import Floats
from ...core._shrinkage import cutoff_value, liu_factors, ridge_factors, sppcr_factors
from ...matrix._design import Design
from ...matrix._solution import Path
from .._method import Settings
from ._path_method import DenseCopy, PathMethod, PathSolver


class SpectralMethod(PathMethod):
    """`factors` takes eigenvalues, lam and the cutoff. Here lam has no units."""

    def __init__(
        self,
        candidates: Sequence[Settings],
        factors: Callable[[Floats, float, float], Floats],
        largest: float | None = None,
    ) -> None:
        super().__init__(candidates)
        self._factors, self._largest = factors, largest

    def all_lambdas(self, design: Design) -> Floats:
        if self._largest is None:
            # No eigenvalue exceeds p. Below the last value, ridge is least squares.
            return 10.0 ** np.arange(-7, np.log10(design.p) + 3, 0.1)
        return np.arange(round(100 * self._largest) + 1) / 100

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        U, s, Vt = decompose(dense.X)
        least_squares = dense.y @ U / np.sqrt(design.n) / s

        def solve(settings: Settings, lambdas: Floats) -> Path:
            cutoff = cutoff_value(settings.get("cutoff", 1.0), design.total_weight)
            factors = np.array([self._factors(s**2, lam, cutoff) for lam in lambdas])
            return dense.path(Vt.T @ (factors * least_squares).T)

        return solve


def ridge(d: Floats, lam: float, cutoff: float) -> Floats:
    return ridge_factors(d, lam)


def liu(d: Floats, lam: float, cutoff: float) -> Floats:
    return liu_factors(d, 1 - lam, cutoff)


def sppcr(d: Floats, lam: float, cutoff: float) -> Floats:
    return sppcr_factors(d, 1 - lam, cutoff)


def leave_one_out_ridge(dense: DenseCopy) -> Floats:
    """The ridge coefficients with the lowest leave-one-out error, in closed form."""
    design, y = dense.design, dense.y
    U, s, Vt = decompose(dense.X)
    along = y @ U
    factors = ridge_factors(s[:, None] ** 2, s[0] ** 2 * np.logspace(2, -6, 33))
    residuals = y[:, None] - U @ (factors * along[:, None])
    unpenalized = design.weighted(design.unpenalized())
    leverage = U**2 @ factors + (unpenalized**2).sum(axis=1, keepdims=True) / len(y)
    errors = ((residuals / np.maximum(1 - leverage, 1e-12)) ** 2).sum(axis=0)
    coef: Floats = (factors[:, errors.argmin()] * along / s / np.sqrt(len(y))) @ Vt
    return coef


def decompose(X: Floats) -> tuple[Floats, Floats, Floats]:
    """The thin SVD of X / sqrt(n), without directions that are only rounding."""
    U, s, Vt = np.linalg.svd(X / np.sqrt(len(X)), full_matrices=False)
    real = s > s.max(initial=0) * max(max(X.shape) * 2.0**-52, 1e-10)
    return U[:, real], s[real], Vt[real]

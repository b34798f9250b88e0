"""Partial least squares, from scikit-learn. Its lam is 1 over the components."""

import warnings
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from sklearn.cross_decomposition import PLSRegression

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import Path
from .._method import Settings
from ._path_method import DenseCopy, PathMethod, PathSolver
from ._spectral import decompose


def component_counts(lambdas: Any) -> Any:
    """The whole numbers nearest to 1 / lam."""
    return np.rint(1 / np.clip(lambdas, 1e-9, 1)).astype(int)


class PLSMethod(PathMethod):
    def path_solver(self, design: Design) -> PathSolver:
        # PLS does not mind a rotation. Along the principal directions X is diagonal
        # and of full rank, so that no component can be made of rounding error.
        dense = DenseCopy(design)
        U, s, Vt = decompose(dense.X)
        along = dense.y @ U / np.sqrt(design.n)

        def solve(settings: Settings, lambdas: Floats) -> Path:
            counts = component_counts(lambdas)
            models = _nested_models(np.diag(s), along, min(counts.max(), len(s)))
            return dense.path(Vt.T @ models[np.minimum(counts, len(models) - 1)].T)

        return solve


def _nested_models(X: Floats, y: Floats, most: int) -> Floats:
    """From one fit, the models of 0, 1, 2, ... components, until y is fitted."""
    models, size = np.zeros((1, X.shape[1])), np.linalg.norm(y)
    if not size:
        return models
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "[yY] residual is constant")
        # scikit-learn always centres. Mirrored rows have mean zero, and the same fit.
        fit = PLSRegression(most, scale=False).fit(
            np.vstack([X, -X]), np.append(y, -y) / size
        )
    found = len(fit.n_iter_)
    weights, loadings = fit.x_weights_[:, :found], fit.x_loadings_[:, :found]
    rotations = solve_triangular(weights.T @ loadings, weights.T, lower=True)
    steps = rotations * (size * fit.y_loadings_[0, :found, None])
    return np.vstack([models, steps.cumsum(axis=0)])

"""Steps 3 and 4: SPPCSO's second penalty, and the design on which it is a Lasso."""

import numpy as np

from .._util._types import Floats


def spectrum(gram: Floats) -> tuple[Floats, Floats]:
    """Decompose X_S'X_S / n = U diag(d) U', with d decreasing. Returns (d, U)."""
    d, U = np.linalg.eigh(gram)
    return np.maximum(d[::-1], 0.0), np.ascontiguousarray(U[:, ::-1])


def penalty_weights(d: Floats, theta: float, cutoff: float) -> Floats:
    """Return c k(d / c): what the penalty adds to each eigenvalue."""
    e = d / cutoff
    above = np.maximum(e, 1.0)
    k = np.where(e >= 1, above * (1 - theta) / ((above - 1) + theta), 1 / theta - e)
    weights: Floats = cutoff * k
    return weights


def penalty_root(d: Floats, U: Floats, theta: float, cutoff: float) -> Floats:
    """Return Z_S / sqrt(n) = sqrt(c k) U'."""
    root: Floats = np.sqrt(penalty_weights(d, theta, cutoff))[:, None] * U.T
    return root


def sppcr_factors(d: Floats, theta: float, cutoff: float) -> Floats:
    """The share of least squares that each direction keeps as lam goes to 0."""
    factors: Floats = d / (d + penalty_weights(d, theta, cutoff))
    return factors


def ridge_factors(d: Floats, k: float | Floats) -> Floats:
    return d / (d + k)


def liu_factors(d: Floats, h: float, cutoff: float) -> Floats:
    return (d / cutoff + h) / (d / cutoff + 1)


def cutoff_value(cutoff: float | str, n: float) -> float:
    """The paper's text uses the eigenvalues of X'X, which is a cutoff of 1/n."""
    return 1 / n if cutoff == "gram" else float(cutoff)


def augmented_design(
    X: Floats, y: Floats, Z: Floats, under_y: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return X* = [X; Z] and y* = [y; 0]. SACE puts other values under y."""
    under_y = np.zeros(len(Z)) if under_y is None else under_y
    return np.vstack([X, Z]), np.concatenate([y, under_y])


def solver_lambda(lam: float, divisor: float, n_rows: int) -> float:
    """Our loss has a fixed divisor; a solver divides by the rows that it is given."""
    return lam * divisor / n_rows

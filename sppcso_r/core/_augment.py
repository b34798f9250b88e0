"""Step 4: the design on which SPPCSO is a Lasso."""

import numpy as np

from .._types import Floats


def augmented_design(
    X: Floats, y: Floats, Z: Floats, under_y: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return X* = [X; Z] and y* = [y; 0]. SACE puts other values under y."""
    under_y = np.zeros(len(Z)) if under_y is None else under_y
    return np.vstack([X, Z]), np.concatenate([y, under_y])


def solver_lambda(lam: float, divisor: float, n_rows: int) -> float:
    """Our loss has a fixed divisor; a solver divides by the rows that it is given."""
    return lam * divisor / n_rows

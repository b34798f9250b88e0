"""Check Lemma 1 and Theorem 2 of the paper on one run whose truth is known."""

from typing import Any

import numpy as np

from ..._util._types import Floats, Mask
from ...core._shrinkage import cutoff_value, penalty_weights, spectrum
from ...estimators._registry import METHODS
from ...estimators._sppcso import SPPCSO
from ._run import Run, Scores

THETA = 0.99
THEORY_METHODS: dict[str, Any] = {
    "SPPCSO cutoff=1": 1.0,
    "SPPCSO cutoff=gram": "gram",
    "Lasso fixed": None,
}


def check_theory(method: str, run: Run) -> Scores:
    """Fit at the lemma's lam, and record the error and the conditions that hold."""
    X, y, truth = run.rows.X, run.rows.y, np.asarray(run.rows.coef)
    (n, p), cutoff = X.shape, THEORY_METHODS[method]
    lam = float(3 * np.sqrt(2 * np.log(p) / n))  # every design has sigma = 1
    lasso: Any = METHODS["Lasso"]
    model = lasso.fixed(lam) if cutoff is None else SPPCSO(lam, THETA, cutoff)
    model.fit(X, y)
    true = truth != 0
    error = float(np.linalg.norm(model.coef_ - truth))
    rate = float(np.sqrt(true.sum() * np.log(p) / n))
    scores = {
        "estimation_error": error,
        "rate": rate,
        "error_over_rate": error / rate,
        "exact_signs": float(np.array_equal(np.sign(model.coef_), np.sign(truth))),
    }
    if cutoff is None:
        return scores
    # The paper's statements are about standardized columns and a centred y.
    scale, noise = X.std(axis=0), y - X @ truth
    miss = np.abs(model.coef_ - truth) * scale
    standardized = (X - X.mean(axis=0)) / scale
    level = cutoff_value(cutoff, n)
    return {
        **scores,
        **conditions(standardized, truth * scale, noise - noise.mean(), lam, level),
        "lasso_finds_support": float(np.array_equal(model.lasso_support_, true)),
        "in_cone": float(miss[~true].sum() <= 7 * miss[true].sum()),
    }


def conditions(
    X: Floats, truth: Floats, noise: Floats, lam: float, cutoff: float
) -> Scores:
    """Evaluate the paper's conditions, with Z built on the true support as there."""
    n, true = len(X), truth != 0
    X_S, beta = X[:, true], truth[true]
    gram = X_S.T @ X_S / n
    d, U = spectrum(gram)
    ridge = penalty_weights(d, THETA, cutoff)
    penalty = (U * ridge) @ U.T
    # The three parts of the error on S, and of the gradient off S, in the proof.
    pulls = [X_S.T @ noise / n, lam * np.sign(beta), penalty @ beta]
    errors = np.linalg.solve(gram + penalty, np.column_stack(pulls))
    gradients = (X.T @ X_S / n)[~true] @ errors
    gradients[:, 0] -= (X.T @ noise / n)[~true]
    bounded: Mask = np.concatenate(
        [
            np.all(np.abs(errors) < np.abs(beta)[:, None] / 3, axis=0),
            np.all(np.abs(gradients) < lam / 3, axis=0),
        ]
    )
    return {
        "noise_condition": float(np.abs(X.T @ noise).max() / n <= lam / 2),
        "penalty_condition": float(ridge.max() * np.abs(beta).max() <= lam / 4),
        "smallest_lifted_eigenvalue": float((d + ridge).min()),
        "largest_eigenvalue": float(d.max()),
        "largest_z_eigenvalue": float(n * ridge.max()),
        **{f"bound_{i}": float(holds) for i, holds in enumerate(bounded, 1)},
    }

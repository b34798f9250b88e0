"""The numbers behind the paper's Figures 1 to 3."""

import numpy as np

from ..estimators._functions import sppcso_path
from ._run import Run, Scores


def curves(run: Run) -> Scores:
    """Tune on one data set, and trace the path at the chosen theta."""
    X, y = run.rows.X, run.rows.y
    largest = np.max(np.abs((y - y.mean()) @ X) / X.std(axis=0)) / len(y)
    # Lower than the protocol's grid, to cover the values that the text discusses.
    lambdas = np.geomspace(largest, 0.01, 100)
    model = run.tuner("SPPCSO", lambdas=lambdas).fit(X, y)
    path = sppcso_path(X, y, lambdas, theta=model.theta_)
    true = np.asarray(run.rows.coef) != 0
    grid = model.cv_results_[["theta", "lam", "mean_mse", "se_mse"]]
    return {
        "lam": float(model.lam_),
        "theta": float(model.theta_),
        "curves": {
            "lambdas": np.asarray(path.lambdas).tolist(),
            "signals": path.coefs[true].tolist(),
            "others": path.coefs[~true & path.coefs.any(axis=1)].tolist(),
            "grid": grid.to_dict("list"),
        },
    }

"""SPPCSO's tunings beside their rivals, on simulated designs."""

from functools import partial

import numpy as np
from designs import sparse_model, split
from timing import each, header, row

from sppcso_r import SPPCSOCV, baselines, datasets

DESIGNS = {
    "Example 1": lambda seed: datasets.make_example1(1100, 1.0, seed),
    "Example 2, ρ 0.5": lambda seed: datasets.make_example2(1100, 0.5, seed),
    "independent, random signs": lambda seed: sparse_model(seed, 1100, 200, 0.0),
    "AR(0.5), random signs": lambda seed: sparse_model(seed, 1100, 200, 0.5),
    "AR(0.9), random signs": lambda seed: sparse_model(seed, 1100, 200, 0.9),
}
METHODS = {
    "auto": SPPCSOCV.auto,
    "concave": partial(SPPCSOCV, concave=True),
    "default": SPPCSOCV,
    "relaxed": partial(SPPCSOCV, relax=True),
    "Lasso": baselines.LassoCV,
    "Enet": baselines.ElasticNetCV,
    "MCP": baselines.MCPCV,
    "Mnet": baselines.MnetCV,
}
SEEDS = range(5000, 5040)


def scores(make, seed):
    """Each method's test error, and whether it found the true columns."""
    X, y, X_test, y_test = split(make(seed), 100)
    found = []
    for method in METHODS.values():
        model = method().fit(X, y)
        is_exact = np.array_equal(np.flatnonzero(model.support_), range(15))
        found.append([np.mean((y_test - model.predict(X_test)) ** 2), is_exact])
    return found


def main():
    header("design", *METHODS, "auto over concave", "auto over the best rival")
    for name, make in DESIGNS.items():
        errors, exact = each(scores, ((make, s) for s in SEEDS)).mean(axis=0).T
        cells = (f"{error:.2f}, {share:.0%}" for error, share in zip(errors, exact))
        row(
            name,
            *cells,
            f"{errors[0] / errors[1]:.3f}",
            f"{errors[0] / errors[4:].min():.2f}",
        )

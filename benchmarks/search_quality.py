"""Does the adaptive search pick as well as the full grid? Five seeds of ten designs."""

import warnings

import numpy as np
from designs import DESIGNS
from joblib import Parallel, delayed
from timing import header, row

from sppcso_r import SPPCSOCV


def both_searches(design, seed):
    warnings.simplefilter("ignore")
    X, y, X_test, y_test = DESIGNS[design](seed)
    models = [SPPCSOCV(search=search).fit(X, y) for search in ("adaptive", "grid")]
    return [
        [
            model.cv_results_.mean_mse[model.best_index_],
            np.mean((y_test - model.predict(X_test)) ** 2),
            len(model.cv_results_),
        ]
        for model in models
    ]


def main():
    # The search's margins were chosen on other seeds.
    runs = (delayed(both_searches)(d, seed) for d in DESIGNS for seed in range(5, 10))
    results = np.array(Parallel(n_jobs=-1)(runs))
    cv, test, _ = (results[:, 0] / results[:, 1]).T
    header(
        "data sets",
        "CV error within 1%",
        "mean test error, adaptive / grid",
        "points evaluated",
    )
    points = "{:.0f} of {:.0f}".format(*results[:, :, 2].mean(axis=0))
    row(len(cv), int((abs(cv - 1) <= 0.01).sum()), f"{test.mean():.4f}", points)

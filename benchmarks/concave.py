"""The concave fit beside its rivals, on simulated designs and on real data."""

from functools import partial

import numpy as np
from designs import sparse_model, split
from sklearn.datasets import load_diabetes
from timing import each, from_peers, header, row, seconds

from sppcso_r import SPPCSOCV, baselines, compare, datasets

DESIGNS = {
    "Example 1": lambda seed: datasets.make_example1(1100, 1.0, seed),
    "Example 2, ρ 0.5": lambda seed: datasets.make_example2(1100, 0.5, seed),
    "independent, random signs": lambda seed: sparse_model(seed, 1100, 200, 0.0),
    "AR(0.5), random signs": lambda seed: sparse_model(seed, 1100, 200, 0.5),
    "AR(0.9), random signs": lambda seed: sparse_model(seed, 1100, 200, 0.9),
}
METHODS = {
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
    """Each method's test error, whether it found the true columns, and its time."""
    X, y, X_test, y_test = split(make(seed), 100)
    SPPCSOCV([1.0]).fit(X, y)  # so that R's start is not timed
    found = []
    for method in METHODS.values():
        model = method()
        spent = seconds(lambda: model.fit(X, y))
        is_exact = np.array_equal(np.flatnonzero(model.support_), range(15))
        found.append([np.mean((y_test - model.predict(X_test)) ** 2), is_exact, spent])
    return found


def simulated():
    header(
        "design", *METHODS, "concave over the best rival", "its time over the default's"
    )
    for name, make in DESIGNS.items():
        errors, exact, times = each(scores, ((make, s) for s in SEEDS)).mean(axis=0).T
        cells = (f"{error:.2f}, {share:.0%}" for error, share in zip(errors, exact))
        row(
            name,
            *cells,
            f"{errors[0] / errors[3:].min():.2f}",
            f"{times[0] / times[1]:.1f}",
        )


def real():
    tables = {
        "eye": datasets.load_eye(),
        "diabetes": load_diabetes(return_X_y=True),
        "Prostate": from_peers("ncvreg_data", "Prostate").values(),
    }
    header("data", "concave's error over the default's", "95% interval")
    for name, (X, y) in tables.items():
        table = compare(X, y, ["SPPCSO", "Concave"], splits=20, n_jobs=2)
        shares = (
            1
            + table.loc["Concave", ["diff", "diff_low", "diff_high"]]
            / table["mse"].iloc[0]
        )
        row(name, *"{:.2f}|{:.2f} to {:.2f}".format(*shares).split("|"))


def main():
    simulated()
    real()

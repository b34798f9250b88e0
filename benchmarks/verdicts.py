"""How often the report claims a clear difference, with and without a true one."""

import warnings

import numpy as np
from timing import each, header, row

from sppcso_r import baselines, compare
from sppcso_r.evaluation._paired import paired_differences
from sppcso_r.inputs._data import check_data
from sppcso_r.report._errors import standings

RUNS, N, P = 200, 50, 40
FIRST_SEED = 1000  # the levels were chosen on lower ones


def twins(rng, X, noise):
    """Two Lassos, each on its own equally good measurements of the same signals."""
    signals = rng.normal(size=(N, 2))
    X[:, [0, 1, -2, -1]] = np.hstack([signals, signals]) + rng.normal(0, 0.5, (N, 4))
    half = np.repeat([1, np.inf], P // 2)
    lassos = [baselines.LassoCV(penalty_factor=f) for f in (half, half[::-1])]
    return signals @ [1.5, 1] + noise, *lassos


def lasso(make_y, kind=baselines.LassoCV):
    return lambda rng, X, noise: (make_y(rng, X, noise), kind(), "Mean")


DESIGNS = {
    "none: normal noise": lasso(lambda rng, X, noise: noise),
    "none: skewed noise": lasso(lambda rng, X, noise: np.exp(noise)),
    "none: two classes": lasso(
        lambda *_: np.arange(N) % 3 == 0, baselines.LogisticLassoCV
    ),
    "none: survival times": lasso(
        lambda rng, X, noise: np.c_[np.exp(noise), rng.random(N) < 0.7],
        baselines.CoxLassoCV,
    ),
    "none: two equally good methods": twins,
    "a signal, R² 0.5": lasso(lambda rng, X, noise: X[:, 0] + noise),
    "a signal, and an outlier": lasso(
        lambda rng, X, noise: X[:, :2] @ [1.5, 1] + noise + 8 * (np.arange(N) == 0)
    ),
}


def claims(design, seed):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(N, P))
    y, model, other = DESIGNS[design](rng, X, rng.normal(size=N))
    label = "Mean" if other == "Mean" else "rival"
    methods = {"model": model, "Mean": "Mean", label: other}
    table, per_split = compare(X, y, methods, return_splits=True)
    data = check_data(X, y, family=model._family_type)
    paired = table.assign(**paired_differences(per_split, "model", data))
    found = standings(paired, "model", data.family)[table.index.get_loc(label)]
    low, high = table.loc[label, ["diff_low", "diff_high"]]
    if label == "Mean":
        return found == "better", low > 0
    return found in ("better", "worse"), low > 0 or high < 0


def main():
    header("true difference", "the report claims one", "`compare`'s interval does")
    for design in DESIGNS:
        seeds = range(FIRST_SEED, FIRST_SEED + RUNS)
        found = each(claims, ((design, seed) for seed in seeds))
        row(design, *(f"{share:.1%}" for share in found.mean(axis=0)))

"""Panels on the real data sets, beside the Lasso and the relaxed Lasso at that size."""

import numpy as np
from designs import rat, sparse_model
from real_data import held_out
from real_sets import SETS
from scipy.special import expit
from sklearn.base import BaseEstimator
from timing import each, from_peers, header, medians, row, timer

from sppcso_r import SPPCSOCV
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES
from sppcso_r.r.session._bridge import require

SIZES = (5, 10)


class RelaxedLasso(BaseEstimator):
    """glmnet's. `compare` gives it the folds that the others get."""

    classes_ = (0, 1)

    def __init__(self, family, size, cv=None):
        self.family, self.size, self.cv = family, size, cv

    def fit(self, X, y):
        require("glmnet")
        folds = np.zeros(len(X))
        for number, (_, test) in enumerate(self.cv, 1):
            folds[test] = number
        if self.family == "cox":
            y = np.column_stack([y["time"], y["event"]])
        found = from_peers("relaxed_lasso", X, y, folds, self.family, self.size)
        self.intercept_, self.coef_ = found[: -X.shape[1]].sum(), found[-X.shape[1] :]
        return self

    def predict(self, X):
        return X @ self.coef_ + self.intercept_

    def predict_proba(self, X):
        return expit(np.outer(self.predict(X), [-1, 1]))


def ratios(name, size):
    """The panel's error over the Lasso's, the relaxed Lasso's and the whole model's."""
    family = SETS[name].family
    tuned = ESTIMATORS[FAMILIES[family]].tuned
    methods = {
        "panel": tuned["SPPCSO"].auto(max_features=size),
        "Lasso": tuned["Lasso"](max_features=size),
        "relaxed": RelaxedLasso(family, size),
    }
    panel, *others = (
        held_out(name, f"{k} {size}", m).error for k, m in methods.items()
    )
    return panel / np.array([*others, held_out(name, "Auto").error])


def main():
    over = "Lasso", "relaxed", "whole model"
    header("data", *(f"{size}: {other}" for size in SIZES for other in over))
    found = each(ratios, ((name, size) for name in SETS for size in SIZES))
    found = found.reshape(len(SETS), -1)
    is_numeric = np.array([own.family == "gaussian" for own in SETS.values()])
    for name, cells in [
        *zip(SETS, found),
        ("median, a measurement", np.nanmedian(found[is_numeric], axis=0)),
        ("median, classes and survival", np.nanmedian(found[~is_numeric], axis=0)),
    ]:
        row(name, *(f"{cell:.2f}" for cell in cells))


def speed():
    header("data", "auto(), seconds", "the share that a panel of ten adds")
    for name, (X, y) in {
        "rat, 100 × 18,975": [part[:100] for part in rat(18_975)],
        "strong signals, 100 × 20,000": sparse_model(0, 100, 20_000, 0.9, False),
        "hardly any signal, 100 × 20,000": sparse_model(0, 100, 20_000, 0.9, size=0.2),
    }.items():
        models = [SPPCSOCV.auto(), SPPCSOCV.auto(max_features=10)]
        plain, panel = medians([timer(model, X, y) for model in models], 3)
        row(name, plain, panel / plain - 1)

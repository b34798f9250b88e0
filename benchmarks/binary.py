"""Two classes: SPPCSO against the logistic Lasso and elastic net."""

from functools import partial

import numpy as np
from designs import autoregressive
from scipy.special import expit
from sklearn.datasets import load_breast_cancer
from sklearn.metrics import log_loss
from sklearn.model_selection import StratifiedKFold
from timing import each, from_peers, header, row

from sppcso_r import SPPCSOClassifierCV, baselines, datasets

METHODS = {
    "concave": partial(SPPCSOClassifierCV, concave=True),
    "default": SPPCSOClassifierCV,
    "Lasso": baselines.LogisticLassoCV,
    "elastic net": baselines.LogisticElasticNetCV,
}
RUNS, N_TRAIN, N_ROWS, P = 8, 200, 2200, 600
SIGNAL = 3.0  # the standard deviation of the true log odds


def paper(make, setting):
    return lambda rng: make(N_ROWS, setting, rng, n_features=P)[::2]


def chain(rho, n_signals, signs):
    def draw(rng):
        coef = np.zeros(P)
        coef[:n_signals] = rng.uniform(2, 3, n_signals) * rng.choice(signs, n_signals)
        return autoregressive(rng, N_ROWS, P, rho), coef

    return draw


DESIGNS = {
    "Example 1": paper(datasets.make_example1, 1.0),
    "Example 2, ρ 0.5": paper(datasets.make_example2, 0.5),
    "independent, mixed signs": chain(0.0, 15, [-1, 1]),
    "AR(0.9), mixed signs": chain(0.9, 15, [-1, 1]),
    "AR(0.5), 150 small effects": chain(0.5, 150, [1]),
}


def deviance(model, X, y):
    return 2 * log_loss(y, model.predict_proba(X))


def simulated(draw, seed):
    """Each method's test deviance, estimation error and number of columns."""
    rng = np.random.default_rng(seed)
    X, coef = draw(rng)
    coef = coef * SIGNAL / np.std(X @ coef)
    y = rng.random(N_ROWS) < expit(X @ coef)
    models = [method().fit(X[:N_TRAIN], y[:N_TRAIN]) for method in METHODS.values()]
    test = X[N_TRAIN:], y[N_TRAIN:]
    return [
        [deviance(m, *test), np.linalg.norm(m.coef_ - coef), m.support_.sum()]
        for m in models
    ]


def real(X, y):
    """Each method's deviance and number of columns, in each of ten outer folds."""
    for train, test in StratifiedKFold(10, shuffle=True, random_state=0).split(X, y):
        models = [method().fit(X[train], y[train]) for method in METHODS.values()]
        yield [[deviance(m, X[test], y[test]), m.support_.sum()] for m in models]


def compared(values):
    """The means, then the first's excess over each other, with its paired error."""
    means, differences = values.mean(axis=0), values[:, :1] - values[:, 1:]
    errors = differences.std(axis=0, ddof=1) / np.sqrt(len(values))
    shares = zip(differences.mean(axis=0) / means[1:], errors / means[1:])
    return [*(f"{m:.3f}" for m in means), *(f"{d:+.1%} ({e:.1%})" for d, e in shares)]


def main():
    results = {
        name: each(simulated, ((draw, seed) for seed in range(RUNS)))
        for name, draw in DESIGNS.items()
    }
    tables = {
        "Heart": from_peers("ncvreg_data", "Heart").values(),
        "breast cancer": load_breast_cancer(return_X_y=True),
    }
    observed = {name: np.array(list(real(*data))) for name, data in tables.items()}
    against = [f"against the {name}" for name in list(METHODS)[1:]]

    header("held-out deviance", *METHODS, *against, "columns kept")
    for name, runs in {**results, **observed}.items():
        sizes = ", ".join(f"{size:.0f}" for size in runs[..., -1].mean(axis=0))
        row(name, *compared(runs[..., 0]), sizes)
    header("estimation error", *METHODS, *against)
    for name, runs in results.items():
        row(name, *compared(runs[..., 1]))

"""Of the selections with q of 0.1 or less, how many are noise? 100 runs of each design.

A design gives X, y, the number of leading columns that are not noise, and options.
"""

from functools import partial
from unittest.mock import patch

import numpy as np
from designs import autoregressive
from real_sets import SETS
from timing import each, from_peers, header, row, seconds

from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES
from sppcso_r.methods.sppcso._z_scores import z_scores
from sppcso_r.r.session._bridge import require


def simulated(family, n, size, rng, is_study=False):
    """Five signals, beside 75 columns of noise that are independent of them."""
    X = np.hstack([autoregressive(rng, n, p, 0.5) for p in (5, 75)])
    eta, options = X[:, :5] @ np.full(5, size), {}
    if is_study:  # a batch moves the response and every column
        batch, weights = rng.normal(size=(n, 1)), rng.uniform(0.3, 3, n)
        X, eta = np.hstack([X + batch, batch]), eta + batch[:, 0] / 2
        options = {"covariates": [80], "sample_weight": weights}
    y = {
        "gaussian": eta + rng.normal(size=n),
        "binomial": 1.0 * (eta > rng.logistic(size=n)),
        "poisson": 1.0 * rng.poisson(np.exp(eta)),
        "cox": np.column_stack([rng.exponential(np.exp(-eta)), rng.random(n) < 0.7]),
    }[family]
    return family, X, y, 5 * bool(size), options


def planted(name, rng):
    """Real data, beside a copy of X whose rows are shuffled."""
    X, y = SETS[name].load()
    return SETS[name].family, np.hstack([X, rng.permutation(X)]), y, X.shape[1], {}


DESIGNS = {
    "no signal, 60 rows": partial(simulated, "gaussian", 60, 0.0),
    "30 rows": partial(simulated, "gaussian", 30, 0.6),
    "50 rows, weak signals": partial(simulated, "gaussian", 50, 0.3),
    "80 rows, a study": partial(simulated, "gaussian", 80, 0.4, is_study=True),
    "two classes, 30 rows": partial(simulated, "binomial", 30, 1.0),
    "two classes, 100 rows, a study": partial(
        simulated, "binomial", 100, 0.7, is_study=True
    ),
    "counts, 60 rows, a study": partial(simulated, "poisson", 60, 0.25, is_study=True),
    "survival, 80 rows, a study": partial(simulated, "cox", 80, 0.4, is_study=True),
    "eye data": partial(planted, "eye"),
    "brain ageing": partial(planted, "brain ageing"),
}
PANELS = ("no signal, 60 rows", "two classes, 100 rows, a study", "eye data")


def one_run(design, seed, size=None):
    family, X, y, n_true, options = DESIGNS[design](np.random.default_rng(seed))
    weights, spent = options.pop("sample_weight", None), []
    model = (
        ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"].auto(max_features=size, **options)
    )

    def timed(*arguments):
        spent.append(seconds(lambda: z_scores(*arguments)))
        return z_scores(*arguments)

    with patch("sppcso_r.estimators._sppcso_tuned.z_scores", timed):
        total = seconds(lambda: model.fit(X, y, sample_weight=weights))
    require("ncvreg")
    theirs = from_peers("ncvreg_discoveries", X, y, family) - 1
    theirs = np.setdiff1d(theirs, options.get("covariates", []))
    ours = np.flatnonzero(model.support_ & (model.q_values_ <= 0.1))
    figures = []
    for found in (np.flatnonzero(model.support_), ours, theirs):
        true = np.sum(found < n_true)
        figures += [(len(found) - true) / max(len(found), 1), true]
    return [*figures, spent[0] / total]


def main():
    header("design", "all selected", "q ≤ 0.1", "ncvreg", "share of the time")
    for design, size in [*((d, None) for d in DESIGNS), *((d, 8) for d in PANELS)]:
        runs = ((design, seed, size) for seed in range(100))
        *means, share = each(one_run, runs).mean(axis=0)
        pairs = zip(means[::2], means[1::2])
        cells = (f"{noise:.2f} ({true:.1f})" for noise, true in pairs)
        row(design + "; a panel of 8" * bool(size), *cells, f"{share:.1%}")

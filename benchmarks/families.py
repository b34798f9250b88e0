"""Counts and survival times: speed beside glmnet, and held-out deviance."""

import tracemalloc
from itertools import product

import numpy as np
from binary import compared
from designs import sparse_model
from speed import ratio_row, with_the_peer
from timing import each, from_peers, header, medians, row, seconds, timer

from sppcso_r import SPPCSOCox, SPPCSOCoxCV, SPPCSOPoissonCV, compare, datasets

METHODS = ["Concave", "SPPCSO", "Lasso", "Enet"]
DESIGNS = {
    "Example 1": lambda seed: datasets.make_example1(650, 0.0, seed, n_features=200),
    "Example 2, ρ 0.5": lambda seed: datasets.make_example2(
        650, 0.5, seed, n_features=200
    ),
    "AR(0.5), mixed signs": lambda seed: sparse_model(seed, 650, 200, 0.5, sigma=0),
}


def response(family, signal, seed):
    """The linear predictor has sd 0.7 for counts, and 1.5 for survival times."""
    rng, eta = np.random.default_rng(seed), (signal - signal.mean()) / signal.std()
    if family == "poisson":
        return rng.poisson(np.exp(1 + 0.7 * eta)).astype(float)
    times, ends = rng.exponential(np.exp(-1.5 * eta)), rng.exponential(2.5, len(eta))
    return np.column_stack([np.minimum(times, ends), times <= ends])


def drawn(family, seed, n, p):
    X, signal = sparse_model(seed, n, p, 0.7, sigma=0)
    return X, response(family, signal, seed)


def speed():
    header("family, rows × columns", "SPPCSO, s", "cv.glmnet × 9, s", "ratio")
    kinds = {"poisson": SPPCSOPoissonCV, "cox": SPPCSOCoxCV}
    for family, n, p in [("poisson", 200, 600), ("cox", 200, 600), ("cox", 100, 6000)]:
        pairs = (
            with_the_peer(*drawn(family, s, n, p), kinds[family], family)
            for s in range(3)
        )
        ratio_row(f"{family}, {n:,} × {p:,}", pairs)
    header("Cox, 50 columns: rows", "s", "peak MB")
    for n in (2000, 20_000):
        X, y = drawn("cox", 0, n, 50)
        spent = seconds(lambda: SPPCSOCoxCV().fit(X, y))
        tracemalloc.start()
        SPPCSOCoxCV().fit(X, y)
        row(f"{n:,}", spent, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()


def spells():
    header("Cox, rows × columns", "fit", "plain, s", "strata", "entry times", "both")
    for n, p in [(150, 300), (1000, 60), (200, 5000)]:
        X, y = drawn("cox", 0, n, p)
        rng = np.random.default_rng(0)
        late = np.c_[y[:, 0] * rng.uniform(-0.4, 1, n), y]
        sites = {"strata": rng.integers(4, size=n)}
        for name, model in [("one", SPPCSOCox()), ("auto()", SPPCSOCoxCV.auto())]:
            cases = [(y, {}), (y, sites), (late, {}), (late, sites)]
            plain, *others = medians([timer(model, X, v, **o) for v, o in cases], 3)
            row(f"{n:,} × {p:,}", name, plain, *(others / plain))


def deviances(X, y, family, splits):
    runs = compare(X, y, METHODS, family=family, splits=splits, return_splits=True)[1]
    return runs.pivot(index="split", columns="method", values="deviance")[
        METHODS
    ].to_numpy()


def simulated(family, make, seed):
    """Two training sets of 150 rows, each scored on the 350 rows that neither has."""
    X, signal = make(seed)[:2]
    splits = [(np.arange(150) + start, np.arange(300, 650)) for start in (0, 150)]
    return deviances(X, response(family, signal, seed), family, splits)


def quality():
    against = [f"against {name}" for name in METHODS[1:]]
    header("held-out deviance", *METHODS, *against)
    for family, (name, make) in product(["poisson", "cox"], DESIGNS.items()):
        runs = each(simulated, ((family, make, seed) for seed in range(4)))
        row(f"{family}: {name}", *compared(np.vstack(runs)))
    names = ["veteran", "pbc", "gbsg"]
    tasks = ((*from_peers("survival_data", name), "cox", 10) for name in names)
    for name, runs in zip(names, each(deviances, tasks)):
        row(f"cox: {name}", *compared(runs))

"""Time on one core, each figure as a ratio to a peer in the same run."""

import subprocess
import sys
import time

import numpy as np
from designs import LARGE, SMALL, cases, counts, sparse_model
from timing import folds_for, header, in_r, in_turns, medians, row, seconds, timer

from sppcso_r import SPPCSOCV, SPPCSOClassifierCV, baselines, datasets, r_script_path

SEEDS = range(5)
MIXINGS = np.arange(1, 10) / 10


def ratio_row(name, timers):
    """`timers` has a pair for each data set. The ratio is the median of theirs."""
    times = np.vstack([in_turns(pair, 1) for pair in timers])
    row(name, *np.median(times, axis=0), np.median(times[:, 0] / times[:, 1]))


def with_the_peer(X, y, model=SPPCSOCV, family="gaussian", mixings=MIXINGS):
    folds = folds_for(y)
    peer = in_r("peer_elastic_net", X, y, folds, family, mixings)
    return timer(model(cv=folds), X, y), peer


def tuning():
    header("data", "`SPPCSOCV()`, s", "cv.glmnet × 9, s", "ratio")
    for name, make in SMALL.items():
        ratio_row(name, (with_the_peer(*make(seed)) for seed in SEEDS))


def large():
    """The peer tries one mixing here, since nine would take very long."""
    header("data", "`SPPCSOCV()`, s", "cv.glmnet × 1, s", "ratio")
    for name, make in LARGE.items():
        ratio_row(name, [with_the_peer(*make(0), mixings=np.array([0.5]))])


def sparse():
    header("data", "`SPPCSOCV()`, s", "cv.glmnet × 9, s", "ratio")
    ratio_row("sparse, 5,000 × 200,000 at 0.5%", [with_the_peer(*counts())])


def logistic():
    header("data", "`SPPCSOClassifierCV()`, s", "binomial cv.glmnet × 9, s", "ratio")
    for n, p in [(200, 600), (100, 6000)]:
        pairs = (
            with_the_peer(*cases(s, n, p), SPPCSOClassifierCV, "binomial")
            for s in SEEDS
        )
        ratio_row(f"{n:,} × {p:,}", pairs)


def r_package():
    header("100 × 600, the paper's grid", "`cv.sppcso`, s", "Python, s", "ratio")
    grid = {"cutoffs": 1, "search": "grid", "n_lambdas": 100, "lambda_min_ratio": 0.01}

    def pair(X, y, kind, family):
        script, folds = str(r_script_path()), folds_for(y)
        return in_r("r_package", script, X, y, folds, family), timer(
            kind(cv=folds, **grid), X, y
        )

    examples = (datasets.make_example1(100, 1.0, seed)[:2] for seed in range(3))
    ratio_row("a measurement", (pair(*data, SPPCSOCV, "gaussian") for data in examples))
    classes = (cases(seed, 100, 600) for seed in range(3))
    ratio_row(
        "two classes", (pair(*data, SPPCSOClassifierCV, "binomial") for data in classes)
    )


def options():
    def adjusted(X, y):
        rng = np.random.default_rng(0)
        both = np.hstack([rng.standard_normal((len(y), 10)), X])
        weights = rng.uniform(0.5, 2, len(y))
        return timer(SPPCSOCV(covariates=range(10)), both, y, sample_weight=weights)

    def relaxed(X, y):
        return timer(SPPCSOCV(relax=True), X, y)

    wide = {"200 × 50,000": lambda s: sparse_model(s, 200, 50_000, 0.9, signs=False)}
    for title, option in [
        ("weights and ten covariates", adjusted),
        ("`relax`", relaxed),
    ]:
        header("data", f"with {title}, s", "without, s", "ratio")
        for name, make in [*SMALL.items()][:3] + [*wide.items()]:
            data = map(make, SEEDS)
            ratio_row(name, ((option(*d), timer(SPPCSOCV(), *d)) for d in data))


def paper():
    header("data", "`SPPCSOCV.paper()`, s", "the recipe in R, s", "times faster")
    for name, make in [*SMALL.items()][:3]:
        X, y = make(0)
        folds = folds_for(y)
        model = SPPCSOCV.paper(cv=folds).fit(X, y)
        # Twenty points, spread evenly over lam and theta, stand for the 5,000.
        sample = model.cv_results_.iloc[np.arange(20) % 10 * 100 + np.arange(2, 100, 5)]
        fits = [
            in_r("recipe", X[folds != 1], y[folds != 1], point.lam, point.theta)
            for point in sample.itertuples()
        ]
        ours, *times = medians([timer(model, X, y), *fits], 1)
        row(name, ours, 5000 * np.mean(times), 5000 * np.mean(times) / ours)


def scaling():
    header("`SPPCSOCV()` from", "to", "s", "s", "ratio")
    for shapes in [(20_000, 50), (200_000, 50)], [(200, 5_000), (200, 50_000)]:
        data = [sparse_model(0, *shape, 0.9, signs=False) for shape in shapes]
        before, after = medians([timer(SPPCSOCV(), *d) for d in data], 3)
        row(*(f"{n:,} × {p:,}" for n, p in shapes), before, after, after / before)


def rivals():
    header("100 × 600", "method", "s", "its peer, s", "ratio", "peer")
    for number, make in enumerate([datasets.make_example1, datasets.make_example2], 1):
        X, y, _ = make(100, random_state=0)
        folds = folds_for(y)
        for name, penalty in [
            *[(name, "glmnet") for name in ("LassoCV", "ElasticNetCV")],
            *[("MCPCV", "MCP"), ("SCADCV", "SCAD"), ("MnetCV", "MCP")],
            *[(name, None) for name in ("SACECV", "GSACECV")],
        ]:
            model = getattr(baselines, name)(cv=folds).fit(X, y)
            peer = timer(SPPCSOCV.paper(cv=folds), X, y)
            if penalty:
                results = model.cv_results_
                grids = list(results.lam.groupby(results.get("mixing", lambda _: 1.0)))
                alphas = np.array([alpha for alpha, _ in grids])
                lambdas = [lams.to_numpy() for _, lams in grids]
                peer = in_r("own_cv", X, y, folds, penalty, alphas, lambdas, None)
            ours, theirs = medians([timer(model, X, y), peer], 5 if penalty else 1)
            kind = {None: "`SPPCSOCV.paper()`", "glmnet": "cv.glmnet"}
            peer_name = kind.get(penalty, "cv.ncvreg")
            row(f"Example {number}", name, ours, theirs, ours / theirs, peer_name)


def command():
    words = [sys.executable, "-m", "sppcso_r", "--help"]
    header("command", "s")
    run = [
        lambda: seconds(
            lambda: subprocess.run(words, capture_output=True), time.perf_counter
        )
    ]
    row("`sppcso --help`", *medians(run, 9))


def background():
    """`auto()` at the sizes from which it goes without a background."""
    header("data", "auto, seconds", "without a background")
    for name, kind, (X, y) in [
        ("a measurement, 2,000 × 4,000", SPPCSOCV, sparse_model(0, 2000, 4000, 0.5)),
        ("two classes, 600 × 2,000", SPPCSOClassifierCV, cases(0, 600, 2000)),
    ]:
        models = kind.auto(), kind.auto(background=False)
        row(name, *(timer(model, X, y)() for model in models))

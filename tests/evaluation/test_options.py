"""Weights, covariates, penalty factors and storage, in both functions."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy import sparse
from sklearn.decomposition import PCA
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sppcso_r import SPPCSO, SPPCSOCV, compare, stability_selection
from sppcso_r.baselines import ElasticNetCV, LassoCV
from sppcso_r.r._objects import LabelledSparse

rng = np.random.default_rng(0)
GENES = pd.DataFrame(rng.normal(size=(60, 8)), columns=list("abcdefgh"))
X = GENES.assign(age=rng.normal(50, 9, 60), batch=rng.choice(["p", "q", "r"], 60))
y = 3 * X["c"] - 2 * X["f"] + X["age"] / 3 + 4 * (X["batch"] == "q")
y += rng.normal(size=60)
W = rng.uniform(0.2, 3, 60)
ADJUSTED = {"covariates": ["age", "batch"]}
MODEL, OLS = SPPCSO(0.3, cutoff=0.1), LinearRegression()


def figures(*arguments, **options):
    table = compare(*arguments, **{"splits": 2, **options})
    assert not table["failed"].any(), list(table["message"])
    return table.drop(columns="seconds")


def test_a_split_is_a_plain_fit_with_all_options_and_a_weighted_error():
    options = {**ADJUSTED, "penalty_factor": {"a": 0.1, "f": np.inf}}
    _, runs = compare(
        X, y, MODEL, splits=2, sample_weight=W, return_splits=True, **options
    )
    run = runs.iloc[1]
    held = np.isin(range(60), run["test_rows"])
    model = SPPCSO(0.3, cutoff=0.1, **options)
    model.fit(X[~held], y[~held], sample_weight=W[~held])
    residuals = y[held] - model.predict(X[held])
    assert_allclose(run["mse"], W[held] @ residuals**2 / W[held].sum())
    assert_allclose(run["mae"], W[held] @ abs(residuals) / W[held].sum())
    assert 2 in run["selected"] and not {5, 8, 9} & set(run["selected"])
    assert MODEL.covariates is None


def test_rows_of_weight_zero_take_no_part():
    w, groups = W * (np.arange(60) % 7 > 0), np.arange(60) % 13
    kept = w > 0
    whole = {"sample_weight": w, "groups": groups}
    part = {"sample_weight": w[kept], "groups": groups[kept]}
    assert_frame_equal(
        figures(GENES, y, ["Ridge", OLS], **whole),
        figures(GENES[kept], y[kept], ["Ridge", OLS], **part),
    )
    a = stability_selection(GENES, y, MODEL, n_pairs=3, **whole)
    b = stability_selection(GENES[kept], y[kept], MODEL, n_pairs=3, **part)
    assert_series_equal(a.frequencies, b.frequencies)
    assert_frame_equal(a.sets, b.sets)


def test_every_step_that_takes_weights_gets_them():
    piped = make_pipeline(StandardScaler(), Lasso(0.5))
    _, runs = compare(
        GENES, y, piped, splits=KFold(2), sample_weight=W, return_splits=True
    )
    scaler = StandardScaler().fit(GENES[30:], sample_weight=W[30:])
    lasso = Lasso(0.5).fit(scaler.transform(GENES[30:]), y[30:], W[30:])
    assert_allclose(runs["predictions"][0], lasso.predict(scaler.transform(GENES[:30])))


@pytest.mark.parametrize(
    "method, part",
    [
        (make_pipeline(PCA(3), OLS), "PCA"),
        (GridSearchCV(Lasso(), {"alpha": [0.1, 1]}), "GridSearchCV"),
    ],
)
def test_a_part_without_weights_is_named(method, part):
    with pytest.warns(UserWarning, match=f"not given sample_weight: {part}"):
        figures(GENES, y, method, sample_weight=W)


@pytest.mark.parametrize("function", [compare, stability_selection])
@pytest.mark.parametrize(
    "method, options, message",
    [
        (KNeighborsRegressor(), {"sample_weight": W}, "cannot take sample_weight"),
        (make_pipeline(PCA(), KNeighborsRegressor()), {"sample_weight": W}, "KNeigh"),
        (Lasso(), {"covariates": "a"}, "Lasso cannot take covariates"),
        (make_pipeline(PCA(), MODEL), {"covariates": "a"}, "on that part instead"),
        ("MCP", {"penalty_factor": {"a": 2}}, "MCP cannot take penalty_factor"),
        (SPPCSO(penalty_factor={"a": 3}), {"penalty_factor": {"a": 2}}, "of its own"),
        (MODEL, {"covariates": "aa"}, "'aa', which is no column"),
        (MODEL, {"covariates": "a", "penalty_factor": {"a": np.inf}}, "Choose one"),
        (MODEL, {"sample_weight": -W}, "negative"),
    ],
)
def test_an_option_is_never_ignored(function, method, options, message):
    with pytest.raises(ValueError, match=message):
        function(GENES, y, method, **options)


def test_a_split_without_weight_is_named():
    with pytest.raises(ValueError, match="Split 0 of splits has no weight"):
        compare(GENES, y, OLS, splits=KFold(3), sample_weight=np.arange(60) >= 20)


@pytest.mark.slow
def test_default_methods_that_cannot_take_factors_are_left_out_aloud():
    with pytest.warns(UserWarning, match="left out. MCP cannot take penalty_factor"):
        table = figures(GENES, y, penalty_factor={"a": 2}, cv=2)
    assert list(table.index) == ["SPPCSO", "Lasso", "AdaptiveLasso", "Enet", "SACE"]


def test_an_estimator_keeps_its_own_covariates():
    truth = figures(X, y, MODEL, **ADJUSTED)
    own = SPPCSO(0.3, cutoff=0.1, covariates="batch")
    assert_frame_equal(figures(X, y, own, covariates=["age"]), truth)
    own.set_params(**ADJUSTED)
    assert_frame_equal(figures(X, y, own), truth)
    piped = {"SPPCSO": make_pipeline("passthrough", own)}
    assert_frame_equal(figures(X, y, piped), truth)
    by_factor = SPPCSO(0.3, cutoff=0.1, penalty_factor={"age": 0, "batch": 0})
    assert_frame_equal(figures(X, y, by_factor), truth)


def test_mean_is_the_model_of_the_covariates_alone():
    dummies = pd.get_dummies(X[["age", "batch"]], dtype=float, drop_first=True)
    table = figures(X, y, "Mean", sample_weight=W, **ADJUSTED)
    assert_allclose(table["mse"], figures(dummies, y, OLS, sample_weight=W)["mse"])
    assert table["n_selected"].item() == 0


@pytest.mark.parametrize("rare", ["a", "z"])  # the reference level of all rows, or not
@pytest.mark.parametrize("form", ["text", "category", "array"])
def test_a_level_that_training_lacks_is_scored_at_the_reference(rare, form):
    table = X.copy()
    table.loc[0, "batch"] = rare
    table = table.astype({"batch": "category"}) if form == "category" else table
    given = table.to_numpy() if form == "array" else table
    options = {"splits": KFold(3), "covariates": [8, 9], "return_splits": True}
    _, runs = compare(given, y, MODEL, **options)
    model = SPPCSO(0.3, cutoff=0.1, **ADJUSTED).fit(X[20:], y[20:])
    test = X[:20].assign(batch=["p", *X["batch"][1:20]])
    assert_allclose(runs["predictions"][0], model.predict(test))
    assert table.loc[0, "batch"] == rare
    result = stability_selection(given, y, MODEL, n_pairs=2, covariates=[8, 9])
    assert result.frequencies.iloc[2] == 1


def test_covariates_are_no_discoveries_and_do_not_flatter_the_bound():
    result = stability_selection(
        X, y, n_pairs=4, penalty_factor={"h": np.inf}, **ADJUSTED
    )
    assert {"c", "f"} <= set(result.selected)
    assert not result.frequencies[["age", "batch", "h"]].any()
    assert not {"age", "batch", "h"} & set(result.sets["members"].sum())
    assert_allclose(result.error_bound, result.mean_selected**2 / (0.5 * 7))


def test_numeric_labels_are_not_taken_for_positions():
    truth = figures(GENES, y, MODEL, covariates="c")
    numbered = GENES.set_axis(range(1, 9), axis=1)
    assert_frame_equal(figures(numbered, y, MODEL, covariates=3), truth)
    labelled = LabelledSparse(GENES.to_numpy())
    labelled.columns = list(GENES)
    assert_frame_equal(figures(labelled, y, MODEL, covariates="c"), truth)


@pytest.mark.slow
def test_relaxed_is_the_relaxed_fit():
    table = figures(GENES, y, ["relaxed", SPPCSOCV(relax=True)], cv=2)
    assert table.loc["Relaxed", "mse"] == table.loc["SPPCSOCV", "mse"]
    result = stability_selection(GENES, y, SPPCSOCV(relax=[1], cv=2), n_pairs=1)
    assert result.estimator.relax == 1


COUNTS = rng.poisson(0.7, (60, 12)).astype(np.int8)
COUNTED = 2.0 * COUNTS[:, 1] - 3 * COUNTS[:, 4] + rng.normal(size=60)


def mapped(array, folder):
    np.save(folder / "X.npy", array)
    return np.load(folder / "X.npy", mmap_mode="r")


@pytest.mark.slow
@pytest.mark.parametrize(
    "store",
    [
        lambda a, _: a,
        lambda a, _: a.astype(np.float32),
        lambda a, _: sparse.csr_matrix(a),
        lambda a, _: sparse.coo_array(a.astype(float)),
        lambda a, _: pd.DataFrame.sparse.from_spmatrix(sparse.csc_matrix(a)),
        mapped,
    ],
)
def test_every_storage_gives_the_results_of_the_dense_copy(store, tmp_path):
    given, dense = store(COUNTS, tmp_path), COUNTS.astype(float)
    options = {"sample_weight": W, "covariates": [0]}
    methods = [MODEL, ElasticNetCV.fixed(0.1, mixing=0.5), "Mean"]
    assert_frame_equal(
        figures(given, COUNTED, methods, **options),
        figures(dense, COUNTED, methods, **options),
    )
    a, b = (
        stability_selection(table, COUNTED, MODEL, n_pairs=2, **options)
        for table in (given, dense)
    )
    assert_series_equal(a.frequencies, b.frequencies)
    assert_frame_equal(a.sets, b.sets)


def test_other_estimators_get_numbers_that_cannot_overflow():
    squared = make_pipeline(FunctionTransformer(np.square), OLS)
    large = COUNTS * np.int8(20)
    assert_frame_equal(
        figures(large, COUNTED, squared), figures(large * 1.0, COUNTED, squared)
    )


def test_missing_values_in_a_sparse_matrix_or_a_covariate_are_filled():
    holes = np.where(np.arange(720).reshape(60, 12) % 31 == 0, np.nan, COUNTS)
    methods = [LassoCV.fixed(0.1), Lasso(0.1, tol=1e-12)]
    assert_frame_equal(
        figures(sparse.csc_matrix(holes), COUNTED, methods, missing="mean"),
        figures(holes, COUNTED, methods, missing="mean"),
    )
    unknown_age = X.assign(age=X["age"].mask(X.index < 3))
    table = figures(unknown_age, y, MODEL, missing="mean", **ADJUSTED)
    assert table["mse"].item() < y.var() / 4


@pytest.mark.slow
@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_large_matrix_never_becomes_float64(is_sparse):
    rng = np.random.default_rng(0)
    counts = (rng.integers(0, 20, (400, 25_000), dtype=np.int8) == 0).view(np.int8)
    y = 3.0 * counts[:, 7] + rng.normal(size=400) / 10
    given = sparse.csc_matrix(counts) if is_sparse else counts
    tracemalloc.start()
    try:
        figures(given, y, [MODEL, "Mean"])
        result = stability_selection(given, y, MODEL, n_pairs=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert list(result.sets["leader"]) == ["x7"]
    assert peak < counts.size * 8 * 0.6

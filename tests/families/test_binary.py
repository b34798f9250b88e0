"""A response of two classes, in both functions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import accuracy_score, log_loss, roc_auc_score
from sklearn.model_selection import KFold
from sklearn.svm import LinearSVC

from sppcso_r import SPPCSOClassifier, compare, stability_selection

rng = np.random.default_rng(0)
X = rng.normal(size=(80, 6))
IS_CASE = 2 * X[:, 1] + rng.logistic(size=80) > 1
y = np.where(IS_CASE, "tumour", "normal")
W = rng.uniform(0.2, 3, 80)
MODEL = SPPCSOClassifier(0.08)


def test_the_measures_are_scikit_learn_s_with_weights():
    methods = [MODEL, LogisticRegression(class_weight={"tumour": 2})]
    table, runs = compare(X, y, methods, splits=3, sample_weight=W, return_splits=True)
    for run in runs.itertuples():
        truth, chances = IS_CASE[run.test_rows], run.predictions
        w = {"sample_weight": W[run.test_rows]}
        assert_allclose(run.deviance, 2 * log_loss(truth, chances, **w))
        assert_allclose(run.auc, roc_auc_score(truth, chances, **w))
        assert_allclose(run.error_rate, 1 - accuracy_score(truth, chances > 0.5, **w))
    means = runs.groupby("method", sort=False)[["deviance", "auc", "error_rate"]].mean()
    assert_allclose(table[list(means)], means)
    assert_allclose(table["diff"], means["deviance"] - means["deviance"].iloc[0])
    assert table.attrs["classes"] == ["normal", "tumour"] and table["auc"].min() > 0.7


def test_the_second_category_is_the_case():
    flipped = pd.Series(pd.Categorical(y, ["tumour", "normal"]))
    methods, options = [MODEL, LogisticRegression()], {"splits": KFold(2)}
    _, a = compare(X, y, methods, return_splits=True, **options)
    _, b = compare(X, flipped, methods, return_splits=True, **options)
    assert_allclose(np.array(list(a["predictions"])) + list(b["predictions"]), 1)
    assert b.attrs["classes"] == ["tumour", "normal"]


@pytest.mark.slow
def test_the_default_methods_are_the_classifiers():
    table = compare(X, y, splits=2, cv=2)
    assert list(table.index) == ["SPPCSO", "Lasso", "Enet", "Ridge", "MCP", "SCAD"]
    assert not table["failed"].any() and (table["auc"] > 0.7).all()


@pytest.mark.parametrize("numbers", [IS_CASE, IS_CASE.astype(int)])
def test_zeros_and_ones_are_a_regression_unless_asked(numbers):
    assert "mse" in compare(X, numbers, "Mean", splits=2)
    asked = compare(X, numbers, "Mean", splits=2, family="binomial")
    assert (asked["auc"].item(), asked["n_selected"].item()) == (0.5, 0)
    assert "auc" in compare(X, numbers, ["Mean", MODEL], splits=2)


@pytest.mark.parametrize("groups", [None, np.arange(80) // 2])
def test_each_split_and_half_gets_its_share_of_rare_cases(groups):
    rare = np.isin(range(80), [0, 10, 20, 30, 40])
    _, runs = compare(X, rare, MODEL, groups=groups, return_splits=True)
    assert [rare[rows].sum() for rows in runs["test_rows"]] == [1] * 10
    halves = []

    class Spy(BaseEstimator):
        def fit(self, X, y):
            halves.append(X[:, 0].astype(int))
            self.coef_ = np.ones(1)
            return self

    numbered = np.arange(80.0)[:, None]
    stability_selection(numbered, rare, Spy(), groups=groups, family="binomial")
    halves = halves[1:]
    assert {(len(rows), rare[rows].sum()) for rows in halves} == {(40, 2), (40, 3)}
    assert not any(set(a) & set(b) for a, b in zip(halves[::2], halves[1::2]))
    assert len({tuple(rows) for rows in halves}) == 100
    if groups is not None:
        assert all(len(set(groups[rows])) == 20 for rows in halves)


def test_a_split_of_one_class_has_no_auc_and_spoils_no_mean():
    rare = np.isin(range(80), np.argsort(X[:, 1])[-4:])
    table, runs = compare(X, rare, MODEL, splits=5, return_splits=True)
    assert runs["auc"].isna().sum() == 1 and runs["deviance"].notna().all()
    assert_allclose(table["auc"], runs["auc"].mean())


@pytest.mark.parametrize("estimator", ["SPPCSO", "Lasso", SelectKBest(k=1)])
@pytest.mark.slow
def test_stability_finds_the_column_that_tells_the_classes_apart(estimator):
    result = stability_selection(X, y, estimator, n_pairs=3, cv=3)
    assert result.selected[0] == result.sets["leader"][0] == "x1"


@pytest.mark.slow
def test_max_false_works_for_a_classifier():
    result = stability_selection(X, y, SPPCSOClassifier(0.02), n_pairs=2, max_false=0.5)
    assert result.selected == ["x1"] and result.is_stricter


@pytest.mark.parametrize(
    "labels, options, message",
    [
        (y, {"methods": "Liu"}, "Liu cannot fit a binary response; choose from"),
        (y, {"methods": "Relaxed"}, "Relaxed cannot fit a binary"),
        (y, {"methods": LinearRegression()}, "is a regressor, but"),
        (y, {"methods": LinearSVC()}, "no predict_proba"),
        (y, {"family": "gamma"}, "family must be"),
        (y, {"family": "gaussian"}, "y has the text"),
        (IS_CASE, {"family": "gaussian", "methods": MODEL}, "is a classifier, but"),
        (["a"] * 80, {}, "only one class"),
        (["a", "b", "c", "d"] * 20, {"family": "binomial"}, "4 classes"),
        ([None, *y[1:]], {}, "missing label"),
        (["a"] * 78 + ["b"] * 2, {}, "'b' is too small.*2 of the rows"),
        (y, {"groups": np.where(IS_CASE, -1, range(80))}, "1 of the groups"),
        (np.sort(y), {"splits": KFold(2)}, "none of its"),
    ],
)
def test_a_response_that_cannot_be_used_is_explained(labels, options, message):
    with pytest.raises(ValueError, match=message):
        compare(X, labels, **options)


def test_the_only_balanced_partition_is_not_counted_twice():
    sizes = [4, 6, 8, 10, 14, 16, 22]
    groups, alternating = np.repeat(range(7), sizes), np.arange(80) % 2
    options = {"family": "binomial", "groups": groups, "return_splits": True}
    _, runs = compare(X, alternating, "Mean", **options)
    assert len(runs) == len({tuple(rows) for rows in runs["test_rows"]}) == 5


@pytest.mark.filterwarnings("error")
def test_a_rare_level_raises_no_alarm_in_the_halves():
    site = np.where(np.isin(range(80), [IS_CASE.argmax(), IS_CASE.argmin()]), "b", "a")
    table = pd.DataFrame(X).add_prefix("x").assign(site=site)
    result = stability_selection(table, y, MODEL, n_pairs=4, covariates="site")
    assert result.selected == ["x1"]


@pytest.mark.slow
def test_a_sparse_matrix_gives_the_results_of_the_dense_copy():
    dense, options = X * (X > 0), {"splits": 2, "covariates": [0], "sample_weight": W}
    a, b = (
        compare(table, y, [MODEL, "Lasso"], **options)[["deviance", "auc"]]
        for table in (dense, sparse.csr_matrix(dense))
    )
    assert_allclose(a, b, rtol=1e-6, equal_nan=False)

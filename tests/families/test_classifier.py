"""SPPCSO for a binary response."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, penalty_rows, standardized, violation
from sklearn.metrics import log_loss, roc_auc_score

from sppcso_r import SPPCSOClassifier, SPPCSOClassifierCV
from sppcso_r.r.session._bridge import require
from sppcso_r.r.session._convert import to_r
from sppcso_r.tuning._splits import make_splits

pytestmark = pytest.mark.filterwarnings("error")


def cases(seed=0, n=60, p=12, share=0.5):
    X, y = correlated_data(seed, n, p, 0.5)
    return X, y > np.quantile(y, 1 - share)


@pytest.mark.slow
@given(
    st.integers(0, 999),
    st.sampled_from([(30, 100), (80, 6)]),
    st.sampled_from([0.1, 0.01, 1e-4]),
    st.sampled_from([1, 0.003]),
    st.sampled_from([0.5, 0.1]),
)
def test_the_optimality_conditions_hold_even_if_separable(
    seed, shape, lam, cutoff, share
):
    X, y = cases(seed, *shape, share)
    model = SPPCSOClassifier(lam, 0.8, cutoff).fit(X, y)
    standard, _, scale = standardized(X, y * 1.0)
    Z, b = (
        penalty_rows(standard, model.lasso_support_, 0.8, cutoff),
        model.coef_ * scale,
    )
    residual = y - model.predict_proba(X)[:, 1]
    gradient = (residual @ standard - y.var() * Z.T @ Z @ b) / len(y)
    assert max(violation(gradient, b, lam, lam), model.kkt_violation_) <= 1e-8
    assert abs(residual.mean()) <= 1e-8 * lam


def test_the_first_stage_is_glmnets():
    require("glmnet")
    from rpy2 import rinterface

    X, y = cases(1, 70, 90)
    weights, factors = np.arange(70) % 4 + 0.5, np.resize([0.5, 1.5], 90)
    peer = rinterface.evalr(
        """function(x, y, w, v) as.vector(coef(suppressWarnings(glmnet::glmnet(
        x, y, "binomial", w, penalty.factor = v, lambda = 0.03, thresh = 1e-20))))"""
    )
    expected = np.array(
        peer(*(to_r(a, rinterface) for a in (X, y * 1.0, weights, factors)))
    )
    model = SPPCSOClassifier(0.03, 1, 1e-12, penalty_factor=factors)  # Z is then 0
    model.fit(X, y, sample_weight=weights)
    assert_array_equal(model.lasso_support_, expected[1:] != 0)
    assert_allclose([model.intercept_, *model.coef_], expected, atol=1e-6)


def test_held_out_measures_equal_scikit_learns():
    (X, y), labels, weights = cases(), np.arange(60) % 3, np.arange(60) % 4 + 1
    tuned = SPPCSOClassifierCV([0.03], 0.9, 1, labels).fit(X, y, sample_weight=weights)
    measures, shares = [], np.bincount(labels, weights)
    for out in (labels == label for label in range(3)):
        model = SPPCSOClassifier(0.03, 0.9).fit(
            X[~out], y[~out], sample_weight=weights[~out]
        )
        chance, w = model.predict_proba(X[out])[:, 1], weights[out]
        measures.append(
            [
                2 * log_loss(y[out], chance, sample_weight=w),
                roc_auc_score(y[out], chance, sample_weight=w),
                1 - model.score(X[out], y[out], w),
            ]
        )
    found = tuned.cv_results_.loc[0, ["mean_deviance", "mean_auc", "mean_error_rate"]]
    assert_allclose(found, np.average(measures, axis=0, weights=shares))


@pytest.mark.parametrize(
    "labels", [["normal", "tumour"], [-1, 1], [0.5, 2.5], [False, True]]
)
def test_labels_are_any_two_values(labels):
    X, y = cases()
    plain, named = SPPCSOClassifier().fit(X, y), np.array(labels)[y * 1]
    model = SPPCSOClassifier().fit(X, list(named))
    assert list(model.classes_) == labels
    assert_array_equal(model.predict(X), np.array(labels)[plain.predict(X) * 1])
    assert_allclose(model.summary().odds_ratio, np.exp(plain.summary().coef))
    with pytest.warns(UserWarning, match="scorers"):
        turned = SPPCSOClassifier().fit(X, pd.Categorical(named, labels[::-1]))
    assert_allclose(turned.predict_proba(X), plain.predict_proba(X)[:, ::-1], atol=1e-9)


def test_class_weights_and_whole_weights_equal_repeated_rows():
    X, y = cases(share=0.25)
    rows = np.repeat(np.arange(60), 1 + 2 * y)
    expected = SPPCSOClassifier(covariates=[5]).fit(X[rows], y[rows]).coef_
    for class_weight in ("balanced", {True: 3}):
        model = SPPCSOClassifier(covariates=[5], class_weight=class_weight)
        assert_allclose(model.fit(X, y).coef_, expected, atol=1e-8)


def test_a_batch_effect_changes_no_selected_coefficient():
    X, y = cases()
    batch = np.resize(["a", "b", "c"], 60)
    shifted = X + np.outer(batch == "b", np.arange(12.0))
    model = SPPCSOClassifier(covariates="batch")
    tables = [pd.DataFrame(A).add_prefix("g").assign(batch=batch) for A in (X, shifted)]
    first, second = (model.fit(t, y).decision_function(t) for t in tables)
    assert_allclose(first, second, atol=1e-7)


@pytest.mark.slow
def test_five_percent_of_cases_are_enough():
    X, y = cases(0, 1200, 150, 0.05)
    model = SPPCSOClassifierCV().fit(X[:200], y[:200])
    assert model.kkt_violation_ <= 1e-8
    assert roc_auc_score(y[200:], model.decision_function(X[200:])) > 0.8


@pytest.mark.slow
def test_cleanly_separated_classes_give_a_finite_model():
    X, y = cases(0, 30, 80)
    X[:, 0] += 50 * y
    model = SPPCSOClassifierCV().fit(X, y)
    assert model.kkt_violation_ <= 1e-8 and model.score(X, y) == 1


@given(st.integers(0, 999), st.sampled_from([1, 3]))
def test_folds_are_stratified_and_keep_groups(seed, size):
    groups = np.random.default_rng(seed).permutation(90) // size
    y = (groups < 15 // size) * 1.0
    splits = make_splits(5, None, y, None if size == 1 else groups, seed, stratify=True)
    assert [(len(test), y[test].sum()) for _, test in splits] == [(18, 3)] * 5
    assert not any(set(groups[train]) & set(groups[test]) for train, test in splits)


@pytest.mark.slow
def test_a_level_with_one_class_is_named_and_fitted():
    X, y = cases()
    site = np.where(y & (np.arange(60) < 6), "rare", np.resize(["a", "b"], 60))
    table = pd.DataFrame(X).add_prefix("g").assign(site=site)
    with pytest.warns(UserWarning, match="'site' separates some rows") as heard:
        model = SPPCSOClassifierCV(covariates="site").fit(table, y)
    assert len(heard) == 1 and model.kkt_violation_ <= 1e-8


@pytest.mark.parametrize(
    "change, options, message",
    [
        (lambda y: ["a"] * 60, {}, "only one class, 'a'"),
        (lambda y: np.arange(60) % 3, {}, "3 classes: 0, 1, 2"),
        (lambda y: np.linspace(0, 1, 60), {}, "continuous"),
        (lambda y: np.arange(60) == 7, {}, "class True is too small for the folds"),
        (lambda y: ["a", np.nan] + ["a", "b"] * 29, {}, "missing label in row 1"),
        (lambda y: y, {"class_weight": {"case": 2}}, "names 'case'"),
        (lambda y: y, {"covariates": ["g1", "marker"]}, r"alone \('marker'\)"),
    ],
)
def test_bad_input_is_named(change, options, message):
    X, y = cases()
    table = pd.DataFrame(X).add_prefix("g").assign(marker=y + np.linspace(0, 0.99, 60))
    with pytest.raises(ValueError, match=message):
        SPPCSOClassifierCV(**options).fit(table, change(y))

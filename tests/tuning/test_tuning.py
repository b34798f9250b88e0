"""Cross-validation: folds, rules, grids and the shortcuts."""

import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, standardized
from sklearn.model_selection import GroupKFold, PredefinedSplit

from sppcso_r import SPPCSO, SPPCSOCV, GridEdgeWarning
from sppcso_r.baselines import LassoCV
from sppcso_r.matrix import _forms
from sppcso_r.tuning._splits import make_splits

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)


def errors_by_hand(X, y, labels, **parameters):
    errors = np.empty(len(y))
    for out in (labels == label for label in set(labels)):
        model = SPPCSO(**parameters).fit(X[~out], y[~out])
        errors[out] = (y[out] - model.predict(X[out])) ** 2
    return errors


@pytest.mark.slow
@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from([(25, 40), (60, 6)]),
    st.booleans(),
    st.booleans(),
    st.booleans(),
)
def test_shortcuts_equal_plain_fits_on_training_rows(
    seed, shape, intercept, in_place, holes
):
    X, y = correlated_data(seed, *shape)
    X[:, 4] = 2 * X[:, 0]
    X[:, 1] += 1e4
    X[:, 5] = np.arange(len(y)) == 0  # constant in one fold only
    if holes:
        X[::4, 2] = np.nan
    labels = np.arange(len(y)) % 3
    shared = {"fit_intercept": intercept, "missing": "mean"}
    model = SPPCSOCV([1, 0.2, 0.01], [0.4, 0.99], [1, 0.05], labels, **shared)
    with pytest.MonkeyPatch.context() as patch:
        if in_place:
            patch.setattr(_forms, "_COPY_LIMIT", 0)
        results = model.set_params(search="grid").fit(X, y).cv_results_
    assert len(results) == 12
    for row in results.itertuples():
        point = {"lam": row.lam, "theta": row.theta, "cutoff": row.cutoff}
        errors = errors_by_hand(X, y, labels, **point, **shared)
        assert row.mean_mse == pytest.approx(errors.mean(), rel=1e-8)


def test_gram_means_the_folds_own_rows():
    X, y = correlated_data()
    labels = np.arange(40) % 4
    model = SPPCSOCV(0.1, 0.3, "gram", labels).fit(X, y)
    errors = errors_by_hand(X, y, labels, lam=0.1, theta=0.3, cutoff="gram")
    assert model.cv_results_.mean_mse[0] == pytest.approx(errors.mean())
    assert model.cutoff_ == "gram"


@pytest.mark.parametrize("copy_limit", [0, 10**7])
def test_no_fold_sees_its_held_out_rows(monkeypatch, copy_limit):
    monkeypatch.setattr(_forms, "_COPY_LIMIT", copy_limit)
    X, y = correlated_data(0, 30, 50)
    model = SPPCSOCV(
        [0.5, 0.05], search="grid", cv=[(np.arange(20), np.arange(20, 25))]
    )
    before = model.fit(X, y).cv_results_
    X[25:], y[25:] = 1e12 * X[25:], -1e6
    assert_allclose(model.fit(X, y).cv_results_, before, rtol=1e-10)


def test_every_form_of_cv_gives_the_same_folds():
    X, y = correlated_data()
    labels = np.arange(40) % 4
    pairs = list(PredefinedSplit(labels).split())
    masks = [(labels != k, labels == k) for k in range(4)]
    letters = pd.Series(list("abcd") * 10)
    forms = [labels + 1.0, letters, PredefinedSplit(labels), pairs, iter(pairs), masks]
    expected = SPPCSOCV([0.1, 1], 0.9, 1, labels).fit(X, y).cv_results_
    for cv in forms:
        assert_allclose(SPPCSOCV([0.1, 1], 0.9, 1, cv).fit(X, y).cv_results_, expected)


@pytest.mark.parametrize("cv", [3, GroupKFold(3)])
def test_groups_stay_together(cv):
    groups = np.arange(40) % 7
    splits = make_splits(cv, *correlated_data(), groups, 0)
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(40))
    assert all(not set(groups[train]) & set(groups[test]) for train, test in splits)


@pytest.mark.slow
def test_the_papers_tuning_is_its_whole_grid():
    X, y = correlated_data()
    model = SPPCSOCV.paper(cv=2).fit(X, y)
    results, (standard, centred, _) = model.cv_results_, standardized(X, y)
    top = abs(standard.T @ centred).max() / 40
    assert len(results) == 1000 and set(results.cutoff) == {1}
    assert_allclose(results.lam[:100], np.geomspace(top, top / 100, 100))
    assert_allclose(results.theta[::100], [*np.arange(1, 10) / 10, 0.99])
    assert model.best_index_ == results.mean_mse.idxmin()
    assert_array_equal(model.coef_, SPPCSO(model.lam_, model.theta_).fit(X, y).coef_)


@pytest.mark.slow
@pytest.mark.parametrize("search", ["adaptive", "grid"])
@pytest.mark.parametrize("seed", range(3))
def test_the_rules(search, seed):
    model = SPPCSOCV(rule="1se", search=search).fit(*correlated_data(seed))
    results = model.cv_results_
    best = results.loc[results.mean_mse.idxmin()]
    cutoff = results.cutoff[results.mean_mse <= best.mean_mse + best.se_mse].max()
    best = results.loc[results.mean_mse[results.cutoff == cutoff].idxmin()]
    path = results[(results.cutoff == cutoff) & (results.theta == best.theta)]
    cautious = path.lam[path.mean_mse <= best.mean_mse + best.se_mse].max()
    assert model.best_params_ == {
        "theta": best.theta,
        "cutoff": cutoff,
        "lam": cautious,
    }
    assert (model.lam_min_, model.lam_1se_) == (best.lam, cautious)
    assert results.lam[model.best_index_] == model.lam_


@pytest.mark.slow
@pytest.mark.parametrize("model", [SPPCSOCV(), SPPCSOCV(search="grid"), LassoCV()])
def test_lam_goes_down_as_far_as_the_error_improves(model):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 20))
    y = X[:, :3].sum(axis=1) + 1e-3 * rng.normal(size=60)
    model.fit(X, y)
    assert model.lam_ < 0.001 * model.cv_results_.lam.max()


@pytest.mark.parametrize(
    "lambdas, end", [([2, 1], "smallest"), ([1e-3, 1e-4], "largest")]
)
def test_a_minimum_on_the_edge_is_reported(lambdas, end):
    with pytest.warns(GridEdgeWarning, match=end):
        assert LassoCV(lambdas).fit(*correlated_data(0, 30, 20)).at_edge_


def test_progress_goes_to_standard_error_and_changes_nothing(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    X, y = correlated_data()
    shown = SPPCSOCV(progress=True).fit(X, y)
    output = capsys.readouterr()
    assert "Tuning" in output.err and not output.out
    assert_allclose(shown.cv_results_, SPPCSOCV().fit(X, y).cv_results_)

"""A panel of at most k columns."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, family_data
from scipy import sparse

from sppcso_r import SPPCSO, SPPCSOCV, datasets, load, stability_selection
from sppcso_r.baselines import LassoCV
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

ONE_POINT = {"lambdas": [0.05], "thetas": 0.99, "cutoffs": 1, "background": 0.5}


def imitation(X, eta, weights):
    """The weighted least-squares fit, with an intercept, and its error."""
    root = np.sqrt(weights)
    A = np.c_[np.ones(len(X)), X] * root[:, None]
    coef = np.linalg.lstsq(A, eta * root, rcond=None)[0]
    return coef[1:], np.sum((eta * root - A @ coef) ** 2)


@given(st.integers(0, 999), st.integers(1, 5))
@pytest.mark.slow
def test_no_swap_imitates_the_model_better_and_no_order_decides(seed, k):
    (X, y), weights = correlated_data(seed, 25, 14), np.arange(25) % 3 + 1
    X[:, 7] = 3 - 2 * X[:, 1]
    whole = SPPCSOCV(**ONE_POINT, cv=False, covariates=[0])
    eta = whole.fit(X, y, sample_weight=weights).predict(X)
    panel = whole.set_params(max_features=k).fit(X, y, sample_weight=weights)
    chosen, coef = np.flatnonzero(panel.support_).tolist(), panel.coef_
    expected, error = imitation(X[:, [0, *chosen]], eta, weights)
    assert len(chosen) == k
    assert_allclose(coef[[0, *chosen]], expected, rtol=1e-6)
    for place, column in product(range(k), range(1, 14)):
        other = [0, *chosen[:place], column, *chosen[place + 1 :]]
        assert imitation(X[:, other], eta, weights)[1] >= error * (1 - 1e-7)
    backwards = sparse.csc_matrix(X[:, ::-1])
    panel.set_params(covariates=[13]).fit(backwards, y, sample_weight=weights)
    assert_allclose(panel.coef_[::-1], coef, rtol=1e-6)


def test_what_is_out_of_fold_is_found_anew_in_each_fold():
    (X, y), folds = correlated_data(1, 30, 40), np.arange(30) % 3
    y = y + 3 * np.random.default_rng(0).normal(size=30)
    model = SPPCSOCV(**ONE_POINT, cv=folds, max_features=4).fit(X, y)
    single, factors = SPPCSOCV(**ONE_POINT, cv=False, max_features=4), np.arange(1, 11)
    residuals = np.empty((10, 30))
    for out in (folds == fold for fold in range(3)):
        link, mean = single.fit(X[~out], y[~out]).predict(X[out]), y[~out].mean()
        residuals[:, out] = y[out] - mean - np.outer(factors / 10, link - mean)
    best = (residuals**2).mean(axis=1).argmin()
    assert best < 9
    assert_allclose(model.cv_residuals_, residuals[best])
    assert_allclose(model.coef_, single.fit(X, y).coef_ * factors[best] / 10)
    errors = model.panel_errors_.set_index("n_features")
    assert list(errors.index) == list(range(1, 10))
    assert errors.mean_mse[4] == pytest.approx(np.mean(residuals[best] ** 2))


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_predicts_from_its_panel_alone(family, tmp_path):
    X, y = family_data(family, p=20)
    X = pd.DataFrame(X).add_prefix("g")
    kind = ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"]
    options = {"covariates": ["g9"], "penalty_factor": {"g1": np.inf}, "cv": 3}
    kind(**ONE_POINT, **options, max_features=3).fit(X, y).save(tmp_path / "m.json")
    model = load(tmp_path / "m.json")
    panel = list(model.summary().index)
    assert len(panel) == 3 and panel[0] == "g0" and "g1" not in panel
    assert np.count_nonzero(model.coef_) == 4 and model.q_values_[0] < 0.1
    assert_array_equal(model.predict(X[["g9", *panel]]), model.predict(X))
    with pytest.raises(ValueError, match="feature|column"):
        model.predict(X[panel])


def test_a_small_model_is_left_as_it_is():
    X, y = correlated_data(0, 30, 12)
    plain, panel = (SPPCSOCV([0.5], max_features=k).fit(X, y) for k in (None, 500))
    for name in ("coef_", "cv_residuals_", "q_values_"):
        assert_array_equal(getattr(panel, name), getattr(plain, name))


@pytest.mark.parametrize("k", [0, -1, 2.5, True, "ten"])
@pytest.mark.parametrize("kind", [SPPCSOCV, LassoCV])
def test_a_bad_size_is_named(kind, k):
    with pytest.raises(ValueError, match="max_features must be a whole number from 1"):
        kind(max_features=k).fit(*correlated_data())


@pytest.mark.slow
def test_on_the_eye_data_beside_the_lasso_and_on_half_samples():
    X, y = datasets.load_eye()
    lasso = LassoCV(max_features=5).fit(X, y)
    following = SPPCSO(lasso.cv_results_.lam.min() / 10 ** (1 / 33)).fit(X, y)
    assert lasso.support_.sum() <= 5 < following.lasso_support_.sum()
    stability = stability_selection(X, y, SPPCSOCV.auto(max_features=5), n_pairs=3)
    assert stability.mean_selected == pytest.approx(5)


@pytest.mark.slow
def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    X, y = correlated_data(0, 40, 12)
    table = pd.DataFrame(X).add_prefix("g")
    table.assign(y=y).to_csv("all.csv", index=False)
    fit = "fit all.csv --target y --theta 0.99 --cutoff 1 --jobs 1 --max-features 2"
    assert main(f"{fit} --save model.rds --report page.html".split()) == 0
    assert "need only this panel of 2 predictors" in capsys.readouterr().out
    page, model = (tmp_path / "page.html").read_text(), load("model.rds")
    assert "Lasso of at most 2" in page and "a larger panel" in page
    table[model.summary().index].to_csv("panel.csv", index=False)
    assert main(["predict", "model.rds", "panel.csv"]) == 0
    printed = capsys.readouterr().out.splitlines()[1:]
    assert_allclose(
        [float(row.split(",")[-1]) for row in printed], model.predict(table)
    )
    assert main(f"{fit} --preprocess snv".split()) == 0
    assert "new samples need all 12" in capsys.readouterr().out
    assert main(f"{fit} --lam 1".split()) == 2

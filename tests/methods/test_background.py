"""The background: a ridge coefficient for every column, beside its sparse one."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, family_data
from scipy import sparse
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.preprocessing import scale

from sppcso_r import SPPCSO, SPPCSOCV, ExtrapolationWarning, SPPCSOClassifier, load
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES
from sppcso_r.matrix import _forms

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@given(st.integers(0, 999), st.sampled_from([6, 40]), st.sampled_from([0.1, 3, 1e5]))
def test_it_is_plain_sppcso_on_what_the_background_leaves(seed, p, h):
    X, y = correlated_data(seed, 25, p)
    X, y, n = scale(X), y - y.mean(), len(y)
    values, vectors = np.linalg.eigh(np.eye(n) + h * X @ X.T / n)
    root = vectors / np.sqrt(values) @ vectors.T
    lam = 0.1 * np.abs(scale(root @ X).T @ root @ y).max() / n
    b = SPPCSO(lam, 0.8, concave=True).fit(root @ X, root @ y).coef_
    delta = h * X.T @ root @ root @ (y - X @ b) / n
    model = SPPCSO(lam, 0.8, concave=True, background=h).fit(X, y)
    assert_allclose(model.background_coef_, delta, atol=1e-6)
    assert_allclose(model.coef_, b + delta, atol=1e-6)
    assert_array_equal(model.support_, b != 0)


def test_without_a_selection_it_is_ridge():
    X, y = family_data("binomial", p=80)
    X, kappa = scale(X), y.mean() * (1 - y.mean())
    ours = SPPCSO(99.0, background=0.5).fit(X, y * 1.0)
    assert_allclose(ours.predict(X), Ridge(len(y) / 0.5).fit(X, y).predict(X))
    assert ours.summary().empty and not ours.get_support().any()
    ours = SPPCSOClassifier(99.0, background=0.5).fit(X, y)
    theirs = LogisticRegression(C=0.5 / kappa / len(y), tol=1e-10).fit(X, y)
    assert_allclose(ours.coef_, theirs.coef_[0], atol=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_storage_copies_and_idle_columns_change_nothing(family, monkeypatch):
    X, y = family_data(family, n=30, p=40)
    X = np.where(np.abs(X) > 0.5, X, 0)
    X[:, 5] = -2 * X[:, 0]
    fixed = ESTIMATORS[FAMILIES[family]].fixed
    plain = fixed(0.03, background=0.5).fit(X, y)
    assert plain.support_[0] and plain.coef_[0] == pytest.approx(-2 * plain.coef_[5])
    monkeypatch.setattr(_forms, "_COPY_LIMIT", 0)
    wider = sparse.csr_matrix(np.c_[X, np.ones(30), np.arange(30)])
    model = fixed(0.03, background=0.5, penalty_factor={41: np.inf}).fit(wider, y)
    assert_allclose(model.coef_, [*plain.coef_, 0, 0], atol=1e-8)
    assert_allclose(
        model._linear_predictor(wider), plain._linear_predictor(X), atol=1e-7
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_constant_columns_leave_no_background(family):
    X, y = family_data(family, n=30, p=3)
    model = ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"].auto().fit(0 * X, y)
    assert not model.coef_.any() and not model.background_coef_.any()


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_the_held_out_errors_are_those_of_separate_fits(family):
    fixed, tuned = ESTIMATORS[FAMILIES[family]]
    X, y = family_data(family, n=30, p=40)
    folds, errors = np.arange(30) % 3, []
    model = tuned["SPPCSO"]([0.05], cv=folds, background=2.0, covariates=[1]).fit(X, y)
    for out in (folds == fold for fold in range(3)):
        fit = fixed(0.05, background=2.0, covariates=[1]).fit(X[~out], y[~out])
        eta = fit._linear_predictor(X[out])
        deviance = 2 * np.logaddexp(0, (1 - 2 * y[out]) * eta)
        errors.append((y[out] - eta) ** 2 if family == "gaussian" else deviance)
    assert model.cv_results_.iloc[0, 4] == pytest.approx(np.mean(errors))


@pytest.mark.slow
def test_auto_takes_a_background_only_for_a_diffuse_signal():
    rng = np.random.default_rng(0)
    X, noise = rng.normal(size=(80, 120)), rng.normal(size=80)
    few = SPPCSOCV.auto().fit(X, X[:, :3] @ [3, -3, 3] + noise)
    assert few.background_ == 0 and few.support_[:3].all() and few.support_.sum() < 8
    y = 3 * X[:, 0] + X @ rng.normal(size=120) / 4 + noise / 4
    many = SPPCSOCV.auto().fit(X, y)
    assert many.background_ > 0 and many.summary().index[0] == "x0"
    assert_allclose(SPPCSO(**many.best_params_).fit(X, y).coef_, many.coef_)

    plain = many.cv_results_.query("concave == 0")
    sizes = plain.query("background == 0 and cutoff == 0.1").mean_nonzero.to_numpy()
    assert sizes[:-1].max() <= 40 < sizes[-1]
    tops = plain.query("background > 0").groupby("background").head(1)
    assert len(tops) == 2 and not tops.mean_nonzero.any()
    assert_allclose(SPPCSOCV.auto(n_jobs=2).fit(X, y).cv_results_, many.cv_results_)


def test_past_the_limit_it_is_refused_and_auto_says_so(monkeypatch):
    monkeypatch.setattr(FAMILIES["gaussian"], "most_components", 7)
    X, y = family_data("gaussian")
    for model in (SPPCSO(background=1), SPPCSOCV(background=True)):
        with pytest.raises(ValueError, match="up to 7 .* 60 rows and 8 columns"):
            model.fit(X, y)
    with pytest.warns(UserWarning, match="goes without a background"):
        assert SPPCSOCV.auto().fit(X, y).background_ == 0


@pytest.mark.parametrize(
    "model",
    [SPPCSO(background=True), SPPCSO(background=-1), SPPCSOCV(background="yes")],
)
def test_a_bad_background_is_named(model):
    with pytest.raises(ValueError, match="background must be a number of 0 or more"):
        model.fit(*family_data("gaussian"))


def test_it_is_saved_whole_in_a_format_of_its_own(tmp_path):
    X, y = family_data("binomial")
    model = SPPCSOClassifier(0.1, background=1, positive=False).fit(X, y)
    model.save(tmp_path / "model.json")
    model.save(tmp_path / "model.rds")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 4
    assert b"matrix._background" in (pickled := pickle.dumps(model))
    for again in (*map(load, tmp_path.iterdir()), pickle.loads(pickled)):
        assert_array_equal(again.predict_proba(X), model.predict_proba(X))
        pd.testing.assert_frame_equal(again.summary(), model.summary())
    assert 0 < model.support_.sum() < 8 and model.coef_.all()


def test_the_range_check_covers_the_background():
    X, y = family_data("gaussian", n=80, p=300)
    X[:, 9] *= 1 + 29 * (np.arange(80) == 70)  # a wild value, and yet a harmless one
    model = SPPCSO(99.0, background=0.01).fit(X[:60], y[:60])
    model.predict(X[60:70])
    for shifted in (X[60:] + 10, X[60:] * np.where(np.arange(300) == 9, 1e6, 1)):
        with pytest.warns(ExtrapolationWarning):
            model.predict(shifted)


@pytest.mark.slow
def test_the_commands_call_an_empty_selection_a_finding(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    X, y = family_data("gaussian", n=50, p=12)
    table = pd.DataFrame(X).add_prefix("g").assign(y=X.sum(axis=1) + y)
    table.to_csv("all.csv", index=False)
    table.drop(columns="g7").to_csv("some.csv", index=False)
    fit = "fit all.csv --target y --background 5 --jobs 1 --lam".split()
    assert main([*fit, "99", "--save", "model.json", "--report", "page.html"]) == 0
    said = capsys.readouterr().out
    assert "No predictor stands out: any signal is spread" in said
    assert "no model" not in said and "same value" not in said
    assert main(["predict", "model.json", "some.csv"]) == 2
    assert "g7" in capsys.readouterr().err

    assert main([*fit, "0.5", "--json", "--report", "page.html"]) == 0
    found = json.loads(capsys.readouterr().out)
    coef = pd.Series(found["coef"] | found["other_coef"])
    parts = table[coef.index] * coef
    share = parts[list(found["coef"])].sum(axis=1).cov(parts.sum(axis=1))
    share /= parts.sum(axis=1).var()
    assert (
        len(coef) == 12
        and f"carry {share:.0%} of" in (tmp_path / "page.html").read_text()
    )

"""The scores and q-values of a tuned model."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, family_data
from scipy import stats
from sklearn.preprocessing import scale

from sppcso_r import SPPCSOCV, SPPCSOClassifierCV, load
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def derivatives(loss, eta, step=1e-5):
    """The downhill gradient and the Hessian, by differences of the loss's gradient."""
    moves = step * np.eye(len(eta))
    rows = [
        loss.expand(eta - d).gradient - loss.expand(eta + d).gradient for d in moves
    ]
    return loss.expand(eta).gradient, np.array(rows) / (2 * step)


@pytest.mark.parametrize("h", [0, 0.5])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_scores_follow_their_formula(family, h):
    (X, y), kind = family_data(family, n=30, p=12), FAMILIES[family]
    if family == "cox":
        y[:, 0] = np.ceil(4 * y[:, 0])  # with ties
    X, folds, (fixed, tuned) = scale(X), np.arange(30) % 3, ESTIMATORS[kind]
    model = tuned["SPPCSO"]([0.08], 0.5, 1, cv=folds, background=h).fit(X, y)
    unseen, plain = np.empty(30), fixed(0.08, 0.5, background=h)
    for out in (folds == fold for fold in range(3)):
        link = plain.fit(X[~out], y[~out])._linear_predictor(X)
        unseen[out] = link[out] - link[~out].mean() * (family == "cox")
    loss = kind.loss(kind.read(y, None).y, np.ones(30))
    u, H = derivatives(loss, model._linear_predictor(X))
    H += (family == "cox") / 30**2  # an intercept that is held in place

    S, G = model.support_, X.T @ X / 30
    F = np.linalg.solve(np.eye(12) + h * G, G)[np.ix_(S, S)]
    s = np.sqrt(F.diagonal())
    d, U = np.linalg.eigh(F / np.outer(s, s))
    added = np.where(d >= 1, d * 0.5 / (d - 0.5), 2 - d)
    M = np.c_[np.ones(30), X[:, S], X[:, : 12 * bool(h)]]
    P = np.diag(np.r_[np.zeros(1 + S.sum()), np.ones(12 * bool(h)) / (h or 1)])
    P[1 : 1 + S.sum(), 1 : 1 + S.sum()] = np.outer(s, s) * (U * added @ U.T)
    used = np.linalg.solve(M.T @ H @ M + loss.penalty_scale * P, M.T @ H @ H @ M)
    v = np.trace(H) - np.trace(used)
    held_out = np.linalg.norm(loss.expand(unseen).gradient) * v / np.trace(H)
    z = (X.T @ u + v * model.coef_) / max(np.linalg.norm(u), held_out)
    assert S.any()
    assert_allclose(model.z_scores_, z, atol=2e-3 if family == "cox" else 1e-6)


@pytest.mark.slow
def test_q_values_adjust_over_the_columns_that_could_be_selected(tmp_path):
    X, y = correlated_data(0, 40, 12)
    X[:, 5] = 1
    model = SPPCSOCV(thetas=0.99, covariates=[0], penalty_factor={3: np.inf}).fit(X, y)
    assert np.flatnonzero(np.isnan(model.q_values_)).tolist() == [0, 3, 5]
    chances = 2 * stats.norm.sf(np.abs(np.delete(model.z_scores_, [0, 3, 5])))
    steps = chances * 9 / stats.rankdata(chances)
    expected = [steps[chances >= chance].min() for chance in chances]
    assert_allclose(np.delete(model.q_values_, [0, 3, 5]), expected)

    model.save(tmp_path / "model.json")
    again = load(tmp_path / "model.json")
    assert_array_equal(again.z_scores_, model.z_scores_)
    assert set(again.summary().q_value) == set(model.q_values_[model.support_])
    rescaled = SPPCSOCV(**model.get_params()).fit(1e-50 * X, 1e120 * y)
    assert_allclose(rescaled.z_scores_, model.z_scores_, atol=1e-6)


def test_a_score_has_the_sign_of_its_coefficient_whatever_the_case():
    X, y = family_data("binomial")
    for positive in (True, False):
        model = SPPCSOClassifierCV([0.05], 0.99, 1, positive=positive).fit(X, y)
        assert model.coef_[0] > 0 and model.z_scores_[0] > 3


@pytest.mark.slow
def test_the_terminal_leads_with_the_best_evidence(tmp_path, capsys):
    rng, path = np.random.default_rng(0), tmp_path / "a.csv"
    X = pd.DataFrame(rng.normal(size=(150, 60))).add_prefix("g")
    y = X.iloc[:, 30:].sum(axis=1) + rng.normal(size=150)
    X.assign(y=y).to_csv(path, index=False)
    command = ["fit", str(path), "--target", "y", "--theta", "0.99", "--cutoff", "0.1"]
    assert main([*command, "--json"]) == 0
    q = pd.Series(json.loads(capsys.readouterr().out)["q_value"])
    assert main(command) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[-21:-1]] == list(q.index[:20])
    assert q.is_monotonic_increasing and lines[-1].startswith(f"and {len(q) - 20} more")
    assert f"{(q <= 0.1).sum()} of the {len(q)} selected have" in " ".join(lines)

    X.assign(y=rng.normal(size=150)).to_csv(path, index=False)
    assert main([*command, "--rule", "1se"]) == 0
    said = capsys.readouterr().out
    assert "selected 0 of" in said and said.splitlines()[-6].startswith("predictor")

"""The comparison methods against their R packages, and against their definitions."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import coordinate_descent, correlated_data, standardized, violation
from sklearn.linear_model import RidgeCV as LeaveOneOutRidge

from sppcso_r import baselines, datasets
from sppcso_r.r.install._rscript import find_rscript

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)

X, Y = correlated_data(3, 43, 50)
FOLDS = np.minimum(np.arange(43) // 9, 3) + 1  # of unequal sizes
TINY_FOLDS = np.arange(43) % 20 + 1
WEIGHTS = np.random.default_rng(5).uniform(0.2, 4, 43)
LAMBDAS = np.geomspace(4, 0.04, 25)
GLMNET = {"lambdas": LAMBDAS, "cv": FOLDS, "tol": 1e-20}
NCVREG = {**GLMNET, "tol": 1e-10}
PEERS = {
    "Lasso": baselines.LassoCV(**GLMNET),
    "Enet": baselines.ElasticNetCV(**GLMNET, mixing=0.4),
    "Lasso, tiny folds": baselines.LassoCV(**{**GLMNET, "cv": TINY_FOLDS}),
    "Lasso, weights": baselines.LassoCV(**GLMNET),
    "Enet, weights": baselines.ElasticNetCV(**GLMNET, mixing=0.4),
    "Lasso, factors": baselines.LassoCV(**GLMNET, penalty_factor=[0.5, 1.5] * 25),
    "MCP": baselines.MCPCV(**NCVREG),
    "SCAD": baselines.SCADCV(**NCVREG),
    "Mnet": baselines.MnetCV(**NCVREG, mixing=0.4, gamma=5),
}


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peers")
    table = np.column_stack([Y, FOLDS, TINY_FOLDS, WEIGHTS, X])
    np.savetxt(folder / "data.csv", table, delimiter=",")
    np.savetxt(folder / "lambda.csv", LAMBDAS)
    script = Path(__file__).with_name("peer_cv.R")
    subprocess.run([find_rscript(), script, folder], check=True)
    return lambda name: np.split(np.loadtxt(folder / f"{name}.txt"), [25, 50, 52])


@pytest.mark.process
@pytest.mark.parametrize("name", PEERS)
def test_matches_the_r_package(from_r, name):
    mean, se, chosen, coefficients = from_r(name)
    model = PEERS[name].fit(X, Y, sample_weight=WEIGHTS if "weights" in name else None)
    assert_allclose(model.cv_results_.mean_mse, mean, rtol=1e-6)
    assert model.lam_ == pytest.approx(chosen[0])
    assert_allclose([model.intercept_, *model.coef_], coefficients, atol=1e-6)
    if model.solver_.startswith("glmnet"):  # cv.ncvreg defines its error otherwise
        assert_allclose(model.cv_results_.se_mse, se, rtol=1e-6)
        assert model.lam_1se_ == pytest.approx(chosen[1])


def test_by_default_the_curve_is_cv_glmnets_own(from_r):
    results = baselines.LassoCV(LAMBDAS, FOLDS).fit(X, Y).cv_results_
    assert_allclose(results.mean_mse, from_r("defaults")[0], rtol=1e-9)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("d", [0, 0.6, 1])
@pytest.mark.parametrize("gamma", [None, 3.0])
def test_sace_and_gsace_meet_their_optimality_conditions(gamma, d, intercept):
    lam, shared = 0.1, {"fit_intercept": intercept}
    if gamma is None:
        methods = baselines.LassoCV, baselines.SACECV
    else:
        methods, shared["gamma"] = (baselines.MCPCV, baselines.GSACECV), gamma
    standard, y, scale = standardized(X, Y, intercept)
    b0 = methods[0].fixed(lam, **shared).fit(X, Y).coef_ * scale
    b = methods[1].fixed(lam, d=d, **shared).fit(X, Y).coef_ * scale
    gradient = (standard.T @ (y - standard @ b) - b + d * b0) / len(y)
    slope = lam if gamma is None else np.maximum(lam - abs(b) / gamma, 0)
    assert b.any() and violation(gradient, b, slope, lam) <= 1e-8


@pytest.mark.parametrize("p", [8, 60])
@pytest.mark.parametrize(
    "model, factor",
    [
        (baselines.RidgeCV.fixed(2 / 30), lambda d: d / (d + 2)),
        (baselines.LiuCV.fixed(0.7, cutoff="gram"), lambda d: (d + 0.3) / (d + 1)),
        (
            baselines.SPPCRCV.fixed(0.4, cutoff="gram"),
            lambda d: np.where(d >= 1, (d - 1 + 0.6) / np.maximum(d, 1), 0.6 * d),
        ),
    ],
)
def test_the_shrinkage_factors_of_table_1(model, factor, p):
    X, y = correlated_data(0, 30, p, rho=0.97)
    standard, centred, scale = standardized(X, y)
    d, U = np.linalg.eigh(standard.T @ standard)
    least_squares = np.linalg.pinv(standard, 1e-10) @ centred
    expected = U @ (factor(d) * (U.T @ least_squares))
    assert_allclose(model.fit(X, y).coef_ * scale, expected, atol=1e-9)


def test_the_adaptive_lasso_is_a_lasso_weighted_by_its_first_fit():
    X, y = correlated_data()
    standard, centred, scale = standardized(X, y)
    alphas = np.linalg.norm(standard, 2) ** 2 * np.logspace(2, -6, 33)
    first = abs(LeaveOneOutRidge(alphas).fit(standard, centred).coef_)
    strength = first / first.max()
    expected = strength * coordinate_descent(standard * strength, centred, 40 * 0.05)
    model = baselines.AdaptiveLassoCV.fixed(0.05, initial="ridge").fit(X, y)
    assert_allclose(model.coef_ * scale, expected, atol=1e-8)


@pytest.mark.parametrize(
    "method, setting",
    [
        (baselines.AdaptiveLassoCV, {"initial": "lasso", "tol": 1e-18}),
        (baselines.AdaptiveLassoCV, {"initial": "ridge", "tol": 1e-18}),
        (baselines.SACECV, {"d": 0.5}),
        (baselines.ElasticNetCV, {"mixing": 0.4, "tol": 1e-18, "fit_intercept": False}),
        (baselines.MCPCV, {"gamma": 100, "tol": 1e-10, "fit_intercept": False}),
        (baselines.GSACECV, {"d": 0.5, "gamma": 30, "tol": 1e-10}),
    ],
)
def test_a_fold_is_a_whole_fit_on_its_training_rows(method, setting):
    X, y = correlated_data()
    train, test = np.arange(30), np.arange(30, 40)
    tuned = method(0.1, [(train, test)], **setting).fit(X, y)
    alone = method.fixed(0.1, **setting).fit(X[train], y[train])
    error = np.mean((y[test] - alone.predict(X[test])) ** 2)
    assert tuned.cv_results_.mean_mse[0] == pytest.approx(error, rel=1e-6)


def test_gamma_can_be_tuned():
    model = baselines.MCPCV(LAMBDAS, gamma=[2, 8]).fit(X, Y)
    best = model.cv_results_.loc[model.cv_results_.mean_mse.idxmin()]
    assert set(model.cv_results_.gamma) == {2, 8}
    assert (model.gamma_, model.lam_) == (best.gamma, best.lam)


def test_fixed_needs_one_value_of_each_setting():
    with pytest.raises(ValueError, match="mixing"):
        baselines.ElasticNetCV.fixed(0.1).fit(X, Y)


@pytest.mark.slow
@pytest.mark.parametrize("method", [baselines.LassoCV, baselines.MnetCV])
def test_the_packages_floors_do_not_cut_a_rival_off(method):
    X, y, _ = datasets.make_example1(200, 0.5, random_state=0)
    model = method().fit(X[:100], y[:100])
    assert np.mean((y - model.predict(X))[100:] ** 2) < 0.5  # noise alone gives 0.25


def test_a_grid_that_grew_gives_the_curve_of_the_same_grid_given_whole():
    method, (X, _) = baselines.LassoCV, correlated_data()
    y = X[:, :3].sum(axis=1) + 1e-4 * X[:, 3:6].sum(axis=1)
    grown = method(cv=3).fit(X, y).cv_results_
    assert len(grown) > 132
    assert_allclose(method(grown.lam, 3).fit(X, y).cv_results_, grown, rtol=1e-8)

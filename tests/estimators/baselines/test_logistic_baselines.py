"""The logistic comparison methods against their R packages and their definitions."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, standardized, violation
from scipy.special import expit
from sklearn.metrics import log_loss

from sppcso_r import CertificateWarning, SPPCSOClassifierCV, load
from sppcso_r.baselines import (
    LogisticElasticNetCV,
    LogisticLassoCV,
    LogisticMCPCV,
    LogisticRidgeCV,
    LogisticSCADCV,
)
from sppcso_r.r.install._rscript import find_rscript

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore::sppcso_r.GridEdgeWarning"
)


def binary_data(seed, n, p, rho=0.3):
    X, y = correlated_data(seed, n, p, rho)
    noise = np.random.default_rng(seed + 1).logistic(size=n)
    return X, (y / 2 + noise > 2).astype(int)


X, Y = binary_data(0, 150, 8)
FOLDS = np.minimum(np.arange(150) // 35, 3) + 1  # of unequal sizes
COUNTS = np.random.default_rng(5).integers(1, 4, 150)
LAMBDAS = np.geomspace(0.3, 0.01, 15)
GLMNET = {"lambdas": LAMBDAS, "cv": FOLDS, "tol": 1e-20}
NCVREG = {**GLMNET, "tol": 1e-10, "max_sweeps": 10**6}
PEERS = {
    "Lasso": LogisticLassoCV(**GLMNET),
    "Enet": LogisticElasticNetCV(**GLMNET, mixing=0.4),
    "Ridge": LogisticRidgeCV(**GLMNET),
    "Lasso, weights": LogisticLassoCV(**GLMNET),
    "Enet, weights": LogisticElasticNetCV(**GLMNET, mixing=0.4),
    "Ridge, weights": LogisticRidgeCV(**GLMNET),
    "Lasso, factors": LogisticLassoCV(**GLMNET, penalty_factor=[0.5, 1.5] * 4),
    "MCP": LogisticMCPCV(**NCVREG),
    "SCAD": LogisticSCADCV(**NCVREG),
}
FROM_GLMNET = {
    LogisticLassoCV: {"tol": 1e-20},
    LogisticElasticNetCV: {"tol": 1e-20, "mixing": 0.4},
    LogisticRidgeCV: {"tol": 1e-20},
}
FROM_NCVREG = {LogisticMCPCV: {"tol": 1e-10}, LogisticSCADCV: {"tol": 1e-10}}
EXACT = {**FROM_GLMNET, **FROM_NCVREG}


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peers")
    table = np.column_stack([Y, FOLDS, COUNTS, X])
    np.savetxt(folder / "data.csv", table, delimiter=",")
    np.savetxt(folder / "lambda.csv", LAMBDAS)
    script = Path(__file__).with_name("peer_logistic.R")
    subprocess.run([find_rscript(), script, folder], check=True)
    return lambda name: np.split(np.loadtxt(folder / f"{name}.txt"), [15, 30, 31])


@pytest.mark.process
@pytest.mark.parametrize("name", PEERS)
def test_matches_the_r_package(from_r, name):
    mean, se, chosen, coefficients = from_r(name)
    model = PEERS[name].fit(X, Y, sample_weight=COUNTS if "weights" in name else None)
    assert_allclose(model.cv_results_.mean_deviance, mean, rtol=1e-6)
    assert model.lam_ == pytest.approx(chosen[0])
    assert_allclose([model.intercept_, *model.coef_], coefficients, atol=1e-6)
    if model.solver_.startswith("glmnet"):  # cv.ncvreg defines its error otherwise
        assert_allclose(model.cv_results_.se_deviance, se, rtol=1e-6)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("method", EXACT)
def test_the_optimality_conditions_hold_beside_a_covariate(method, intercept):
    lam, mixing = 0.03, {LogisticElasticNetCV: 0.4, LogisticRidgeCV: 0}.get(method, 1)
    loose = {k: v for k, v in EXACT[method].items() if k != "tol"}
    model = method.fixed(lam, covariates=[7], fit_intercept=intercept, **loose)
    chance = model.fit(X, Y).predict_proba(X)[:, 1]
    free = np.column_stack([np.ones(150), X[:, 7]])[:, 1 - intercept :]
    rest = X[:, :7] - free @ np.linalg.lstsq(free, X[:, :7], rcond=None)[0]
    standard, _, scale = standardized(rest, Y, False)
    b, slope = model.coef_[:7] * scale, lam * mixing
    size = abs(b) * np.maximum(chance * (1 - chance), 1e-4).dot(standard**2) / 150
    if method is LogisticMCPCV:
        slope = np.maximum(lam - size / 3, 0)
    elif method is LogisticSCADCV:
        slope = np.clip((3.7 * lam - size) / 2.7, 0, lam)
    gradient = (Y - chance) @ standard / 150 - lam * (1 - mixing) * b
    assert b.any() and violation(gradient, b, slope, lam) <= 1e-8
    assert_allclose((Y - chance) @ free / 150, 0, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("method", EXACT)
def test_a_fold_is_a_whole_fit_on_its_training_rows(method, intercept):
    ones = np.column_stack([X, np.ones(150)])  # glmnet would drop it
    options = {"covariates": [0, 7], "fit_intercept": intercept, **EXACT[method]}
    train, test = np.arange(110), np.arange(110, 150)
    tuned = method(0.03, [(train, test)], **options).fit(ones, Y)
    alone = method.fixed(0.03, **options).fit(ones[train], Y[train])
    deviance = 2 * log_loss(Y[test], alone.predict_proba(ones[test]))
    assert tuned.cv_results_.mean_deviance[0] == pytest.approx(deviance, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", EXACT)
def test_a_batch_effect_changes_nothing(method):
    batch = np.arange(150) % 3 == 0
    shifted = X + np.outer(batch, np.arange(8) - 20.0)
    plain, other = (
        method(LAMBDAS, covariates=[8], **EXACT[method]).fit(np.c_[values, batch], Y)
        for values in (X, shifted)
    )
    assert_allclose(other.cv_results_, plain.cv_results_, rtol=1e-6)
    assert_allclose(other.coef_[:8], plain.coef_[:8], atol=1e-7)


@pytest.mark.parametrize("method", FROM_GLMNET)
def test_whole_weights_of_rows_and_classes_equal_repeated_rows(method):
    counts = COUNTS - 1
    rows = np.repeat(np.arange(150), counts * (1 + 2 * Y))
    options = {"covariates": [7], **EXACT[method]}
    weighted = method(LAMBDAS, FOLDS, class_weight={1: 3}, **options)
    weighted.fit(X, Y, sample_weight=counts)
    repeated = method(LAMBDAS, FOLDS[rows], **options).fit(X[rows], Y[rows])
    assert_allclose(weighted.cv_results_, repeated.cv_results_, rtol=1e-6)
    assert_allclose(weighted.coef_, repeated.coef_, atol=1e-7)


@pytest.mark.parametrize("method", FROM_NCVREG)
def test_ncvreg_refuses_weights(method):
    with pytest.raises(ValueError, match="cannot take weights, because ncvreg"):
        method().fit(X, Y, sample_weight=COUNTS)
    with pytest.raises(ValueError, match="class_weight"):
        method().set_params(class_weight="balanced")


@pytest.mark.parametrize("method", EXACT)
def test_the_folds_are_those_of_sppcso(method):
    """Where nothing is selected, the deviance depends on the folds alone."""
    ours = SPPCSOClassifierCV([1e9], 0.9, 1, random_state=3).fit(X, Y)
    rival = method([1e9], random_state=3, **EXACT[method]).fit(X, Y)
    for name in ("mean_deviance", "se_deviance"):
        assert_allclose(rival.cv_results_[name], ours.cv_results_[name], rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", EXACT)
def test_separable_classes_give_a_certified_model_and_no_warning(method):
    X, y = binary_data(1, 40, 50)
    options = {"mixing": 0.5} if method is LogisticElasticNetCV else {}
    tuned = method(cv=3, **options).fit(X, y)
    deep = method.fixed(1e-5, **options).fit(X, y)
    assert max(tuned.kkt_violation_, deep.kkt_violation_) <= 1e-8
    assert tuned.lam_ == tuned.cv_results_.lam[tuned.best_index_]
    assert deep.score(X, y) >= 0.9
    assert (deep.lam_ > 1e-3) == (method in FROM_NCVREG)  # where its path ended


@pytest.mark.parametrize("method, sweeps", [(LogisticLassoCV, 60), (LogisticMCPCV, 20)])
def test_too_few_sweeps_are_not_taken_for_separation(method, sweeps):
    with pytest.warns(CertificateWarning, match="Raise max_sweeps"):
        model = method(max_sweeps=sweeps).fit(X, Y)
    assert len(model.cv_results_) < 30


@pytest.mark.parametrize("method", EXACT)
def test_constant_columns_leave_the_share_of_cases(method):
    model = method(cv=3).fit(np.ones((150, 2)), Y)
    assert expit(model.intercept_) == pytest.approx(Y.mean())
    assert not model.coef_.any()


@pytest.mark.parametrize("method", EXACT)
def test_a_saved_model_predicts_the_same_labels(method, tmp_path):
    model = method([0.1, 0.03], 3).fit(X, np.array(["normal", "tumour"])[Y])
    model.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert type(loaded) is method and loaded.get_params() == model.get_params()
    assert_array_equal(loaded.predict(X), model.predict(X))
    assert_array_equal(loaded.predict_proba(X), model.predict_proba(X))

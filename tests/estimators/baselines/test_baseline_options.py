"""Weights, covariates and penalty factors in the comparison methods for regression."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import coordinate_descent, correlated_data, standardized, violation
from sklearn.linear_model import RidgeCV as LeaveOneOutRidge
from sklearn.linear_model import lasso_path

from sppcso_r import baselines

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore::sppcso_r.GridEdgeWarning"
)

X, Y = correlated_data(1, 48, 10, rho=0.4)
COUNTS = np.random.default_rng(2).integers(0, 4, 48)
FOLDS, LAMBDAS = np.arange(48) % 3, np.geomspace(0.9, 0.05, 6)
FACTORS = np.geomspace(3, 0.4, 10)
GLMNET, NCVREG = {"tol": 1e-22}, {"tol": 1e-11}
METHODS = {
    "Lasso": (baselines.LassoCV, GLMNET),
    "Enet": (baselines.ElasticNetCV, {"mixing": 0.4, **GLMNET}),
    "Adaptive, lasso": (baselines.AdaptiveLassoCV, {"initial": "lasso", **GLMNET}),
    "Adaptive, ridge": (baselines.AdaptiveLassoCV, {"initial": "ridge", **GLMNET}),
    "MCP": (baselines.MCPCV, NCVREG),
    "SCAD": (baselines.SCADCV, NCVREG),
    "Mnet": (baselines.MnetCV, {"mixing": 0.4, **NCVREG}),
    "SACE": (baselines.SACECV, {"d": 0.5}),
    "GSACE": (baselines.GSACECV, {"d": 0.5, **NCVREG}),
    "Ridge": (baselines.RidgeCV, {}),
    "Liu": (baselines.LiuCV, {"cutoff": "gram"}),
    "SPPCR": (baselines.SPPCRCV, {"cutoff": [1, "gram"]}),
    "PLS": (baselines.PLSCV, {}),
}
WITH_FACTORS = ["Lasso", "Adaptive, lasso", "Adaptive, ridge", "SACE"]


def tuned(name, cv=FOLDS, **options):
    method, settings = METHODS[name]
    return method(LAMBDAS, cv, **settings, **options)


def assert_same_curve(one, other):
    for name in ("lam", "mean_mse", "se_mse", "mean_nonzero"):
        assert_allclose(one.cv_results_[name], other.cv_results_[name], rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"covariates": [1, 9]}, {"fit_intercept": False}], ids=str
)
@pytest.mark.parametrize("name", [name for name in METHODS if "Adaptive" not in name])
def test_whole_weights_equal_repeated_rows(name, options):
    rows = np.repeat(np.arange(48), COUNTS)
    weighted = tuned(name, **options).fit(X, Y, sample_weight=COUNTS)
    repeated = tuned(name, FOLDS[rows], **options).fit(X[rows], Y[rows])
    assert_same_curve(weighted, repeated)
    assert_allclose(weighted.predict(X), repeated.predict(X), atol=1e-7)


def weighted_problem(X, y, weights):
    """The rows of a plain least-squares problem, and the columns' centre and scale."""
    centre = np.average(X, axis=0, weights=weights)
    scale = np.sqrt(np.average((X - centre) ** 2, axis=0, weights=weights))
    root = np.sqrt(weights / weights.mean())
    centred = y - np.average(y, weights=weights)
    return (X - centre) / scale * root[:, None], centred * root, centre, scale


def first_ridge(X, y, weights):
    rows, _, centre, scale = weighted_problem(X, y, weights)
    alphas = np.linalg.norm(rows, 2) ** 2 * np.logspace(2, -6, 33)
    ridge = LeaveOneOutRidge(alphas)
    return ridge.fit((X - centre) / scale, y, weights / weights.mean()).coef_


def first_lasso(X, y, weights):
    whole = weighted_problem(X, y, weights)[:2]
    lambdas = max(abs(whole[1] @ whole[0])) / len(y) * np.geomspace(1, 0.001, 46)
    labels, errors = y.argsort().argsort() % 5, 0
    for test in (labels == label for label in range(5)):
        *inner, centre, scale = weighted_problem(X[~test], y[~test], weights[~test])
        path = lasso_path(*inner, alphas=lambdas, tol=1e-12)[1]
        centred = y[test] - np.average(y[~test], weights=weights[~test])
        misses = (X[test] - centre) / scale @ path - centred[:, None]
        errors += weights[test] @ misses**2
    return coordinate_descent(*whole, len(y) * lambdas[errors.argmin()])


@pytest.mark.parametrize("initial", ["ridge", "lasso"])
def test_the_adaptive_lasso_tunes_its_first_fit_on_whole_weighted_rows(initial):
    """Repeated rows give another result, since a held-out row's copies train too."""
    kept = X[COUNTS > 0], Y[COUNTS > 0], COUNTS[COUNTS > 0]
    first = abs({"ridge": first_ridge, "lasso": first_lasso}[initial](*kept))
    rows, y, _, scale = weighted_problem(*kept)
    used, expected = first > 0, np.zeros(10)
    strength = first[used] / first.max()
    solved = coordinate_descent(rows[:, used] * strength, y, len(y) * 0.02)
    expected[used] = strength * solved
    model = baselines.AdaptiveLassoCV.fixed(0.02, initial=initial, **GLMNET)
    model.fit(X, Y, sample_weight=COUNTS)
    assert_allclose(model.coef_ * scale, expected, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("weights", [None, COUNTS], ids=["plain", "weighted"])
@pytest.mark.parametrize("name", METHODS)
def test_a_batch_effect_changes_nothing(name, weights):
    batch = np.arange(48) % 2
    plain, shifted = (
        tuned(name, covariates=[10]).fit(np.c_[values, batch], y, sample_weight=weights)
        for values, y in [(X, Y), (X + np.outer(batch, np.arange(10) - 20), Y + batch)]
    )
    assert_same_curve(plain, shifted)
    assert plain.support_.any()
    assert_allclose(shifted.coef_[:10], plain.coef_[:10], atol=1e-7)


@pytest.mark.parametrize("name", METHODS)
def test_the_residuals_are_orthogonal_to_a_covariate(name):
    model = tuned(name, covariates=[0]).fit(X, Y, sample_weight=COUNTS)
    residuals = COUNTS * (Y - model.predict(X))
    assert_allclose([residuals.sum(), residuals @ X[:, 0]], 0, atol=1e-9)


def test_the_lasso_and_sace_meet_their_conditions_with_penalty_factors():
    standard, y, scale = standardized(X, Y)
    b0 = coordinate_descent(standard / FACTORS, y, 48 * 0.1) / FACTORS
    lasso = baselines.LassoCV.fixed(0.1, penalty_factor=FACTORS).fit(X, Y)
    assert_allclose(lasso.coef_ * scale, b0, atol=1e-8)
    sace = baselines.SACECV.fixed(0.1, d=0.5, penalty_factor=FACTORS).fit(X, Y)
    b = sace.coef_ * scale
    gradient = (standard.T @ (y - standard @ b) - b + 0.5 * b0) / 48
    assert violation(gradient, b, 0.1 * FACTORS, 0.1) <= 1e-8


def test_penalty_factors_multiply_the_adaptive_lassos_own():
    standard, y, scale = standardized(X, Y)
    alphas = np.linalg.norm(standard, 2) ** 2 * np.logspace(2, -6, 33)
    first = abs(LeaveOneOutRidge(alphas).fit(standard, y).coef_)
    strength = first / first.max() / FACTORS
    expected = strength * coordinate_descent(standard * strength, y, 48 * 0.01)
    model = baselines.AdaptiveLassoCV.fixed(
        0.01, initial="ridge", penalty_factor=FACTORS
    )
    assert_allclose(model.fit(X, Y).coef_ * scale, expected, atol=1e-8)


@pytest.mark.parametrize("name", WITH_FACTORS)
def test_a_fold_uses_the_penalty_factors_as_a_whole_fit_does(name):
    (method, settings), train, test = METHODS[name], np.arange(36), np.arange(36, 48)
    options = {"penalty_factor": FACTORS, **settings}
    fold = method(0.1, [(train, test)], **options).fit(X, Y)
    alone = method.fixed(0.1, **options).fit(X[train], Y[train])
    assert_allclose(fold.cv_residuals_, Y[test] - alone.predict(X[test]), atol=1e-7)


@pytest.mark.parametrize("name", WITH_FACTORS)
def test_factors_of_zero_and_infinity_make_a_covariate_and_drop_a_column(name):
    given = tuned(name, penalty_factor=[np.inf, 0, *FACTORS[2:]]).fit(X, Y)
    meant = tuned(name, penalty_factor=FACTORS[1:], covariates=[0]).fit(X[:, 1:], Y)
    assert_same_curve(given, meant)
    assert_allclose(given.coef_, [0, *meant.coef_], atol=1e-7)


@pytest.mark.process
@pytest.mark.parametrize("name", WITH_FACTORS)
@pytest.mark.parametrize("size", [0.01, 100])
def test_the_default_grid_starts_where_nothing_is_selected(name, size):
    method, settings = METHODS[name]
    options = {**settings, "penalty_factor": size * FACTORS}
    options.pop("tol", None)
    top = method(cv=3, **options).fit(X, Y).cv_results_.lam.max()
    standard, y, _ = standardized(X, Y)
    assert top == pytest.approx(max(abs(y @ standard) / 48 / FACTORS / size))
    assert not method.fixed(top * 1.001, **options).fit(X, Y).support_.any()

"""One fit, the construction and the path, against independent truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import (
    algorithm_1,
    coordinate_descent,
    correlated_data,
    sppcso_violation,
    standardized,
)

from sppcso_r import SPPCSO, augment, datasets, sppcso_path
from sppcso_r.baselines import SPPCRCV

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

seeds = st.integers(0, 10**6)
thetas = st.sampled_from([0.1, 0.5, 0.99, 1.0])
cutoffs = st.sampled_from([1.0, 0.1, "gram"])


@pytest.mark.parametrize("solver", ["picasso", "glmnet"])
def test_reference_cases(small_case, solver):
    X, y, fits = small_case
    for fit in fits:
        model = SPPCSO(fit["lam"], fit["theta"], fit["cutoff"], solver=solver).fit(X, y)
        assert_allclose(model.coef_, [fit["coef"].get(c, 0) for c in X], 0, 1e-6)
        assert model.intercept_ == pytest.approx(fit["intercept"], abs=1e-6)
        assert list(X.columns[model.lasso_support_]) == fit["lasso_support"]
        assert set(model.summary().index) == set(fit["coef"])
        assert model.kkt_violation_ <= 1e-8
        assert model.solver_.startswith(solver)


@given(seeds, st.floats(0.02, 2), thetas, cutoffs, st.booleans())
def test_agrees_with_algorithm_1(seed, lam, theta, cutoff, intercept):
    X, y = correlated_data(seed)
    model = SPPCSO(lam, theta, cutoff, intercept).fit(X, y)
    coef, support = algorithm_1(X, y, lam, theta, cutoff, intercept)
    assert_allclose(model.coef_, coef, atol=1e-8)
    assert_array_equal(model.lasso_support_, support)


@pytest.mark.parametrize("cutoff", [1.0, "gram"])
def test_tends_to_sppcr(cutoff):
    X, y = correlated_data()
    sppcr = SPPCRCV.fixed(1 - 0.6, cutoff=cutoff).fit(X, y)
    assert_allclose(SPPCSO(1e-10, 0.6, cutoff).fit(X, y).coef_, sppcr.coef_, atol=1e-7)


@given(seeds, thetas, cutoffs, st.sampled_from([(30, 60), (80, 8)]))
def test_order_and_units_change_no_prediction(seed, theta, cutoff, shape):
    X, y = correlated_data(seed, *shape)
    rng = np.random.default_rng(seed)
    rows, columns = rng.permutation(shape[0]), rng.permutation(shape[1])
    scale = 10 ** rng.uniform(-8, 8, shape[1]) * rng.choice([-1, 1], shape[1])
    other = ((X + rng.uniform(-1e3, 1e3, shape[1])) * scale)[:, columns]
    model = SPPCSO(0.1, theta, cutoff)
    expected = model.fit(X, y).predict(X)
    assert_allclose(model.fit(other[rows], y[rows]).predict(other), expected, atol=1e-8)


@pytest.mark.parametrize("solver", ["picasso", "glmnet"])
@pytest.mark.parametrize("lam", [1e-2, 1e-5])
def test_is_certified_where_the_lasso_is_saturated(lam, solver):
    X, y, _ = datasets.make_example2(50, random_state=0)
    model = SPPCSO(lam, solver=solver).fit(X, y)
    assert 40 < model.lasso_support_.sum() < 50
    assert sppcso_violation(model, X, y) <= 1e-8


@pytest.mark.parametrize("noise", [1e-3, 1e-5, 1e-7])
def test_nearly_equal_columns_are_certified(noise):
    X, y = correlated_data()
    X = np.hstack([X, X + noise * np.random.default_rng(0).normal(size=X.shape)])
    assert sppcso_violation(SPPCSO(0.05).fit(X, y), X, y) <= 1e-8


def test_equal_columns_enter_together_and_share_a_coefficient():
    X, y = correlated_data()
    X = np.column_stack([X, 5 - 3 * X[:, 0], X[:, 0], X[:, 1]])
    model = SPPCSO(0.1, 0.7).fit(X, y)
    b = model.coef_ * X.std(axis=0)
    assert model.lasso_support_[[0, 1, 12, 13, 14]].all()
    assert_allclose([-b[12], b[13], b[14]], [b[0], b[0], b[1]])
    assert sppcso_violation(model, X, y) <= 1e-8
    assert_allclose(model.eigenvalues_, augment(X, y, 0.1).eigenvalues, atol=1e-12)


def test_any_lasso_on_the_augmented_design_gives_sppcso():
    X, y = correlated_data()
    built, model = augment(X, y, 0.2, 0.6, 0.5), SPPCSO(0.2, 0.6, 0.5).fit(X, y)
    X_star, y_star = built
    b = coordinate_descent(X_star, y_star, len(y_star) * built.solver_lam)
    assert_allclose(b / built.x_scale, model.coef_, atol=1e-8)
    assert built.y_mean - built.x_mean @ model.coef_ == pytest.approx(model.intercept_)

    chosen = standardized(X, y)[0][:, built.lasso_support]
    e = np.linalg.eigvalsh(chosen.T @ chosen / len(y))[::-1] / 0.5
    assert_allclose(built.eigenvalues, 0.5 * e)
    assert_allclose(built.shrinkage, np.where(e >= 1, (e - 1 + 0.6) / e, 0.6 * e))


def test_with_an_empty_support_nothing_is_added():
    X, y = correlated_data()
    built = augment(X, y, 100.0)
    assert built.X_star.shape == X.shape and built.solver_lam == 100.0


@pytest.mark.slow
@given(seeds, thetas, cutoffs)
def test_a_path_is_its_single_fits_in_the_order_asked(seed, theta, cutoff):
    X, y = correlated_data(seed, 25, 40)
    lambdas = [0.01, 0.3, 50.0, 0.3, 0.05]
    path = sppcso_path(X, y, lambdas, theta, cutoff)
    assert list(path.lambdas) == lambdas
    for at, lam in enumerate(lambdas):
        model = SPPCSO(lam, theta, cutoff).fit(X, y)
        assert_allclose(path.coefs[:, at], model.coef_, atol=1e-9)
        assert path.intercepts[at] == pytest.approx(model.intercept_)
        assert_array_equal(path.lasso_supports[:, at], model.lasso_support_)


def test_the_default_path_starts_where_the_first_column_enters():
    path = sppcso_path(*correlated_data())
    assert path.coefs.shape == (12, 100)
    assert not path.coefs[:, 0].any() and path.coefs[:, 1].any()
    assert sppcso_path(*correlated_data(), 0.1).coefs.shape == (12, 1)


@given(seeds, st.sampled_from(["dummies", "sparse"]), st.sampled_from([0.3, 0.03]))
@pytest.mark.slow
def test_where_the_lasso_has_many_solutions_the_order_still_decides_none(
    seed, kind, lam
):
    rng = np.random.default_rng(seed)
    if kind == "dummies":
        X = np.hstack([np.eye(4)[np.arange(20) % 4], np.eye(10)[np.arange(20) // 2]])
    else:
        X = 1.0 * (rng.random((20, 200)) < 0.1)
    y = X[:, :4] @ [2, 1, -1, -2] + rng.normal(size=20)
    order = rng.permutation(X.shape[1])
    model = SPPCSO(lam).fit(X, y)
    assert_allclose(
        SPPCSO(lam).fit(X[:, order], y).coef_, model.coef_[order], atol=1e-7
    )
    assert_allclose(sppcso_path(X, y, [1, lam]).coefs[:, 1], model.coef_, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("lam", [1e-4, 1e-5, 1e-6])
def test_ties_among_genotypes_are_broken_alike_at_a_small_lam(lam):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        X, order = rng.integers(0, 3, (6, 200)), rng.permutation(200)
        y = X[:, :3].sum(axis=1) + seed % 2 * rng.normal(size=6)
        coef = SPPCSO(lam).fit(X, y).coef_
        assert_allclose(SPPCSO(lam).fit(X[:, order], y).coef_, coef[order], atol=1e-7)
        assert_allclose(sppcso_path(X, y, [lam]).coefs[:, 0], coef, atol=1e-7)

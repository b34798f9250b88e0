"""What the methods must achieve over several simulations. Run by `make quality`."""

import numpy as np
import pytest
from sklearn.feature_selection import SelectKBest, f_regression

from sppcso_r import SPPCSOCV, stability_selection
from sppcso_r.baselines import LassoCV
from sppcso_r.datasets import make_example2

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)


def test_the_default_is_near_the_lasso_on_independent_columns():
    errors = []
    for rng in map(np.random.default_rng, range(5)):
        X = rng.normal(size=(1200, 600))
        coef = rng.uniform(2, 3, 15) * rng.choice([-1, 1], 15)
        y = X[:, :15] @ coef + rng.normal(size=1200)
        models = [m.fit(X[:200], y[:200]) for m in (SPPCSOCV(), LassoCV())]
        errors.append([np.mean((y - m.predict(X))[200:] ** 2) for m in models])
    ours, lasso = np.mean(errors, axis=0)
    assert ours <= 1.1 * lasso


def test_the_default_halves_the_lassos_estimation_error_on_example_2():
    errors = []
    for seed in range(5):
        X, y, coef = make_example2(100, random_state=seed)
        models = [m.fit(X, y) for m in (SPPCSOCV(), LassoCV())]
        errors.append([np.linalg.norm(m.coef_ - coef) for m in models])
    ours, lasso = np.mean(errors, axis=0)
    assert ours <= lasso / 2


def test_relax_finds_exactly_the_true_columns_more_often_than_the_default():
    found = []
    for seed in range(4):
        X, y, coef = make_example2(100, random_state=seed)
        models = SPPCSOCV().fit(X, y), SPPCSOCV(relax=True).fit(X, y)
        found.append([np.array_equal(m.support_, coef != 0) for m in models])
    default, relaxed = np.sum(found, axis=0)
    assert relaxed >= default + 2


def test_the_bound_holds_in_simulation_where_single_fits_break_it():
    rng = np.random.default_rng(0)
    selector = SelectKBest(f_regression, k=8)
    false, single, bounds = [], [], []
    for _ in range(30):
        X = rng.normal(size=(60, 100))
        y = X[:, :2].sum(axis=1) + rng.normal(size=60)
        result = stability_selection(X, y, selector, n_pairs=10, random_state=1)
        false.append(len(set(result.selected) - {"x0", "x1"}))
        single.append(selector.fit(X, y).get_support()[2:].sum())
        bounds.append(result.error_bound)
    assert 0 < np.mean(false) <= np.mean(bounds) < np.mean(single)


def test_example_2_keeps_whole_groups_where_the_lasso_splits_them():
    X, y, _ = make_example2(n_samples=100, random_state=0)
    ours = stability_selection(X, y, n_pairs=25)
    lasso = stability_selection(X, y, "Lasso", n_pairs=25)
    assert set(ours.selected) >= {f"x{j}" for j in range(15)}
    assert (lasso.frequencies.iloc[:15] < lasso.threshold).any()

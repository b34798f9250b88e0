import numpy as np
import pandas as pd
import pytest
from joblib import parallel_backend
from numpy.testing import assert_allclose
from pandas.testing import assert_series_equal
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso
from sklearn.neighbors import KNeighborsRegressor

from sppcso_r import SPPCSO, SPPCSOCV, stability_selection
from sppcso_r.baselines import LassoCV
from sppcso_r.estimators._registry import METHODS
from sppcso_r.evaluation.stability._settings import at_tuned_settings, refit_lam

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(41, 10)), columns=list("abcdefghij"))
y = 3 * X["c"] - 2 * X["f"] + rng.normal(size=41)


def rows_of_each_half(**options):
    seen = []

    class Spy(BaseEstimator):
        def fit(self, X, y):
            seen.append(set(X[:, 0].astype(int)))
            self.coef_ = np.array([0 in seen[-1], 1])
            return self

    numbered = np.column_stack([np.arange(41.0), y])
    result = stability_selection(numbered, y, Spy(), n_pairs=6, **options)
    assert seen.pop(0) == set(range(41))  # the model whose sets are reported
    return seen, result


def test_halves_are_disjoint_pairs_and_frequencies_count_them():
    seen, result = rows_of_each_half()
    assert [len(rows) for rows in seen] == [20] * 12
    assert not any(a & b for a, b in zip(seen[::2], seen[1::2]))
    assert len({frozenset(rows) for rows in seen}) == 12
    assert_allclose(result.frequencies, [np.mean([0 in rows for rows in seen]), 1])
    assert result.selected == ["x1"]


def test_groups_stay_whole():
    groups = np.arange(41) % 8
    for rows in rows_of_each_half(groups=groups)[0]:
        inside = set(groups[list(rows)])
        assert len(inside) == 4 and len(rows) == np.isin(groups, list(inside)).sum()


def test_the_bound_counts_only_columns_that_vary():
    selector = SelectFromModel(Lasso(0.01), max_features=3, threshold=-np.inf)
    result = stability_selection(X.assign(k=1.0), y, selector, threshold=0.9, n_pairs=9)
    assert_allclose(result.error_bound, 3**2 / (0.8 * 10))
    assert {"c", "f"} <= set(result.selected)


@pytest.mark.slow
@pytest.mark.parametrize("model", [SPPCSO(0.05), LassoCV.fixed(0.05)])
def test_max_false_raises_lam_until_the_bound_is_met(model):
    loose = stability_selection(X, y, model, n_pairs=5)
    strict = stability_selection(X, y, model, n_pairs=5, max_false=1.5)
    assert strict.error_bound <= 1.5 < loose.error_bound
    assert set(strict.selected) == {"c", "f"} < set(loose.selected)
    again = stability_selection(X, y, strict.estimator, n_pairs=5)
    assert_series_equal(again.frequencies, strict.frequencies)


@pytest.mark.parametrize("kind", METHODS.values())
def test_the_tuned_settings_give_the_tuned_model(kind):
    model = kind(cv=3, fit_intercept=False).fit(X, y)
    fixed = at_tuned_settings(model, model.lam_).fit(X, y)
    assert not hasattr(fixed, "cv_results_")
    assert_allclose(fixed.coef_, model.coef_, atol=1e-3)


def test_a_model_that_keeps_most_columns_is_refitted_more_strictly():
    noise = np.random.default_rng(1).normal(size=(41, 200))
    narrow, wide = LassoCV().fit(X, y), LassoCV().fit(np.hstack([X, noise]), y)
    assert narrow.support_.mean() > 0.25 > wide.support_.mean()
    assert refit_lam(narrow) == narrow.lam_1se_ > narrow.lam_
    assert refit_lam(wide) == wide.lam_ < wide.lam_1se_


def test_tuning_is_done_once_unless_asked():
    sizes = []

    class Counted(SPPCSOCV):
        def fit(self, X, y):
            sizes.append(len(y))
            return super().fit(X, y)

    model = Counted(thetas=[0.99], cutoffs=[0.1])
    assert type(stability_selection(X, y, model, n_pairs=1).estimator) is SPPCSO
    stability_selection(X, y, model, n_pairs=1, retune=True)
    assert sizes == [41, 41, 20, 20]


def test_a_fixed_model_is_used_as_given_with_missing_values_and_threads():
    holes = X.mask(np.arange(410).reshape(41, 10) % 23 == 0)
    options = {"estimator": LassoCV.fixed(0.6), "n_pairs": 4, "missing": "mean"}
    one = stability_selection(holes, y, **options)
    with parallel_backend("threading"):
        two = stability_selection(holes, y, n_jobs=2, **options)
    assert_series_equal(one.frequencies, two.frequencies)
    assert set(one.selected) == {"c", "f"}


@pytest.mark.parametrize(
    "options, message",
    [
        ({"threshold": 0.5}, "threshold"),
        ({"threshold": "high"}, "threshold"),
        ({"max_false": 0}, "max_false must be"),
        ({"max_false": 1, "estimator": "Ridge"}, "sparse methods"),
        ({"max_false": 1, "estimator": Lasso()}, "sparse methods"),
        ({"n_pairs": 0}, "n_pairs"),
        ({"estimator": "Laso"}, "unknown method"),
        ({"estimator": Lasso}, "estimator must be"),
        ({"estimator": KNeighborsRegressor()}, "get_support"),
        ({"groups": np.arange(41) % 3}, "at least 4 groups"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        stability_selection(X, y, **options)

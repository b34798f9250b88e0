"""The relaxed fit, and prediction intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import algorithm_1, correlated_data, penalty_rows, standardized

from sppcso_r import SPPCSO, SPPCSOCV
from sppcso_r.baselines import LassoCV, RidgeCV
from sppcso_r.tuning import _folds

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)


@given(st.integers(0, 999), st.floats(0, 1), st.sampled_from([1, 0.1]), st.booleans())
def test_it_mixes_the_fit_with_sppcr_on_its_support(seed, relax, cutoff, copies):
    X, y = correlated_data(seed, 20, 30, 0.5)
    if copies:
        X[:, 9] = 1 - 2 * X[:, 0]
    plain = SPPCSO(0.15, 0.8, cutoff).fit(X, y)
    A, (standard, centred, scale) = plain.support_, standardized(X, y)
    stacked = np.vstack([standard, penalty_rows(standard, A, 0.8, cutoff)])[:, A]
    expected = (1 - relax) * plain.coef_
    refit = np.linalg.solve(stacked.T @ stacked, centred @ standard[:, A])
    expected[A] += relax * refit / scale[A]
    model = SPPCSO(0.15, 0.8, cutoff, relax=relax).fit(X, y)
    assert_allclose(model.coef_, expected, atol=1e-9)
    assert model.relax_ == relax and model.kkt_violation_ <= 1e-8


def test_without_relax_nothing_changes():
    X, y = correlated_data()
    assert_allclose(
        SPPCSO(relax=0).fit(X, y).coef_, algorithm_1(X, y, 0.1, 0.99)[0], atol=1e-9
    )
    plain, zero = SPPCSOCV().fit(X, y), SPPCSOCV(relax=[0]).fit(X, y)
    assert plain.cv_results_.equals(zero.cv_results_)
    assert "relax" not in plain.cv_results_ and plain.relax_ == 0


def test_the_cutoff_is_chosen_by_the_paired_standard_error():
    labels, cutoffs, differs = np.arange(40) % 4, [0.04, 0.01], False
    for X, y in (correlated_data(seed, 40, 20) for seed in range(6)):
        model = SPPCSOCV([0.3, 0.1], 0.6, cutoffs, labels, relax=True).fit(X, y)
        results, errors = model.cv_results_, []
        rows = [results[results.cutoff == c].mean_mse.idxmin() for c in cutoffs]
        for row in results.loc[rows].itertuples():
            fit = SPPCSO(row.lam, 0.6, row.cutoff, relax=row.relax)
            held = [labels == label for label in range(4)]
            misses = [
                y[out] - fit.fit(X[~out], y[~out]).predict(X[out]) for out in held
            ]
            errors.append(np.mean(np.square(misses), axis=1))
        gap = errors[0] - errors[1]
        keeps_larger = gap.mean() <= gap.std(ddof=1) / 2
        assert model.best_index_ == rows[0 if keeps_larger else 1]
        differs |= keeps_larger != (gap.mean() <= results.se_mse[rows[1]])
    assert differs  # from the rule without relax


@pytest.mark.parametrize(
    "model", [SPPCSO(relax="all"), SPPCSO(relax=2), SPPCSOCV(relax=[-1])]
)
def test_a_bad_relax_is_named(model):
    with pytest.raises(ValueError, match="relax must be a number from 0 to 1"):
        model.fit(*correlated_data())


@pytest.mark.parametrize("most_kept", [0, 1000])
@pytest.mark.parametrize(
    "tuned, fixed",
    [
        (SPPCSOCV(rule="1se"), lambda m: SPPCSO(**m.best_params_)),
        (SPPCSOCV(relax=True), lambda m: SPPCSO(**m.best_params_)),
        (LassoCV(tol=1e-20), lambda m: LassoCV.fixed(m.lam_)),
        (RidgeCV(), lambda m: RidgeCV.fixed(m.lam_)),
    ],
)
def test_an_interval_is_a_quantile_of_held_out_residuals(
    monkeypatch, tuned, fixed, most_kept
):
    monkeypatch.setattr(_folds, "_MOST_KEPT", most_kept)
    (X, y), labels = correlated_data(n=39), np.arange(39) % 3
    tuned.set_params(cv=labels).fit(X, y)
    sizes = np.empty(39)
    for out in (labels == label for label in range(3)):
        sizes[out] = abs(y[out] - fixed(tuned).fit(X[~out], y[~out]).predict(X[out]))
    half = np.sort(sizes)[35]  # the 36th, since 0.9 * 40 = 36
    expected = tuned.predict(X)[:, None] + [-half, half]
    assert_allclose(tuned.predict_interval(X), expected, atol=1e-7)
    assert_array_equal(tuned.predict_interval(X, 0.975).shape, (39, 2))
    with pytest.raises(ValueError, match="needs 99 held-out rows.* has 39"):
        tuned.predict_interval(X, 0.99)


def test_a_model_without_residuals_says_to_refit():
    X, y = correlated_data()
    with pytest.raises(ValueError, match="Refit"):
        LassoCV.fixed(0.1).fit(X, y).predict_interval(X)

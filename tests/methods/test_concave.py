"""The concave fit, against the method written out with coordinate descent."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import (
    algorithm_1,
    coordinate_descent,
    correlated_data,
    penalty_rows,
    standardized,
)
from scipy import sparse

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    SPPCSOClassifier,
    SPPCSOClassifierCV,
    compare,
    datasets,
    load,
    sppcso_path,
    stability_selection,
)

pytestmark = pytest.mark.filterwarnings("error::sppcso_r.CertificateWarning")


def three_passes(X, y, lam, theta, cutoff, concave):
    b = algorithm_1(X, y, lam, theta, cutoff)[0]
    X, y, scale = standardized(X, y)
    b *= scale
    for _ in range(3):
        Z = penalty_rows(X, b != 0, theta, cutoff)
        thresholds = len(y) * np.maximum(lam - concave * np.abs(b), 0)
        b = coordinate_descent(
            np.vstack([X, Z]), np.r_[y, np.zeros(len(Z))], thresholds, b
        )
    return b / scale


@pytest.mark.slow
@given(
    st.integers(0, 999),
    st.sampled_from([(40, 12), (12, 25)]),
    st.sampled_from([0.05, 0.2, 0.6]),
    st.sampled_from([(0.5, 1.0), (0.99, 0.1)]),
    st.sampled_from([0.1, 1 / 3, 0.95]),
)
def test_one_fit_and_a_path_are_the_three_passes(seed, shape, lam, setting, concave):
    X, y = correlated_data(seed, *shape)
    right = three_passes(X, y, lam, *setting, concave)
    assert_allclose(
        SPPCSO(lam, *setting, concave=concave).fit(X, y).coef_, right, atol=1e-7
    )
    path = sppcso_path(X, y, [2 * lam, lam], *setting, concave=concave)
    assert_allclose(path.coefs[:, 1], right, atol=1e-7)


def test_factors_storage_and_relax_combine_with_it():
    X, y = correlated_data(1)
    right = SPPCSO(0.4, concave=True).fit(X, y)
    doubled = SPPCSO(0.2, concave=True, penalty_factor=np.full(12, 2.0))
    assert_allclose(doubled.fit(sparse.csr_matrix(X), y).coef_, right.coef_)
    relaxed = SPPCSO(0.4, concave=True, relax=1).fit(X, y)
    (S, Y, scale), kept = standardized(X, y), right.support_
    Z, S = penalty_rows(S, kept, 0.99, 1)[:, kept], S[:, kept]
    refit = np.linalg.solve(S.T @ S + Z.T @ Z, S.T @ Y)
    assert_allclose((relaxed.coef_ * scale)[relaxed.support_], refit)


def test_exact_copies_share_what_near_copies_would():
    X, y = correlated_data(2)
    X = np.c_[X, X[:, 0], -X[:, 1]]
    model = SPPCSO(0.9, concave=True).fit(X, y)
    assert_allclose(model.coef_[12:], model.coef_[:2] * [1, -1])
    S, Y, scale = standardized(X, y)
    b = SPPCSO(0.9).fit(X, y).coef_ * scale
    for _ in range(3):
        Z, slopes = penalty_rows(S, b != 0, 0.99, 1), np.maximum(0.9 - np.abs(b) / 3, 0)
        b = coordinate_descent(
            np.vstack([S, Z]), np.r_[Y, np.zeros(len(Z))], 40 * slopes, b
        )
    assert_allclose(model.coef_ * scale, b, atol=1e-8)


@pytest.mark.parametrize("theta", [0.99, 1])
@pytest.mark.parametrize("cutoff", [1, 0.003])
def test_free_columns_that_outnumber_the_rows_or_separate_stay_certified(theta, cutoff):
    X, y = correlated_data(3, 8, 60, rho=0.99)
    wide = SPPCSO(1e-5, theta, cutoff, concave=0.9).fit(X, y)
    X, y = correlated_data(3)
    apart = SPPCSOClassifier(0.01, theta, cutoff, concave=0.9)
    for model in (wide, apart.fit(np.c_[X, y > 4], y > 4)):
        assert np.isfinite(model.coef_).all() and model.kkt_violation_ <= 1e-8


@pytest.mark.parametrize("kind", [SPPCSO, SPPCSOCV, SPPCSOClassifier])
@pytest.mark.parametrize("value", [1, -0.1, np.nan, "yes", [0, 2]])
def test_a_bad_value_is_refused_by_name(kind, value):
    X, y = correlated_data()
    with pytest.raises(ValueError, match="concave must be"):
        kind(concave=value).fit(X, y > 4)


@pytest.mark.process
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_each_tuned_point_is_the_error_of_its_own_fits(n_jobs):
    X, y = correlated_data(4)
    folds, options = np.arange(40) % 2, {"concave": [0.2, 0, 0.5], "relax": [0, 1]}
    model = SPPCSOCV([0.5, 0.1], [0.9], [1, 0.1], folds, n_jobs=n_jobs, **options)
    for row in model.fit(X, y).cv_results_.itertuples():
        fixed = SPPCSO(row.lam, 0.9, row.cutoff, concave=row.concave, relax=row.relax)
        errors = [
            y[test] - fixed.fit(X[~test], y[~test]).predict(X[test])
            for test in (folds == 0, folds == 1)
        ]
        assert row.mean_mse == pytest.approx(np.mean(np.square(errors)))
    assert len(model.cv_results_) == 24


@pytest.mark.slow
def test_the_tuned_fit_finds_the_groups_and_is_saved_whole(tmp_path):
    X, y, truth = datasets.make_example2(100, random_state=0, n_features=60)
    model = SPPCSOCV(concave=True).fit(X, y)
    assert model.concave_ == model.best_params_["concave"] == 1 / 3
    assert model.support_[:15].all()
    assert model.support_.sum() < SPPCSOCV().fit(X, y).support_.sum()
    for name in ("m.json", "m.rds"):
        model.save(tmp_path / name)
        loaded = load(tmp_path / name)
        assert (loaded.concave, loaded.concave_) == (True, 1 / 3)
        assert_array_equal(loaded.predict_interval(X), model.predict_interval(X))
    assert stability_selection(X, y, "Concave", n_pairs=2).estimator.concave == 1 / 3


@pytest.mark.process
def test_the_commands_and_compare_take_it(tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)
    X, y = correlated_data(5, 40, 10)
    table = pd.DataFrame(X).add_prefix("g").assign(y=y, ill=np.where(y > 4, "b", "a"))
    table.to_csv("t.csv", index=False)
    tuned = SPPCSOClassifierCV(thetas=0.99, cutoffs=1, concave=0.2)
    for flags, model, target in [
        ("y --drop ill --lam 0.3 --concave", SPPCSO(0.3, concave=True), y),
        ("ill --drop y --concave 0.2 --theta 0.99 --cutoff 1", tuned, y > 4),
    ]:
        result = json.loads(run_command(f"fit t.csv --json --target {flags}").out)
        assert result["concave"] == model.fit(X, target).concave_
        assert result["intercept"] == pytest.approx(model.intercept_)
    fit = "fit t.csv --target y --drop ill --concave"
    run_command(f"{fit} --lam 0.3 --report r.html --rivals none --jobs 1")
    assert "The fit is concave" in (tmp_path / "r.html").read_text()
    assert "belongs to SPPCSO" in run_command(f"{fit} --method lasso", status=2).err
    words = (
        "compare t.csv --target y --drop ill --methods mean --concave --splits 2 --json"
    )
    printed = json.loads(run_command(words).out)["methods"][1]["mse"]
    assert printed == pytest.approx(compare(X, y, "Concave", splits=2)["mse"].item())

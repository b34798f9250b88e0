"""Weights, covariates and penalty factors: what they mean, and what they refuse."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data
from sklearn.linear_model import Lasso, LinearRegression

from sppcso_r import SPPCSO, SPPCSOCV, augment, sppcso_path
from sppcso_r.matrix import _forms

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)

SEEDS = st.integers(0, 9999)
SHAPES = st.sampled_from([(30, 50), (40, 8), (90, 6)])


def study(seed=0, n=40, p=12):
    X, y = correlated_data(seed, n, p)
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(X).add_prefix("g")
    table["age"] = rng.normal(50, 10, n)
    table["batch"] = np.resize(["b", "a", "c"], n)
    return table, y + 0.1 * table.age + 2 * (table.batch == "c")


def adjusted(kind=SPPCSO, **parameters):
    return kind(covariates=["age", "batch"], **parameters)


@pytest.mark.slow
@given(SEEDS, SHAPES, st.booleans(), st.sampled_from([1, "gram"]), st.booleans())
def test_whole_weights_equal_repeated_rows(seed, shape, intercept, cutoff, in_place):
    X, y = study(seed, *shape)
    weights = np.random.default_rng(seed).integers(0, 4, len(y))
    rows = np.repeat(np.arange(len(y)), weights)
    model = adjusted(
        lam=0.1, theta=0.7, cutoff=cutoff, fit_intercept=intercept, relax=0.5
    )
    expected = model.fit(X.iloc[rows], y.iloc[rows]).predict(X)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_forms, "_COPY_LIMIT", 0 if in_place else 10**6)
        assert_allclose(model.fit(X, y, sample_weight=weights).predict(X), expected)


@pytest.mark.slow
@given(SEEDS, SHAPES, st.booleans())
def test_a_batch_effect_changes_no_selected_coefficient(seed, shape, in_place):
    X, y = study(seed, *shape)
    rng, p = np.random.default_rng(seed), shape[1]
    weights = rng.uniform(0.2, 3, len(y))
    effects = np.column_stack([X.age, X.batch == "a"]) @ rng.normal(0, 30, (2, p))
    shifted = X.copy()
    shifted.iloc[:, :p] += effects
    before = adjusted().fit(X, y, sample_weight=weights)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_forms, "_COPY_LIMIT", 0 if in_place else 10**6)
        after = adjusted().fit(shifted, y, sample_weight=weights)
    assert_allclose(after.coef_[:p], before.coef_[:p], atol=1e-8)
    assert_allclose(after.predict(shifted), before.predict(X), atol=1e-7)


@pytest.mark.slow
@given(SEEDS, SHAPES)
def test_any_lasso_on_the_augmented_design_gives_the_model(seed, shape):
    X, y = study(seed, *shape)
    rng = np.random.default_rng(seed)
    options = {
        "covariates": ["age", "batch"],
        "penalty_factor": rng.uniform(0.3, 3, X.shape[1]),
    }
    weights = rng.integers(0, 4, len(y))
    built = augment(X, y, 0.2, 0.6, sample_weight=weights, **options)
    lasso = Lasso(built.solver_lam, fit_intercept=False, tol=1e-14, max_iter=10**6)
    model = SPPCSO(0.2, 0.6, **options).fit(X, y, sample_weight=weights)
    coef = lasso.fit(*built).coef_ / built.x_scale
    assert_allclose(coef, model.coef_ * model.support_, atol=1e-7)


def test_covariates_are_least_squares_on_what_the_columns_leave():
    X, y = study()
    weights = np.arange(40) % 3 + 1
    model = adjusted().fit(X, y, sample_weight=weights)
    left = y - X.iloc[:, :12] @ model.coef_[:12]
    design = np.column_stack([X.age, X.batch == "b", X.batch == "c"])
    peer = LinearRegression().fit(design, left, weights)
    assert list(model.covariate_coef_.index) == ["age", "batch=a", "batch=b", "batch=c"]
    assert_allclose(model.covariate_coef_, np.insert(peer.coef_, 1, 0))
    assert_allclose(model.coef_[12:], [peer.coef_[0], 0])
    assert model.intercept_ == pytest.approx(peer.intercept_)
    assert not model.support_[12:].any()
    assert_array_equal(model.transform(X), X[X.columns[model.support_]])
    path = sppcso_path(X, y, [0.1], covariates=[12, 13], sample_weight=weights)
    assert_allclose(path.covariate_coefs[0], model.covariate_coef_)


def test_the_first_lasso_is_glmnets():
    from rpy2.rinterface import evalr

    from sppcso_r.r.session._bridge import require
    from sppcso_r.r.session._convert import to_r

    require("glmnet")
    from rpy2 import rinterface

    X, y = correlated_data(1, 50, 80)
    weights, factors = np.arange(50) % 4 + 0.5, np.resize([0.5, 1.5], 80)
    peer = evalr(
        """function(x, y, w, v) as.vector(suppressWarnings(glmnet::glmnet(
        x, y, weights = w, penalty.factor = v, lambda = 0.1, thresh = 1e-22))$beta)"""
    )
    expected = np.array(peer(*(to_r(a, rinterface) for a in (X, y, weights, factors))))
    model = SPPCSO(0.1, 1, 1e-12, penalty_factor=factors)  # Z is then 0
    model.fit(X, y, sample_weight=weights)
    assert_array_equal(model.lasso_support_, expected != 0)
    assert_allclose(model.coef_, expected, atol=1e-7)


def test_each_fold_learns_from_its_own_rows_and_errors_are_weighted():
    X, y = study()
    labels, weights = np.arange(40) % 4, np.arange(40) % 5
    options = {"penalty_factor": {"g1": 0.2}, "relax": 0.5}
    tuned = adjusted(
        SPPCSOCV, lambdas=[0.3], thetas=0.5, cutoffs="gram", cv=labels, **options
    )
    tuned.fit(X, y, sample_weight=weights)
    residuals = np.empty(40)
    for out in (labels == label for label in range(4)):
        model = adjusted(lam=0.3, theta=0.5, cutoff="gram", **options)
        model.fit(X[~out], y[~out], sample_weight=weights[~out])
        residuals[out] = y[out] - model.predict(X[out])
    assert_allclose(
        tuned.cv_results_.mean_mse, np.average(residuals**2, weights=weights)
    )
    assert_allclose(tuned.cv_residuals_, residuals[weights > 0])


def test_rows_without_weight_take_no_part_in_tuning():
    X, y = correlated_data()
    weights = np.arange(40) % 4 > 0
    expected = SPPCSOCV().fit(X[weights], y[weights]).cv_results_
    X[~weights] = 1e200
    assert_allclose(SPPCSOCV().fit(X, y, sample_weight=weights).cv_results_, expected)


def test_every_way_to_name_a_covariate():
    X, y = study()
    expected, given = adjusted().fit(X, y).predict(X), X.copy()
    coded = X.assign(batch=pd.Categorical(X.batch.map({"a": 7, "b": 2, "c": 3})))
    for table, options in [
        (X, {"covariates": [13.0, np.int64(12)]}),
        (X, {"covariates": "batch", "penalty_factor": {"age": 0}}),
        (X, {"penalty_factor": pd.Series({"batch": 0, "age": 0})}),
        (X.to_numpy(), {"covariates": [12, "x13"]}),
        (X.to_numpy().tolist(), {"covariates": range(12, 14)}),
        (X.astype({"batch": "string"}), {"covariates": X.columns[12:]}),
        (coded, {"covariates": ["age", "batch"]}),
    ]:
        model = SPPCSO(**options).fit(table, y)
        assert_allclose(model.predict(table), expected)
    assert_allclose(model.predict(coded.astype({"batch": float})), expected)
    pd.testing.assert_frame_equal(X, given)


def test_an_infinite_factor_or_a_fully_explained_column_stays_out():
    X, y = study()
    expected = adjusted().fit(X.drop(columns=["g0", "g1"]), y).coef_
    X["g1"] = 3 * X.age - (X.batch == "a")
    model = adjusted(penalty_factor={"g0": np.inf}).fit(X, y)
    assert_allclose(model.coef_, [0, 0, *expected])
    assert not SPPCSO(penalty_factor=[np.inf] * 12).fit(X.iloc[:, :12], y).coef_.any()


@pytest.mark.slow
@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_a_common_factor_only_rescales_lam(size):
    X, y = correlated_data(0, 30, 50)
    scaled, plain = SPPCSOCV(penalty_factor=[size] * 50).fit(X, y), SPPCSOCV().fit(X, y)
    assert scaled.lam_ * size == pytest.approx(plain.lam_)
    assert_allclose(scaled.coef_, plain.coef_, atol=1e-9)


def test_a_rare_level_breaks_no_fold_and_an_unseen_one_is_named():
    X, y = study()
    X.loc[7, "batch"] = "Rare"
    model = adjusted(SPPCSOCV).fit(X, y)
    assert np.isfinite(model.cv_residuals_).all()
    assert model.predict(X)[7] == pytest.approx(y[7])
    X.loc[9, "batch"] = "new"
    with pytest.raises(ValueError, match="'batch' has the level 'new' in row 9"):
        model.predict(X)


def test_a_covariate_that_repeats_others_is_named():
    X, y = study()
    expected = adjusted().fit(X, y).predict(X)
    for repeat in (12 * X.age, X.batch.replace("a", "b"), 1.0, "one"):
        with pytest.warns(UserWarning, match="'again' repeats"):
            model = SPPCSO(covariates=[12, 13, 14]).fit(X.assign(again=repeat), y)
        assert_allclose(model.predict(X.assign(again=repeat)), expected)


def test_a_missing_covariate_gets_its_mean_only_if_asked():
    X, y = study()
    X.loc[3, "age"] = np.nan
    with pytest.raises(ValueError, match="row 3, column 'age'"):
        adjusted().fit(X, y)
    filled = X.fillna(X.age.mean())
    found = adjusted(missing="mean").fit(X, y).predict(X)
    assert_allclose(found, adjusted().fit(filled, y).predict(filled))


def at(row, value, usual=1.0):
    return [value if number == row else usual for number in range(40)]


@pytest.mark.parametrize(
    "options, columns, weights, message",
    [
        ({}, {}, at(5, -1), r"negative \(-1\) in row 5"),
        ({}, {}, at(6, None), "missing value .* in row 6"),
        ({}, {}, [0] * 40, "zero in every row"),
        ({}, {}, [1] * 39, "each of the 40 rows"),
        ({}, {}, pd.Series(range(40))[::-1], "different orders"),
        ({"cv": np.arange(40) // 10}, {}, np.arange(40) > 9, "Split 0 .* no weight"),
        ({"covariates": ["agee"]}, {}, None, "'agee', which is no .* mean 'age'"),
        ({"covariates": [14]}, {}, None, "from 0 to 13"),
        ({"covariates": [True] * 14}, {}, None, "names or positions"),
        ({"covariates": ["age"]}, {}, None, "column 'batch'.*`covariates`"),
        ({}, {"batch": list(map(str, range(40)))}, None, "more covariates.*40 levels"),
        ({}, {"batch": at(4, None, "a")}, None, "'batch' has a missing value in row 4"),
        ({}, {"age": at(2, "?")}, None, r"text '\?' in row 2, column 'age'"),
        ({"penalty_factor": {"RHO": 1}}, {}, None, "'RHO', which is no column"),
        ({"penalty_factor": {"g3": -1}}, {}, None, "column 'g3' is -1"),
        ({"penalty_factor": {"g3": np.nan}}, {}, None, "column 'g3' is nan"),
        ({"penalty_factor": {"age": np.inf}}, {}, None, "'age' is a covariate"),
        ({"penalty_factor": [1, 2]}, {}, None, "each of the 14 columns"),
    ],
)
def test_bad_input_is_named(options, columns, weights, message):
    X, y = study()
    model = adjusted(SPPCSOCV).set_params(**options)
    with pytest.raises(ValueError, match=message):
        model.fit(X.assign(**columns), y, sample_weight=weights)

"""Awkward and bad inputs, on every estimator."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data
from scipy import sparse
from sklearn.base import clone

from sppcso_r import SPPCSO, SPPCSOCV, baselines
from sppcso_r.estimators._registry import METHODS

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "error::RuntimeWarning", "ignore::sppcso_r.GridEdgeWarning"
)
FEW = {"mixing": 0.5, "d": 0.5, "thetas": 0.9, "cutoffs": 0.1, "cv": 3}
UNITLESS = (baselines.RidgeCV, baselines.LiuCV, baselines.SPPCRCV)


def quick(method):
    return method(**{k: v for k, v in FEW.items() if k in method().get_params()})


@pytest.fixture(params=METHODS.values(), ids=METHODS)
def tuned(request):
    return quick(request.param)


@pytest.fixture(params=[SPPCSO, *METHODS.values()], ids=["fixed", *METHODS])
def model(request):
    return quick(request.param)


@pytest.fixture
def data():
    return correlated_data(1, 30, 6)


@pytest.mark.slow
def test_lambdas_in_any_order_with_repeats(tuned, data):
    expected = clone(tuned).set_params(lambdas=[0.9, 0.3, 0.05]).fit(*data)
    tuned.set_params(lambdas=[0.05, 0.3, 0.3, 0.9]).fit(*data)
    pd.testing.assert_frame_equal(tuned.cv_results_, expected.cv_results_)
    assert tuned.set_params(lambdas=0.25).fit(*data).lam_ == 0.25


def test_lam_above_the_largest_useful_value(tuned, data):
    X, y = data
    if isinstance(tuned, UNITLESS[1:]):
        with pytest.raises(ValueError, match="lambdas"):
            tuned.set_params(lambdas=1e15).fit(X, y)
    elif isinstance(tuned, baselines.PLSCV):
        assert tuned.set_params(lambdas=1e15).fit(X, y).n_components_ == 1
    else:
        assert_allclose(tuned.set_params(lambdas=1e15).fit(X, y).predict(X), y.mean())


@pytest.mark.parametrize("value", [0.0, 0.1])
def test_constant_y(model, data, value):
    model.fit(data[0], np.full(30, value))
    assert not model.coef_.any() and model.intercept_ == pytest.approx(value)
    assert model.summary().empty


def test_constant_columns_get_nothing_and_change_nothing(model, data):
    X, y = data
    expected = clone(model).fit(X, y).coef_
    model.fit(np.column_stack([np.full(30, 0.1), X, np.zeros(30)]), y)
    assert_allclose(model.coef_, [0, *expected, 0], atol=1e-8)
    assert_allclose(model.fit(np.ones((30, 2)), y).predict(X[:, :2]), y.mean())


def test_duplicate_columns(model, data):
    X, y = data
    doubled = np.column_stack([X, X[:, 0]])
    assert model.fit(doubled, y).score(doubled, y) > 0.6
    if not hasattr(model, "gamma"):  # a concave penalty is lower with one copy
        assert model.coef_[0] == pytest.approx(model.coef_[-1]) != 0


def test_one_column(model, data):
    x = data[0][:, :1]
    assert model.fit(x, 5 * x[:, 0] + 1).coef_ == pytest.approx([5], rel=0.03)


def test_no_intercept(model, data):
    X = data[0] + 1
    y = 4 * X[:, 0] + 3
    model.set_params(fit_intercept=False).fit(X, y)
    assert model.intercept_ == 0 and model.kkt_violation_ <= 1e-8
    assert np.mean((y - model.predict(X)) ** 2) < 0.1 * np.mean(y**2)


@pytest.mark.slow
def test_types_and_layouts_leave_the_callers_arrays_alone(model, data):
    X, y = (data[0] > np.median(data[0], axis=0)).astype(float), data[1].round()
    expected = clone(model).fit(X, y).coef_
    frozen = np.asfortranarray(X)
    frozen.flags.writeable = False
    strided = np.repeat(X, 2, axis=1)[:, ::2]
    nullable = pd.DataFrame(X).astype("Int64")
    for given in [X, frozen, strided, nullable, *map(X.astype, (bool, "u1", "f4"))]:
        response = y.astype(int) if given is strided else y.copy()
        before = given.copy()
        assert_allclose(model.fit(given, response).coef_, expected, atol=1e-9)
        assert_array_equal(given, before)
        assert_array_equal(response, y)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_units(model, data, unit):
    X, y = data
    expected = clone(model).fit(X, y).predict(X)
    assert_allclose(model.fit(X * unit, y).predict(X * unit), expected, atol=1e-6)
    if isinstance(model, SPPCSO):
        model.set_params(lam=0.1 * unit)
    if isinstance(model, baselines.MnetCV):  # its ridge term has y's units
        expected = model.set_params(mixing=1).fit(X, y).predict(X)
    assert_allclose(model.fit(X, y * unit).predict(X) / unit, expected, atol=1e-6)


@pytest.mark.slow
def test_missing_values_can_take_the_training_mean(model, data):
    X, y = data
    holed, filled = X.copy(), X.copy()
    holed[3, 0], filled[3, 0] = np.nan, np.delete(X[:, 0], 3).mean()
    if not isinstance(model, SPPCSO):
        model.set_params(lambdas=0.1)
    expected = clone(model).fit(filled, y).predict(filled)
    model.set_params(missing="mean").fit(holed, y)
    assert_allclose(model.predict(holed), expected, atol=1e-8)


def with_cell(X, value):
    frame = pd.DataFrame(X, columns=list("abcdef")).astype(type(value))
    frame.iloc[7, 2] = value
    return frame


BAD_DATA = {
    r"X has a missing value \(NaN\) in row 7, column 'c'": lambda X, y: (
        with_cell(X, np.nan),
        y,
    ),
    "X has infinity in row 7, column 2": lambda X, y: (with_cell(X, np.inf).values, y),
    "X has the text .* in row 0, column 0": lambda X, y: (X.astype(str), y),
    "y has a missing value .* in row 29": lambda X, y: (X, [*y[1:], None]),
    "y has a missing value .* in row 0": lambda X, y: (X, [-(2**31)] + [1] * 29),
    "y has the text '3' in row 29": lambda X, y: (X, [*y[1:], "3"]),
    "X has a missing value": lambda X, y: (np.ma.masked_greater(X, 1), y),
    "30 rows, but y has 29": lambda X, y: (X, y[1:]),
    "y holds categories": lambda X, y: (X, pd.Series(y).astype("category")),
    "2 columns named 'a'": lambda X, y: (pd.DataFrame(X, columns=list("aacdef")), y),
    "Column 0 of X holds dates": lambda X, y: (pd.DataFrame(X).astype("M8[ns]"), y),
    "y must be a 1d array": lambda X, y: (X, X),
    "y is sparse": lambda X, y: (X, sparse.csr_matrix(y[:, None])),
}


def test_bad_data_is_named(model, data):
    for message, spoil in BAD_DATA.items():
        with pytest.raises((ValueError, TypeError), match=message):
            model.fit(*spoil(*data))


BAD_PARAMETERS = {
    "lam": [0, -1, np.nan, np.inf, "0.1", None],
    "theta": [0, 1.1, True],
    "cutoff": [0, "Gram"],
    "lambdas": [[], [1, -1], [np.nan], [[1, 2]], "auto"],
    "thetas": [[0.5, 0], []],
    "cutoffs": [-1, ["x"]],
    "cv": [
        1,
        31,
        2.5,
        "5",
        [1, 2],
        [1] * 30,
        [([0, 1], [1])],
        [([0], [30])],
        [np.nan] * 30,
    ],
    "rule": ["max"],
    "search": ["random"],
    "solver": ["sklearn"],
    "fit_intercept": ["no"],
    "missing": ["drop"],
    "n_jobs": [0, 1.5],
    "random_state": ["seed"],
    "n_lambdas": [0],
    "lambda_min_ratio": [1],
    "gamma": [1, [3, 0]],
    "mixing": [0, 1.5],
    "d": [-0.1, 2],
    "initial": ["ols"],
    "tol": [0],
    "max_sweeps": [0],
}


def test_bad_parameters_are_named(model, data):
    for name in BAD_PARAMETERS.keys() & model.get_params().keys():
        for value in BAD_PARAMETERS[name]:
            with pytest.raises(ValueError, match=rf"\b{name}\b"):
                clone(model).set_params(**{name: value}).fit(*data)


def test_a_failed_fit_keeps_the_earlier_model(data):
    model = SPPCSOCV().fit(*data)
    before = model.predict(data[0])
    with pytest.raises(ValueError):
        model.fit(data[0][:3, :2], data[1][:3])
    assert_array_equal(model.predict(data[0]), before)

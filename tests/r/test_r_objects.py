"""R's matrices, data frames and vectors as input."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import embedded_r, new_r

from sppcso_r import SPPCSO, SPPCSOCV, RWarning, glmnet_folds, read_table
from sppcso_r.r._objects import from_r


@contextmanager
def conversion(kind):
    """rpy2's high-level `r`, with one of its converters active."""
    embedded_r("NULL")
    from rpy2 import robjects
    from rpy2.robjects import conversion, numpy2ri, pandas2ri

    extra = {"numpy": numpy2ri.converter, "pandas": pandas2ri.converter}
    base = robjects.default_converter
    with conversion.localconverter(base + extra.get(kind, base)):
        yield robjects.r


@pytest.mark.parametrize(
    "code, expected",
    [
        ("c(1.5, NA)", [1.5, np.nan]),
        ("c(1L, NA)", [1, np.nan]),
        ("c(TRUE, NA, FALSE)", [1, np.nan, 0]),
        ("1:3", [1, 2, 3]),
        ("as.numeric(1:3)", [1, 2, 3]),
        ("ts(c(4, 5))", [4, 5]),
        ("matrix(c(1:5, NA), 2)", [[1, 3, 5], [2, 4, np.nan]]),
        ("Matrix::sparseMatrix(1:2, 2:3, x = c(7, 8))", [[0, 7, 0], [0, 0, 8]]),
        ("as.Date('2020-01-02')", ["2020-01-02"]),
        ("c('NA', NA)", ["NA", None]),
    ],
)
def test_values(code, expected):
    assert_array_equal(from_r(embedded_r(code)), expected)


def integer64(values):
    """R code for bit64's type, made without bit64."""
    data = ", ".join(map(str, np.array(values, "<i8").tobytes()))
    bits = f"readBin(as.raw(c({data})), 0, {len(values)}, endian = 'little')"
    return f"structure({bits}, class = 'integer64')"


@pytest.mark.parametrize("shape", ["x", "list2DF(list(x))", "`dim<-`(x, 2:3)"])
def test_integer64_needs_no_bit64(shape):
    values = [0, -1, 2**31, -(2**40) - 3, 2**53 - 1]
    code = f"local({{x <- {integer64([*values, -2**63])}; {shape}}})"
    assert_array_equal(np.ravel(from_r(embedded_r(code)), "F"), [*values, np.nan])


def test_integer64_is_not_rounded_in_silence():
    with pytest.warns(RWarning, match="integer64.*rounded"):
        from_r(embedded_r(integer64([2**53 + 1])))


@pytest.mark.process
def test_integer64_in_a_file(tmp_path):
    code = f"saveRDS(list(a = {integer64([5, -7])}, b = 1:2), 't.rds')"
    new_r(code, tmp_path)
    assert_array_equal(read_table(tmp_path / "t.rds"), [[5, 1], [-7, 2]])


def test_names_are_kept():
    matrix = from_r(embedded_r("cbind(a = c(u = 1, v = 2), 3:4)"))
    assert matrix.to_dict() == {"a": {"u": 1, "v": 2}, "V2": {"u": 3, "v": 4}}
    assert from_r(embedded_r("c(u = 1, v = 2)")).to_dict() == {"u": 1, "v": 2}


@pytest.mark.parametrize("kind", ["default", "numpy", "pandas"])
def test_data_frame_whatever_the_conversion(kind):
    with conversion("default") as r:
        frame = r(
            """data.frame(`a b` = c(NA, 2L), l = c(TRUE, NA), f = factor(c(20, NA)),
            m = I(cbind(u = 1:2, v = 3:4)), z = I(scale(c(1, 1), FALSE, FALSE)),
            row.names = c("r", "s"), check.names = FALSE)"""
        )
    with conversion(kind):
        found = from_r(frame)
    expected = {
        "a b": [np.nan, 2],
        "l": [1, np.nan],
        "f": pd.Categorical(["20", None]),
        "m.u": [1, 2],
        "m.v": [3, 4],
        "z": [1.0, 1.0],
    }
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected, index=["r", "s"]))


def test_other_things():
    mine = [1, 2]
    assert from_r(mine) is mine
    assert from_r(embedded_r("NULL")) is None
    with pytest.raises(ValueError, match="not an R list"):
        from_r(embedded_r("list(1, 2)"))


@pytest.mark.parametrize("kind", ["default", "numpy", "pandas"])
@pytest.mark.parametrize("column", ["c(NA, 2:32)", "c(NA, mtcars$am[-1] == 1)"])
def test_na_is_missing_in_a_fit(kind, column):
    with conversion(kind) as r:
        X, y = r(f"data.frame(wt = mtcars$wt, odd = {column})"), r("mtcars$mpg")
        with pytest.raises(ValueError, match="odd"):
            SPPCSO().fit(X, y)
        model = SPPCSO(missing="mean").fit(X, y)
    assert_allclose(model.x_mean_[1], embedded_r(f"mean({column}, na.rm = TRUE)")[0])


@pytest.mark.parametrize("kind", ["default", "numpy", "pandas"])
def test_a_factor_is_refused_by_name(kind):
    with conversion(kind) as r, pytest.raises(ValueError, match="cyl"):
        SPPCSO().fit(r("transform(mtcars[-1], cyl = factor(cyl))"), r("mtcars$mpg"))


@pytest.mark.parametrize("y", ["factor(mtcars$cyl)", "as.Date('2020-01-01') + 1:32"])
def test_a_response_that_is_no_number_is_refused(y):
    with pytest.raises(ValueError, match=r"\by\b"):
        SPPCSO().fit(embedded_r("mtcars[-1]"), embedded_r(y))


@pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
def test_r_input_fits_as_numpy_input_does():
    X, y = embedded_r("as.matrix(mtcars[-1])"), embedded_r("mtcars$mpg")
    grid = {"lambdas": [1, 0.1], "thetas": [0.9]}
    ours = SPPCSOCV.paper(cv=embedded_r("gl(4, 8, labels = letters[1:4])"), **grid)
    plain = SPPCSOCV.paper(cv=np.repeat(range(4), 8), **grid)
    rows = np.reshape(list(X), (10, 32)).T
    assert_allclose(ours.fit(X, y).predict(X), plain.fit(rows, list(y)).predict(rows))
    assert_allclose(ours.cv_results_["mean_mse"], plain.cv_results_["mean_mse"])
    assert list(ours.feature_names_in_[:2]) == ["cyl", "disp"]


def test_glmnet_folds_neither_use_nor_move_the_users_generator():
    expected = glmnet_folds(20, seed=3)
    before = list(embedded_r('set.seed(5, kind = "Wichmann-Hill"); .Random.seed'))
    try:
        assert_array_equal(glmnet_folds(20, seed=3), expected)
        assert list(embedded_r(".Random.seed")) == before
    finally:
        embedded_r('RNGkind("default")')

"""Models that cross between Python and R."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import SOURCE, embedded_r, new_r, small_data
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from sppcso_r import SPPCSO, SPPCSOCV, load
from sppcso_r.estimators._registry import METHODS
from sppcso_r.r.session._bridge import require
from sppcso_r.r.session._convert import to_r

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
X, y = small_data()


def in_r(code, *args):
    function = embedded_r(code)
    from rpy2 import rinterface

    return list(function(*(to_r(value, rinterface) for value in args)))


def assert_same_fit(found, expected):
    learnt = {name for name in vars(expected) if name.endswith("_")}
    if not hasattr(found, "selected_min_"):  # a fit made in R keeps no ranges or scores
        learnt -= {"selected_min_", "selected_max_", "z_scores_", "q_values_"}
        learnt -= {"training_scores_", "covariates_alone_"}
    assert {name for name in vars(found) if name.endswith("_")} == learnt
    for name in learnt - {"versions_"}:
        ours, theirs = getattr(found, name), getattr(expected, name)
        if isinstance(theirs, pd.DataFrame):
            pd.testing.assert_frame_equal(ours, theirs, rtol=1e-7)
        elif np.asarray(theirs).dtype.kind == "f":
            assert ours == pytest.approx(theirs, rel=1e-7, abs=1e-8), name
        else:
            assert_array_equal(ours, theirs, name)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_estimator_goes_to_r_and_back(method, tmp_path):
    few = X.iloc[:, :8]
    model = METHODS[method](lambdas=[0.5, 0.1], cv=3).fit(few, y)
    fit = model.to_r()
    assert in_r("function(m) c(coef(m))", fit) == [model.intercept_, *model.coef_]
    predicted = in_r("function(m, x) c(predict(m, x))", fit, few.to_numpy())
    assert_allclose(predicted, model.predict(few))
    model.save(tmp_path / "m.rds")
    loaded = load(tmp_path / "m.rds")
    assert type(loaded) is type(model)
    assert loaded.get_params() == model.get_params()
    assert_same_fit(loaded, model)


def test_to_r_leaves_the_workspace_alone():
    model = SPPCSO().fit(X, y)
    require("glmnet")  # It loads foreach, which sets an option that it needs later.
    state = "c(ls(globalenv(), all.names = TRUE), search(), names(options()))"
    before = list(embedded_r(state))
    shown = in_r("function(m) capture.output(print(m))", model.to_r())
    assert shown[0] == "SPPCSO, theta = 0.99, cutoff = 1"
    assert list(embedded_r(state)) == before


@pytest.mark.process
def test_saved_model_in_a_new_r(tmp_path):
    odd = X.rename(columns={"x1": 'a"); stop("b', "x2": "größe"})
    model = SPPCSO(missing="mean").fit(odd, y)
    model.save(tmp_path / "m.rds")
    found = new_r(
        """
        m <- readRDS("m.rds")
        bare <- list(coef = as.numeric(coef(m)), predicted = c(predict(m, x)))
        print(m)
        source(Sys.getenv("SCRIPT"))
        colnames(x) <- rownames(coef(m))[-1]
        x[1, 3] <- NA
        changed <- m
        changed$beta[1] <- 5
        saveRDS(changed, "changed.rds")
        report(bare = bare, names = colnames(x), filled = c(predict(m, x[, 40:1])),
               off_grid = failure(predict(m, x, s = 0.2)))""",
        tmp_path,
    )
    assert_allclose(found["bare"]["coef"], [model.intercept_, *model.coef_])
    assert_allclose(found["bare"]["predicted"], model.predict(odd))
    assert found["names"] == list(odd)
    odd.iloc[0, 2] = np.nan
    assert_allclose(found["filled"], model.predict(odd))
    assert "not fitted at s = 0.2" in found["off_grid"]
    with pytest.raises(ValueError, match="changed in R"):
        load(tmp_path / "changed.rds")
    with pytest.raises(ValueError, match="lam = 0.1 only"):
        load(tmp_path / "m.rds", lam=0.2)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (tmp_path / "m.rds").write_text("old")
    with pytest.raises(NotFittedError):
        SPPCSO().save(tmp_path / "m.rds")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.fixture(scope="module")
def fitted_in_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    code = """
        saveRDS(sppcso(x, y, 0.2, 0.5, "gram"), "one.rds")
        saveRDS(sppcso(x, y, 1e4), "empty.rds")
        saveRDS(sppcso(unname(x), y, 0.2, intercept = FALSE), "bare.rds")
        saveRDS(fit <- sppcso(x, y, c(2, 0.5)), "path.rds")
        saveRDS(cv.sppcso(x, y, theta = c(0.5, 0.9), nlambda = 12,
                          foldid = rep_len(1:4, 30)), "cv.rds")
        fit$format <- 99L
        saveRDS(fit, "newer.rds")
        saveRDS(small, "table.rds")
        writeBin(head(serialize(fit, NULL), 500), "cut.rds")"""
    new_r(SOURCE + code, folder)
    return folder


@pytest.mark.process
@pytest.mark.parametrize(
    "name, lam, expected",
    [
        ("one", None, SPPCSO(0.2, 0.5, "gram")),
        ("empty", None, SPPCSO(1e4)),
        ("bare", None, SPPCSO(0.2, fit_intercept=False)),
        ("path", 0.5, SPPCSO(0.5)),
        ("path", 0.7, SPPCSO(0.7)),
    ],
)
def test_a_fit_from_r_is_the_python_fit(fitted_in_r, name, lam, expected, tmp_path):
    table = X.to_numpy() if name == "bare" else X
    model = load(fitted_in_r / f"{name}.rds", lam=lam)
    assert model.get_params() == expected.get_params()
    assert_same_fit(model, expected.fit(table, y))
    model.save(tmp_path / "m.json")
    assert_array_equal(load(tmp_path / "m.json").predict(table), model.predict(table))


@pytest.mark.parametrize("lam, rule", [(None, "min"), ("lambda.1se", "1se")])
def test_a_tuning_from_r_is_the_python_tuning(fitted_in_r, lam, rule):
    model = load(fitted_in_r / "cv.rds", lam=lam)
    assert isinstance(model, SPPCSOCV) and model.rule == rule
    assert_same_fit(model, clone(model).fit(X, y))


@pytest.mark.parametrize(
    "name, lam, reason",
    [
        ("path", None, "2 values of lambda.*lam="),
        ("path", "lambda.min", "not tuned"),
        ("path", -1, "positive"),
        ("newer", None, "format"),
        ("table", None, "data.frame"),
        ("cut", None, "cannot read"),
    ],
)
def test_load_says_what_is_wrong(fitted_in_r, name, lam, reason):
    with pytest.raises(ValueError, match=reason):
        load(fitted_in_r / f"{name}.rds", lam=lam)

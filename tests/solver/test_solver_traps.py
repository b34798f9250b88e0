"""What picasso and glmnet do when called naively must not reach a result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import correlated_data, sppcso_violation, standardized

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    CertificateWarning,
    RError,
    augment,
    datasets,
    sppcso_path,
)
from sppcso_r.baselines import MCPCV, LassoCV
from sppcso_r.r._lasso import LassoCall, solve_lassos
from sppcso_r.r.session._bridge import require
from sppcso_r.solver import _lasso


@pytest.fixture
def trace_picasso():
    """Run R code at the start of each real picasso call."""
    require("picasso")
    from rpy2.rinterface import evalr

    where = "where = asNamespace('picasso')"
    yield lambda code: evalr(
        f"suppressMessages(trace('picasso', quote({code}), print = FALSE, {where}))"
    )
    evalr(f"suppressMessages(untrace('picasso', {where}))")


def test_picasso_is_given_x_and_then_x_star(trace_picasso):
    from rpy2.rinterface import evalr

    X, y = correlated_data()
    X_star = augment(X, y, 0.1).X_star
    evalr("seen <- NULL")
    trace_picasso("assign('seen', c(globalenv()$seen, dim(X)), globalenv())")
    SPPCSO(0.1).fit(X, y)
    shapes = np.reshape(
        list(evalr("local({x <- seen; rm(seen, envir = globalenv()); x})")), (-1, 2)
    )
    assert tuple(shapes[0]) == X.shape
    assert X_star.shape in map(tuple, shapes[1:])


@pytest.mark.parametrize("fit", [SPPCSO().fit, SPPCSOCV().fit, sppcso_path])
def test_nothing_is_fitted_without_picasso(trace_picasso, fit):
    trace_picasso("stop('picasso was reached')")
    with pytest.raises(RError, match="picasso was reached"):
        fit(*correlated_data())


@pytest.mark.parametrize("solver", ["picasso", "glmnet"])
def test_the_solver_neither_centres_nor_scales(solver):
    X = np.array([[2.0, 1], [2, -1], [2, 1], [2, -1]])  # orthogonal; one is constant
    y = np.array([7.0, 1, 7, 1])
    (b,) = solve_lassos(solver, [LassoCall(X, y, [0.5], 1e-14, 1000)])
    assert_allclose(b, [(8 - 0.5) / 4, 3 - 0.5])


def test_a_path_goes_on_past_99_9_percent_of_the_deviance():
    X, y, _ = datasets.make_example1(100, 0.5, random_state=0)
    lambdas = np.geomspace(30, 0.03, 40)
    path = sppcso_path(X, y, lambdas, cutoff="gram")
    residual = y - X @ path.coefs[:, -5] - path.intercepts[-5]
    assert residual.var() < 0.001 * y.var()
    assert_allclose(
        path.coefs[:, -1], SPPCSO(0.03, cutoff="gram").fit(X, y).coef_, atol=1e-9
    )
    assert len(LassoCV(lambdas).fit(X, y).cv_results_) == 40


def test_the_support_is_exact_on_nearly_equal_columns():
    X, y, _ = datasets.make_example2(100, random_state=0)
    assert sppcso_violation(SPPCSO(0.15).fit(X, y), X, y) <= 1e-8


@pytest.mark.filterwarnings("error")
def test_picassos_iteration_limit_is_survived():
    X, y, _ = standardized(*correlated_data(rho=0.99))
    (b,) = solve_lassos("picasso", [LassoCall(X, y, [1e-4], 1e-14, 1)])
    assert b.shape == (12,)


def test_an_unfinished_solve_warns_with_its_figure(monkeypatch):
    monkeypatch.setattr(_lasso, "_MOST_TURNS", 1)
    X, y, _ = datasets.make_example2(50, random_state=0)
    with pytest.warns(CertificateWarning) as heard:
        model = SPPCSO(1e-4).fit(X, y)
    assert model.kkt_violation_ > 1e-8
    assert f"{model.kkt_violation_:.2g}" in str(heard[0].message)


@pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
@pytest.mark.parametrize("method", [LassoCV, MCPCV])
def test_a_short_path_is_reported_and_stays_aligned(method):
    X, y = correlated_data()
    lambdas = np.geomspace(3, 0.003, 50)
    whole = method(lambdas).fit(X, y).cv_results_
    with pytest.warns(CertificateWarning, match="stopped short.*max_sweeps"):
        short = method(lambdas, max_sweeps=150).fit(X, y).cv_results_
    assert 0 < len(short) < 50
    assert_allclose(short, whole[: len(short)])

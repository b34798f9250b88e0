import numpy as np
import pytest

from sppcso_r.baselines import GSACECV, MCPCV, SACECV, LassoCV
from sppcso_r.datasets import make_example1
from sppcso_r.r.session._bridge import call
from sppcso_r.study.run._methods import FITS
from sppcso_r.study.run._run import Run, score


@pytest.fixture(scope="module")
def run():
    X, y, _ = make_example1(80, 3.0, random_state=0, n_features=15)
    return Run(0, "rat", "", 0, (X[:, ::3], y))


def descend_from_zero(X, y, n, lam, gamma, ridge=0.0):
    """Cyclic coordinate descent on |y - Xb|^2 / 2n + MCP + ridge |b|^2 / 2."""
    b, curvature = np.zeros(X.shape[1]), (X**2).sum(axis=0) / n
    for _ in range(1000):
        before = b.copy()
        for j, x in enumerate(X.T):
            z, v = x @ (y - X @ b) / n + curvature[j] * b[j], curvature[j] + ridge
            shrunk = np.sign(z) * max(abs(z) - lam, 0) / (v - 1 / gamma)
            b[j] = z / v if abs(z) > gamma * lam * v else shrunk
        if np.abs(b - before).max() < 1e-8:
            return b
    raise AssertionError("the descent did not converge")


@pytest.fixture(scope="module")
def mild():
    """Columns in units of their own, on which the descent has a single minimum."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(80, 5)) * [1, 10, 0.1, 3, 1] + 5
    standardized = (X - X.mean(axis=0)) / X.std(axis=0)
    y = standardized @ [3, -1, 0.6, 0, 0] + rng.normal(size=80) + 7
    return X, y, standardized, y - y.mean()


@pytest.mark.parametrize("mixing", [1.0, 0.5])
def test_a_cold_fit_solves_its_problem(mild, mixing):
    X, y, standardized, centred = mild
    found = call("readings.R", "cold_ncvreg", X, y, 0.4, "MCP", 3.0, mixing)
    lam, ridge = 0.4 * mixing, 0.4 * (1 - mixing)
    expected = descend_from_zero(standardized, centred, 80, lam, 3, ridge)
    np.testing.assert_allclose(found * X.std(axis=0), expected, atol=1e-3)


@pytest.mark.parametrize("d", [0.0, 1.0])
def test_a_cold_gsace_solves_its_problem(mild, d):
    X, y, standardized, centred = mild
    first = descend_from_zero(standardized, centred, 80, 0.4, 3)
    stacked = np.vstack([standardized, np.eye(5)]), np.append(centred, d * first)
    found = call("readings.R", "cold_gsace", X, y, 0.4, 3.0, d) * X.std(axis=0)
    np.testing.assert_allclose(
        found, descend_from_zero(*stacked, 80, 0.4, 3), atol=1e-3
    )


def test_a_cold_refit_keeps_lam_but_leaves_the_path():
    run = Run(1, "example1", "sigma=1", 0, None)
    path, cold = FITS["MCP"](run), FITS["MCP-cold"](run)
    assert cold["lam"] == path["lam"]
    assert abs(cold["estimation_error"] - path["estimation_error"]) > 1


@pytest.mark.parametrize("name, tuner", [("SACE", SACECV), ("GSACE", GSACECV)])
@pytest.mark.slow
def test_d_1_chooses_the_lam_of_a_tuning_of_its_own(run, name, tuner):
    model = tuner(d=1, random_state=run.fold_seed).fit(run.rows.X, run.rows.y)
    found = FITS[f"{name}-d1"](run)
    assert (found["d"], found["lam"]) == (1, pytest.approx(model.lam_))


def test_sace_at_d_1_is_the_lasso(run):
    found = FITS["SACE-d1"](run)
    lasso = LassoCV.fixed(found["lam"], tol=1e-14).fit(run.rows.X, run.rows.y)
    expected = score(run.rows, lasso.coef_, lasso.intercept_)
    assert found["test_mae"] == pytest.approx(expected["test_mae"], rel=1e-3)


def test_the_best_of_three_gammas_equals_tuning_them_together(run):
    model = MCPCV(gamma=[3, 8, 20], random_state=run.fold_seed)
    model.fit(run.rows.X, run.rows.y)
    found = FITS["MCP-tuned"](run)
    assert (found["gamma"], found["lam"]) == (model.gamma_, pytest.approx(model.lam_))

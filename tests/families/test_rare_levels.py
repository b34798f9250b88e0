"""A covariate's level without a finite effect must not hide the signal."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from r_helpers import SOURCE, new_r

from sppcso_r import (
    SPPCSOClassifierCV,
    SPPCSOCox,
    SPPCSOCoxCV,
    SPPCSOPoisson,
    SPPCSOPoissonCV,
    compare,
    load,
)
from sppcso_r.baselines import CoxLassoCV

TUNED = {"cox": SPPCSOCoxCV, "poisson": SPPCSOPoissonCV, "binomial": SPPCSOClassifierCV}


def study(family, events, seed=0):
    """g0 matters. The site c has six rows, and so many events among them."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(120, 6))).add_prefix("g")
    risk = np.exp(X.g0.to_numpy())
    y = {
        "cox": np.c_[rng.exponential(1 / risk), rng.random(120) < 0.5],
        "poisson": rng.poisson(risk / 2),
        "binomial": 1 * (rng.random(120) < risk**2 / (1 + risk**2)),
    }[family]
    has_event = (y[:, 1] if family == "cox" else y) > 0
    site = np.where(np.arange(120) % 2, "a", "b")
    site[np.flatnonzero(has_event)[:events]] = "c"
    site[np.flatnonzero(~has_event)[: 6 - events]] = "c"
    return X.assign(site=site), y


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The covariate")
@pytest.mark.parametrize("as_number", [False, True])
@pytest.mark.parametrize("events", [0, 1])
@pytest.mark.parametrize("family", TUNED)
def test_the_error_is_that_of_the_study_without_the_site(family, events, as_number):
    X, y = study(family, events)
    X = X.assign(site=1 * (X.site == "c")) if as_number else X
    grid = {"thetas": 0.99, "cutoffs": 1, "rule": "1se"}
    model = TUNED[family](covariates="site", **grid).fit(X, y)
    plain = TUNED[family](**grid).fit(X.drop(columns="site"), y)
    errors = [m.cv_results_.mean_deviance.min() for m in (model, plain)]
    assert model.support_[0] and errors[0] == pytest.approx(errors[1], rel=0.08)


@pytest.mark.slow
def test_a_rival_and_a_comparison_see_the_signal_too():
    X, y = study("cox", 1)
    assert CoxLassoCV(covariates="site", rule="1se").fit(X, y).support_[0]
    methods = {"site": SPPCSOCox(covariates="site"), "none": SPPCSOCox(9, covariates=6)}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        errors = compare(X, y, methods, splits=5)["deviance"]
    usual = compare(X.iloc[:, :6], y, SPPCSOCox(), splits=5)["deviance"].item()
    assert errors["site"] == pytest.approx(usual, rel=0.03)
    assert errors["site"] < errors["none"] - 0.1


@pytest.mark.parametrize(
    "kind, family", [(SPPCSOCox, "cox"), (SPPCSOPoisson, "poisson")]
)
def test_the_final_fit_names_a_level_without_events(kind, family, tmp_path):
    with pytest.warns(UserWarning, match="'site' separates.*its level 'c' has"):
        model = kind(covariates="site").fit(*study(family, 0))
    model.save(tmp_path / "m.json")
    assert load(tmp_path / "m.json").infinite_levels_ == {6: ["c"]}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not kind(covariates="site").fit(*study(family, 1)).infinite_levels_


def test_a_level_that_dies_before_any_other_event_has_no_finite_effect():
    X, y = study("cox", 1)
    y[X.site == "c"] = 1e-9, 1
    y[X.site != "c", 0] += 1
    with pytest.warns(UserWarning, match="its level 'c'"):
        SPPCSOCox(covariates="site").fit(X, y)


@pytest.mark.process
@pytest.mark.parametrize("family", TUNED)
def test_r_scores_such_a_level_alike(family, tmp_path):
    X, y = study(family, 1)
    X.to_csv(tmp_path / "x.csv", index=False)
    np.savetxt(tmp_path / "y.txt", y)
    errors = new_r(
        f"""{SOURCE} y <- drop(as.matrix(read.table("y.txt")))
        cv <- cv.sppcso(read.csv("x.csv"), y, c(0.1, 0.02, 0.001), 0.99,
          family = "{family}", covariates = "site", foldid = rep(1:4, 30))
        report(errors = cv$cvm)""",
        tmp_path,
    )["errors"]
    model = TUNED[family]([0.1, 0.02, 0.001], 0.99, 1, np.arange(120) % 4)
    results = model.set_params(covariates="site").fit(X, y).cv_results_
    assert_allclose(results.mean_deviance, errors, rtol=1e-6)

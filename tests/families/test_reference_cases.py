"""Exact answers for weights, covariates, factors, further stages and families."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import DATA
from numpy.testing import assert_allclose

from sppcso_r import sppcso_path
from sppcso_r.estimators._registry import ESTIMATORS
from sppcso_r.estimators._registry import FAMILIES as FAMILY_NAMED
from sppcso_r.matrix import _forms

pytestmark = pytest.mark.filterwarnings("error")

CASES = json.loads((DATA / "extended.expected.json").read_text())["fits"]
FAMILIES = json.loads((DATA / "families.expected.json").read_text())["fits"]
BACKGROUNDS = json.loads((DATA / "background.expected.json").read_text())["fits"]
RESPONSES = pd.read_csv(DATA / "responses.csv")
CASES += FAMILIES


def arguments_of(case, X):
    options = {name: case[name] for name in ("theta", "cutoff", "covariates")}
    if case.get("factors"):
        options["penalty_factor"] = np.where(np.arange(X.shape[1]) < 20, 0.5, 1.5)
    options |= {name: case[name] for name in ("concave", "relax") if case.get(name)}
    return options, np.arange(len(X)) % 3 + 1 if case["weighted"] else None


def fit_case(case, X, y, **more):
    options, weights = arguments_of(case, X)
    kind, per_row = ESTIMATORS[FAMILY_NAMED[case["family"]]].fixed, {}
    if case["family"] == "binomial":
        y = RESPONSES["case"] if case in FAMILIES + BACKGROUNDS else y > y.median()
    elif case["family"] == "poisson":
        y, per_row = RESPONSES["count"], {"offset": np.log(RESPONSES["exposure"])}
    elif case["family"] == "cox":
        y = RESPONSES[["time", "event"]]
    model = kind(case["lam"], **options, **more)
    return model.fit(X, y, sample_weight=weights, **per_row)


@pytest.mark.slow
@pytest.mark.parametrize("copy_limit", [0, 10**6])
@pytest.mark.parametrize("solver", ["picasso", "glmnet"])
@pytest.mark.parametrize("case", CASES)
def test_one_fit(small_case, monkeypatch, case, solver, copy_limit):
    monkeypatch.setattr(_forms, "_COPY_LIMIT", copy_limit)
    X, y, _ = small_case
    model = fit_case(case, X, y, solver=solver)
    expected = pd.Series(case["coef"]).reindex(X.columns, fill_value=0)
    assert_allclose(model.coef_, expected, rtol=1e-8, atol=0)
    assert model.intercept_ == pytest.approx(case.get("intercept", 0), rel=1e-8)
    assert list(X.columns[model.lasso_support_]) == case["lasso_support"]
    assert set(model.summary().index) == set(case["coef"]) - set(case["covariates"])
    assert list(model.covariate_coef_.index) == case["covariates"]
    assert model.kkt_violation_ <= 1e-8


@pytest.mark.parametrize("case", [c for c in CASES if c["family"] == "gaussian"])
def test_a_path(small_case, case):
    X, y, _ = small_case
    options, weights = arguments_of(case, X)
    path = sppcso_path(X, y, [1, case["lam"]], sample_weight=weights, **options)
    expected = pd.Series(case["coef"]).reindex(X.columns, fill_value=0)
    assert_allclose(path.coefs[:, 1], expected, rtol=1e-8, atol=0)
    assert path.intercepts[1] == pytest.approx(case["intercept"], rel=1e-8)


@pytest.mark.parametrize("copy_limit", [0, 10**6])
@pytest.mark.parametrize("case", BACKGROUNDS)
def test_a_background(small_case, monkeypatch, case, copy_limit):
    monkeypatch.setattr(_forms, "_COPY_LIMIT", copy_limit)
    model = fit_case(case, *small_case[:2], background=case["background"])
    assert_allclose(model.coef_, list(case["coef"].values()), rtol=1e-7)
    assert model.intercept_ == pytest.approx(case["intercept"] or 0, rel=1e-7)
    assert list(model.feature_names_in_[model.support_]) == case["selected"]
    assert model.kkt_violation_ <= 1e-8

"""Counts, against glm, glmnet and scikit-learn."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import embedded_r, new_r
from sklearn.linear_model import PoissonRegressor
from sklearn.metrics import mean_poisson_deviance

from sppcso_r import SPPCSOPoisson, SPPCSOPoissonCV, compare, load, stability_selection
from sppcso_r.baselines import PoissonElasticNetCV, PoissonLassoCV, PoissonRidgeCV

pytestmark = pytest.mark.filterwarnings("error::sppcso_r.CertificateWarning")

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(60, 8))).add_prefix("g")
X = (X - X.mean()) / X.std(ddof=0)
offset = np.log(rng.uniform(1, 5, 60))
mean = np.exp(0.6 * X.g0 - 0.4 * X.g1 + offset).to_numpy()
y, w = rng.poisson(mean), rng.uniform(0.5, 2, 60)
TABLE = X.assign(y=y, logt=offset, w=w)


@pytest.mark.process
def test_the_first_stage_the_rivals_and_the_limit_agree_with_r(tmp_path):
    TABLE.to_csv(tmp_path / "t.csv", index=False)
    found = new_r(
        """t <- read.csv("t.csv"); x <- as.matrix(t[1:8])
        net <- function(alpha, ...) as.numeric(coef(suppressWarnings(glmnet::glmnet(
          x, t$y, "poisson", offset = t$logt, alpha = alpha, lambda = 0.2,
          thresh = 1e-18, ...))))
        cv <- glmnet::cv.glmnet(x, t$y, family = "poisson", offset = t$logt,
          foldid = rep(1:5, 12), lambda = c(0.5, 0.2, 0.05))
        report(lasso = net(1), enet = net(0.5), ridge = net(0), cvm = cv$cvm,
          origin = net(1, intercept = FALSE),
          glm = coef(glm(t$y ~ x, poisson, weights = t$w, offset = t$logt)))""",
        tmp_path,
    )
    rivals = {
        "lasso": PoissonLassoCV.fixed(0.2),
        "origin": PoissonLassoCV.fixed(0.2, fit_intercept=False),
        "enet": PoissonElasticNetCV.fixed(0.2, mixing=0.5),
        "ridge": PoissonRidgeCV.fixed(0.2),
    }
    for name, model in rivals.items():
        model.fit(X, y, offset=offset)
        assert_allclose([model.intercept_, *model.coef_], found[name], atol=1e-6)
    first = SPPCSOPoisson(0.2).fit(X, y, offset=offset).lasso_support_
    assert_array_equal(first, np.array(found["lasso"][1:]) != 0)
    tuned = PoissonLassoCV([0.5, 0.2, 0.05], np.arange(60) % 5).fit(X, y, offset=offset)
    assert_allclose(tuned.cv_results_["mean_deviance"], found["cvm"], rtol=1e-3)
    limit = SPPCSOPoisson(1e-9, 1, 1e-9).fit(X, y, sample_weight=w, offset=offset)
    assert_allclose([limit.intercept_, *limit.coef_], found["glm"], atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("size", [0.03, 1e6])
def test_rare_and_huge_counts_are_fitted(size):
    counts = np.random.default_rng(1).poisson(size * mean)
    model = SPPCSOPoissonCV(concave=True).fit(X, counts, offset=offset - 300)
    total = model.predict(X, offset=offset - 300).sum()
    assert total == pytest.approx(counts.sum()) and model.kkt_violation_ <= 1e-8


@pytest.mark.parametrize(
    "counts, given, message",
    [
        (y - 1, None, "cannot be negative.* in row"),
        (0 * y, None, "Every count in y is zero"),
        (y, offset[1:], "offset has 59"),
        (y, 100 * np.exp(offset), "logarithm of the exposure"),
        (y, np.where(y == 0, np.nan, 0), "offset has a missing value"),
        (np.arange(60) == 3, None, "counts above zero is too small"),
    ],
)
def test_bad_input_is_named(counts, given, message):
    with pytest.raises(ValueError, match=message):
        SPPCSOPoissonCV().fit(X, counts, offset=given)


@pytest.mark.parametrize("name", ["m.json", "m.rds"])
def test_a_saved_model_names_its_family_and_needs_its_offset(name, tmp_path):
    model = SPPCSOPoisson().fit(X, y, offset=offset)
    model.save(tmp_path / name)
    loaded = load(tmp_path / name)
    right = np.exp(X @ model.coef_ + model.intercept_ + offset)
    assert_allclose(loaded.predict(X, offset=offset), right)
    assert_allclose(loaded.summary()["rate_ratio"], np.exp(model.summary()["coef"]))
    with pytest.raises(ValueError, match="fitted with an offset"):
        loaded.predict(X)
    if name == "m.json":
        document = json.loads((tmp_path / name).read_text())
        assert (document["family"], document["version"]) == ("poisson", 3)


def test_the_score_gives_the_offset_no_credit():
    empty, model = (SPPCSOPoisson(lam).fit(X, y, offset=offset) for lam in (99, 0.1))
    assert empty.score(X, y, offset=offset) == pytest.approx(0, abs=1e-12)
    fitted, null = (
        mean_poisson_deviance(y, m.predict(X, offset=offset)) for m in (model, empty)
    )
    assert model.score(X, y, offset=offset) == pytest.approx(1 - fitted / null)


def test_a_doubtful_offset_is_pointed_out():
    with pytest.warns(UserWarning, match="fitted without an offset"):
        SPPCSOPoisson().fit(X, y).predict(X, offset=offset)
    with pytest.warns(UserWarning, match="groups looks like .*an offset"):
        SPPCSOPoissonCV(0.1, 0.99, 1).fit(X, y, offset)
    with pytest.warns(UserWarning, match="looks like the exposure itself"):
        SPPCSOPoisson().fit(X, np.exp(offset).round(), offset=np.exp(offset))
    with pytest.warns(UserWarning, match="offset is 30 in new sample number 2"):
        SPPCSOPoisson().fit(X, y, offset=offset).predict(X[:2], offset=[1, 30])


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "source, count, exposure",
    [
        ("survival::cgd", "status", "tstop - tstart"),
        ("datasets::esoph", "ncases", "ncases + ncontrols"),
        ("as.data.frame(datasets::Seatbelts)", "DriversKilled", "kms"),
        ("survival::lung", "status - 1", "time"),
    ],
)
def test_real_offsets_and_rates_cause_no_caution(source, count, exposure):
    counts, logs = (
        np.array(embedded_r(f"with({source}, as.numeric({column}))"))
        for column in (count, f"log({exposure})")
    )
    table = np.arange(len(counts))[:, None] % 3
    model = SPPCSOPoisson().fit(table, counts, offset=logs)
    for given in (logs, 0 * logs, 0 * logs + np.log(1e5)):
        model.predict(table, offset=given)


def test_a_rival_converges_beside_a_strong_covariate():
    counts = np.random.default_rng(0).poisson(mean * np.exp(3 * X.g7))
    train, test = np.arange(40), np.arange(40, 60)
    tuned = PoissonLassoCV([0.5], [(train, test)], covariates="g7", tol=1e-13)
    fixed = PoissonLassoCV.fixed(0.5, covariates="g7").fit(X[:40], counts[train])
    right = mean_poisson_deviance(counts[test], fixed.predict(X[40:]))
    error = tuned.fit(X, counts).cv_results_.mean_deviance.item()
    assert error == pytest.approx(right, rel=1e-3)


@pytest.mark.process
def test_compare_and_stability_take_counts():
    methods = ["SPPCSO", "Mean"]
    table, runs = compare(X, y, methods, offset=offset, splits=2, return_splits=True)
    assert table["deviance"].idxmin() == "SPPCSO"
    for run in runs.itertuples():
        right = mean_poisson_deviance(y[run.test_rows], run.predictions)
        assert run.deviance == pytest.approx(right)
    foreign = compare(X, y, PoissonRegressor(), family="poisson", splits=2)
    assert np.isfinite(foreign["deviance"].item())
    stable = stability_selection(X, y, offset=offset, n_pairs=3).selected
    assert {"g0", "g1"} <= set(stable)


@pytest.mark.process
@pytest.mark.parametrize("noise", [0, 1])
def test_the_commands_fit_report_and_predict(noise, tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(2)
    counts = rng.poisson(3 * mean * np.exp(noise * rng.normal(size=60)))
    TABLE.assign(y=counts).drop(columns="w").to_csv("t.csv", index=False)
    fit = "fit t.csv --target y --offset logt --lam 0.2 --save m.json --report r.html"
    said = " ".join(run_command(fit).out.split())
    assert "of 8 predictors" in said and ("much more spread" in said) == bool(noise)
    printed = pd.read_csv(
        io.StringIO(run_command("predict m.json t.csv --offset logt").out)
    )
    right = SPPCSOPoisson(0.2).fit(X, counts, offset=offset).predict(X, offset=offset)
    assert_allclose(printed["prediction"], right)
    assert "--offset" in run_command("predict m.json t.csv", status=2).err

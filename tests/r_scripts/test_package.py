"""The R package passes R's own check, and agrees with Python."""

import runpy
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import DATA
from numpy.testing import assert_allclose
from oracles import family_data
from r_helpers import SOURCE, new_r, small_data
from sklearn.base import clone

from sppcso_r import load, r_script_path
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES
from sppcso_r.r.install._rscript import find_rscript

pytestmark = pytest.mark.process

ROOT = Path(__file__).parents[2]
RESPONSES = f"""
r <- read.csv("{DATA}/responses.csv")
responses <- list(
  gaussian = y, binomial = r$case, poisson = r$count, cox = r[c("time", "event")])
offsets <- list(poisson = log(r$exposure))
"""


def test_the_one_file_script_is_current():
    generated = runpy.run_path(str(ROOT / ".ci" / "one_file.py"))["one_file"]()
    assert r_script_path().read_text("utf-8") == generated, "Run: make r-script"


def test_the_released_scripts_are_still_found():
    assert r_script_path("validate.R").is_file() and r_script_path("sppcso").is_dir()


def test_r_cmd_check_finds_nothing(tmp_path):
    r = Path(find_rscript()).with_name("R")
    subprocess.run(
        [r, "CMD", "build", r_script_path("sppcso")], cwd=tmp_path, check=True
    )
    (archive,) = tmp_path.glob("*.tar.gz")
    checked = subprocess.run(
        [r, "CMD", "check", "--no-manual", archive],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    status = checked.stdout.rpartition("Status:")[2]
    assert checked.returncode == 0 and "WARNING" not in status, checked.stdout
    assert "no visible" not in checked.stdout


def test_every_reference_case_dense_and_sparse(tmp_path):
    code = """
    gaps <- NULL
    for (file in list.files("DATA", "expected.json", full.names = TRUE)) {
      for (case in jsonlite::read_json(file)$fits) {
        family <- c(case$family, "gaussian")[1]
        given <- responses[[family]]
        if (family == "binomial" && grepl("extended", file)) given <- y > median(y)
        for (table in list(x, Matrix::Matrix(x, sparse = TRUE))) {
          fit <- sppcso(table, given, case$lam, case$theta, case$cutoff,
            family = family, intercept = !isFALSE(case$fit_intercept),
            offset = offsets[[family]],
            weights = if (isTRUE(case$weighted)) rep(1:3, 10),
            penalty.factor = if (isTRUE(case$factors)) rep(c(0.5, 1.5), each = 20),
            covariates = unlist(case$covariates), concave = isTRUE(case$concave),
            relax = c(case$relax, 0)[1], background = c(case$background, 0)[1])
          right <- replace(0 * x[1, ], names(case$coef), unlist(case$coef))
          gaps <- c(gaps, max(abs(c(fit$beta - right, fit$a0 - sum(case$intercept)))))
        }
      }
    }
    report(gaps = gaps)"""
    gaps = new_r(SOURCE + RESPONSES + code.replace("DATA", str(DATA)), tmp_path)["gaps"]
    assert len(gaps) > 40 and max(gaps) < 1e-7


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox"])
def test_both_tune_alike_and_models_pass_both_ways(family, tmp_path):
    (X, y), table = small_data(), pd.read_csv(DATA / "responses.csv")
    X, folds = X.iloc[:, :8], np.arange(30) % 3
    y = {
        "binomial": table["case"],
        "poisson": table["count"],
        "cox": table.iloc[:, 3:],
    }.get(family, y)
    offset = {"offset": np.log(table["exposure"])} if family == "poisson" else {}
    kind = ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"]
    model, theta = kind(cv=folds, search="grid", concave=True), ""
    if family != "gaussian":  # whose solves are slow in R
        model.set_params(thetas=0.99, cutoffs=[1, 0.3, 0.1, 0.03, 0.003])
        theta = "theta = 0.99,"
    model.fit(X, y, **offset).save(tmp_path / "python.rds")
    code = f"""family <- "{family}"
    cv <- cv.sppcso(x[, 1:8], responses[[family]], foldid = rep(1:3, 10),
      family = family, offset = offsets[[family]], tuning = "cutoffs", {theta}
      concave = TRUE)
    saveRDS(cv, "r.rds")
    predicted <- lapply(list(cv, readRDS("python.rds")), function(fit) c(
      if (family == "cox") predict(fit, x, type = "survival", times = 5)
      else predict(fit, x, type = "response", newoffset = offsets[[family]])))
    report(predicted = predicted)"""
    in_r = new_r(SOURCE + RESPONSES + code, tmp_path)["predicted"]

    def predicted(model):
        if family == "cox":
            return model.predict_survival(X, [5])[:, 0]
        if family == "binomial":
            return model.predict_proba(X)[:, 1]
        return model.predict(X, **offset)

    loaded = load(tmp_path / "r.rds")
    assert type(loaded) is kind and loaded.best_params_ == pytest.approx(
        model.best_params_
    )
    shared = list(loaded.cv_results_)[:-1]
    assert_allclose(loaded.cv_results_[shared], model.cv_results_[shared], rtol=1e-6)
    for found in (*in_r, predicted(loaded), predicted(loaded.fit(X, y, **offset))):
        assert_allclose(found, predicted(model), atol=1e-7)


def test_both_tune_alike_by_every_other_measure(tmp_path):
    (X, y), table = small_data(), pd.read_csv(DATA / "responses.csv")
    responses = {"gaussian": y, "binomial": table["case"], "cox": table.iloc[:, 3:]}
    measures = [
        ("gaussian", "mae", "mae"),
        ("binomial", "auc", "auc"),
        ("binomial", "error_rate", "class"),
        ("poisson", "mae", "mae"),
        ("cox", "concordance", "C"),
    ]
    code = """tune <- function(family, measure) cv.sppcso(
      x[, 1:8], responses[[family]], 2^(-1:-6), 0.99, c(1, 0.1), family = family,
      weights = rep(1:2, 15), foldid = rep(1:3, 10), type.measure = measure
    )[c("search", "lambda.min", "lambda.1se", "cutoff.min")]
    report(found = list(%s))"""
    calls = ", ".join(f'tune("{family}", "{name}")' for family, _, name in measures)
    found = new_r(SOURCE + RESPONSES + code % calls, tmp_path)["found"]
    for (family, scoring, _), in_r in zip(measures, found, strict=True):
        model = ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"](
            0.5 ** np.arange(1, 7), 0.99, [1, 0.1], np.arange(30) % 3, scoring=scoring
        )
        y = responses.get(family, table["count"])
        model.fit(X.iloc[:, :8], y, sample_weight=np.arange(30) % 2 + 1)
        ours = model.cv_results_[[f"mean_{scoring}", f"se_{scoring}"]]
        search = pd.DataFrame(in_r.pop("search"))
        assert_allclose(ours, search[["cvm", "cvsd"]], rtol=1e-6, atol=1e-12)
        assert_allclose([model.lam_, model.lam_1se_, model.cutoff_], [*in_r.values()])


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson", "cox"])
def test_auto_takes_the_same_steps_in_both(family, tmp_path):
    X, y = family_data(family, n=40, p=50)
    weights, folds = np.arange(40) % 3 + 1, np.arange(40) % 4
    np.savetxt(tmp_path / "x.txt", X, "%.17g")
    np.savetxt(tmp_path / "y.txt", y, "%.17g")
    fixed, tuned = ESTIMATORS[FAMILIES[family]]
    model = tuned["SPPCSO"].auto(cv=folds, covariates=[2])
    model.fit(X, y, sample_weight=weights)
    exported = fixed(0.1, background=0.5).fit(X, y)
    exported.save(tmp_path / "python.rds")
    code = f"""x <- unname(as.matrix(read.table("x.txt")))
    cv <- cv.sppcso(x, read.table("y.txt"), family = "{family}", tuning = "auto",
      foldid = rep(1:4, 10), weights = rep_len(1:3, 40), covariates = 3)
    saveRDS(cv, "r.rds")
    saveRDS(sppcso(x, read.table("y.txt"), 0.1, family = "{family}", background = 0.5),
      "fixed.rds")
    python <- readRDS("python.rds")
    report(link = c(predict(python, x)), df = python$df,
      nonzero = length(predict(python, type = "nonzero")[[1]]))"""
    in_r = new_r(SOURCE + code, tmp_path)
    loaded = load(tmp_path / "r.rds")
    shared = list(loaded.cv_results_)
    assert_allclose(loaded.cv_results_, model.cv_results_[shared], rtol=1e-6)
    assert loaded.best_params_ == pytest.approx(model.best_params_)
    for again in (loaded, clone(loaded).fit(X, y, sample_weight=weights)):
        assert_allclose(again.coef_, model.coef_, atol=1e-7)
    assert_allclose(in_r["link"], exported._linear_predictor(X))
    assert in_r["df"] == in_r["nonzero"] == exported.support_.sum()
    from_r = load(tmp_path / "fixed.rds")
    assert_allclose(from_r.background_coef_, exported.background_coef_, atol=1e-8)
    assert from_r.summary().index.equals(exported.summary().index)


def test_a_sparse_x_is_never_made_dense(tmp_path):
    code = """set.seed(1)
    x <- Matrix::rsparsematrix(5000, 20000, 0.002)
    y <- 5 * x[, 1] + rnorm(5000, sd = 0.1)
    invisible(gc(reset = TRUE))
    fit <- cv.sppcso(x, y, c(0.1, 0.05), 0.99, nfolds = 2)
    report(p = length(predict(fit, x)), megabytes = gc()[2, "max used"] * 8e-6)"""
    found = new_r(SOURCE + code, tmp_path)
    assert found["p"] == 5000 and found["megabytes"] < 200  # a dense copy takes 800

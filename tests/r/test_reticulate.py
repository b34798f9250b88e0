"""R calling Python for real, and the scripts of docs/r.md."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from r_helpers import new_r, small_data

from sppcso_r import SPPCSO, glmnet_folds, load

pytestmark = pytest.mark.process

PAGE = Path(__file__).parents[2] / "docs" / "r.md"


def documented(language):
    scripts = re.findall(f"```{language}\n(.*?)```", PAGE.read_text("utf-8"), re.S)
    return "".join(scripts)


def test_the_documented_python_script(tmp_path):
    command = [sys.executable, "-c", documented("python")]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "(Intercept)" in run.stdout
    assert "wt" in load(tmp_path / "model.rds").summary().index


def test_the_documented_r_script(tmp_path):
    assert "standardized_coef" in new_r(documented("r"), tmp_path)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    code = """
        sp <- reticulate::import("sppcso_r")
        threads <- reticulate::py_run_string(paste(sep = "\n",
          "from concurrent.futures import ThreadPoolExecutor",
          "def fit_in_thread(model, X, y):",
          "    with ThreadPoolExecutor(1) as pool:",
          "        return repr(pool.submit(model.fit, X, y).exception())"))
        scale <- t <- function(...) stop("the user's own")
        set.seed(7)
        state <- function() list(.Random.seed, search(), ls(globalenv()))
        local({
          before <- state()
          first <- threads$fit_in_thread(sp$SPPCSO(lam = 0.5), x, y)
          model <- sp$SPPCSO(lam = 0.5)$fit(small[-1], y)
          later <- threads$fit_in_thread(sp$SPPCSO(lam = 0.5), x, y)
          model$save("m.rds")
          tuned <- sp$SPPCSOCV(cv = 3, random_state = 1)$fit(x, y)
          report(
            threads = c(first, later), coef = c(model$coef_),
            names = unlist(model$feature_names_in_),
            predicted = c(predict(readRDS("m.rds"), x)), tuned = tuned$lam_,
            folds = c(sp$glmnet_folds(30, 5, seed = 1)),
            na_in_x = failure(sp$SPPCSO()$fit(cbind(small, age = c(NA, 2:30)), y)),
            na_in_y = failure(sp$SPPCSO()$fit(x, c(NA, 2:30))),
            na_in_folds = failure(sp$SPPCSOCV(cv = rep(c(NA, 1:2), 10))$fit(x, y)),
            factor_in_x = failure(sp$SPPCSO()$fit(cbind(small, dose = gl(3, 10)), y)),
            factor_y = failure(sp$SPPCSO()$fit(x, gl(3, 10))),
            untouched = all.equal(state(), before)
          )
        })"""
    return new_r(code, tmp_path_factory.mktemp("reticulate"))


def test_r_gets_pythons_numbers(session):
    X, y = small_data()
    model = SPPCSO(lam=0.5).fit(X, y)
    assert_allclose(session["coef"], model.coef_)
    assert_allclose(session["predicted"], model.predict(X))
    assert session["names"] == list(X)
    assert session["folds"] == glmnet_folds(30, 5, seed=1).tolist()
    assert session["tuned"] > 0


def test_a_second_thread_gets_a_python_error(session):
    for outcome in session["threads"]:
        assert re.match(r"R\w*Error\(.*thread", outcome)


@pytest.mark.parametrize(
    "case, reason",
    [
        ("na_in_x", "age"),
        ("na_in_y", "missing"),
        ("na_in_folds", "missing"),
        ("factor_in_x", "dose"),
        ("factor_y", r"\by\b"),
    ],
)
def test_na_and_factors_are_not_numbers(session, case, reason):
    assert re.search(f"ValueError.*{reason}", session[case])


def test_the_calling_r_is_left_as_it_was(session):
    assert session["untouched"] is True

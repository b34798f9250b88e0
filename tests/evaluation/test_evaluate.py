"""`evaluate`, against scikit-learn, closed forms, survival and riskRegression."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from r_helpers import embedded_r
from scipy import stats
from sklearn import datasets, metrics

import sppcso_r as sp
from sppcso_r import evaluate
from sppcso_r.evaluation.unseen import _bootstrap
from sppcso_r.r._objects import from_r

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(200, 4))).add_prefix("g")
X["batch"], w = np.tile(["a", "b"], 100), rng.uniform(0.5, 2, 200)
eta = X.g0 - X.g1 / 2 + (X.batch == "b")
offset, time = rng.normal(size=200) / 2, rng.exponential(np.exp(-eta))
NUMBER, COUNT = eta + rng.normal(size=200), pd.Series(rng.poisson(np.exp(eta + offset)))
CLASS = pd.Series(np.where(eta > rng.logistic(size=200), "<b>ill", "well"))
TIMES = pd.DataFrame({"time": time, "event": rng.random(200) < 0.7})
old, new = slice(120), slice(120, None)


@pytest.fixture(autouse=True)
def few_draws(monkeypatch, tmp_path):
    monkeypatch.setattr(_bootstrap, "_DRAWS", 40)
    monkeypatch.chdir(tmp_path)


def in_r(code, **vectors):
    given = (
        embedded_r(f"c{(*np.asarray(v, float).tolist(),)}") for v in vectors.values()
    )
    return np.array(embedded_r(f"function({', '.join(vectors)}) {code}")(*given))


def test_a_measurement_on_the_diabetes_data():
    table, y = datasets.load_diabetes(return_X_y=True, as_frame=True)
    model = sp.SPPCSOCV(thetas=0.99, covariates=["age", "sex"]).fit(
        table[:242], y[:242]
    )
    table, y, fit = table[242:], y[242:], np.linalg.lstsq
    found, predicted = evaluate(model, table, y, sample_weight=w), model.predict(table)
    low, high = model.predict_interval(table).T
    train, target = datasets.load_diabetes(return_X_y=True)
    small = np.c_[np.ones(442), train[:, :2]]
    alone = small[242:] @ fit(small[:242], target[:242], rcond=None)[0]
    rmse, r2 = (
        [score(y, p, sample_weight=w) ** power for p in (predicted, alone)]
        for score, power in [(metrics.mean_squared_error, 0.5), (metrics.r2_score, 1)]
    )
    assert found["estimate"].to_dict() == pytest.approx(
        {
            "rmse": rmse[0],
            "r2": r2[0],
            "bias": np.average(predicted - y, weights=w),
            "calibration_slope": np.polyfit(predicted, y, 1, w=np.sqrt(w))[0],
            "coverage": np.average((low <= y) & (y <= high), weights=w),
            "rmse_gain": rmse[1] - rmse[0],
            "r2_gain": r2[0] - r2[1],
        }
    )


@pytest.mark.parametrize("positive", ["<b>ill", "well"])
def test_two_classes_are_judged_for_the_case(positive):
    model = sp.SPPCSOClassifier(covariates="batch", positive=positive)
    found = evaluate(model.fit(X[old], CLASS[old]), X[new], CLASS[new])["estimate"]
    is_case = CLASS == positive
    chances = model.predict_proba(X[new])[:, model.case_index_]
    alone = X.batch[new].map(is_case[old].groupby(X.batch[old]).mean())
    brier = [metrics.brier_score_loss(is_case[new], p) for p in (chances, alone)]
    assert found["auc"] == pytest.approx(metrics.roc_auc_score(is_case[new], chances))
    assert_allclose(found[["brier", "brier_gain"]], [brier[0], brier[1] - brier[0]])
    right = in_r(
        "c(coef(glm(y ~ offset(x), binomial)), coef(glm(y ~ x, binomial)))",
        y=is_case[new],
        x=np.log(chances / (1 - chances)),
    )
    assert_allclose(
        found[["calibration_intercept", "calibration_slope"]], right[::2], 1e-5
    )


@pytest.mark.slow
def test_classes_that_are_separated_absent_or_unknown():
    model = sp.SPPCSOClassifier().fit(X.iloc[old, :4], CLASS[old])
    rows = X.iloc[new, :4]
    found = evaluate(model, rows, model.predict(rows), report="all.html")["estimate"]
    assert found["auc"] == 1 and found["calibration_slope"] == np.inf
    found = evaluate(model, rows, ["well"] * 80, report="one.html")
    assert found.notna().all(axis=1).to_dict() == {n: n == "brier" for n in found.index}
    with pytest.raises(
        ValueError, match="label 'Well'.* classes are '<b>ill' and 'well'"
    ):
        evaluate(model, rows, ["Well"] * 80)
    labels, counted = ["?", *CLASS[new][1:]], np.arange(80) > 0
    found = evaluate(model, rows, labels, sample_weight=1.0 * counted)
    assert found.equals(evaluate(model, rows[1:], labels[1:]))


def test_counts_keep_their_offset():
    model = sp.SPPCSOPoisson(covariates="batch").fit(
        X[old], COUNT[old], offset=offset[old]
    )
    found = evaluate(model, X[new], COUNT[new], offset=offset[new])["estimate"]
    means = model.predict(X[new], offset=offset[new])
    right = (
        metrics.mean_poisson_deviance(COUNT[new], means),
        COUNT[new].sum() / means.sum(),
    )
    assert_allclose(found[:2], right)
    with pytest.raises(ValueError, match="needs one to predict"):
        evaluate(model, X[new], COUNT[new])


def test_survival_on_a_second_cohort():
    """The Brier scores and AUCs are those of Score() in riskRegression 2026.3.11."""
    columns = ["age", "nodes", "grade", "pgr"]
    first, second = (
        from_r(embedded_r(f"survival::{n}")) for n in ("rotterdam", "gbsg")
    )
    model = sp.SPPCSOCox(1e-9, 1, 1e-9, covariates="age")
    model.fit(first[columns], first[["rtime", "recur"]])
    y = second[["rfstime", "status"]]
    found = evaluate(model, second[columns], y, times=[730.5, 1825.5])["estimate"]
    scores = found[["brier_730.5", "brier_1825.5", "auc_730.5", "auc_1825.5"]]
    assert_allclose(scores, [0.17369486, 0.23659423, 0.70972318, 0.67617392], atol=1e-7)
    right = in_r(
        """{
          y <- survival::Surv(time, status)
          order <- function(x) survival::concordance(y ~ x, reverse = TRUE)$concordance
          c(order(risk), coef(survival::coxph(y ~ risk)), order(risk) - order(-age))
        }""",
        time=y.rfstime,
        status=y.status,
        risk=model.predict(second[columns]),
        age=second.age,
    )
    assert_allclose(
        found[["concordance", "calibration_slope", "concordance_gain"]], right
    )


@pytest.mark.slow
def test_late_entry_is_allowed_for():
    """Those who had their event before they could enter are never seen."""
    model = sp.SPPCSOCox().fit(X[["g0"]].values, TIMES)
    rng = np.random.default_rng(1)
    x = rng.normal(size=(20_000, 1))
    times, entries = rng.exponential(np.exp(-x[:, 0])), rng.uniform(-0.5, 1, len(x))
    seen, y = entries < times, np.c_[entries, times, np.ones(len(x))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_bootstrap, "_FEWER_DRAWS", 1)
        right, late, naive = (
            evaluate(model, rows, given, times=0.5)["estimate"][
                ["brier_0.5", "auc_0.5"]
            ]
            for rows, given in [
                (x, y[:, 1:]),
                (x[seen], y[seen]),
                (x[seen], y[seen, 1:]),
            ]
        )
    assert_allclose(late, right, atol=0.006)
    assert abs(naive - right)["brier_0.5"] > 0.012


def test_times_and_strata():
    model = sp.SPPCSOCox().fit(X.iloc[old, :4], TIMES[old], strata=X.batch[old])
    given = model, X.iloc[new, :4], TIMES[new]
    found = evaluate(*given, strata=X.batch[new])
    assert found["estimate"]["concordance"] == model.score(
        *given[1:], strata=X.batch[new]
    )
    assert [name.split("_")[0] for name in found.index[2:]] == ["brier", "auc"]
    with pytest.warns(UserWarning, match="'c' is unknown.* only the order"):
        assert len(evaluate(*given, strata=["c"] * 80, report="new.html")) == 2
    with pytest.raises(ValueError, match="'c' is unknown"):
        evaluate(*given, strata=["c"] * 80, times=[1])
    with pytest.raises(
        ValueError, match="No new sample is followed up to the time 365"
    ):
        evaluate(*given, strata=X.batch[new], times=[365])
    with pytest.raises(ValueError, match="times is for a model of survival"):
        evaluate(sp.SPPCSO().fit(given[1], NUMBER[new]), given[1], NUMBER[new], times=1)


@pytest.mark.slow
def test_the_interval_resamples_whole_groups(monkeypatch):
    monkeypatch.setattr(_bootstrap, "_DRAWS", 400)
    model = sp.SPPCSO(covariates="batch").fit(X[old], NUMBER[old])
    once = evaluate(model, X[new], NUMBER[new])
    se = stats.sem(model.predict(X[new]) - NUMBER[new])
    assert once.high["bias"] - once.low["bias"] == pytest.approx(
        2 * 1.96 * se, rel=0.15
    )
    rows = np.repeat(np.arange(120, 200), 4)
    assert_allclose(evaluate(model, X.iloc[rows], NUMBER[rows], groups=rows), once)


def test_training_samples_and_strange_ones_are_noticed(recwarn):
    model = sp.SPPCSO(covariates="batch").fit(X[old], NUMBER[old])
    genotypes = (X.iloc[:, :4] > 0) * 1
    coarse = sp.SPPCSO().fit(genotypes[old], NUMBER[old])
    evaluate(model, X[new], NUMBER[new]), evaluate(coarse, genotypes[new], NUMBER[new])
    assert not [w for w in recwarn if "training" in str(w.message)]
    with pytest.warns(UserWarning, match="20 of the 100 samples .* training samples"):
        evaluate(model, X[100:], NUMBER[100:])
    with pytest.warns(sp.ExtrapolationWarning):
        evaluate(model, X[new].assign(g0=X.g0 + 99), NUMBER[new], report="far.html")
    assert "outside the training data" in Path("far.html").read_text("utf-8")


def test_an_older_file_goes_without_the_gain():
    model = sp.SPPCSOCox(covariates="batch").fit(X[old], TIMES[old])
    whole = evaluate(model, X[new], TIMES[new])
    del model.covariates_alone_, model.training_scores_
    found = evaluate(model, X[new], TIMES[new], report="page.html")
    assert found.equals(whole[~whole.index.str.endswith("_gain")])
    assert "does not hold the training" in Path("page.html").read_text("utf-8")


CASES = {
    "gaussian": (NUMBER.rename("y"), "", 1),
    "binomial": (CLASS.rename("y"), "", 2),
    "poisson": (COUNT.rename("y"), "--offset log_years", 2),
    "cox": (TIMES.time.rename("y"), "--event died --entry start --strata sex", 2),
}


def write_study(family, flags=""):
    y, own, _ = CASES[family]
    study = X.assign(y=y, log_years=offset, died=TIMES.event * 1, start=time / 9)
    study = study.assign(sex=np.repeat([1, 2, 1, 2], 50), note="text")
    study[["y", *X, *own.split()[1::2]]][old].to_csv("old.csv", index=False)
    study[study.columns[::-1]][new].to_csv("new.csv", index=False)
    fit = f"fit old.csv --target y --covariates batch --lam 0.05 --save m.json {own}"
    return study[new], f"{fit} {flags}", f"evaluate m.json new.csv --target y {own}"


@pytest.mark.parametrize("family", CASES)
@pytest.mark.slow
def test_the_command_gives_pythons_figures_and_a_page(family, run_command):
    study, fit, command = write_study(family)
    run_command(fit)
    beside = {"poisson": {"offset": study.log_years}, "cox": {"strata": study.sex}}
    y = study[["start", "y", "died"]] if family == "cox" else study.y
    right = evaluate(sp.load("m.json"), study[list(X)], y, **beside.get(family, {}))
    printed = json.loads(run_command(f"{command} --json").out)
    assert_allclose(pd.DataFrame(printed["measures"]).T, right, 1e-6)
    assert (printed["n_samples"], printed["cautions"]) == (80, [])
    text = run_command(f"{command} --report page.html").out
    assert f"{right.iloc[0, 0]:.3g}  {right.iloc[0, 1]:.3g} to" in text
    assert "clearly better than the covariates alone" in text
    page = Path("page.html").read_text("utf-8")
    assert page.count("<img") == CASES[family][2] and "<b>" not in page


def test_the_command_matches_labels_to_the_models_classes(run_command):
    study, fit, command = write_study("binomial", "--positive '<b>ill'")
    run_command(fit)
    right = run_command(f"{command} --json").out
    study.assign(y=study.y.map({"well": 1, "<b>ill": 2})).to_csv("new.csv", index=False)
    assert "holds '1', '2', but the model's" in run_command(command, 2).err
    assert run_command(f"{command} --json --positive 2").out == right
    study.assign(y=[*study.y[:-1], "unsure"]).to_csv("new.csv", index=False)
    assert "holds 'unsure'" in run_command(command, 2).err
    assert "79 new samples" in run_command(f"{command} --classes 'well,<b>ill'").out
    assert "--event does not go with" in run_command(f"{command} --event died", 2).err


@pytest.mark.slow
def test_the_commands_on_strata_entries_and_gaps(run_command):
    study, fit, command = write_study("cox")
    assert "The strata of 'sex' are '1', '2'" in run_command(fit).err
    printed = run_command(
        "predict m.json new.csv --strata sex --times 0.5 --median"
    ).out
    found = np.genfromtxt(printed.splitlines()[1:], delimiter=",")
    model = sp.load("m.json")
    given = {"X": study[list(X)], "strata": study.sex}
    assert_allclose(found[:, -2], model.predict_survival(times=[0.5], **given)[:, 0])
    assert_allclose(found[:, -1], model.predict_median(**given))
    assert "--strata COLUMN" in run_command("predict m.json new.csv --median", 2).err
    assert "needs --event" in run_command("evaluate m.json new.csv --target y", 2).err
    assert "with entry times" not in run_command(command).err
    assert "with entry times" in run_command(command.replace("--entry start", "")).err
    assert "--strata needs --event" in run_command("fit new.csv --strata sex", 2).err
    study.assign(g0=[None, *study.g0[1:]]).to_csv("new.csv", index=False)
    assert "missing value in row 2" in run_command(command, 2).err
    assert "79 new samples" in run_command(f"{command} --missing drop").out
    assert "80 new samples" in run_command(f"{command} --missing mean").out
    study.assign(start=study.y).to_csv("new.csv", index=False)
    assert "the entry in row 2, column 'start'" in run_command(command, 2).err


def test_a_covariate_whose_effect_fades_is_named(run_command):
    rng, is_early = np.random.default_rng(2), X.batch == "a"
    y = np.where(is_early, rng.weibull(0.5, 200), rng.weibull(3, 200))
    study = X.assign(y=y, died=1, batch=np.where(is_early, "<=20", "20-50"))
    study[old].to_csv("old.csv", index=False), study[new].to_csv("new.csv", index=False)
    flags = "--target y --event died"
    fit = f"fit old.csv {flags} --lam 0.1 --covariates batch --save m.json"
    run_command(fit)
    text = " ".join(run_command(f"evaluate m.json new.csv {flags}").out.split())
    assert "hazards of batch are not proportional" in text and "in --strata" in text


@pytest.mark.process
def test_the_command_needs_no_r(run_command):
    _, fit, command = write_study("gaussian")
    run_command(fit)
    Path("rpy2.py").write_text("raise ImportError('there is no R')")
    words = [sys.executable, "-m", "sppcso_r", *command.split()]
    run = subprocess.run(words, capture_output=True)
    assert b"80 new samples" in run.stdout, run.stderr

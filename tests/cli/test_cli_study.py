"""`fit` and `predict` with weights, covariates, relax, two classes and intervals."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import exact_table
from r_helpers import small_data

from sppcso_r import SPPCSO, SPPCSOCV, SPPCSOClassifier, SPPCSOClassifierCV, load
from sppcso_r.baselines import LassoCV, LogisticLassoCV

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

NAMES = pd.Index([f"rat {row}" for row in range(30)], name="sample")
GENES, y = (part.set_axis(NAMES) for part in small_data())
GENES, y = GENES.iloc[:, :8].round(3), y.round(3)
IS_CASE = (np.arange(30) % 7 == 0) ^ (y > y.median())
SAMPLES = pd.DataFrame(
    {
        "y": y,
        "status": IS_CASE.map({True: "case", False: "control"}),
        "ill": IS_CASE,
        "coded": IS_CASE + 1,
        "age": np.arange(30) * 7 % 11 + 20.5,
        "batch": [*"ABC"] * 10,
        "w": np.arange(30) % 4 / 2,
    }
)
X = GENES.join(SAMPLES[["age", "batch"]])
CASE_SECOND = SAMPLES["status"].astype(pd.CategoricalDtype(["control", "case"]))
FIT = "fit genes.csv --response samples.csv"
STUDY = "--weights w --covariates age,batch"
QUICK = "--theta 0.9 --cutoff 1"
GRID = {"thetas": [0.9], "cutoffs": [1.0]}
PREDICT = "predict m.json genes.csv --response samples.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)
    GENES.to_csv("genes.csv")
    SAMPLES[::-1].to_csv("samples.csv")
    return run_command


def table(printed):
    return exact_table(printed.out)


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags, expected, target",
    [
        ("--target y --lam 0.5", SPPCSO(0.5), y),
        ("--target y --lam 0.5 --relax", SPPCSO(0.5, relax=1.0), y),
        (f"--target y {QUICK} --relax", SPPCSOCV(**GRID, relax=True), y),
        (f"--target y {QUICK} --relax 0.5", SPPCSOCV(**GRID, relax=0.5), y),
        ("--target y --method Lasso --lam 0.5", LassoCV.fixed(0.5), y),
        ("--target status --lam 0.05", SPPCSOClassifier(), SAMPLES["status"]),
        ("--target status --positive case --lam 0.05", SPPCSOClassifier(), CASE_SECOND),
        (
            f"--target ill --family binomial {QUICK}",
            SPPCSOClassifierCV(**GRID),
            IS_CASE,
        ),
        ("--target ill --positive FALSE --lam 0.05", SPPCSOClassifier(), ~IS_CASE),
        ("--target coded --positive 2 --method lasso", LogisticLassoCV(), IS_CASE),
    ],
)
def test_flags_mean_what_the_arguments_do(run, flags, expected, target):
    result = json.loads(run(f"{FIT} {STUDY} {flags} --json --save m.json").out)
    expected.set_params(covariates=["age", "batch"])
    assert load("m.json").get_params() == expected.get_params()
    expected.fit(X, target, sample_weight=SAMPLES["w"])
    assert result["coef"] == pytest.approx(expected.summary()["coef"].to_dict())
    assert result["covariates"] == pytest.approx(expected.covariate_coef_.to_dict())
    assert (result["n_features"], result["weights"]) == (8, "w")


def test_covariates_are_printed_apart_and_not_counted(run):
    head, selected, adjusted = run(f"{FIT} {STUDY} --target y --lam 2").out.split(
        "\n\n"
    )
    rows = [line.split()[0] for line in selected.splitlines()[1:]]
    assert f"selected {len(rows)} of 8 predictors" in head and set(rows) <= set(GENES)
    rows = [line.split()[0] for line in adjusted.splitlines()[2:]]
    assert rows == ["age", "batch=A", "batch=B", "batch=C"]


@pytest.mark.slow
def test_the_output_names_the_case(run):
    printed = run(f"{FIT} --target status {QUICK}")
    assert "'control', against 'case'" in printed.out and "Deviance:" in printed.out
    assert "add --positive case" in printed.err
    result = json.loads(run(f"{FIT} --target coded --positive 1 --lam 1 --json").out)
    assert (result["family"], result["case"], result["control"]) == ("binomial", 1, 2)


@pytest.mark.parametrize("target", ["ill", "coded"])
def test_two_numbers_stay_a_regression(run, target):
    printed = run(f"{FIT} --target {target} --lam 0.1 --json")
    assert json.loads(printed.out)["family"] == "gaussian"
    assert "--family binomial" in printed.err
    said = run(f"{FIT} --target {target} --lam 0.1 --json --family gaussian")
    assert said.out == printed.out and "binomial" not in said.err


def test_doubtful_batches_are_pointed_out(run):
    SAMPLES.assign(batch=[1, 2, 3] * 10).to_csv("samples.csv")
    notes = run(f"{FIT} {STUDY} --target y --lam 1").err
    assert "'batch' holds numbers" in notes and "'age' holds" not in notes
    SAMPLES.assign(batch=[*"AaB"] * 10).to_csv("samples.csv")
    assert "levels 'A', 'a', which" in run(f"{FIT} {STUDY} --target y --lam 1").err


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--target y --family binomial", "needs two classes, but 'y' has 30 values"),
        ("--target batch --family binomial", "3 labels"),
        ("--target status --family gaussian", "must be a number"),
        ("--target status --positive tumour", "which are 'case', 'control'"),
        ("--target ill --positive 2", "which are '0', '1'"),
        ("--target ill --positive 1 --family gaussian", "--positive does not go with"),
        ("--target status --relax", "--relax is for a numeric target"),
        ("--target status --paper", "--paper is for a numeric target"),
        ("--target status --method PLS", "These can: SPPCSO, Lasso"),
        ("--target status --method MCP --weights w", "cannot take weights"),
        ("--target status --covariates ill", "separated completely"),
        ("--target y --method Lasso --relax", "--relax belongs to SPPCSO"),
        ("--target y --relax 2", "from 0 to 1"),
    ],
)
def test_mistakes_are_named(run, flags, message):
    assert message in run(f"{FIT} {flags}", status=2).err


def test_predict_gives_intervals_with_covariates_from_the_second_file(run):
    run(f"{FIT} {STUDY} --target y {QUICK} --save m.json")
    model, result = load("m.json"), table(run(f"{PREDICT} --interval 0.8"))
    assert list(result) == ["sample", "prediction", "lower", "upper"]
    assert_array_equal(result["prediction"], model.predict(X))
    assert_array_equal(result[["lower", "upper"]], model.predict_interval(X, 0.8))
    assert "--response" in run("predict m.json genes.csv", status=2).err
    assert "between 0 and 1" in run(f"{PREDICT} --interval 90", status=2).err
    run(f"{FIT} --target y --lam 1 --save m.json")
    assert "Refit it" in run(f"{PREDICT} --interval 0.9", status=2).err


def test_predict_gives_the_class_and_its_probability(run):
    run(f"{FIT} {STUDY} --target status --positive case --lam 0.05 --save m.json")
    model, result = load("m.json"), table(run(PREDICT))
    assert result["class"].tolist() == model.predict(X).tolist()
    assert_allclose(result["probability"], model.predict_proba(X).max(axis=1))
    assert_allclose(result["case_probability"], model.predict_proba(X)[:, 1])
    assert_array_equal(result["class"] == "case", result["case_probability"] > 0.5)
    assert "is binary" in run(f"{PREDICT} --interval 0.9", status=2).err


def test_predict_with_faults_in_covariates(run):
    run(f"{FIT} {STUDY} --target y --lam 0.5 --save m.json")
    model, first = load("m.json"), NAMES == "rat 0"
    SAMPLES.assign(age=SAMPLES["age"].mask(first)).to_csv("samples.csv")
    mean = np.average(SAMPLES["age"], weights=SAMPLES["w"])
    expected = model.predict(X.assign(age=X["age"].mask(first, mean)))
    assert_allclose(table(run(f"{PREDICT} --missing mean"))["prediction"], expected)
    SAMPLES.assign(batch=SAMPLES["batch"].mask(first)).to_csv("samples.csv")
    kept = table(run(f"{PREDICT} --missing drop"))["prediction"]
    assert_allclose(kept, [np.nan, *expected[1:]])
    SAMPLES.assign(age="NA").to_csv("samples.csv")
    assert table(run(f"{PREDICT} --missing drop"))["prediction"].isna().all()
    SAMPLES.replace("C", "D").to_csv("samples.csv")
    message = "row 4 (sample 'rat 2'), column 'batch' holds 'D', a level that training"
    assert message in run(PREDICT, status=2).err


@pytest.mark.parametrize("named", [True, False])
def test_predict_reads_the_levels_of_a_model_from_python(run, named):
    numbered = X.assign(batch=pd.Categorical([1.0, 2.0, 3.0] * 10))
    data = numbered if named else X.to_numpy()
    model = SPPCSO(covariates=[9]).fit(data, y)
    model.save("m.json")
    (numbered if named else X).to_csv("new.csv")
    result = table(run("predict m.json new.csv"))
    assert_array_equal(result["prediction"], model.predict(data))


@pytest.mark.parametrize("spelling", ["{:.0f}", "{:.1f}", "{:.3e}"])
@pytest.mark.parametrize("kind", [int, float])
def test_a_numeric_header_matches_in_any_spelling(run, kind, spelling):
    spectra = GENES.set_axis(np.arange(1100, 1116, 2, dtype=kind), axis=1)
    model = SPPCSO().fit(spectra, y)
    model.save("m.json")
    spectra.iloc[:, ::-1].rename(columns=spelling.format).to_csv("new.csv")
    result = table(run("predict m.json new.csv"))
    assert_array_equal(result["prediction"], model.predict(spectra))


def test_names_that_were_text_match_only_as_text(run):
    SPPCSO().fit(GENES.rename(columns={"x1": "1.10"}), y).save("m.json")
    GENES.rename(columns={"x1": "1.1"}).to_csv("new.csv")
    assert "needs: '1.10'" in run("predict m.json new.csv", status=2).err

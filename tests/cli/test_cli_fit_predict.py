"""`sppcso fit` and `sppcso predict`, from a file to predictions."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import exact_table

from sppcso_r import SPPCSO, SPPCSOCV, load
from sppcso_r.baselines import MCPCV, ElasticNetCV, LassoCV

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "small.expected.json").read_text())["fits"]
TABLE = exact_table((DATA / "small.csv").read_text())
TABLE.index = pd.Index([f"rat {row}" for row in range(30)], name="sample")
X, y = TABLE.drop(columns="y"), TABLE["y"]
FIT = "fit data.csv --target y"


@pytest.fixture
def run(tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("data.csv")
    return run_command


@pytest.fixture
def model(run):
    run(f"{FIT} --lam 0.5 --save model.json")
    return load("model.json")


def predictions(printed):
    return exact_table(printed.out)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_fit_gives_the_independent_answer(run, case):
    flags = "--lam {lam} --theta {theta} --cutoff {cutoff}".format(**case)
    printed = run(f"{FIT} {flags} --json")
    result = json.loads(printed.out)
    for name in ("lam", "theta", "cutoff"):
        assert result[name] == case[name]
    for name in ("intercept", "coef"):
        assert result[name] == pytest.approx(case[name], rel=1e-6)
    assert (result["n_samples"], result["n_features"]) == (30, 40)
    assert "'sample' was taken for the sample names" in printed.err


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags, expected",
    [
        ("", SPPCSOCV()),
        ("--theta 0.5", SPPCSOCV(thetas=[0.5])),
        ("--cutoff gram --theta 1", SPPCSOCV(cutoffs=["gram"], thetas=[1])),
        ("--rule 1se --folds 3 --seed 7", SPPCSOCV(rule="1se", cv=3, random_state=7)),
        ("--paper --theta 0.9", SPPCSOCV.paper(thetas=[0.9])),
        ("--lam 1 --no-intercept", SPPCSO(1, fit_intercept=False)),
        ("--lam 1 --solver glmnet", SPPCSO(1, solver="glmnet")),
        ("--method lasso", LassoCV()),
        ("--method MCP --lam 1", MCPCV.fixed(1)),
        ("--method Enet --lam 1", ElasticNetCV(lambdas=[1])),
    ],
)
def test_flags_mean_what_the_arguments_do(run, flags, expected):
    printed = run(f"{FIT} {flags} --save model.json")
    saved = load("model.json")
    assert saved.get_params() == expected.get_params()
    np.testing.assert_array_equal(saved.coef_, expected.fit(X, y).coef_)
    assert f"selected {expected.support_.sum()} of 40 predictors" in printed.out


@pytest.mark.slow
def test_groups_and_missing_values_reach_the_estimator(run):
    gappy, litter = X.mask(np.eye(30, 40, dtype=bool)), np.arange(30) // 3
    gappy.assign(y=y, litter=litter).to_csv("data.csv")
    run(f"{FIT} --theta 0.9 --cutoff 1 --groups litter --missing mean --save m.json")
    expected = SPPCSOCV(thetas=[0.9], cutoffs=[1], missing="mean").fit(gappy, y, litter)
    pd.testing.assert_frame_equal(load("m.json").cv_results_, expected.cv_results_)
    printed = run("predict m.json data.csv")
    assert (
        predictions(printed)["prediction"].tolist() == expected.predict(gappy).tolist()
    )


def test_an_expression_matrix_and_a_response_give_the_same_model(run):
    X.T.to_csv("genes.txt.gz", sep="\t")
    y[::-1].to_excel("weights.xlsx")
    files = "genes.txt.gz --transpose --response weights.xlsx"
    clean = run(f"{FIT} --lam 0.5 --json").out
    assert run(f"fit {files} --lam 0.5 --json").out == clean


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--save data.csv", "overwrite the input"),
        ("--response y.csv --report y.csv", "overwrite the input"),
        ("--save out --report out", "same file"),
        ("--save model.json --report absent/page.html", "no folder"),
        ("--method laso", "Did you mean 'Lasso'"),
        ("--method Lasso --theta 0.5", "--theta belongs to SPPCSO"),
        ("--lam 1 --rule 1se", "--lam skips tuning"),
        ("--lam 0,5", "not a positive number"),
        ("--lam nan", "not a positive number"),
        ("--theta 2", "at most 1"),
        ("--drop x99", "no column 'x99'"),
        ("--encoding klingon", "no encoding"),
    ],
)
def test_mistakes_stop_before_fitting(run, flags, message):
    before = Path("data.csv").read_bytes()
    printed = run(f"{FIT} {flags}", status=2)
    assert message in printed.err
    assert "Read 30" not in printed.err and not printed.out
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.process
def test_names_stay_text(run):
    names = ["<b>x</b>", "=1+1", 'a"b', "β-actin", "\x1b[2J"]
    table = TABLE.rename(columns=dict(zip(X.columns, names)))
    table.rename(index=dict(zip(X.index, names))).to_csv("data.csv")
    assert set(names) < set(json.loads(run(f"{FIT} --lam 0.5 --json").out)["coef"])
    text = run(f"{FIT} --lam 0.5 --save m.json --report page.html").out
    assert all(name in text for name in [*names[:4], r"\x1b[2J"]) and "\x1b" not in text
    page = Path("page.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in page and f"sppcso {FIT} --lam 0.5" in page
    samples = predictions(run("predict m.json data.csv"))["sample"]
    assert samples[:4].tolist() == ["<b>x</b>", "'=1+1", 'a"b', "β-actin"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.iloc[:, ::-1],
        lambda table: table.rename(columns=str.upper),
        lambda table: table[list(CASES[0]["coef"])],
        lambda table: table.assign(x40="?", x39=np.nan, y=np.inf, sex=[*"FM"] * 15),
        lambda table: table.rename(columns={"x40": "x39"}),
    ],
)
def test_predict_needs_only_the_selected_columns(run, model, change):
    change(TABLE).to_csv("new.csv")
    result = predictions(run("predict model.json new.csv"))
    assert result.to_dict("list") == {
        "sample": TABLE.index.tolist(),
        "prediction": model.predict(X).tolist(),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "change, message",
    [
        (
            lambda table: table.rename(columns={"x2": "x_2"}),
            "needs: 'x2'. Did you mean 'x_2'",
        ),
        (lambda table: table.rename(columns={"x40": "x2"}), "'x2' is repeated"),
        (
            lambda table: table.replace(-1.6706, "low"),
            "row 2 (sample 'rat 0'), column 'x2'",
        ),
        (lambda table: table.replace(-1.6706, np.nan), "missing value in row 2"),
        (lambda table: table.T, "add --transpose"),
    ],
)
def test_predict_refuses_faults_in_selected_columns(run, model, change, message):
    change(TABLE).to_csv("new.csv")
    assert message in run("predict model.json new.csv", status=2).err


def test_predict_with_missing_values(run, model):
    TABLE.replace(-1.6706, np.nan).to_csv("new.csv", index=False)
    filled = predictions(run("predict model.json new.csv --missing mean"))
    expected = model.predict(X.replace(-1.6706, X["x2"].mean()))
    np.testing.assert_allclose(filled["prediction"], expected, rtol=1e-12)
    kept = predictions(run("predict model.json new.csv --missing drop"))
    np.testing.assert_array_equal(kept["prediction"], [np.nan, *expected[1:]])


def test_one_letter_case_never_stands_for_another_gene(run):
    SPPCSO(0.5).fit(X.rename(columns={"x40": "X1"}), y).save("m.json")
    X.drop(columns="x1").rename(columns={"x40": "X1"}).to_csv("new.csv")
    assert "needs: 'x1'" in run("predict m.json new.csv", status=2).err


def test_a_model_without_names_goes_by_position(run):
    model = SPPCSO(0.5).fit(X.to_numpy(), y)
    model.save("m.json")
    X.to_csv("new.csv")
    result = predictions(run("predict m.json new.csv"))
    assert result["prediction"].tolist() == model.predict(X.to_numpy()).tolist()
    assert "exactly its 40 columns" in run("predict m.json data.csv", status=2).err


@pytest.mark.parametrize("name", ["m.json", "m.rds"])
def test_an_empty_model_predicts_the_mean(run, name):
    run(f"{FIT} --lam 1000 --save {name}")
    result = predictions(run(f"predict {name} data.csv"))
    np.testing.assert_allclose(result["prediction"], np.full(30, y.mean()))

import io
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sppcso_r import SPPCSOCV, compare
from sppcso_r.baselines import LassoCV
from sppcso_r.cli._compare import describe
from sppcso_r.cli._main import main

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(30, 4)), columns=list("abcd"))
y = 2 * X["a"] + rng.normal(size=30)
GROUPS = [f"cage {i % 10}" for i in range(30)]


@pytest.fixture
def run(tmp_path, capsys):
    X.assign(y=y, cage=GROUPS).to_csv(tmp_path / "data.csv", index=False)

    def command(*words):
        start = ["compare", str(tmp_path / "data.csv"), "--target", "y"]
        return main([*start, "--groups", "cage", *words]), *capsys.readouterr()

    return command


@pytest.mark.slow
def test_csv_json_and_text_give_the_function_s_table(run):
    words = ["--methods", "ridge, Lasso", "--splits", "3", "--seed", "7"]
    truth = compare(X, y, ["Ridge", "Lasso"], splits=3, random_state=7, groups=GROUPS)
    status, out, _ = run(*words, "--csv")
    table = pd.read_csv(io.StringIO(out), index_col="method")
    assert status == 0 and list(table) == list(truth)
    assert_allclose(table["mse"], truth["mse"])
    result = json.loads(run(*words, "--json")[1])
    assert_allclose([row["diff_low"] for row in result["methods"]], truth["diff_low"])
    assert len(result["splits"]) == 6
    lines = run(*words)[1].splitlines()
    assert lines[2].split()[:2] == ["Lasso", f"{truth.loc['Lasso', 'mse']:.3g}"]


def test_a_failed_method_is_spelled_out():
    from sklearn.linear_model import Lasso

    with pytest.warns(UserWarning, match="failed"):
        lines = describe(compare(X, y, ["Mean", Lasso(-1)], splits=2)).splitlines()
    assert lines[2].split()[:3] == ["Lasso", "failed", "-"]
    assert (
        lines[-1].startswith("Lasso failed in 2 of the splits") and "alpha" in lines[-1]
    )


@pytest.mark.parametrize(
    "words, message",
    [
        (["--methods", "Laso"], "choose from SPPCSO"),
        (["--splits", "1"], "splits must be"),
        (["--seed", "-1"], "Seed"),
        (["--jobs", "0"], "jobs"),
        (["--covariates", "nope"], "nope"),
    ],
)
def test_a_mistake_gets_a_message(run, words, message):
    status, out, err = run(*words)
    assert status == 2 and not out and message in err


@pytest.fixture
def study(tmp_path, capsys):
    table = X.assign(w=np.linspace(0.5, 2, 30), batch=["p", "q", "r"] * 10)

    def command(target, *words):
        table.assign(y=target).to_csv(tmp_path / "study.csv", index=False)
        start = ["compare", str(tmp_path / "study.csv"), "--target", "y"]
        options = ["--weights", "w", "--covariates", "batch", "--splits", "2"]
        return main([*start, *options, *words]), *capsys.readouterr()

    given = {"sample_weight": table["w"], "covariates": "batch", "splits": 2}
    return command, lambda *a: compare(table.drop(columns="w"), *a, **given)


@pytest.mark.slow
def test_weights_covariates_and_relax_reach_the_function(study):
    command, function = study
    status, out, _ = command(y, "--methods", "Ridge", "--relax", "1", "--csv")
    table = pd.read_csv(io.StringIO(out), index_col="method")
    truth = function(y, {"Ridge": "Ridge", "Relaxed": SPPCSOCV(relax=1)})
    assert status == 0 and list(table.index) == ["Ridge", "Relaxed"]
    assert_allclose(table["mse"], truth["mse"])


def test_a_binary_target(study):
    command, function = study
    labels = np.where(y > 0, "ill", "well")
    truth = function(pd.Categorical(labels, ["well", "ill"]), "Lasso")
    _, out, _ = command(labels, "--methods", "Lasso", "--positive", "ill", "--json")
    result = json.loads(out)
    assert result["classes"] == ["well", "ill"]
    assert_allclose(result["methods"][0]["deviance"], truth["deviance"])
    _, out, _ = command(1 * (y > 0), "--methods", "Mean", "--family", "binomial")
    assert out.split()[:6] == "method deviance (se) auc (se) error_rate".split()
    assert "with their weights" in " ".join(out.split())
    status, _, err = command(labels, "--relax")
    assert status == 2 and "Relaxed cannot fit a binary" in err


def test_ctrl_c_prints_what_has_finished(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(LassoCV, "fit", interrupt)
    status, out, err = run("--methods", "Enet,Lasso,Ridge", "--splits", "2")
    assert status == 130 and "Not finished: Enet, Lasso." in err
    header, row = (line.split()[:2] for line in out.splitlines()[:2])
    assert header == ["method", "mse"] and row[0] == "Ridge"


@pytest.mark.process
def test_a_method_over_the_time_limit_is_shown_as_too_slow(run):
    status, out, _ = run("--methods", "Mean", "--time-limit", "1e-9")
    assert status == 1 and out.splitlines()[1].split()[:3] == ["Mean", "too", "slow"]


@pytest.mark.parametrize("text", ["0", "5m", "nan"])
def test_a_time_limit_is_in_seconds(run, capsys, text):
    with pytest.raises(SystemExit):
        run("--time-limit", text)
    assert "positive number of seconds" in capsys.readouterr().err

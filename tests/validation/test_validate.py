"""`sppcso validate` passes the real model and fails a wrong one."""

import re

import numpy as np
import pytest
from r_helpers import DATA, small_data

from sppcso_r import SPPCSOCV, r_script_path
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import ESTIMATORS
from sppcso_r.families._gaussian import Gaussian
from sppcso_r.validation import _sides, _validate

pytestmark = pytest.mark.process

SMALL = ["validate", str(DATA / "small.csv"), "--target", "y"]


def differing(output):
    return {line.split("  ")[1] for line in output.splitlines() if "DIFFERS" in line}


def use_script(text, folder, monkeypatch):
    (folder / "sppcso.R").write_text(text)
    monkeypatch.setattr(_sides, "r_script_path", lambda: folder / "sppcso.R")


def test_the_built_in_data_agree(capsys):
    assert main(["validate"]) == 0
    output = capsys.readouterr().out
    for part in ("Eye data", "Example 1", "Example 2", "thinner", "picasso", "rpy2"):
        assert part in output
    assert "with weights, covariates, penalty factors, relax" in output
    assert "a binary response" in output
    assert "agree in all 115 checks" in output


def test_an_awkward_table_agrees(tmp_path, capsys):
    X, y = small_data()
    table = X.assign(twin=-2 * X["x3"], flat=0.1, rat=np.arange(30) % 4, y=y * 1e-9)
    table.loc[0, "x1"] = np.nan
    table.to_csv(tmp_path / "t.csv", index=False)
    options = "--target y --missing mean --groups rat".split()
    assert main(["validate", str(tmp_path / "t.csv"), *options]) == 0
    assert "42 columns, 4 folds; missing values filled" in capsys.readouterr().out


def test_both_sides_fit_the_prepared_rows(tmp_path, capsys):
    X, y = small_data()
    logs, file = X.iloc[:, :6].abs(), tmp_path / "t.csv"
    chosen = []
    for table, flags in [(logs, []), (2**logs - 1, ["--preprocess", "log"])]:
        table.assign(y=y + 3 * logs["x1"]).to_csv(file, index=False)
        assert main(["validate", str(file), "--target", "y", *flags]) == 0
        chosen.append(re.findall(r"Python [\d.]+, R [\d.]+", capsys.readouterr().out))
    assert len(chosen[0]) == 3 and chosen[0] == chosen[1]


def test_the_full_grid_agrees_on_tiny_folds():
    X, y = small_data()
    result = _validate.validate(X.iloc[:13, :4], y[:13], full=True)
    assert "10 thetas, 100 lambdas" in result.notes[-1]
    assert [check.name for check in result.checks if not check.agrees] == []


@pytest.mark.parametrize("factor", [1 + 1e-4, np.nan])
def test_wrong_python_coefficients_fail(factor, monkeypatch, capsys):
    class Wrong(SPPCSOCV):
        def fit(self, X, y, **weights):
            super().fit(X, y, **weights).coef_[self.support_] *= factor
            return self

    monkeypatch.setitem(ESTIMATORS[Gaussian].tuned, "SPPCSO", Wrong)
    assert main(SMALL) == 1
    assert differing(capsys.readouterr().out) == {
        "coefficients, chosen model",
        "coefficients, default model",
    }


def test_a_wrong_penalty_fails(tmp_path, monkeypatch, capsys):
    wrong = r_script_path().read_text().replace("cutoff * k", "2 * cutoff * k")
    use_script(wrong, tmp_path, monkeypatch)
    assert main(SMALL) == 1
    expected = {"CV curve", "coefficients, whole path", "supports, whole path"}
    assert expected <= differing(capsys.readouterr().out)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The words that validate a table with a gap, a rare level and weightless rows."""
    X, y = small_data()
    table = X.iloc[:, :6].assign(
        y=y,
        status=np.where((np.arange(30) % 5 == 0) ^ (y > y.median()), "ill", "well"),
        batch=["unused", *"BA" * 14, "B"],
        age=[np.nan, np.nan, *np.arange(28) * 7 % 11 + 0.5],
        w=np.arange(30) % 4 / 2,
    )
    table.to_csv(tmp_path / "t.csv", index=False)
    monkeypatch.setattr(_validate, "_THIN_GRID", {"thetas": (0.9,), "n_lambdas": 8})
    flags = "--weights w --covariates batch,age --missing mean".split()
    return ["validate", str(tmp_path / "t.csv"), *flags]


@pytest.mark.parametrize(
    "flags, right, wrong",
    [
        ("--target y --drop status --relax", "(along / (", "(along / 2 / ("),
        ("--target status --drop y", "share * (1 - share)", "1"),
        ("--target y --drop status", "setNames(b[rows]", "setNames(0 * b[rows]"),
    ],
)
def test_options_agree_until_one_is_wrong(
    study, flags, right, wrong, tmp_path, monkeypatch, capsys
):
    assert main([*study, *flags.split()]) == 0
    assert "with weights, covariates" in capsys.readouterr().out
    use_script(r_script_path().read_text().replace(right, wrong), tmp_path, monkeypatch)
    assert main([*study, *flags.split()]) == 1
    assert any("coefficients" in name for name in differing(capsys.readouterr().out))


def test_a_failure_in_r_is_an_error(tmp_path, monkeypatch, capsys):
    use_script('stop("out of order")', tmp_path, monkeypatch)
    assert main(SMALL) == 2
    assert "out of order" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    ["--target y", "--relax", "--covariates age", "--classes a,b", "--drop-sparse"],
)
def test_a_flag_without_its_file_is_an_error(flags, capsys):
    assert main(["validate", *flags.split()]) == 2
    assert f"{flags.split()[0]} needs a FILE" in capsys.readouterr().err

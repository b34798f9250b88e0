import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from sppcso_r import SPPCSOCV
from sppcso_r.cli._main import main
from sppcso_r.study import _reproduce
from sppcso_r.study.pages._page import Page
from sppcso_r.study.pages._results import Results
from sppcso_r.study.pages._tables import error_grid, recovery_grid
from sppcso_r.study.run import _job, _methods
from sppcso_r.study.run._designs import Samples
from sppcso_r.study.run._plan import Plan
from sppcso_r.study.run._run import Run, score
from sppcso_r.study.run._theory import conditions

pytestmark = pytest.mark.slow

LASSO = ["example2", "--methods", "Lasso"]
KILLED_AFTER_THREE = """
import os, signal
from sppcso_r.cli._main import main
from sppcso_r.study.run._store import Store

def add(self, *run, usual=Store.add):
    usual(self, *run)
    if len(self.read()) == 3:
        os.killpg(0, signal.SIGKILL)

Store.add = add
main()
"""


def reproduce(folder, *words):
    return main(["reproduce", *words, "--out", str(folder), "--jobs", "1"])


def read(folder, name="results.csv"):
    return pd.read_csv(folder / name)


def stored(folder):
    with closing(sqlite3.connect(folder / "runs.sqlite", timeout=60)) as db:
        try:
            return set(db.execute("SELECT * FROM fits"))
        except sqlite3.OperationalError:
            return set()


@pytest.fixture(scope="module")
def six_runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("six")
    assert reproduce(folder, *LASSO, "--runs", "6") == 0
    return folder


def test_the_cells_summarize_the_runs(six_runs):
    cells, runs = read(six_runs), read(six_runs, "runs.csv")
    names = "table study setting method metric published ours se verdict".split()
    assert list(cells.columns[:9]) == names
    assert cells["published"].count() == cells["verdict"].count() == 21
    cell = cells.set_index(["setting", "metric"]).loc["rho=0.5"]
    errors = runs.query("setting == 'rho=0.5'")["estimation_error"]
    assert errors.nunique() == 6
    assert cell.loc["estimation_error", "published"] == 4.4559
    assert cell.loc["estimation_error", "verdict"] == "agrees"
    assert cell.loc["estimation_error", "ours"] == pytest.approx(errors.mean())
    assert cell.loc["estimation_error", "se"] == pytest.approx(errors.sem())
    assert cell.loc["estimation_error_sd", "ours"] == pytest.approx(errors.std())


def test_the_pages_are_complete(six_runs):
    page = (six_runs / "results.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(#|.{5})', page)) == {"#", "data:"}
    markdown = (six_runs / "results.md").read_text(encoding="utf-8")
    agree = (read(six_runs)["verdict"] == "agrees").sum()
    for text in (page, markdown):
        assert f"{agree} of 21 published cells agree" in text
        assert "--seed 0" in text and _job.versions()["glmnet"] in text
    (figure,) = re.findall(r"\]\((.*?)\)", markdown)
    assert (six_runs / figure).read_bytes().startswith(b"\x89PNG")


def test_kill_and_resume_with_two_workers_changes_nothing(six_runs, tmp_path):
    words = [*LASSO, "--runs", "6"]
    command = [sys.executable, "-c", KILLED_AFTER_THREE, "reproduce", *words]
    ended = subprocess.run(
        [*command, "--out", str(tmp_path), "--jobs", "2"], start_new_session=True
    )
    before = stored(tmp_path)
    assert ended.returncode == -signal.SIGKILL and len(before) == 3
    assert reproduce(tmp_path, *words) == 0
    assert before < stored(tmp_path)
    pd.testing.assert_frame_equal(read(tmp_path), read(six_runs), check_exact=True)


def test_more_runs_and_methods_reuse_what_is_stored(six_runs, tmp_path, monkeypatch):
    fitted, record = [], _job._record
    monkeypatch.setattr(
        _job, "_record", lambda name, run: fitted.append(name) or record(name, run)
    )
    assert reproduce(tmp_path, "example2", "--methods", "mcp", "--runs", "1") == 0
    for _ in range(2):
        reproduce(tmp_path, "example2", "--methods", "MCP,Lasso", "--runs", "2")
        assert sorted(fitted) == ["Lasso"] * 6 + ["MCP"] * 6 + ["MCP-cold"] * 6
    mixed, alone = (
        read(folder, "runs.csv").query("method == 'Lasso' and run < 2")
        for folder in (tmp_path, six_runs)
    )
    assert mixed["prediction_error"].tolist() == alone["prediction_error"].tolist()


@pytest.mark.parametrize("words", [["--seed", "1"], ["--quick"], []])
def test_a_folder_with_other_settings_is_refused(six_runs, words, capsys, monkeypatch):
    if not words:
        other = {**_job.versions(), "glmnet": "0.1"}
        monkeypatch.setattr(_reproduce, "versions", lambda: other)
    before = stored(six_runs)
    assert reproduce(six_runs, *LASSO, *words) == 2
    assert (words or ["--glmnet"])[0][2:] + ": " in capsys.readouterr().err
    assert stored(six_runs) == before


@pytest.mark.parametrize("name", ["results.csv", "runs.sqlite"])
def test_other_files_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    assert reproduce(tmp_path, *LASSO) == 2
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    "words, message",
    [
        (["example3"], "no study"),
        (["rat", "--runs", "0"], "at least 1"),
        (["rat", "--methods", "Lasso,OLS"], "no method 'OLS'"),
        (["theory", "--methods", "Lasso"], "its own methods"),
    ],
)
def test_bad_requests_are_explained(tmp_path, capsys, words, message):
    assert reproduce(tmp_path, *words) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_failed_fit_is_counted_and_shown(tmp_path, monkeypatch):
    lasso, calls = _methods.FITS["Lasso"], []

    def fail_once(run):
        calls.append(run)
        if len(calls) == 1:
            raise ValueError("<b>no luck")
        return lasso(run)

    monkeypatch.setitem(_methods.FITS, "Lasso", fail_once)
    assert reproduce(tmp_path, *LASSO, "--runs", "2") == 1
    failed = read(tmp_path).query("verdict == 'failed'")
    assert len(failed) == 8 and (failed["failed"] == 1).all()
    page = (tmp_path / "results.html").read_text(encoding="utf-8")
    assert "1 of 6 fits failed" in page and "&lt;b&gt;no luck" in page


def test_the_tables_follow_the_readings_and_the_contest_the_classes(
    tmp_path, monkeypatch
):
    # MCP's class stands in for SPPCSO, which is slow to tune: the two must then tie.
    for name in [name for name in _methods.FITS if name.startswith("SPPCSO")]:
        monkeypatch.setitem(_methods.FITS, name, _methods.FITS["MCP"])
    assert (
        reproduce(tmp_path, "example2", "--methods", "MCP,SPPCSO", "--runs", "2") == 0
    )
    errors = read(tmp_path, "runs.csv").groupby("method")["estimation_error"].mean()
    cells = read(tmp_path).query("method == 'MCP'")
    shown = cells.query("metric == 'estimation_error'")["ours"].mean()
    assert set(cells["fit"]) == {"MCP-cold"}
    assert shown == pytest.approx(errors["MCP-cold"]) != errors["MCP"]

    agree = read(tmp_path, "readings.csv").query("verdict == 'agrees'")["fit"]
    counts = f"{(agree == 'MCP-cold').sum()} | {(agree == 'MCP').sum()}"
    page = (tmp_path / "results.md").read_text(encoding="utf-8")
    assert f"| MCP | cold refit | 21 | {counts} |" in page
    assert "inferred from the published figures: MCP (cold refit)." in page
    assert len(re.findall(r"MCP (\S+) \| \1 \(1\.00\)", page)) == 3


def test_the_tunings_are_set_beside_the_published_sppcso_and_the_best_rival():
    plan = Plan(
        ("example1", "example2", "signs"), runs=2, methods=("Lasso", "Enet", "SPPCSO")
    )
    errors = {"Lasso": 4.0, "Enet": 2.0}
    records = {
        (*key, name): {
            "prediction_error": errors.get(name, 3.0) + key[2],
            "tmr": float(name == "SPPCSO" and key[1] in ("sigma=1", "AR(0.9)")),
        }
        for key, names in plan.fits().items()
        for name in names
    }
    results = Results(plan, records)
    mse, recovery = error_grid(results.standings), recovery_grid(results.baseline_cells)
    assert mse.rows[1] == [
        "example1",
        "sigma=1",
        "1.3214",
        "Enet 2.5000",
        "3.5000 (1.40)",
    ]
    assert mse.rows[-1][:3] == ["signs", "AR(0.9)", "–"]
    assert recovery.header[1] == "mean of the paper's 6 settings"
    assert recovery.rows[0] == ["published SPPCSO", "0.461", "–", "–"]
    assert recovery.rows[-1] == ["SPPCSO", "0.167", "0.000", "1.000"]


def test_the_rat_study_and_its_readings(tmp_path, monkeypatch):
    X = np.random.default_rng(0).normal(size=(120, 8))
    table = X, X[:, 0] + X[:, -1] ** 2
    monkeypatch.setattr(_reproduce, "_rat_table", lambda: table)
    assert reproduce(tmp_path, "rat", "--methods", "Lasso,SPPCSO", "--runs", "2") == 0
    assert read(tmp_path)["published"].count() == 6
    assert read(tmp_path, "readings.csv")["reading"].nunique() == 5
    assert "lead: published" in (tmp_path / "results.md").read_text(encoding="utf-8")
    rows = Run(0, "rat", "", 0, table).rows
    assert len(rows.y) == 60 and sorted([*rows.y, *rows.y_test]) == sorted(table[1])


@pytest.mark.parametrize(
    "words, figures",
    [
        (["figures"], 4),
        (["theory"], 2),
        (["beyond", "--methods", "Lasso"], 1),
        (["signs", "--methods", "Lasso"], 1),
    ],
)
def test_the_other_studies_draw_their_figures(tmp_path, words, figures):
    assert reproduce(tmp_path, *words, "--runs", "1") == 0
    assert len(list((tmp_path / "figures").iterdir())) == figures
    assert read(tmp_path)["ours"].notna().all()


def test_the_scores_of_a_known_model():
    X, truth = np.eye(4), np.array([2.0, 1, 0, 0])
    rows = Samples(X, X @ truth, X, X @ truth + 1, X, X @ truth, truth)
    assert score(rows, np.array([2.0, 0, 0, 0]), 0) == {
        "estimation_error": 1,
        "prediction_error": 7 / 4,
        "model_error": 1 / 4,
        "tpr": 0.5,
        "tnr": 1,
        "tmr": 0,
        "nonzeros": 1,
    }


@pytest.mark.parametrize(
    "name, tuner, settings",
    [
        ("SPPCSO-1se", SPPCSOCV.paper, {"rule": "1se"}),
        ("SPPCSO-default-1se", SPPCSOCV, {"rule": "1se"}),
        ("Relaxed", SPPCSOCV, {"relax": True}),
        ("Concave", SPPCSOCV, {"concave": True}),
        ("Auto", SPPCSOCV.auto, {}),
        ("SPPCSO-theta0.9", SPPCSOCV.paper, {"thetas": np.arange(1, 10) / 10}),
    ],
)
def test_a_reused_tuning_equals_tuning_afresh(name, tuner, settings):
    X = np.random.default_rng(0).normal(size=(60, 9))
    run = Run(0, "rat", "", 0, (X[:, 1:], X[:, :3].sum(axis=1)))
    model = tuner(random_state=run.fold_seed, **settings).fit(run.rows.X, run.rows.y)
    expected = score(run.rows, model.coef_, model.intercept_)
    assert _methods.FITS[name](run)["test_mae"] == pytest.approx(expected["test_mae"])


def test_the_conditions_on_a_design_solved_by_hand():
    # Two signals with correlation 0.6 (eigenvalues 1.6 and 0.4), and a copy of one.
    X = np.sqrt(2) * np.array([[1, 0.6, 1], [0, 0.8, 0]])
    found = conditions(X, np.array([3.0, 3, 0]), np.zeros(2), lam=0.5, cutoff=1.0)
    assert found["largest_eigenvalue"] == pytest.approx(1.6)
    assert found["smallest_lifted_eigenvalue"] == pytest.approx(1 / 0.99)
    assert found["largest_z_eigenvalue"] == pytest.approx(2 * (1 / 0.99 - 0.4))
    assert (found["noise_condition"], found["penalty_condition"]) == (1, 0)
    # The copy's gradient is nearly lam, which breaks the fifth bound alone.
    assert [found[f"bound_{i}"] for i in range(1, 7)] == [1, 1, 1, 1, 0, 1]
    noisy = conditions(X, np.array([3.0, 3, 0]), np.array([9.0, 0]), 0.5, 0.001)
    assert (noisy["noise_condition"], noisy["penalty_condition"]) == (0, 1)
    assert noisy["bound_1"] == 0


def test_text_stays_text_in_every_form_of_the_page():
    plan, text = Plan(("figures",)), '"><script>|*alert*</script>'
    record = {"failure": text, "seconds": 1.0}
    page = Page.of(Results(plan, {("figures", "sigma=1", 0, "curves"): record}), {})
    assert "<script" not in page.html and page.html.count("&lt;script&gt;") == 2
    assert page.markdown().count(r"\<script>\|\*alert") == page.text().count(text) == 2

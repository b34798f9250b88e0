"""Folders of runs that another release, or other versions of the libraries, made.

The fixture is what release 0.1.0 wrote for
`sppcso reproduce example2 --methods Lasso,SPPCSO --runs 2`.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sppcso_r.cli._main import main
from sppcso_r.study import _reproduce
from sppcso_r.study.run import _job, _readings

pytestmark = pytest.mark.slow

RELEASED = Path(__file__).parents[1] / "data" / "reproduce-0.1.0"
AS_MADE = ["--methods", "Lasso,SPPCSO", "--runs", "2"]


def reproduce(folder, *words):
    return main(["reproduce", *words, "--out", str(folder), "--jobs", "1"])


def assert_tables_as_released(folder):
    for name in ("results.csv", "readings.csv"):
        found, released = (pd.read_csv(place / name) for place in (folder, RELEASED))
        # The folder holds this fit for a reading, so it can also be a row of its own.
        found = found[found["method"] != "SPPCSO-1se"].reset_index(drop=True)
        pd.testing.assert_frame_equal(found[released.columns], released, rtol=1e-9)


def upgrade(monkeypatch):
    newer = {**_job.versions(), "sppcso-r": "99.0.0"}
    monkeypatch.setattr(_reproduce, "versions", lambda: newer)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the released runs, as a later release finds them."""
    upgrade(monkeypatch)
    shutil.copy(RELEASED / "runs.sqlite", tmp_path)
    yield tmp_path
    before = (RELEASED / "runs.sqlite").read_bytes()
    assert (tmp_path / "runs.sqlite").read_bytes() == before


def test_the_pages_state_the_stored_versions(folder):
    assert reproduce(folder, "example2", *AS_MADE) == 0
    assert_tables_as_released(folder)
    markdown = (folder / "results.md").read_text(encoding="utf-8")
    assert "| sppcso-r | 0.1.0 |" in markdown and "| R | 4.2.2 |" in markdown
    page = (folder / "results.html").read_text(encoding="utf-8")
    assert ">0.1.0<" in page and "99.0.0" not in page


@pytest.mark.parametrize("study", ["example2", "all"])
def test_methods_and_studies_that_it_lacks_are_left_out(folder, capsys, study):
    assert reproduce(folder, study, "--runs", "2") == 0
    assert_tables_as_released(folder)
    assert "MCP in example2" in " ".join(capsys.readouterr().out.split())


def test_a_later_reading_is_left_out(tmp_path, monkeypatch):
    X = np.random.default_rng(0).normal(size=(120, 4))
    monkeypatch.setattr(_reproduce, "_rat_table", lambda: (X[:, 1:], X.sum(axis=1)))
    assert reproduce(tmp_path, "rat", *AS_MADE) == 0
    before = pd.read_csv(tmp_path / "results.csv")

    upgrade(monkeypatch)
    readings = (*_readings.READINGS["lead"], _readings._lead("later", "-later", ""))
    monkeypatch.setitem(_readings.READINGS, "lead", readings)
    assert reproduce(tmp_path, "rat", *AS_MADE) == 0
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "results.csv"), before)
    markdown = (tmp_path / "results.md").read_text(encoding="utf-8")
    assert "left out: SPPCSO-later in rat" in markdown


def test_a_rival_without_its_inferred_reading_keeps_its_rows(tmp_path, monkeypatch):
    words = ["example2", "--methods", "MCP", "--runs", "2"]
    assert reproduce(tmp_path, *words) == 0
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as db, db:
        db.execute("DELETE FROM fits WHERE method != 'MCP'")

    upgrade(monkeypatch)
    assert reproduce(tmp_path, *words) == 0
    assert set(pd.read_csv(tmp_path / "results.csv")["fit"]) == {"MCP"}
    markdown = (tmp_path / "results.md").read_text(encoding="utf-8")
    assert "left out: MCP-cold in example2" in markdown
    assert "inferred from the published figures" not in markdown


@pytest.mark.parametrize(
    "words",
    [
        ["example2", "--methods", "Lasso", "--runs", "3"],
        ["example2", "--methods", "Lasso,MCP", "--runs", "2"],
        ["theory", "--runs", "2"],
    ],
)
def test_no_run_is_added(folder, capsys, words):
    assert reproduce(folder, *words) == 2
    assert "sppcso-r: 0.1.0 there, 99.0.0 here" in capsys.readouterr().err
    assert not (folder / "results.html").exists()

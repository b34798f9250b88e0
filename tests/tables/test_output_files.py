"""Outputs are written whole, replace no input, and keep names as text."""

import csv
import io
import os
import stat
import tempfile
from types import SimpleNamespace

import pandas as pd
import pytest

from sppcso_r._util._files import check_outputs, write_atomically
from sppcso_r.tables._write_table import table_to_csv, table_to_text


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_text("old")
    return tmp_path / "data.csv"


def test_a_failed_write_leaves_the_old_file_and_no_draft(data, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space.*data.csv"):
        write_atomically(data, "new")
    assert data.read_text() == "old"
    assert os.listdir() == ["data.csv"]


def test_a_folder_that_refuses_is_tried_once(data, monkeypatch):
    refusals = [PermissionError(13, "Permission denied")]

    def refuse(*_):
        raise refusals.pop()

    # On Windows the folder passes os.access, and tempfile then tries name after name.
    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    with pytest.raises(OSError, match="cannot write new.csv: Permission denied"):
        check_outputs(["new.csv"])


def test_writing_keeps_a_link_and_the_permissions(data):
    data.chmod(0o600)
    os.symlink(data, "link")
    write_atomically("link", "β\n")
    assert os.path.islink("link")
    assert data.read_bytes() == b"\xce\xb2\n"
    assert stat.S_IMODE(data.stat().st_mode) == 0o600


def test_a_pipe_is_written_to_and_not_replaced(data):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically("pipe", b"model")
        assert reader.read() == b"model"


@pytest.mark.parametrize(
    "output", ["data.csv", "./data.csv", "soft", "hard", "here/soft"]
)
def test_no_output_is_an_input(data, output):
    os.symlink("data.csv", "soft")
    os.link("data.csv", "hard")
    os.symlink(".", "here")
    with pytest.raises(ValueError, match="overwrite the input"):
        check_outputs([None, output], [None, data])


def test_no_two_outputs_are_the_same(data):
    os.symlink("new", "dangling")
    check_outputs(["new", "other"], [data])
    with pytest.raises(ValueError, match="same file"):
        check_outputs(["new", "dangling"])


@pytest.mark.parametrize(
    "output, message",
    [
        (".", "is a folder"),
        ("new/", "is a folder"),
        ("absent/model", "no folder"),
        ("data.csv/model", "no folder"),
        pytest.param("x" * 300, "too long", id="long"),
        ("", "needs a file name"),
    ],
)
def test_bad_output_paths(data, output, message):
    with pytest.raises((OSError, ValueError), match=message):
        check_outputs([output])


def test_no_cell_is_a_formula():
    risky = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", " =1", "\r=1"]
    safe = ["<b>x</b>", 'a"b', "β-actin", "a,b", "a\n=1", "a\r=1", "-1"]
    table = pd.DataFrame({"=x": -0.1 - 0.2}, index=risky + safe)
    header, *rows = csv.reader(io.StringIO(table_to_csv(table), newline=""))
    assert header == ["", "'=x"]
    assert [row[0] for row in rows] == ["'" + name for name in risky] + safe
    assert {float(row[1]) for row in rows} == {-0.1 - 0.2}


def test_no_name_steers_the_terminal():
    table = pd.DataFrame({"coef": [1.0, 2.5]}, index=["\x1b[31mβ\n", "a\u202eb"])
    assert table_to_text(table).split() == [
        "coef",
        r"\x1b[31mβ\n",
        "1",
        r"a\u202eb",
        "2.5",
    ]

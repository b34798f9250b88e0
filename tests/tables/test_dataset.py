"""From files to X, y and groups."""

import numpy as np
import pytest

from sppcso_r.tables._options import ReadOptions
from sppcso_r.tables.dataset._dataset import read_dataset

TABLE = "rat,weight,g1,g2\na,1.5,2,3\nb,2.5,4,5\nc,3.5,6,7\n"
GENES = "gene\ta\tb\tc\ng1\t2\t4\t6\ng2\t3\t5\t7\n"
X = {"g1": {"a": 2, "b": 4, "c": 6}, "g2": {"a": 3, "b": 5, "c": 7}}
Y = {"a": 1.5, "b": 2.5, "c": 3.5}
TURNED = ReadOptions(transpose=True)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(table, target="weight", *options, response=None, **others):
        (tmp_path / "x.csv").write_text(table)
        if response is not None:
            (tmp_path / "y.csv").write_text(response)
            others["response"] = "y.csv"
        return read_dataset("x.csv", target, *options, **others)

    return read


def with_column(name, *cells):
    return "".join(f"{a},{b}\n" for a, b in zip(TABLE.splitlines(), (name, *cells)))


@pytest.mark.parametrize(
    "table, options",
    [
        (TABLE, {}),
        (TABLE.replace("weight", " WEIGHT "), {}),
        ("These,are,my,rats\n" + TABLE, {}),
        (with_column("notes", "", "", ""), {}),
        (with_column("state", "ok", "ok", "ok"), {}),
        (with_column("date", "2020-01-05", "2020-01-06", "2020-01-07"), {}),
        (with_column("cage id", 1, 1, 2), {}),
        (with_column("bad", 1, "low", ""), {"options": ReadOptions(drop=["bad"])}),
        (with_column("", 1, 2, 4), {"options": ReadOptions(drop=["column 5"])}),
    ],
)
def test_the_clean_data(read, table, options):
    data = read(table, **options)
    assert (data.X.to_dict(), data.y.to_dict()) == (X, Y)
    assert data.notes[0].startswith("Read 3 samples and 2 predictors")


@pytest.mark.parametrize(
    "table, target, message",
    [
        (TABLE, None, "--target"),
        (TABLE, "wieght", "no column 'wieght'. Did you mean 'weight'"),
        (GENES, "g1", "add --transpose"),
        (TABLE, "rat", "row 2, column 'rat' holds 'a'"),
        (with_column("Weight", 1, 2, 3), "WEIGHT", "could be 'weight', 'Weight'"),
        (with_column("weight", 1, 2, 3), "weight", "in column 2 and column 5"),
        (with_column("", 1, 2, 4), "weight", "--drop 'column 5'"),
        (with_column("sex", *"FFM"), "weight", "row 2.*'sex' holds text.*--drop"),
        (with_column("g3", 1, "low", 3), "weight", "row 3.*'g3' holds 'low'.*--drop"),
        (TABLE.replace(",5", ",#N/A"), "weight", "row 3.*'b'.*'g2'.*--missing"),
        (TABLE.replace("3.5", ""), "weight", "row 4.*'weight'.*--missing"),
        ("rat,weight\na,1\nb,2\n", "weight", "no column of numbers"),
    ],
)
def test_refusals(read, table, target, message):
    with pytest.raises(ValueError, match=message):
        read(table, target)


def test_columns_that_only_resemble_labels_are_data(read):
    data = read(with_column("patient", 0, 1, 1).replace("g1", "cases"))
    assert data.X.columns.tolist() == ["cases", "g2", "patient"]
    assert read(with_column("id", 1, 2, 3), "id").y.tolist() == [1, 2, 3]
    grades = with_column("grade", "good", "average", "average")
    graded = read(grades, "weight", ReadOptions(drop=["grade"]))
    assert len(graded.y) == 3


def test_missing_values(read):
    table = TABLE.replace(",5", ",NA").replace("3.5", "")
    dropped = read(table, missing="drop")
    assert dropped.y.to_dict() == {"a": 1.5}
    assert "2 samples with missing values: 'b', 'c'" in dropped.notes[-1]
    # The estimators fill them in, so that each fold learns its own means.
    kept = read(table, missing="mean")
    np.testing.assert_array_equal(kept.X, [[2, 3], [4, np.nan]])
    assert kept.missing == "mean"


@pytest.mark.parametrize("labels", [["p", "p", "q"], ["1", "1", "2"]])
def test_groups_are_no_predictor(read, labels):
    data = read(with_column("litter", *labels), groups="LITTER")
    assert (data.X.to_dict(), data.groups.tolist()) == (X, labels)


def test_a_missing_group_is_a_missing_value(read):
    with pytest.raises(ValueError, match="missing value in row 3.*'litter'"):
        read(with_column("litter", "p", "", "q"), groups="litter")


def test_a_transposed_file_may_hold_the_target_and_groups(read):
    table = GENES + "litter\tp\tp\tq\nweight\t1.5\t2.5\t3.5\n"
    data = read(table, "weight", TURNED, groups="litter")
    assert (data.X.to_dict(), data.y.to_dict(), list(data.groups)) == (X, Y, [*"ppq"])


@pytest.mark.parametrize("target", ["weight", None])
def test_the_response_is_matched_by_name(read, target):
    response = "id;litter;weight\nC;q;3,5\nz;q;9\na;p;1,5\nb;p;2,5\n"
    data = read(GENES, target, TURNED, response=response, groups="litter")
    assert (data.X.to_dict(), data.y.to_dict(), list(data.groups)) == (X, Y, [*"ppq"])
    assert "Only y.csv has 1 sample: 'z'." in data.notes


def test_a_copy_of_the_response_is_no_predictor(read):
    data = read(TABLE, response="rat,weight\na,1\nb,2\nc,3\n")
    assert (data.X.to_dict(), data.y.tolist()) == (X, [1, 2, 3])


def test_samples_without_a_response_are_named(read):
    response = "id,weight\nc,3.5\na,1.5\n"
    with pytest.raises(ValueError, match="x.csv has 1 sample: 'b'.*--missing drop"):
        read(GENES, "weight", TURNED, response=response)
    data = read(GENES, "weight", TURNED, response=response, missing="drop")
    assert data.y.to_dict() == {"a": 1.5, "c": 3.5}
    assert data.X["g1"].to_dict() == {"a": 2, "c": 6}


@pytest.mark.parametrize(
    "response, message",
    [
        ("weight\n1.5\n2.5\n3.5\n", "--by-row.*--response-id"),
        (",weight\n1,1.5\n2,2.5\n3,3.5\n", "--by-row"),
        ("id,weight\na,1\na,2\nb,3\nc,4\n", "repeats the sample names 'a'"),
        ("id,weight\nx,1\ny,2\n", "no sample name is in both.*'a'.*'x'"),
        ("id,weight\ng1,1\ng2,2\n", "Leave out --transpose"),
        ("id;weight\na;1.500\n", "--response-decimal"),
    ],
)
def test_responses_that_cannot_be_matched(read, response, message):
    with pytest.raises(ValueError, match=message):
        read(GENES, "weight", TURNED, response=response)

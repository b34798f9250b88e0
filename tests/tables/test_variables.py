"""Named variables from either file, and the pairing of the two files' samples."""

from pathlib import Path

import numpy as np
import pytest

from sppcso_r.tables._options import ReadOptions
from sppcso_r.tables.dataset._dataset import read_dataset
from sppcso_r.tables.dataset._new_samples import ModelColumns, read_new_samples
from sppcso_r.tables.dataset._variables import Files

FILES = Path(__file__).parents[1] / "data" / "files"
TURNED = ReadOptions(transpose=True)
DATA = "id,g1,AGE,w\na,1,5,1\nb,2,7,0.5\nc,4,6,2\nd,3,9,0\n"
SAMPLES = (
    "id,status,age,batch,drug,y\n"
    "d,case,40,B,none,4\nc,control,30,A,x,3\nb,case,20,1,none,2\na,control,10,01,x,1\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(target="y", data=DATA, samples=SAMPLES, options=ReadOptions(), **asked):
    Path("x.csv").write_text(data)
    Path("y.csv").write_text(samples)
    return read_dataset("x.csv", target, options, response="y.csv", **asked)


def test_weights_and_covariates_come_from_either_file():
    data = read(weights="w", covariates=["age", "drug"], groups="batch")
    assert data.X.to_dict("list") == {
        "g1": [1, 2, 4, 3],
        "AGE": [5, 7, 6, 9],
        "age": [10, 20, 30, 40],
        "drug": ["x", "none", "x", "none"],
    }
    assert data.covariates == ["age", "drug"]
    assert data.weights.tolist() == [1, 0.5, 2, 0]
    assert data.groups.tolist() == ["01", "1", "A", "B"]


def test_a_missing_covariate_is_filled_only_if_it_is_a_number():
    samples = SAMPLES.replace("40", "NA").replace(",x,3", ",,3")
    with pytest.raises(ValueError, match=r"y.csv: missing value in row 3 \(sample 'c'"):
        read(samples=samples, covariates=["drug"])
    data = read(samples=samples, covariates=["age", "drug"], missing="mean")
    assert data.X.index.tolist() == ["a", "b", "d"]
    np.testing.assert_array_equal(data.X["age"], [10, 20, np.nan])


@pytest.mark.parametrize(
    "asked, message",
    [
        ({"covariates": ["agge"]}, "no column 'agge' in x.csv or y.csv. Did you mean"),
        ({"covariates": ["y"]}, "'y' is named twice"),
        ({"weights": "drug"}, "holds 'x'.*weight must be a number"),
        ({"weights": "w", "data": DATA.replace("0.5", "-1")}, "row 3.*is negative"),
        ({"target": "status"}, "target must be a number"),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(ValueError, match=message):
        read(**asked)


@pytest.mark.parametrize("title", ["", "Study of eyes\n"])
@pytest.mark.parametrize("target", ["case", None])
def test_a_file_of_labels_alone(target, title):
    samples = title + "id,case\na,control\nb,case\nc,control\nd,control\n"
    data = read(target, samples=samples, allow_labels=True)
    assert data.y.tolist() == ["control", "case", "control", "control"]


def test_a_row_of_labels_and_geo_characteristics_are_variables():
    data = read_dataset(FILES / "label-row.csv", "Label", TURNED, allow_labels=True)
    assert data.y.tolist() == ["case", "control"] * 8 and data.X.shape == (16, 6)
    data = read_dataset(FILES / "label-row.csv", "urea", TURNED, covariates=["label"])
    assert data.X["Label"].tolist() == ["case", "control"] * 8
    data = read_dataset(
        FILES / "series_matrix.txt", "RHO", TURNED, covariates=["sex", "age (weeks)"]
    )
    assert data.X.shape == (16, 7)
    assert data.X.iloc[1, 5:].tolist() == ["female", 14.2]


def test_a_row_of_labels_above_numbered_features_is_no_row_of_units():
    Path("x.csv").write_text(",Sample,a,b,c\n,Label,p,q,p\n,85,1,2,3\n,91,4,6,5\n")
    data = read_dataset("x.csv", "Label", TURNED, allow_labels=True)
    assert (data.y.tolist(), data.X.columns.tolist()) == ([*"pqp"], ["85", "91"])


def test_new_samples_take_covariates_from_either_file():
    Path("x.csv").write_text("gene,b,a\ng1,2,1\nAGE,7,5\nplate,01,02\n")
    Path("y.csv").write_text(SAMPLES)
    names = ["batch", "g1", "g2", "age", "plate"]
    levels = {0: ["01", "1"], 4: ["01", "02"]}
    needed = np.array([name != "g2" for name in names])
    columns = ModelColumns(names, needed, levels, allow_unseen=False)
    arguments = Files("x.csv", TURNED, "y.csv"), columns, "mean", {}
    X, *_ = read_new_samples(*arguments)
    assert X.T.to_dict("list") == {"b": ["1", 2, 20, "01"], "a": ["01", 1, 10, "02"]}
    Path("y.csv").write_text(SAMPLES.replace(",01,", ",NA,"))
    with pytest.raises(ValueError, match="'batch'. Use --missing drop"):
        read_new_samples(*arguments)


def paired(ours, theirs, **asked):
    data = "id,g\n" + "".join(f"{name},{n}.5\n" for n, name in enumerate(ours.split()))
    rows = [f"{name},{n}\n" for n, name in enumerate(theirs.split())]
    return read("y", data, "id,y\n" + "".join(reversed(rows)), **asked)


@pytest.mark.parametrize(
    "ours, theirs",
    [
        ("S1.bam S10.bam S2.bam", "S1 S10 S2 S3"),
        ("S1 S10 S2", "S1.bam S10.bam S2.bam"),
        ("/d/a_1/a_1.bam /d/a_2/a_2.bam /d/b_1/b_1.bam", "a_1 a_2 b_1"),
        ("a_S3_L001 b_S1_L001 c_S2_L002", "a b c"),
        ("run/wt.sorted.bam run/ko_1.sorted.bam run/ko_2.sorted.bam", "wt ko_1 ko_2"),
        ("X1.A X2.A B3", "1-A 2-A B3"),
        ("X1.A.bam X2.A.bam X3.B.bam", "1-A 2-A 3-B"),
        ("007 010 011", "7 10 11"),
    ],
)
def test_one_rule_pairs_the_names(ours, theirs):
    data = paired(ours, theirs)
    assert data.y.to_dict() == {name: n for n, name in enumerate(ours.split())}
    assert "by one rule that pairs" in " ".join(data.notes)


@pytest.mark.parametrize(
    "ours, theirs",
    [
        ("tumour_1 tumour_2 tumour_3", "normal_1 normal_2 normal_3"),
        ("S1_S2 S2_S3 S3_S1", "S1 S2 S3"),
        ("a_1 a_2 b_1", "a b c"),
        ("S1.bam S2.bam S4.bam", "S1 S2 S3"),
        ("S1 S2 S3_failed", "S1 S2 S3"),
    ],
)
def test_a_doubtful_pairing_is_refused(ours, theirs):
    with pytest.raises(ValueError, match="no sample name is in both|are not in y.csv"):
        paired(ours, theirs)

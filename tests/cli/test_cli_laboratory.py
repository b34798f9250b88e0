"""Files as laboratories export them, from the command to the right reading."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import DATA

from sppcso_r import read_table
from sppcso_r.cli._main import main

PROTEINS = "proteinGroups.txt --transpose --response pg-samples.csv --target group"
SPECTRA = "spectra-side-columns.csv --target oil"
NO_NAMES = "nonames-x.csv --response nonames-y.csv --target oil"
COUNTS = "paired-counts.csv --transpose --response paired-samples.csv --target arm"


@pytest.fixture
def fit(monkeypatch, capsys, tmp_path):
    """Run `sppcso fit`, and return the model's predictors, its output and its notes."""
    monkeypatch.chdir(DATA / "files")

    def run(words, *more, status=0):
        saved = tmp_path / "model.json"
        assert main(["fit", *words.split(), *more, "--save", str(saved)]) == status
        names = None if status else json.loads(saved.read_text()).get("feature_names")
        return names, *capsys.readouterr()

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    "words, name, why",
    [
        ("idx-predictor.csv --target Kind", "Idx", "a row counter"),
        ("target-copy.csv --target Kind", "Group Code", "a recoding of 'Kind'"),
        (PROTEINS, "CON__X90001", "decoys or contaminants"),
    ],
)
def test_what_is_no_predictor_is_left_out_until_it_is_kept(fit, words, name, why):
    names, _, notes = fit(words, "--lam", "0.1")
    assert name not in names and f"Left out as {why}: '{name}'" in notes
    assert name in fit(words, "--lam", "0.1", "--keep", name)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words, advice",
    [
        (SPECTRA, "'train', 'water', beside what looks like a spectrum"),
        (SPECTRA, "--columns 900:938"),
        (PROTEINS, "of the values are 0"),
        (COUNTS, "--preprocess cpm,log"),
    ],
)
def test_notes_give_the_flag(fit, words, advice):
    assert advice in fit(words, "--lam", "0.1")[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags, expected",
    [
        ("--columns 901:906", "902 904 906"),
        ("--columns water,93?", "water 930 932 934 936 938"),
        ("--columns train:902 --drop W*", "train 900 902"),
        ("--drop 904:2000,train", "water 900 902"),
    ],
)
def test_columns_go_by_name_range_and_pattern(fit, flags, expected):
    assert fit(f"{SPECTRA} --lam 0.1 {flags}")[0] == expected.split()


def test_an_exact_name_wins_and_a_pattern_can_choose_samples(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text('id,a*,ab,"a,b",1:2\nx1,1,2,3,4\nx2,5,6,7,9\ny1,2,1,5,3\n')
    for name in ("a*", "a,b", "1:2"):
        assert list(read_table(path, columns=name)) == [name]
    assert list(read_table(path, columns="x*").index) == ["x1", "x2"]
    with pytest.raises(ValueError, match="no column 'z"):
        read_table(path, columns="z*")


@pytest.mark.parametrize(
    "header",
    [
        "-1,0.5,2e0,3",
        "X0,X1,X2,X3",
        "NIR-0,NIR-1,NIR-2,NIR-3",
        "0 cm-1,1 cm-1,2 cm-1,3 cm-1",
    ],
)
def test_a_range_finds_numbers_inside_names(header, tmp_path):
    (tmp_path / "t.csv").write_text(f"id,{header}\na,1,2,3,4\nb,5,3,2,7\n")
    assert list(read_table(tmp_path / "t.csv", columns="-1:2")) == header.split(",")[:3]


@pytest.mark.process
def test_a_model_that_is_worse_than_none_says_so_first(fit, tmp_path):
    for more in ([], ["--cutoff", "1", "--theta", "0.99", "--report", f"{tmp_path}/r"]):
        output = fit(f"{COUNTS} --covariates donor", *more)[1]
        assert output.startswith("The model predicts worse than no model.")


@pytest.mark.slow
def test_files_without_names_are_paired_only_on_request(fit):
    assert "--by-row" in fit(NO_NAMES, status=2)[2]
    paired = fit(f"{NO_NAMES} --by-row --lam 0.01")[1]
    assert paired == fit(f"{SPECTRA} --columns 900:938 --lam 0.01")[1]
    unequal = "nonames-x.csv --response outlier-row.csv --target y --by-row"
    assert "has 29" in fit(unequal, "--drop", "row 5", status=2)[2]


@pytest.mark.slow
def test_two_of_several_classes(fit):
    sheets = "two-sheets.xlsx --target Kind --lam 0.1"
    assert "has 4 classes: 'blank'" in fit(sheets)[2]
    refusal = fit(f"{sheets} --family binomial", status=2)[2]
    assert "'blank', 'red', 'rose', 'white'" in refusal and "--classes" in refusal
    kinds = read_table("two-sheets.xlsx", sheet=1)["Kind"].value_counts()
    pair = json.loads(fit(f"{sheets} --classes white,red --json")[1])
    assert (pair["case"], pair["n_samples"]) == ("white", kinds[["red", "white"]].sum())
    rest = json.loads(fit(f"{sheets} --positive red --json")[1])
    assert (rest["control"], rest["n_samples"]) == ("not red", kinds.sum())
    assert "holds 'red'" in fit(f"{sheets} --classes red,green", status=2)[2]


@pytest.mark.process
def test_an_outlier_is_named_by_its_row_in_the_file(fit, tmp_path):
    output = fit("outlier-row.csv --target y --report", str(tmp_path / "r.html"))[1]
    assert output.startswith("On samples that the model had not seen")
    assert "than the others: row 11." in output


@pytest.mark.process
def test_gene_names_flags_and_rare_genes_of_a_transposed_file(fit, tmp_path):
    rng = np.random.default_rng(0)
    values = rng.uniform(1, 2, (6, 30))
    values[3, 5:] = 0
    values[5] = 3 * values[0] + rng.normal(0, 0.1, 30)
    index = pd.Index([*(f"E{k}" for k in range(5)), "y"], name="id")
    table = pd.DataFrame(values, index).add_prefix("s")
    table.insert(0, "symbol", ["TP53", "MYC", "", "RARE", "KRT1", ""])
    table.assign(is_decoy=[0, 0, 0, 0, 1, 0]).to_csv(tmp_path / "t.csv")
    flags = "--transpose --target y --labels symbol --drop-sparse --lam 0.01 --report"
    names, output, _ = fit(f"{tmp_path / 't.csv'} {flags} {tmp_path / 'r.html'}")
    assert names == ["E0", "E1", "E2"]
    assert "E0 (TP53)" in output and "E0 (TP53)" in (tmp_path / "r.html").read_text()


def test_minus_nine_is_no_alarm_among_ordinary_negative_values(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).integers(-300, 900, (30, 9)))
    table[0] = np.append(-9, table[0].abs()[1:])
    for given, is_noted in [(table, False), (table.abs().mask(table == -9, -9), True)]:
        given.add_prefix("g").to_csv(tmp_path / "t.csv", index=False)
        notes = read_table(tmp_path / "t.csv").attrs["notes"]
        assert any("Check the -9" in note for note in notes) == is_noted


def test_wavelengths_match_in_another_spelling(fit, tmp_path, capsys):
    fit(f"{SPECTRA} --columns 900:938 --lam 0.01")
    table, found = pd.read_csv("nonames-x.csv"), []
    for given in (table, table.add_suffix(".0")):
        given.to_csv(tmp_path / "new.csv", index=False)
        assert (
            main(["predict", str(tmp_path / "model.json"), str(tmp_path / "new.csv")])
            == 0
        )
        found.append(capsys.readouterr().out)
    assert found[0] == found[1]

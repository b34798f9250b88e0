"""Laboratories' files give the model of the clean table, and advice works."""

import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sppcso_r import SPPCSO, load
from sppcso_r.cli._main import main

FILES = Path(__file__).parents[1] / "data" / "files"
WEIGHT = pd.read_csv(FILES / "samples.csv", index_col=0)["weight"]
TO_SAMPLES = "--transpose --response samples.csv --target weight"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        fitting = " --lam 0.05 --json --save m.json" * command.startswith("fit")
        ended = main(shlex.split(command + fitting))
        printed = capsys.readouterr()
        assert ended == status, printed.err
        return printed

    return run


def table(name, **options):
    return pd.read_csv(FILES / name, sep=None, engine="python", **options)


def turned(name, **options):
    return table(name, index_col=0, **options).T


def split(frame, target):
    return frame.drop(columns=target), frame[target]


def right_reading(name):
    """The same files, read with pandas by someone who knows what is in them."""
    if name == "statistics-beside-samples.csv":
        return split(turned(name)[4:], "TRIM32")
    if name == "genotypes.raw":
        return split(table(name).iloc[:, 4:].query("PHENOTYPE != -9"), "PHENOTYPE")
    if name == "series_matrix.txt":
        genes = pd.read_csv(FILES / name, sep="\t", comment="!", index_col=0).T
        ages = re.findall(r"weeks\): ([\d.]+)", (FILES / name).read_text())
        return genes, np.array(ages, float)
    if name == "missing-codes.csv":
        codes = ["?", "[Not Available]", -999]
        return split(table(name, index_col=0, na_values=codes), "weight")
    if name == "no-header.csv":
        return split(table(name, names=[*"1234567"]), "1")
    if name == "label-row.csv":
        return split(turned(name, skiprows=[1]), "glucose")
    genes = turned(name).iloc[:, :6].set_axis(WEIGHT.index)
    if name == "repeated-symbols.csv":
        genes.columns = ["ABCA4", "RHO (1 of 2)", "RHO (2 of 2)", *genes.columns[3:]]
    return genes, WEIGHT


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, flags, said",
    [
        ("statistics-beside-samples.csv", "--transpose --target TRIM32", "'padj'"),
        ("genotypes.raw", "--target PHENOTYPE --missing drop", "'FID', 'PAT', 'MAT'"),
        ("counts-with-totals.tsv", TO_SAMPLES, "'__alignment_not_unique'"),
        ("counts-named-by-file.tsv", TO_SAMPLES, "'S01.sorted.bam' with 'S01'"),
        ("series_matrix.txt", "--transpose --target 'age (weeks)'", "'sex'"),
        ("missing-codes.csv", "--target weight --missing mean --na-values -999", "3 m"),
        ("no-header.csv", "--target 1 --no-header", "6 predictors"),
        ("repeated-symbols.csv", TO_SAMPLES, "'RHO (1 of 2)', 'RHO (2 of 2)'"),
        ("label-row.csv", "--transpose --target glucose --drop Label", "5 predictors"),
    ],
)
def test_each_file_gives_the_model_of_its_right_reading(run, name, flags, said):
    printed = run(f"fit {name} {flags}")
    assert said in printed.err and "Check" not in printed.err
    X, y = right_reading(name)
    expected, model = SPPCSO(0.05, missing="mean").fit(X, y), load("m.json")
    assert list(model.feature_names_in_) == list(X.columns) and model.support_.any()
    np.testing.assert_allclose(model.coef_, expected.coef_, atol=1e-9)
    layout = re.findall("--transpose|--no-header|--na-values -999", flags)
    lines = run(f"predict m.json {name} {' '.join(layout)}").out.splitlines()[1:]
    predictions = [float(line.split(",")[-1]) for line in lines]
    rows = X.index if name == "genotypes.raw" else slice(None)
    np.testing.assert_allclose(np.array(predictions)[rows], expected.predict(X))


@pytest.mark.slow
@pytest.mark.parametrize(
    "command, advice, samples",
    [
        ("genotypes.raw --target PHENOTYPE", "--missing drop", 14),
        ("no-header.csv --target 1", "--no-header", 16),
        ("no-header.csv --target 17.72", "--skip 0", 15),
        ("label-row.csv --transpose --target glucose", "--drop 'Label'", 16),
        ("label-row.csv --transpose --target glucose", "--groups Label", 16),
        ("series_matrix.txt --target 'age (weeks)'", "--transpose", 16),
        ("counts-with-totals.tsv --target RHO", "--transpose", 16),
        ("counts-with-totals.tsv --response samples.csv", "--transpose", 16),
        ("missing-codes.csv --target weight", "--missing mean", 16),
        ("missing-codes.csv --target weight", "--missing drop", 14),
        (
            "counts-with-totals.tsv --transpose --response series_matrix.txt "
            "--target 'age (weeks)'",
            "--response-transpose",
            16,
        ),
    ],
)
def test_following_the_advice_cures_the_error(run, command, advice, samples):
    said = run(f"fit {command}", status=2).err
    assert all(word in said for word in shlex.split(advice))
    assert json.loads(run(f"fit {command} {advice}").out)["n_samples"] == samples


def test_an_empty_series_matrix_describes_the_supplementary_counts(run):
    lines = Path("series_matrix.txt").read_text().splitlines(keepends=True)
    Path("empty.txt").write_text("".join(lines[:8] + lines[-1:]))
    target = "--transpose --target 'age (weeks)'"
    said = run(f"fit empty.txt {target}", status=2).err
    assert "supplementary file" in said and "--response with --response-transp" in said
    run(
        f"fit counts-with-totals.tsv {target} --response empty.txt --response-transpose"
    )
    X, y = (
        right_reading("counts-with-totals.tsv")[0],
        right_reading("series_matrix.txt")[1],
    )
    np.testing.assert_allclose(load("m.json").coef_, SPPCSO(0.05).fit(X, y).coef_)


def test_the_flag_for_a_lone_code_is_given_for_the_right_file(run):
    said = run("fit missing-codes.csv --target weight --missing mean").err
    assert "(sample 'S08'), column 'ABCA4'" in said and "use --na-values -999." in said
    WEIGHT.replace(16.0, -999).to_csv("samples.csv")
    command = f"fit counts-with-totals.tsv {TO_SAMPLES} --missing drop"
    assert "use --response-na-values -999." in run(command).err
    for flag in ("--response-na-values -999", "--na-values=-999,n.d."):
        assert json.loads(run(f"{command} {flag}").out)["n_samples"] == 15


def test_keep_and_drop_name_samples_and_columns(run):
    command = "fit statistics-beside-samples.csv --transpose --target TRIM32"
    printed = run(f"{command} --keep baseMean --drop S03 --drop 'column 9' --drop RHO")
    result = json.loads(printed.out)
    assert (result["n_samples"], result["n_features"]) == (15, 4)
    assert "as asked: 'S03', 'S04'" in printed.err and "Check 'baseMean'" in printed.err
    assert "Did you mean 'baseMean'" in run(f"{command} --keep baseMaen", status=2).err


def test_one_probe_as_the_target_rules_out_the_other(run):
    command = "fit repeated-symbols.csv --transpose --target"
    assert "'RHO (2 of 2)'" in run(f"{command} RHO", status=2).err
    assert json.loads(run(f"{command} 'RHO (2 of 2)'").out)["n_features"] == 4


def test_predict_needs_as_many_probes_of_a_gene(run):
    run(f"fit repeated-symbols.csv {TO_SAMPLES}")
    table("repeated-symbols.csv").drop(1).to_csv("new.csv", index=False)
    assert "'RHO (1 of 2)'" in run("predict m.json new.csv --transpose", status=2).err


def test_predict_without_a_header_or_the_target(run):
    run("fit no-header.csv --target 1 --no-header")
    right_reading("no-header.csv")[0].to_csv("new.csv", header=False, index=False)
    whole = run("predict m.json no-header.csv --no-header").out
    assert run("predict m.json new.csv --no-header").out == whole


def test_predict_takes_columns_from_a_second_file(run):
    X = right_reading("counts-with-totals.tsv")[0]
    run(f"fit counts-with-totals.tsv {TO_SAMPLES}")
    whole = run("predict m.json counts-with-totals.tsv --transpose").out
    gene = X.columns[load("m.json").support_][0]
    X.drop(columns=gene).to_csv("a.csv")
    X[gene][::-1].to_csv("b.csv")
    assert "--response" in run("predict m.json a.csv", status=2).err
    assert run("predict m.json a.csv --response b.csv").out == whole

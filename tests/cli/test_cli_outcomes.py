"""Tables of survival times and counts, from the command to the right reading."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from conftest import DATA
from numpy.testing import assert_allclose

from sppcso_r import SPPCSOCox, SPPCSOPoisson, load
from sppcso_r.evaluation import _evidence

STAGED = "--target days --event status --covariates stage"
OVERALL = "--target OS_MONTHS --event OS_STATUS"
RELAPSES = "exposure_not_logged.csv --target relapses"


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(DATA / "files")


@pytest.fixture
def fit(run_command):
    """Return what `sppcso fit` found, and its notes."""

    def run(words):
        out, err = run_command(f"fit {words} --lam 0.05 --json")
        return json.loads(out), " ".join(err.split())

    return run


def genes(name):
    table = pd.read_csv(name, index_col=0)
    return table.filter(regex=r"^G\d"), table


def cox_coef(X, time, event):
    model = SPPCSOCox(0.05).fit(X, np.column_stack([time, event]))
    return pytest.approx(model.summary()["coef"].to_dict())


@pytest.mark.slow
def test_a_stage_of_two_patients_does_not_hide_the_signal(run_command):
    out = run_command(f"fit rare_stage.csv {STAGED} --rule 1se").out
    assert "G1" in out and "no model" not in out


def test_a_stage_without_deaths_is_named(fit):
    assert "its level 'I' has no events" in fit(f"stage_without_deaths.csv {STAGED}")[1]


@pytest.mark.slow
def test_words_outrank_their_digits_and_a_doubtful_name_is_asked_about(
    fit, run_command
):
    X, table = genes("event_codes.csv")
    right = cox_coef(X, table.days, table.CNSR == 0)
    assert (
        fit("event_codes.csv --target days --event vital --drop CNSR")[0]["coef"]
        == right
    )
    words = "event_codes.csv --target days --event CNSR --drop vital"
    assert "--positive" in run_command(f"fit {words}", 2).err
    assert fit(f"{words} --positive 0")[0]["coef"] == right


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, alive, dead, is_clear",
    [
        ("survival", "yes", "no", False),
        ("survival", 1, 0, False),
        ("survival_status", 0, 1, True),
        ("DFS_STATUS", "0:DiseaseFree", "1:Recurred/Progressed", True),
        ("status", "1:NOT DEAD", "0:DEAD", True),
    ],
)
def test_other_codes(name, alive, dead, is_clear, fit, run_command, tmp_path):
    X, table = genes("event_codes.csv")
    status = np.where(table.CNSR, alive, dead)
    X.assign(days=table.days, **{name: status}).to_csv(tmp_path / "t.csv")
    words = f"{tmp_path}/t.csv --target days --event {name}"
    if not is_clear:
        assert "--positive" in run_command(f"fit {words}", 2).err
        words += f" --positive {dead}"
    assert fit(words)[0]["coef"] == cox_coef(X, table.days, table.CNSR == 0)


def test_the_censored_need_a_time_of_their_own(fit, run_command, tmp_path):
    flags = "--target days_to_death --event vital_status"
    for more in ("", "--missing drop"):
        err = run_command(f"fit time_only_for_the_dead.csv {flags} {more}", 2).err
        assert "'Alive' have no time" in err and "--missing" not in err
    X, table = genes("time_only_for_the_dead.csv")
    is_dead, days = table.vital_status == "Dead", genes("event_codes.csv")[1].days
    table.assign(days_to_last_follow_up=days[~is_dead]).to_csv(tmp_path / "t.csv")
    found = fit(f"{tmp_path}/t.csv {flags}")[0]
    assert found["coef"] == cox_coef(X, table.days_to_death.fillna(days), is_dead)


@pytest.mark.slow
def test_a_second_endpoint_is_named(fit):
    words, cure = (
        f"second_endpoint.csv {OVERALL}",
        "--drop PFS_MONTHS --drop PFS_STATUS",
    )
    assert cure in fit(words)[1] and "Caution" not in fit(f"{words} {cure}")[1]


def test_barcodes_find_their_patients_though_two_are_absent(fit):
    files = "sample_barcodes.tsv --transpose --response patients.tsv --missing drop"
    assert "Matched 78 samples" in fit(f"{files} {OVERALL}")[1]


def test_an_exposure_is_logged_for_the_user(fit, run_command, tmp_path):
    assert "use --exposure" in fit(f"{RELAPSES} --offset person_years")[1]
    notes = fit(f"{RELAPSES} --exposure person_years --save {tmp_path}/m.json")[1]
    assert "warning" not in notes
    X, table = genes("exposure_not_logged.csv")
    offset = np.log(table.person_years)
    model = SPPCSOPoisson(0.05).fit(X, table.relapses, offset=offset)
    predict = f"predict {tmp_path}/m.json exposure_not_logged.csv"
    printed = run_command(f"{predict} --exposure person_years").out
    found = pd.read_csv(io.StringIO(printed))["prediction"]
    assert_allclose(found, model.predict(X, offset=offset))
    assert "logarithm" in run_command(f"{predict} --offset person_years").err
    assert "above 0" in run_command(f"fit {RELAPSES} --exposure G1", 2).err


@pytest.mark.parametrize(
    "words, caution",
    [
        ("proportions.csv --target marker --preprocess clr", "steps cpm,clr"),
        ("proportions.csv --target marker --preprocess cpm,clr", None),
        ("spectra.csv --target fat --preprocess derivative", None),
        ("spectra.csv --target fat --preprocess derivative --columns 900:980", None),
        (
            "spectra.csv --target fat --preprocess derivative "
            "--columns 900:980,1200:1296",
            "across a gap, from '980' to '1200'",
        ),
    ],
)
def test_steps_that_do_not_suit_the_columns(fit, words, caution):
    notes = fit(words)[1]
    assert caution in notes if caution else "warning" not in notes


def test_the_note_on_sparse_proportions_advises_steps_that_suit_them(fit, tmp_path):
    table = pd.read_csv("proportions.csv", index_col=0)
    table.mask(table.abs() < 0.01, 0).to_csv(tmp_path / "t.csv")
    assert "--preprocess cpm,clr" in fit(f"{tmp_path}/t.csv --target marker")[1]


def test_a_total_of_a_few_chosen_counts_is_pointed_out(fit, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.poisson(50, (30, 40))).add_prefix("g")
    table.assign(y=rng.normal(size=30)).to_csv(tmp_path / "t.csv", index=False)
    words = f"{tmp_path}/t.csv --target y --preprocess cpm --columns"
    assert "leaves out 75% of the counts" in fit(f"{words} g0:g9")[1]
    assert "Caution" not in fit(f"{words} g0:g35")[1]


@pytest.mark.slow
def test_a_saved_model_takes_the_columns_in_the_order_of_its_file(fit, tmp_path):
    X, table = genes("rare_stage.csv")
    first = pd.concat([table.stage, X], axis=1)
    first.join(table[["days", "status"]]).to_csv(tmp_path / "t.csv")
    fit(f"{tmp_path}/t.csv {STAGED} --save {tmp_path}/m.json")
    model = load(tmp_path / "m.json")
    assert_allclose(model.predict(first), model.predict(X.join(table.stage)))
    with pytest.raises(ValueError, match="order"):
        model.predict(first.iloc[:, ::-1])


def test_a_flag_that_is_given_twice(fit, run_command):
    assert (
        "given twice" in run_command(f"fit {RELAPSES} --groups G1 --groups G2", 2).err
    )
    assert "The last one counts" in fit(f"{RELAPSES} --lam 1")[1]
    assert "twice" not in fit(f"{RELAPSES} --target relapses")[1]


def test_a_bug_is_not_reported_as_a_refusal(run_command, monkeypatch, tmp_path):
    def broken(*arguments):
        raise ValueError("a bug")

    monkeypatch.setattr(_evidence, "held_out_errors", broken)
    command = f"fit {RELAPSES} --lam 1 --report {tmp_path}/r.html"
    err = run_command(command, 2).err
    assert "error: a bug" in err and "Traceback" not in err
    assert "in broken" in run_command(f"{command} --traceback", 2).err

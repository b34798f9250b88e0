"""Steps that prepare rows, against their definitions and through every exit."""

import json
import pickle
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from r_helpers import SOURCE, new_r
from scipy import sparse
from scipy.signal import savgol_filter

from sppcso_r import SPPCSO, ExtrapolationWarning, compare, load, stability_selection
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import CLASSES

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.poisson(RNG.gamma(1, 20, (40, 15)))).add_prefix("g")
Y = np.log1p(X["g3"]) - np.log1p(X["g9"]) + RNG.normal(0, 0.1, 40)
STUDY = X.assign(age=RNG.normal(size=40), batch=list("AB" * 20))[["age", *X, "batch"]]
ADJUSTED = {"covariates": ["age", "batch"]}
BY_HAND = {
    "log": lambda x: np.log2(x + 1),
    "cpm,log": lambda x: np.log2(1e6 * x / x.sum() + 1),
    "clr": lambda x: np.log(x + 0.5) - np.log(x + 0.5).mean(),
    "snv": lambda x: (x - x.mean()) / x.std(ddof=1),
    "derivative": lambda x: savgol_filter(x, 11, 2, deriv=1),
    "snv,derivative2": lambda x: savgol_filter(x / x.std(ddof=1), 11, 2, deriv=2),
}


def by_hand(steps):
    rows = np.apply_along_axis(BY_HAND[steps], 1, X.to_numpy(float))
    return STUDY.assign(**dict(zip(X, rows.T)))


@pytest.mark.process
@pytest.mark.parametrize("steps", BY_HAND)
def test_a_saved_model_prepares_raw_rows_everywhere(steps, tmp_path, capsys):
    model = SPPCSO(0.05, preprocess=steps.split(","), **ADJUSTED).fit(STUDY, Y)
    right = SPPCSO(0.05, **ADJUSTED).fit(by_hand(steps), Y)
    expected = right.predict(by_hand(steps))
    assert model.support_.any()
    assert_allclose(model.transform(STUDY), right.transform(by_hand(steps)), atol=1e-12)

    for name in ("m.json", "m.rds"):
        model.save(tmp_path / name)
    assert json.loads((tmp_path / "m.json").read_text())["version"] == 3
    STUDY.iloc[:, ::-1].to_csv(tmp_path / "new.csv", index=False)
    assert main(["predict", str(tmp_path / "m.json"), str(tmp_path / "new.csv")]) == 0
    code = 'report(y = c(predict(readRDS("m.rds"), read.csv("new.csv"))))'
    for found in [
        pd.read_csv(StringIO(capsys.readouterr().out))["prediction"],
        new_r(SOURCE + code, tmp_path)["y"],
        load(tmp_path / "m.rds").predict(STUDY),
        pickle.loads(pickle.dumps(model)).predict(STUDY),
    ]:
        assert_allclose(found, expected, atol=1e-7)


def test_every_estimator_takes_the_steps():
    assert all("preprocess" in kind().get_params() for kind in CLASSES.values())


def test_a_sparse_table_gives_the_same_model():
    model = SPPCSO(0.05, preprocess=["cpm", "log"], covariates=[2])
    dense = model.fit(X.to_numpy(), Y).predict(X.to_numpy())
    assert_allclose(
        model.fit(sparse.csr_matrix(X), Y).predict(sparse.csr_matrix(X)), dense
    )


def test_a_missing_value_is_filled_after_the_logarithm():
    holed = X.mask((X.index == 4)[:, None] & (X.columns == "g3"))
    model = SPPCSO(0.05, preprocess="log", missing="mean").fit(holed, Y)
    right = SPPCSO(0.05, missing="mean").fit(np.log2(holed + 1), Y)
    assert_allclose(model.predict(holed), right.predict(np.log2(holed + 1)))


def with_row(value):
    return X.mask(np.broadcast_to((X.index == 7)[:, None], X.shape), value)


@pytest.mark.parametrize(
    "steps, table, message",
    [
        ("cpm", with_row(0), "row 7, which is all zeros"),
        ("cpm", sparse.csc_matrix(with_row(0)), "row 7, which is all zeros"),
        ("snv", with_row(0.1), "row 7, which is constant"),
        ("log", with_row(-0.5), "negative value in row 7, column 'g0'"),
        ("clr", with_row(np.nan), "missing in row 7"),
        ("clr", sparse.csc_matrix(X), "needs a dense X"),
        ("derivative", X.iloc[:, :10], "needs 11"),
        ("sqrt", X, "must be one of"),
    ],
)
def test_faults_are_named(steps, table, message):
    with pytest.raises(ValueError, match=message):
        SPPCSO(preprocess=steps, missing="mean").fit(table, Y)


def test_refits_prepare_their_rows():
    methods, ready = [SPPCSO(0.05), "Ridge", "Mean"], by_hand("clr")
    found = compare(STUDY, Y, methods, preprocess="clr", splits=2, **ADJUSTED)
    assert_allclose(
        found["mse"], compare(ready, Y, methods, splits=2, **ADJUSTED)["mse"]
    )
    own = stability_selection(
        STUDY, Y, SPPCSO(0.05, preprocess="clr"), n_pairs=3, **ADJUSTED
    )
    right = stability_selection(ready, Y, SPPCSO(0.05), n_pairs=3, **ADJUSTED)
    pd.testing.assert_frame_equal(own.sets, right.sets)


@pytest.mark.filterwarnings("error")
def test_predict_warns_only_far_outside_the_training_data(tmp_path):
    rng = np.random.default_rng(1)
    old, new = rng.normal(size=(2, 60, 8))
    SPPCSO(0.05).fit(old, old.sum(axis=1)).save(tmp_path / "m.json")
    model = load(tmp_path / "m.json")
    model.predict(new)
    with pytest.warns(ExtrapolationWarning, match="where 3% is usual"):
        model.predict(new + 2)
    new[4, 0] = 999
    with pytest.warns(ExtrapolationWarning, match="1 of the 60 .* number 5"):
        model.predict(new)


def test_the_command_names_a_faulty_row_as_the_file_numbers_it(tmp_path, capsys):
    SPPCSO(preprocess="cpm").fit(X, Y).save(tmp_path / "m.json")
    with_row(0).to_csv(tmp_path / "new.csv", index=False)
    assert main(["predict", str(tmp_path / "m.json"), str(tmp_path / "new.csv")]) == 2
    assert "row 9, which is all zeros" in capsys.readouterr().err


@pytest.mark.parametrize("steps", [["snv"], ["derivative", "snv"]])
def test_a_row_that_is_flat_but_for_rounding_has_no_spread(steps):
    rows = np.random.default_rng(0).normal(size=(20, 30))
    rows[3] = np.linspace(1, 2, 30) if len(steps) > 1 else np.arange(30) % 2 * 1e-7 + 1
    rows = rows.astype(float if len(steps) > 1 else np.float32)
    with pytest.raises(ValueError, match="is constant"):
        SPPCSO(preprocess=steps).fit(rows, np.arange(20))


def test_a_derivative_over_wavelengths_out_of_order_is_pointed_out():
    waves = sorted(range(980, 1020, 2), key=str)
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 20)), columns=waves)
    with pytest.warns(UserWarning, match="out of order, from 1018 to 980"):
        SPPCSO(preprocess="derivative").fit(rows, np.arange(20))

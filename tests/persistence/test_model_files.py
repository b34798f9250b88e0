"""Model files predict bit for bit, without R, and damage is noticed."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import KFold

from sppcso_r import SPPCSO, SPPCSOCV, load
from sppcso_r.estimators._registry import METHODS
from sppcso_r.persistence._json_values import decode, encode

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

DATA = Path(__file__).parents[1] / "data"
VERSION_1 = DATA / "model-v1-sppcsocv.json"
TABLE = pd.read_csv(DATA / "small.csv")
X, y = TABLE.iloc[:, 1:9], TABLE["y"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def assert_same_fit(loaded, model):
    assert type(loaded) is type(model)
    fitted = {name for name in vars(model) if name.endswith("_")}
    assert {name for name in vars(loaded) if name.endswith("_")} == fitted
    for name in fitted:
        ours, theirs = getattr(loaded, name), getattr(model, name)
        if isinstance(theirs, pd.DataFrame):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
        elif isinstance(theirs, np.ndarray):
            np.testing.assert_array_equal(ours, theirs, strict=True)
        else:
            assert ours == theirs


@pytest.mark.parametrize("method", METHODS)
def test_every_method_comes_back_whole(method, path):
    model = METHODS[method](lambdas=[0.8, 0.3], cv=3).fit(X, y)
    model.save(path)
    loaded = load(path)
    assert_same_fit(loaded, model)
    assert loaded.get_params() == model.get_params()
    assert loaded.predict(X).tobytes() == model.predict(X).tobytes()
    loaded.save(path.with_name("again.json"))
    assert path.with_name("again.json").read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    "model, data",
    [
        (SPPCSO(0.5, cutoff="gram", fit_intercept=False), X.to_numpy()),
        (SPPCSO(1e6), X),
        (SPPCSO(0.5, missing="mean"), X.mask(np.eye(30, 8, dtype=bool))),
        (SPPCSO(0.5), X.rename(columns={"x1": 'a"b', "x2": "β\n", "x3": "NaN"})),
    ],
)
def test_single_fits_come_back_whole(model, data, path):
    model.fit(data, y).save(path)
    assert_same_fit(load(path), model)
    assert load(path).predict(data).tobytes() == model.predict(data).tobytes()


@pytest.mark.parametrize(
    "cv", [np.arange(30) % 3, pd.Series(list("abc") * 10), list(KFold(3).split(X))]
)
def test_folds_given_as_data_refit_the_same(cv, path):
    model = SPPCSOCV(lambdas=np.array([1, 0.5]), thetas=(0.9,), cv=cv).fit(X, y)
    model.save(path)
    assert_same_fit(clone(load(path)).fit(X, y), model)


@pytest.mark.parametrize(
    "name, value",
    [
        ("cv", KFold(3)),
        ("cv", KFold(3).split(X)),
        ("random_state", np.random.RandomState(0)),
    ],
)
def test_objects_are_described_and_never_silently_replaced(name, value, path):
    model = SPPCSOCV(lambdas=[1, 0.5], thetas=[0.9], **{name: value}).fit(X, y)
    model.save(path)
    loaded = load(path)
    assert_same_fit(loaded, model)
    assert type(value).__name__ in loaded.get_params()[name].description
    with pytest.raises(ValueError, match="(?i)not ?saved"):
        loaded.fit(X, y)


def test_values_that_json_lacks():
    values = np.array([np.nan, -np.inf, 5e-324, -0.0])
    text = json.dumps(encode(values), allow_nan=False)
    assert decode(json.loads(text)).tobytes() == values.tobytes()


def test_an_unfitted_model_is_not_saved(path):
    with pytest.raises(NotFittedError):
        SPPCSO().save(path)
    assert not path.exists()


@pytest.mark.parametrize(
    "name, lam, predictions",
    [
        ("sppcsocv", 0.5, [9.470720093119816, 15.835973729801363]),
        ("mcpcv", 1.0, [10.675201508721585, 16.94302691543188]),
    ],
)
def test_version_1_stays_readable(name, lam, predictions):
    """Never write these files again: users have files like them."""
    model = load(DATA / f"model-v1-{name}.json")
    assert type(model).__name__.lower() == name
    assert model.predict(X[:2]).tolist() == predictions
    assert model.cv_results_.loc[model.best_index_, "lam"] == model.lam_ == lam
    assert "x1" in model.summary().index


@pytest.mark.process
def test_predicting_needs_no_r():
    script = (
        "import sys; sys.modules['rpy2'] = None\n"
        "from sppcso_r.cli._main import main\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", script, "predict", VERSION_1, DATA / "small.csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.startswith("prediction\n9.470720093119816\n"), done.stderr


def rewritten(path, sign=False, **changes):
    document = {**json.loads(VERSION_1.read_text()), **changes}
    document = {name: value for name, value in document.items() if value is not ...}
    if sign:
        del document["checksum"]
        text = json.dumps(document, sort_keys=True, separators=(",", ":"))
        document["checksum"] = hashlib.sha256(text.encode()).hexdigest()
    path.write_text(json.dumps(document, indent=4, sort_keys=True), "utf-8-sig")
    return path


def test_layout_and_fields_of_later_releases_do_no_harm(path):
    later = rewritten(path, sign=True, remark="new", parameters={"new": 1})
    assert_same_fit(load(later), load(VERSION_1))


@pytest.mark.parametrize("field", json.loads(VERSION_1.read_text()))
@pytest.mark.parametrize("value", [..., None, "x", [], {}, -1.5])
def test_any_damaged_field_is_noticed(path, field, value):
    with pytest.raises(ValueError, match="cannot load.*(damaged|not a model)"):
        load(rewritten(path, **{field: value}))


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"version": 99, "coef": ...}, "version 99, from a newer release"),
        ({"coef": ...}, "'coef' is missing"),
        ({"coef": [1.0] * 8}, "checksum"),
        ({"coef": [1.0] * 7}, "has 8 values, but 'coef' has 7"),
        ({"coef": [np.nan] * 8}, "'coef'.*no finite number"),
        ({"intercept": 2**1024 - 1}, "'intercept'.*no finite number"),
        ({"feature_names": ["a"]}, "'feature_names' has 1 values"),
        ({"details": {"covariates": [1.0]}}, "covariates are not positions"),
        ({"details": {"covariates": [1]}}, "an entry for each covariate"),
        ({"details": {"covariates": [1], "level_effects": [2]}}, "no finite number"),
        ({"details": {"classes": "ab"}}, "two classes"),
        ({"estimator": "os.system", "sign": True}, "no estimator 'os.system'"),
        ({"details": {"__class_": 1}, "sign": True}, "no fitted attribute"),
        ({"details": {"a": {"type": "pickle", "value": ""}}}, "'pickle' is unknown"),
    ],
)
def test_damage_is_named(path, changes, message):
    with pytest.raises(ValueError, match=message):
        load(rewritten(path, **changes))


@pytest.mark.parametrize(
    "content",
    [b"", b"[1]", b"\x80\x04\x95", b"[" * 10**5, VERSION_1.read_bytes()[:900]],
    ids=["empty", "list", "pickle", "deep", "cut short"],
)
def test_other_files_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match="model.json: it is not a model file"):
        load(path)

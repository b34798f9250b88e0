"""What earlier releases pickled opens whole. Never write their files again."""

import gzip
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import sppcso_r
from sppcso_r import SPPCSO, SPPCSOCV, baselines, datasets, plots

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

DATA = Path(__file__).parents[1] / "data"
PICKLE = DATA / "objects-0.1.0.pickle.gz"
TABLE = pd.read_csv(DATA / "small.csv")
X, y = TABLE.iloc[:, 1:9], TABLE["y"]
GROUPS = np.arange(30) // 2 % 11
RELEASED = """
    SPPCSO SPPCSOCV AdaptiveLassoCV ElasticNetCV GSACECV LassoCV LiuCV MCPCV MnetCV
    RidgeCV SACECV SCADCV SPPCRCV
""".split()


@pytest.fixture(scope="module")
def old():
    return pickle.loads(gzip.decompress(PICKLE.read_bytes()))


@pytest.mark.slow
@pytest.mark.parametrize("name", RELEASED)
def test_estimators_predict_save_and_refit_as_they_did(old, name, tmp_path):
    fitted, expected = old["fitted"][name], old["predictions"][name]
    assert type(fitted) is (getattr(baselines, name, None) or getattr(sppcso_r, name))
    assert fitted.predict(X[:3]).tolist() == expected
    assert set(fitted.summary().index) == set(X.columns[fitted.support_])
    fitted.save(tmp_path / "model.json")
    assert sppcso_r.load(tmp_path / "model.json").predict(X[:3]).tolist() == expected
    for model in (old["unfitted"][name], clone(fitted)):
        assert_allclose(model.fit(X, y).predict(X[:3]), expected, rtol=1e-6)


def test_the_probe_filter(old):
    unfitted, fitted = old["filters"]
    assert_array_equal(fitted.transform(X), unfitted.fit_transform(X))


def test_groups_are_dealt_as_they_were(old):
    now = clone(old["grouped"]).fit(X, y, GROUPS)
    assert_allclose(now.cv_results_, old["grouped"].cv_results_)


def test_a_comparison(old):
    table, runs = old["compare"]
    now, runs_now = sppcso_r.compare(
        X, y, [SPPCSO(0.5), "Mean"], splits=6, groups=GROUPS, return_splits=True
    )
    assert_allclose(now[["mse", "diff_low"]], table[["mse", "diff_low"]])
    assert list(map(list, runs_now["test_rows"])) == list(map(list, runs["test_rows"]))


def test_a_stability_selection(old):
    model = SPPCSOCV([0.8, 0.3], [0.9], [1])
    then, now = old["stability"], sppcso_r.stability_selection(X, y, model, n_pairs=3)
    assert type(then) is type(now) and then.selected == now.selected
    assert then.frequencies.to_dict() == now.frequencies.to_dict()
    assert then.estimator.get_params() == now.estimator.get_params()


def test_a_path_and_a_design(old):
    assert_allclose(old["path"].coefs, sppcso_r.sppcso_path(X, y, [0.8, 0.3]).coefs)
    then, now = old["augmented"].X_star, sppcso_r.augment(X, y, 0.5).X_star
    assert_allclose(then.T @ then, now.T @ now)


def test_a_model_that_came_from_a_file(old):
    with pytest.raises(ValueError, match="KFold.* was not saved"):
        old["loaded"].fit(X, y)


def test_public_functions_and_errors(old):
    for name, value in old["public"].items():
        assert value in [getattr(m, name, None) for m in (sppcso_r, datasets, plots)]


@pytest.mark.process
def test_nothing_need_be_imported_first():
    script = "import pickle; pickle.loads(b'csppcso_r.io._load\\nload\\n.')"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("kind", [SPPCSO, SPPCSOCV, baselines.MCPCV])
def test_a_parameter_that_the_pickle_lacks_gets_its_default(kind):
    model = kind(fit_intercept=False)
    del model.missing
    opened = pickle.loads(pickle.dumps(model))
    assert vars(opened) == vars(kind(fit_intercept=False))


@pytest.mark.slow
def test_every_estimator_of_release_0_3_0():
    content = gzip.decompress((DATA / "estimators-0.3.0.pickle.gz").read_bytes())
    for model, X, y, expected in pickle.loads(content):
        assert_allclose(model._linear_predictor(X), expected, rtol=1e-12)
        assert len(model.summary()) == model.support_.sum()
        assert_allclose(clone(model).fit(X, y).coef_, model.coef_, atol=1e-7)

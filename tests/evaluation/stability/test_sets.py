import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.linear_model import Lasso
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sppcso_r import SPPCSO, stability_selection
from sppcso_r.baselines import LassoCV
from sppcso_r.evaluation.stability import _sets
from sppcso_r.evaluation.stability._sets import SetNamer
from sppcso_r.evaluation.stability._stability import stability_of_model
from sppcso_r.inputs._data import check_data

rng = np.random.default_rng(0)
BANDS = rng.normal(size=(60, 5))
X = pd.DataFrame(np.repeat(BANDS, 6, axis=1) + rng.normal(size=(60, 30)) / 20)
X.columns = range(1200, 1260, 2)
y = 3 * BANDS[:, 1] - 2 * BANDS[:, 3] + rng.normal(size=60) / 2
LASSO = LassoCV.fixed(0.4)


def test_near_copies_that_take_turns_form_a_stable_set():
    result = stability_selection(X, y, LASSO, n_pairs=10)
    sets = result.sets
    assert list(sets) == ["name", "leader", "members", "frequency", "effect"]
    assert list(sets["name"]) == ["1212–1222", "1236–1246"]
    assert sets["members"][0] == list(range(1212, 1224, 2))
    assert list(sets["frequency"]) == [1, 1] and result.frequencies.max() < 1


@pytest.mark.parametrize("held", [30, 4_000_000])  # one leader a pass, or all
def test_sets_follow_their_definition_with_weights_and_covariates(monkeypatch, held):
    monkeypatch.setattr(_sets, "_CORRELATIONS_HELD", held)
    rng = np.random.default_rng(1)
    age, w = rng.normal(size=60), rng.uniform(0.1, 3, 60)
    values = np.repeat(BANDS, 6, axis=1) + rng.normal(size=(60, 30)) / 3
    values = values * rng.choice([-5, 1], 30) + 20 * age[:, None]
    values[:, 7] += 1e9
    values[3, 8] = np.nan
    table, refits = np.column_stack([values, age]), []

    class Spy(SPPCSO):
        def fit(self, X, y, *, sample_weight):
            refits.append(super().fit(X, y, sample_weight=sample_weight))
            return self

    options = {"sample_weight": w, "covariates": [30], "missing": "mean"}
    sets = stability_selection(table, y, Spy(0.05), n_pairs=4, **options).sets

    values[3, 8] = np.average(np.delete(values[:, 8], 3), weights=np.delete(w, 3))
    root = np.sqrt(w / w.sum())[:, None]
    basis = np.linalg.qr(root * np.column_stack([np.ones(60), age]))[0]
    centred = root * (values - values.mean(axis=0))
    left = centred - basis @ (basis.T @ centred)
    coef, scale = refits.pop(0).coef_[:30], np.linalg.norm(left, axis=0)
    correlation = (left / scale).T @ (left / scale)
    free, truth = set(range(30)), []
    for leader in np.argsort(-abs(coef * scale))[: np.count_nonzero(coef)]:
        if leader in free:
            members = sorted(j for j in free if abs(correlation[leader, j]) >= 0.9)
            free -= set(members)
            hits = np.mean([refit.support_[members].any() for refit in refits])
            effect = np.linalg.norm(left[:, members] @ coef[members])
            truth.append((f"x{leader}", [f"x{j}" for j in members], hits, effect))
    leaders, members, hits, effects = zip(*sorted(truth, key=lambda row: -row[3]))
    assert 1 < max(map(len, members)) and min(hits) < 1
    assert (tuple(sets["leader"]), tuple(sets["members"])) == (leaders, members)
    assert_allclose(sets[["frequency", "effect"]].T, [hits, effects], rtol=1e-6)


def test_a_pipeline_s_effects_are_in_the_units_of_y():
    piped = make_pipeline(StandardScaler(), Lasso(0.4, tol=1e-10, max_iter=10**6))
    a, b = (stability_selection(X * 9, y, m, n_pairs=1).sets for m in (piped, LASSO))
    assert list(a["name"]) == list(b["name"])
    assert_allclose(a["effect"], b["effect"], rtol=1e-4)


def test_an_empty_model_has_no_sets_and_a_dense_one_has_a_limit(monkeypatch):
    result = stability_selection(X, y, SPPCSO(99), n_pairs=1)
    assert result.sets.shape == (0, 5) and not result.bound_is_informative
    monkeypatch.setattr(_sets, "MOST_SETS", 2)
    sets = stability_selection(X, y, "Ridge", n_pairs=1).sets
    assert list(sets["name"]) == ["1212–1222", "1236–1246"]


@pytest.mark.parametrize(
    "labels, members, name",
    [
        ([10, 12, 14, 16, 18], [1, 2, 4], "12–14, 18"),
        (["900.5", "901.0", "901.5"], [0, 1, 2], "900.5–901.5"),
        ([4000.0, 3996.0, 3992.0, 3988.0], [0, 2, 3], "3988–3992, 4000"),
        ([0.1, 0.1 + 0.2], [0, 1], "0.1–0.3"),
        ([7, 3, 5], [0, 1, 2], "7 and 2 more"),
        (["RHO", "GNAT1"], [0, 1], "RHO and 1 more"),
        (["RHO", "GNAT1"], [1], "GNAT1"),
        ([("a", 1), ("a", 2)], [1], "('a', 2)"),
        (range(1, 20), [0, 2, 4, 6, 7, 9, 11, 12], "1, 3, 7–8, 12–13 and 2 more"),
    ],
)
def test_names(labels, members, name):
    namer = SetNamer(labels, np.full(len(labels), True))
    assert namer.name(members[0], np.array(members)) == name


def test_a_covariate_s_label_does_not_hide_the_wavelengths():
    table = X.rename(columns=str).assign(batch=["p", "q"] * 30)
    sets = stability_selection(table, y, LASSO, n_pairs=1, covariates="batch").sets
    assert sets["name"][0] == "1212–1222"


@pytest.mark.slow
def test_a_stricter_penalty_and_an_empty_bound_are_shown():
    loose = stability_selection(X, y, SPPCSO(0.01), n_pairs=3)
    assert not loose.is_stricter and not loose.bound_is_informative
    assert loose.error_bound > len(loose.selected)
    strict = stability_selection(X, y, SPPCSO(0.01), n_pairs=3, max_false=5)
    assert strict.is_stricter and strict.model_lam == 0.01
    assert strict.refit_lam == strict.estimator.lam
    assert_allclose(strict.sets["effect"], loose.sets["effect"])
    one_of_each = stability_selection(X.iloc[:, ::6], y, SPPCSO(2), n_pairs=3)
    assert one_of_each.bound_is_informative
    assert not stability_selection(X, y, Lasso(), n_pairs=1).is_stricter


def test_a_fitted_model_is_assessed_without_a_new_tuning():
    model = LassoCV(cv=3).fit(X.iloc[:, ::6], y)
    result = stability_of_model(model, check_data(X.iloc[:, ::6], y), n_pairs=2)
    assert (result.model_lam, result.refit_lam) == (model.lam_, model.lam_1se_)
    assert_allclose(result.sets["effect"], abs(model.summary()["standardized_coef"]))


def test_a_result_pickles_and_an_old_one_says_to_rerun():
    result = stability_selection(X, y, LASSO, n_pairs=1)
    assert_frame_equal(pickle.loads(pickle.dumps(result)).sets, result.sets)
    for newer in ("_sets", "model_lam", "refit_lam"):
        del vars(result)[newer]
    old = pickle.loads(pickle.dumps(result))
    assert "error_bound" in repr(old) and not old.is_stricter
    with pytest.raises(AttributeError, match="Rerun stability_selection"):
        old.sets

"""Tuning by another measure than the error."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import family_data
from sklearn.metrics import mean_absolute_error, roc_auc_score, zero_one_loss

from sppcso_r import SPPCSOCV, SPPCSOClassifierCV, load, plots
from sppcso_r.cli._main import main
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

FOLDS, LAMBDAS = np.arange(60) % 3, [0.3, 0.1, 0.03, 0.003]
MEASURES = [
    ("gaussian", "mae", lambda m, X, y: mean_absolute_error(y, m.predict(X))),
    ("binomial", "auc", lambda m, X, y: roc_auc_score(y, m.decision_function(X))),
    ("binomial", "error_rate", lambda m, X, y: zero_one_loss(y, m.predict(X))),
    ("poisson", "mse", lambda m, X, y: np.mean((y - m.predict(X)) ** 2)),
    ("cox", "concordance", lambda m, X, y: m.score(X, y)),
]


@pytest.mark.parametrize("family, scoring, measure", MEASURES)
def test_the_choice_is_the_best_of_separate_fits(family, scoring, measure):
    (fixed, tuned), (X, y) = ESTIMATORS[FAMILIES[family]], family_data(family)
    plain = tuned["SPPCSO"](LAMBDAS, 0.99, 1, cv=FOLDS).fit(X, y).cv_results_
    model = tuned["SPPCSO"](LAMBDAS, 0.99, 1, cv=FOLDS, scoring=scoring).fit(X, y)
    held = [FOLDS == fold for fold in range(3)]
    scores = np.array(
        [
            [measure(fixed(lam).fit(X[~out], y[~out]), X[out], y[out]) for out in held]
            for lam in LAMBDAS
        ]
    )
    results, means = model.cv_results_, scores.mean(axis=1)
    assert_allclose(results[f"mean_{scoring}"], means)
    assert_allclose(results[f"se_{scoring}"], scores.std(axis=1) / np.sqrt(2))
    best = means.max() if scoring in ("auc", "concordance") else means.min()
    assert model.lam_ == LAMBDAS[np.isclose(means, best).argmax()]
    pd.testing.assert_frame_equal(results[plain.columns], plain)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["SPPCSO", "Lasso", "Ridge"])
def test_the_one_se_rule_gives_up_some_auc(method, tmp_path):
    kind = ESTIMATORS[FAMILIES["binomial"]].tuned[method]
    model = kind(scoring="auc", rule="1se").fit(*family_data("binomial"))
    model.save(tmp_path / "model.json")
    model = load(tmp_path / "model.json")
    auc, chosen = model.cv_results_.mean_auc, model.best_index_
    assert model.lam_ >= model.lam_min_ and 0.7 < auc[chosen] <= auc.max()
    assert "ROC" in plots.plot_cv(model.set_params(scoring=None)).get_ylabel()


def test_a_measure_that_cannot_be_taken_is_refused():
    X, y = family_data("binomial")
    with pytest.raises(ValueError, match="numeric response.*'mse', 'mae', not 'auc'"):
        SPPCSOCV(scoring="auc").fit(X, y * 1.0)
    with pytest.raises(ValueError, match="no pair of held-out rows for scoring='auc'"):
        SPPCSOClassifierCV(scoring="auc", cv=np.arange(60)).fit(X, y)


@pytest.mark.slow
def test_the_flag(tmp_path, capsys):
    X, y = family_data("gaussian")
    pd.DataFrame(X).add_prefix("g").assign(y=y).to_csv(tmp_path / "a.csv", index=False)
    command = ["fit", str(tmp_path / "a.csv"), "--target", "y", "--scoring", "mae"]
    assert main([*command, "--json"]) == 0
    model = SPPCSOCV(scoring="mae").fit(X, y)
    tuning = json.loads(capsys.readouterr().out)["tuning"]
    assert tuning["mean_mae"] == pytest.approx(
        model.cv_results_.mean_mae[model.best_index_]
    )
    assert main([*command, "--lam", "0.1"]) == 2

"""Several classes and several responses, against their single fits and scikit-learn."""

import json
import pickle
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax
from sklearn import metrics
from sklearn.datasets import load_wine
from sklearn.linear_model import LogisticRegression

import sppcso_r as sp
from sppcso_r import MultiClass, MultiResponse, baselines, compare, evaluate
from sppcso_r.evaluation import _evidence
from sppcso_r.evaluation.unseen import _bootstrap

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(90, 8))).add_prefix("g")
signal = X.values[:, :4] @ [[2, 0, 0], [0, 2, 0], [0, 0, 2], [1, -1, 1]]
Y = pd.DataFrame(signal + rng.normal(size=(90, 3)), columns=["fat", "<b>ash", "water"])
Y["water"] *= 1000
GAPS = Y.mask(np.eye(90, 3, dtype=bool)).assign(fat=Y.fat.where(Y.index % 3 == 1))
KINDS = np.array(["basal", "<b>her2", "luminal"])
KIND = pd.Series(KINDS[(signal + rng.gumbel(size=(90, 3))).argmax(axis=1)], name="kind")
STUDY, w = X.assign(site=np.tile(["a", "b"], 45)), rng.uniform(0.5, 2, 90)
FEW = {"lambdas": [0.3, 0.1, 0.03], "thetas": 0.99, "cutoffs": 1, "cv": 3}


@pytest.fixture(autouse=True)
def little_work(monkeypatch, tmp_path):
    monkeypatch.setattr(_bootstrap, "_DRAWS", 20)
    monkeypatch.setattr(_evidence, "SPLITS", 5)
    monkeypatch.chdir(tmp_path)


def test_each_class_is_fitted_against_the_rest_on_the_wine_data():
    table, y = load_wine(return_X_y=True, as_frame=True)
    model = MultiClass(sp.SPPCSOClassifier(0.02)).fit(table, y)
    singles = [sp.SPPCSOClassifier(0.02).fit(table, y == k) for k in range(3)]
    assert_array_equal(model.coef_, [single.coef_ for single in singles])
    odds = np.column_stack([single.decision_function(table) for single in singles])
    assert_allclose(model.predict_proba(table), softmax(odds, axis=1))
    assert_array_equal(model.support_, np.any(model.coef_, axis=0))
    assert model.score(table, y) > 0.97
    summary = model.summary()
    assert len(summary) == np.count_nonzero(model.coef_)
    assert (
        summary.xs(1, level="class")
        .loc["alcohol"]
        .equals(singles[1].summary().loc["alcohol"])
    )


def test_two_classes_are_one_model():
    y = KIND == "basal"
    single = sp.SPPCSOClassifierCV(**FEW)
    right = single.fit(X, y).predict_proba(X)
    assert_allclose(MultiClass(single).fit(X, y).predict_proba(X), right)


@pytest.mark.parametrize("kind", [sp.SPPCSOClassifierCV, baselines.LogisticLassoCV])
@pytest.mark.slow
def test_the_classes_share_folds_that_are_balanced_and_keep_groups(kind, monkeypatch):
    seen, find, groups = [], kind._find, np.arange(90) // 2
    monkeypatch.setattr(kind, "_find", lambda m, *a: seen.append(m.cv) or find(m, *a))
    model = MultiClass(kind([0.1, 0.03], cv=3)).fit(X, KIND, groups, sample_weight=w)
    assert len(seen) == 3 and model.estimators_[0].cv == 3
    for (train, test), *others in zip(*seen):
        assert all(np.array_equal(test, other[1]) for other in others)
        assert set(groups[train]).isdisjoint(groups[test])
        assert (KIND[test].value_counts() - KIND.value_counts() / 3).abs().max() < 2
    alone = kind([0.1, 0.03], cv=seen[0]).fit(X, KIND == "basal", sample_weight=w)
    assert_array_equal(model.coef_[1], alone.coef_)


def test_class_weights_refer_to_the_classes_of_y():
    weighted = MultiClass(sp.SPPCSOClassifier(class_weight={"basal": 3})).fit(X, KIND)
    plain = MultiClass(sp.SPPCSOClassifier())
    plain.fit(X, KIND, sample_weight=1 + 2 * (KIND == "basal"))
    assert_array_equal(weighted.coef_, plain.coef_)


@pytest.mark.parametrize("single", [sp.SPPCSO(covariates="site"), baselines.PLSCV()])
def test_a_row_without_one_response_serves_the_others(single):
    table = STUDY if single.covariates else X
    folds = np.arange(90) // 3 % 3
    if "cv" in single.get_params():
        single.cv = folds
    model = MultiResponse(single).fit(table, GAPS, sample_weight=w)
    for at, (_, column) in enumerate(GAPS.items()):
        rows = column.notna()
        if "cv" in single.get_params():
            single.cv = folds[rows]
        single.fit(table[rows], column[rows], sample_weight=w[rows])
        assert_allclose(model.predict(table)[:, at], single.predict(table), 1e-8)
    assert model.score(table, Y) == pytest.approx(
        metrics.r2_score(Y, model.predict(table))
    )


def test_one_panel_is_the_best_subset_for_all_responses():
    options = {**FEW, "lambdas": [0.05], "covariates": "site"}
    whole = MultiResponse(sp.SPPCSOCV(**options)).fit(STUDY, Y)
    panel = MultiResponse(sp.SPPCSOCV(**options, max_features=3)).fit(STUDY, Y)
    adjusted = X - X.groupby(STUDY.site).transform("mean")
    targets = adjusted.values @ whole.coef_[:, :8].T

    def loss(subset):
        own = adjusted.values[:, subset]
        return np.linalg.lstsq(own, targets / targets.std(axis=0), rcond=None)[1].sum()

    best = list(min(combinations(range(8), 3), key=loss))
    assert_array_equal(np.flatnonzero(panel.support_), best)
    right = np.linalg.lstsq(adjusted.values[:, best], targets, rcond=None)[0].T
    factors = panel.coef_[:, best] / right
    assert_allclose(factors, factors[:, :1].round(1) + 0 * factors)
    needed = STUDY[[*X.columns[best], "site"]]
    assert_array_equal(panel.predict(needed), panel.predict(STUDY))
    assert panel.predict_interval(needed).shape == (90, 3, 2)


@pytest.mark.parametrize(
    "model, y",
    [
        (
            MultiClass(sp.SPPCSOClassifierCV(**FEW, max_features=4, background=0.1)),
            KIND,
        ),
        (MultiResponse(sp.SPPCSOCV(**FEW, max_features=4)), GAPS),
    ],
)
@pytest.mark.slow
def test_a_panel_holds_the_true_columns_and_has_q_values(model, y):
    model.fit(X, y)
    assert list(model.get_feature_names_out()) == ["g0", "g1", "g2", "g3"]
    assert not model.coef_[:, 4:].any()
    assert model.summary()["q_value"].groupby(level=0).min().max() < 0.1


@pytest.mark.process
@pytest.mark.parametrize("size", [None, 3])
def test_workers_change_nothing(size):
    single = sp.SPPCSOCV(**FEW, max_features=size)
    one, two = (MultiResponse(single, n_jobs=n).fit(X, GAPS) for n in (1, 2))
    assert_allclose(one.coef_, two.coef_, 1e-9)


@pytest.mark.parametrize(
    "model, y",
    [
        (MultiClass(sp.SPPCSOClassifierCV(**FEW, class_weight="balanced")), KIND),
        (MultiClass(baselines.LogisticLassoCV.fixed(0.05)), pd.factorize(KIND)[0]),
        (MultiResponse(sp.SPPCSO(background=0.5), n_jobs=1), GAPS),
    ],
)
def test_a_saved_model_is_whole(model, y):
    model.set_params(estimator__covariates="site").fit(STUDY, y).save("m.json")
    assert json.loads(Path("m.json").read_text())["version"] == 4  # 0.3.0 reads up to 3
    for opened in (sp.load("m.json"), pickle.loads(pickle.dumps(model))):
        assert repr(opened) == repr(model) and opened.summary().equals(model.summary())
        assert_array_equal(opened.predict(STUDY), model.predict(STUDY))
        assert_array_equal(opened.fit(STUDY, y).coef_, model.coef_)
    Path("m.json").write_text(Path("m.json").read_text().replace('"site"', '"sit"'))
    with pytest.raises(ValueError, match="checksum"):
        sp.load("m.json")
    with pytest.raises(ValueError, match="export each of estimators_"):
        model.save("m.rds")


@pytest.mark.parametrize(
    "model, y, message",
    [
        (sp.SPPCSOClassifier(), KIND, "MultiClass"),
        (sp.SPPCSOCV(), Y, "MultiResponse"),
        (
            MultiClass(sp.SPPCSOClassifierCV()),
            ["rare", *KIND[1:]],
            "'rare' is too small",
        ),
        (
            MultiClass(sp.SPPCSOClassifier()),
            [f"p{k // 2}" for k in range(90)],
            "45 diff",
        ),
        (MultiClass(sp.SPPCSOClassifier()), Y.fat, "continuous"),
        (MultiClass(sp.SPPCSO()), KIND, "estimators for a binary response"),
        (MultiClass(LogisticRegression()), KIND, "this package's"),
        (MultiClass(sp.SPPCSOClassifier(positive="basal")), KIND, "leave out positive"),
        (MultiResponse(baselines.LassoCV(max_features=2)), Y, "needs SPPCSO"),
        (MultiResponse(sp.SPPCSO()), np.ones((90, 2, 2)), "a column for each response"),
        (MultiResponse(sp.SPPCSO()), Y.assign(fat=np.nan), "'fat' has only missing"),
        (MultiResponse(sp.SPPCSO()), Y.shift(), "only missing values.* row 0"),
        (MultiResponse(sp.SPPCSOCV()), Y.assign(fat=Y.fat[:3]), "'fat' is too rare"),
        (MultiResponse(sp.SPPCSO()), Y[::-1], "different orders"),
    ],
)
def test_bad_input_is_named(model, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X, y)


def test_a_site_that_lacks_one_response_is_predicted_at_the_average():
    study = X.assign(site=np.tile(["a", "b", "c"], 30))
    gaps = Y.assign(fat=Y.fat.mask(study.site == "c"))
    with pytest.warns(UserWarning, match="'fat' has no value where 'site' is 'c'"):
        model = MultiResponse(sp.SPPCSO(covariates="site")).fit(study, gaps)
    a, b, c = (model.predict(study.assign(site=level)) for level in "abc")
    assert_allclose(c[:, 0], (a + b)[:, 0] / 2)
    with pytest.raises(ValueError, match="level 'd'"):
        model.predict(study.assign(site="d"))
    model.set_params(estimator__unseen="average")
    assert_allclose(model.predict(study.assign(site="d")), (a + b + c) / 3)


def test_the_folds_may_be_a_generator():
    given, listed = (
        MultiResponse(sp.SPPCSOCV(**FEW | {"cv": cv})).fit(X, Y)
        for cv in ((split for split in HALVES), HALVES)
    )
    assert_array_equal(given.coef_, listed.coef_)


def test_scores_of_nullable_labels_and_without_one_response():
    codes = pd.Series(KIND.factorize()[0])
    model = MultiClass(sp.SPPCSOClassifier()).fit(X, codes.astype("Int64"))
    assert model.score(X, codes.astype("Int64")) == np.mean(model.predict(X) == codes)
    model = MultiResponse(sp.SPPCSO()).fit(X, Y)
    right = metrics.r2_score(Y.iloc[:, 1:], model.predict(X)[:, 1:])
    assert model.score(X, Y.assign(fat=np.nan)) == pytest.approx(right)


@pytest.mark.slow
def test_a_page_needs_the_models_own_target_and_says_when_it_is_rough():
    model = MultiResponse(sp.SPPCSO()).fit(X[:15], Y[:15])
    with pytest.raises(ValueError, match="responses that the model was fitted on"):
        sp.write_report(model, X[:15], Y[:15].iloc[:, ::-1], "page.html")
    sp.write_report(model, X[:15], Y[:15], "page.html", rivals=[])
    assert "With only 15 samples" in Path("page.html").read_text("utf-8")


HALVES = [(np.arange(45), np.arange(45, 90)), (np.arange(45, 90), np.arange(45))]


@pytest.mark.slow
def test_classes_are_compared_and_evaluated_as_by_scikit_learn():
    methods = [sp.SPPCSOClassifier(), LogisticRegression(), "Lasso", "Mean"]
    table, splits = compare(X, KIND, methods, splits=HALVES, return_splits=True)
    model = MultiClass(sp.SPPCSOClassifier()).fit(X[:45], KIND[:45])
    chances, y = model.predict_proba(X[45:]), KIND[45:]
    right = 2 * metrics.log_loss(y, chances), 1 - model.score(X[45:], y)
    assert_allclose(splits.loc[0, ["deviance", "error_rate"]].astype(float), right)
    assert table["error_rate"].idxmax() == "Mean" and not table["failed"].any()
    found = evaluate(model, X[45:], y)["estimate"]
    assert_allclose(found[["deviance", "error_rate"]], right)
    auc = metrics.roc_auc_score(y, chances, multi_class="ovr")
    assert found.filter(like="auc").mean() == pytest.approx(auc)


@pytest.mark.slow
def test_responses_are_compared_and_evaluated_each_in_its_own_units():
    methods, options = [sp.SPPCSO(), "PLS", "Mean"], {"covariates": "site"}
    table, splits = compare(
        STUDY, Y, methods, splits=HALVES, return_splits=True, **options
    )
    model = MultiResponse(sp.SPPCSO(**options)).fit(STUDY[:45], Y[:45])
    squares = (Y[45:] - model.predict(STUDY[45:])) ** 2
    right = (squares.mean() / Y.var(ddof=0)).mean()
    assert splits.loc[0, "relative_mse"] == pytest.approx(right)
    assert table["relative_mse"].idxmax() == "Mean" and not table["failed"].any()
    found = evaluate(model, STUDY[45:], GAPS[45:].iloc[:, ::-1])["estimate"]
    rows = GAPS.fat.notna() & (GAPS.index >= 45)
    single = evaluate(model.estimators_[0], STUDY[rows], GAPS.fat[rows])["estimate"]
    assert_allclose(found.filter(like="_fat"), single)


@pytest.mark.slow
@pytest.mark.parametrize("y, flags", [(KIND, ""), (GAPS, "--max-features 4")])
def test_the_commands(y, flags, run_command):
    pd.concat([STUDY, y], axis=1).to_csv("all.csv", index=False)
    names = list(pd.DataFrame(y))
    targets = " ".join(f"--target '{name}'" for name in names)
    study = f"all.csv {targets} --covariates site"
    fit = f"fit {study} --theta 0.99 --cutoff 1 --folds 3 {flags}"
    printed = run_command(f"{fit} --save m.json --report page.html --jobs 1")
    model, page = sp.load("m.json"), Path("page.html").read_text("utf-8")
    assert "It is clearly better than" in " ".join(printed.out.split())
    assert page.count("<img") == 2 and "<b>" not in page
    assert ("confuse" if y is KIND else "calibration slope") in page
    fields = json.loads(run_command(f"{fit} --json").out)
    assert fields["selected"] == list(model.get_feature_names_out())
    assert fields["models"][str(model._labels[2])]["intercept"] == model.intercept_[2]

    Path("out.csv").write_text(run_command("predict m.json all.csv").out)
    right = model.predict_proba(STUDY) if y is KIND else model.predict(STUDY)
    assert_allclose(pd.read_csv("out.csv").iloc[:, -3:], right)
    printed = run_command(f"evaluate m.json all.csv {targets} --json --report e.html")
    assert "seem to be training samples" in printed.err
    found = pd.DataFrame(json.loads(printed.out)["measures"]).loc["estimate"]
    with pytest.warns(UserWarning, match="training samples"):
        assert_allclose(found, evaluate(model, STUDY, y)["estimate"])
    assert (
        "Ridge" in run_command(f"compare {study} --methods Lasso,Ridge --splits 2").out
    )
    assert "each by itself" in run_command(f"validate {study}", 2).err


def test_the_commands_name_what_they_cannot_fit(run_command):
    ids = [f"p{k // 2}" for k in range(90)]
    pd.concat([X, Y, KIND], axis=1).assign(pair=ids).to_csv("all.csv", index=False)
    fit = "fit all.csv --lam 0.1 --target"
    assert "45 different labels" in run_command(f"{fit} pair --drop kind", 2).err
    assert "must be a number" in run_command(f"{fit} fat --target kind", 2).err
    assert (
        "must be measurements"
        in run_command(f"{fit} fat --target g0 --event g1", 2).err
    )
    assert "named twice" in run_command(f"{fit} fat --target FAT", 2).err
    assert (
        "two classes" in run_command(f"{fit} kind --drop pair --family binomial", 2).err
    )
    refused = run_command(f"{fit} kind --drop pair --save m.rds", 2)
    assert "one class at a time" in refused.err and not refused.out
    X.assign(kind=KIND.factorize()[0] + 1).to_csv("all.csv", index=False)
    assert "add --family multinomial" in run_command(f"{fit} kind").err
    for stray, message in [("Basal", "Spell them alike"), ("?x", "one sample of '?x'")]:
        X.assign(kind=[stray, *KIND[1:]]).to_csv("all.csv", index=False)
        assert message in run_command(f"{fit} kind", 2).err

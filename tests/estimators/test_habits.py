"""Ordinary habits that could give a wrong answer in silence."""

import io
import math
import re
import resource
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import SOURCE, new_r
from scipy import sparse
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    RepeatedKFold,
    cross_val_score,
)

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    SPPCSOClassifier,
    SPPCSOClassifierCV,
    compare,
    load,
    plots,
    sppcso_path,
)
from sppcso_r.baselines import (
    ElasticNetCV,
    LassoCV,
    LogisticElasticNetCV,
    LogisticLassoCV,
    LogisticMCPCV,
    LogisticRidgeCV,
    RidgeCV,
)

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(120, 20))).add_prefix("g")
y = (2 * X.g0 - 1.5 * X.g1 + X.g2 + rng.normal(size=120)).to_numpy()
labels = np.where(y > 0, "case", "control")
site = np.arange(120) % 6
SITES = X.assign(site=np.array(list("abcdef"))[site])
SITE_EFFECTS = np.array([6, 0, 1, -3, 2, 0])[site]


@pytest.fixture
def run(tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)
    return run_command


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [SPPCSOClassifier, SPPCSOClassifierCV, LogisticRidgeCV, LogisticMCPCV]
)
@pytest.mark.parametrize("given", [labels, pd.Categorical(labels, ["control", "case"])])
def test_positive_changes_what_people_read_and_nothing_else(kind, given):
    model = kind(positive="case", covariates="site").fit(SITES, given)
    plain = kind(covariates="site").fit(SITES, labels)
    assert list(model.classes_) == ["case", "control"]
    assert (model.case_, plain.case_) == ("case", "control")
    assert_allclose(model.predict_proba(SITES), plain.predict_proba(SITES), atol=1e-6)
    assert_allclose(model.summary()["coef"], -plain.summary()["coef"], atol=1e-6)
    assert model.summary().loc["g0", "odds_ratio_per_sd"] > 1
    assert "odds of case" in plots.plot_coefficients(model).get_xlabel()


def test_scorers_see_the_true_auc_with_positive():
    model = SPPCSOClassifier(lam=0.03, positive="case")
    assert cross_val_score(model, X, labels, scoring="roc_auc").mean() > 0.85
    chances = model.fit(X, labels).predict_proba(X)
    title = plots.plot_roc(labels, chances, positive="case").get_title("left")
    assert title.endswith(f"{roc_auc_score(labels == 'case', chances[:, 0]):.2f}")
    assert_allclose(model.predict_log_proba(X), np.log(chances))
    assert np.isfinite(model.predict_log_proba(X * 1e4)).all()
    with pytest.raises(ValueError, match="positive is 'ill'"):
        SPPCSOClassifier(positive="ill").fit(X, labels)


@pytest.mark.parametrize("wrap", [pd.Series, pd.DataFrame])
def test_an_unsorted_categorical_keeps_its_order_and_warns(wrap):
    given = wrap(pd.Categorical(labels, ["control", "case"]))
    with pytest.warns(UserWarning) as caught:
        model = SPPCSOClassifier().fit(X, given)
    assert re.search("scorers.*positive='case'", str(caught[-1].message))
    assert list(model.classes_) == ["control", "case"]


@pytest.mark.process
def test_the_case_reaches_files_r_compare_and_the_commands(run, tmp_path):
    model = SPPCSOClassifier(positive="case", covariates="site").fit(SITES, labels)
    chances = model.predict_proba(SITES)
    SITES.assign(status=labels).to_csv("t.csv", index=False)
    for name in ("m.json", "m.rds"):
        model.save(name)
        assert load(name).case_ == "case"
        assert_array_equal(load(name).predict_proba(SITES), chances)
        table = pd.read_csv(io.StringIO(run(f"predict {name} t.csv").out))
        assert_allclose(table["case_probability"], chances[:, 0])
    code = (
        'report(p = c(predict(readRDS("m.rds"), read.csv("t.csv"), type = "response")))'
    )
    assert_allclose(new_r(SOURCE + code, tmp_path)["p"], chances[:, 0])
    for chosen in (
        {"positive": "case"},
        {"methods": [SPPCSOClassifier(positive="case")]},
    ):
        table = compare(X, labels, splits=2, **{"methods": ["Lasso"], **chosen})
        assert (
            table.attrs["classes"] == ["control", "case"] and table["auc"].item() > 0.8
        )

    fit = "fit t.csv --target status --drop site --lam 0.05"
    assert "sounds like the control" in (err := run(fit).err)
    assert "add --positive case" in err
    err = run(f"{fit} --positive case --save c.json").err
    assert "warning" not in err and "Caution" not in err
    assert list(load("c.json").classes_) == ["control", "case"]


@pytest.mark.parametrize("name", ["model.rds", "model.json"])
def test_a_failed_save_keeps_the_old_model(name, tmp_path):
    model, file = SPPCSO().fit(X, y), tmp_path / name
    model.save(file)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (file.stat().st_size // 2, limits[1]))
    try:
        with pytest.raises(OSError):
            model.save(file)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert_array_equal(load(file).predict(X), model.predict(X))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [SPPCSOCV, LassoCV, RidgeCV])
@pytest.mark.parametrize("as_numbers", [False, True])
def test_the_effects_of_sites_do_not_change_the_tuning(kind, as_numbers):
    table = pd.get_dummies(SITES, drop_first=True, dtype=float) if as_numbers else SITES
    model = kind(covariates=list(table)[20:], rule="1se")
    right = model.fit(table, y, groups=site).cv_results_
    found = model.fit(table, y + SITE_EFFECTS, groups=site).cv_results_
    pd.testing.assert_frame_equal(found, right, rtol=1e-6)
    # The residuals are for new rows, so they do not learn from the held-out site.
    assert model.cv_residuals_.var() > SITE_EFFECTS.var()


@pytest.mark.slow
def test_the_names_of_sites_change_no_tuning_and_no_comparison():
    renamed = SITES.replace({"site": {"a": "z"}})
    ill = y + SITE_EFFECTS / 3 > 0
    first, second = (
        SPPCSOClassifierCV(covariates="site").fit(t, ill, site)
        for t in (SITES, renamed)
    )
    assert_allclose(*(m.cv_results_["mean_deviance"] for m in (first, second)), 1e-6)
    lasso = [LassoCV(unseen="average")]
    first, second = (
        compare(t, y + SITE_EFFECTS, lasso, groups=site, covariates="site", splits=5)
        for t in (SITES, renamed)
    )
    assert first["mse"].item() == pytest.approx(second["mse"].item())
    assert first["mse"].item() > SITE_EFFECTS.var()


@pytest.mark.process
@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_plain_r_treats_sites_and_small_factors_alike(family, tmp_path):
    target = y + SITE_EFFECTS / 3
    target = target if family == "gaussian" else (target + 2 * X.g9 > 0) * 1.0
    SITES.iloc[:, [0, 1, 2, 3, 20]].assign(y=target).to_csv(
        tmp_path / "t.csv", index=False
    )
    code = f"""t <- read.csv("t.csv")
    cv <- cv.sppcso(t[1:5], t$y, theta = 0.9, nlambda = 8, foldid = t$site,
      covariates = "site", penalty.factor = c(g0 = 0.01), family = "{family}")
    report(lam = cv$lambda, error = cv$cvm)"""
    in_r = new_r(SOURCE + code, tmp_path)
    kind = SPPCSOCV if family == "gaussian" else SPPCSOClassifierCV
    model = kind(
        *(None, [0.9], [1], site),
        n_lambdas=8,
        lambda_min_ratio=0.01,
        covariates="site",
        penalty_factor={"g0": 0.01},
    ).fit(SITES.iloc[:, [0, 1, 2, 3, 20]], target)
    assert_allclose(
        model.cv_results_.iloc[:, 2:4].T, [in_r["lam"], in_r["error"]], 1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("make", [SPPCSOCV, SPPCSOCV.paper, LassoCV, ElasticNetCV])
@pytest.mark.parametrize("factor", [1e-3, 1e-7])
def test_one_small_factor_leaves_room_for_the_other_columns(make, factor):
    model = make(penalty_factor={"g0": factor}).fit(X, y)
    if make == SPPCSOCV.paper:  # it is biased on independent columns, but selects them
        assert model.support_[:3].all()
    else:
        assert_allclose(model.coef_[:3], [2, -1.5, 1], atol=0.35)


@pytest.mark.slow
def test_a_small_factor_leaves_room_on_a_path_and_for_two_classes():
    factors = {"g0": 1e-5}
    assert sppcso_path(X, y, penalty_factor=factors).coefs[1:3, -1].all()
    assert SPPCSOClassifierCV(penalty_factor=factors).fit(X, labels).support_[:3].all()


@pytest.mark.parametrize("weights", [rng.uniform(1, 2, 120), pd.Series(site, name="w")])
def test_weights_in_the_third_place_are_noticed(weights):
    with pytest.warns(UserWarning, match="sample_weight"):
        LassoCV().fit(X, y, weights)
    with pytest.raises(ValueError, match="not sample_weight"):
        LassoCV().fit(X, y, np.ones(120))


@pytest.mark.parametrize("code, dtype", [(-127, "int8"), (-9, float), (255, "uint8")])
def test_a_code_for_missing_genotypes_is_noticed_and_cured(code, dtype):
    is_missing = rng.random(X.shape) < 0.02
    calls = np.where(is_missing, code, rng.binomial(2, 0.3, X.shape)).astype(dtype)
    right = SPPCSO(missing="mean").fit(np.where(is_missing, np.nan, calls), y)
    for given in (calls, sparse.csr_matrix(calls)):
        with pytest.warns(UserWarning, match=f"genotypes with {code} .*masked_equal"):
            SPPCSO().fit(given, y)
    with pytest.warns(UserWarning, match="genotypes"):
        right.predict(calls)
    cured = SPPCSO(missing="mean").fit(np.ma.masked_equal(calls, code), y)
    assert_allclose(cured.coef_, right.coef_)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [(-1, 0, 1), (0, 1, 2, 3, 9), (-2, -1, 0, 1, 2)])
def test_other_whole_numbers_are_not_taken_for_genotypes(values):
    assert SPPCSO().fit(rng.choice(values, X.shape), y).n_features_in_ == 20


def test_repeated_folds_add_no_rows_to_an_interval():
    folds = RepeatedKFold(n_splits=5, n_repeats=10, random_state=0)
    model = LassoCV(cv=folds).fit(X[:15], y[:15])
    assert len(model.cv_residuals_) == 15
    with pytest.raises(ValueError, match="has 15"):
        model.predict_interval(X[:1], level=0.99)


def test_rows_of_next_to_no_weight_do_not_widen_an_interval(tmp_path):
    is_faint = np.arange(120) < 30
    wild, weights = y + 1000 * is_faint, np.where(is_faint, 1e-9, 1)
    model = LassoCV().fit(X, wild, sample_weight=weights)
    model.save(tmp_path / "m.json")
    sizes = np.sort(np.abs(model.cv_residuals_[30:]))
    width = np.ptp(load(tmp_path / "m.json").predict_interval(X[:1]))
    assert width == pytest.approx(2 * sizes[math.ceil(0.9 * 91) - 1])


@pytest.mark.parametrize("values", [labels, (y > 0) * 1, y > 0])
def test_the_mask_of_a_label_is_a_missing_label(values):
    masked = np.ma.masked_array(values, np.arange(120) == 7)
    for call in (SPPCSOClassifier().fit, partial(compare, family="binomial")):
        with pytest.raises(ValueError, match="missing .* row 7"):
            call(X, masked)
    with pytest.raises(ValueError, match="groups has a missing label in row 7"):
        LassoCV().fit(X, y, np.ma.masked_array(site, masked.mask))


def test_levels_that_a_file_cannot_tell_apart_are_refused(run):
    table = X.assign(batch=["a", "a ", "b "] * 40)
    model = SPPCSO(covariates="batch").fit(table, y)
    model.save("m.json")
    table.to_csv("all.csv", index=False)
    assert "levels 'a', 'a '" in run("predict m.json all.csv", status=2).err
    table[2::3].to_csv("b.csv", index=False)
    printed = pd.read_csv(io.StringIO(run("predict m.json b.csv").out))
    assert_allclose(printed["prediction"], model.predict(table[2::3]))


@pytest.mark.process
def test_a_damaged_r_fit_is_refused_by_its_field(run, tmp_path):
    fields = (
        "beta a0 lambda theta cutoff nobs x.mean x.scale lasso.support versions".split()
    )
    code = """fit <- sppcso(x, y, 0.5)
    for (name in names(fit)) saveRDS(replace(fit, name, NULL), paste0(name, ".rds"))
    fit$beta[2] <- NA
    saveRDS(fit, "na.rds")"""
    new_r(SOURCE + code, tmp_path)
    assert "beta has missing" in run("predict na.rds t.csv", status=2).err
    for name in fields:
        with pytest.raises(ValueError, match=f"lacks the field {name}"):
            load(f"{name}.rds")


def test_an_unseen_level_can_be_predicted_at_the_average(run):
    model = SPPCSO(covariates="site", unseen="average")
    search = GridSearchCV(model, {"lam": [0.1, 5]}, cv=GroupKFold(3))
    assert search.fit(SITES, y, groups=site).best_params_ == {"lam": 0.1}
    model.fit(SITES, y + SITE_EFFECTS)
    each = [model.predict(SITES.assign(site=level)) for level in "abcdef"]
    assert_allclose(model.predict(SITES.assign(site="new")), np.mean(each, axis=0))
    model.set_params(unseen="error").save("m.json")
    SITES.assign(site="new").to_csv("t.csv", index=False)
    assert "--unseen average" in run("predict m.json t.csv", status=2).err
    printed = run("predict m.json t.csv --unseen average")
    assert_allclose(
        pd.read_csv(io.StringIO(printed.out))["prediction"], np.mean(each, 0)
    )


def test_a_covariate_of_numbers_and_text_gets_advice_that_works():
    table = X.assign(batch=pd.Series([1, 2, "pilot"] * 40, dtype=object))
    with pytest.raises(ValueError, match="mixes .* text 'pilot' in row 2.* astype.str"):
        SPPCSO(covariates="batch").fit(table, y)
    model = SPPCSO(covariates="batch").fit(table.astype({"batch": str}), y)
    assert len(model.covariate_coef_) == 3


def test_a_sparse_frame_of_nan_gets_advice_that_works():
    table = X.where(X > 0).astype(pd.SparseDtype(float, np.nan))
    with pytest.raises(ValueError, match=r"X.fillna\(0\)"):
        SPPCSO().fit(table, y)
    with pytest.warns(UserWarning, match=r"X.fillna\(0\)"):
        SPPCSO(missing="mean").fit(table, y)
    right = SPPCSO().fit(X.clip(lower=0), y)
    assert_allclose(SPPCSO().fit(table.fillna(0), y).coef_, right.coef_)


def test_a_model_is_not_held_to_the_limits_of_a_table(tmp_path, monkeypatch):
    SPPCSO().fit(X, y).save(tmp_path / "m.json")
    monkeypatch.setattr("sppcso_r.tables.formats._source.MAX_CELLS", 5)
    assert load(tmp_path / "m.json").n_features_in_ == 20


@pytest.mark.filterwarnings("error::sppcso_r.CertificateWarning")
@pytest.mark.parametrize("rare", ["case", "control"])
def test_glmnet_finishes_with_a_class_of_tiny_weight(rare):
    wide = np.c_[X, rng.normal(size=X.shape)][:60]
    model = LogisticLassoCV(class_weight={rare: 1e-7}, max_sweeps=100_000)
    assert len(model.fit(wide, labels[:60]).cv_results_) >= 100


@pytest.mark.process
@pytest.mark.parametrize("kind", [ElasticNetCV, LogisticElasticNetCV])
def test_the_elastic_nets_factors_are_glmnets(kind, tmp_path):
    factors, is_binary = np.tile([0.5, 1.5], 10), kind is LogisticElasticNetCV
    target = (y > 0) * 1 if is_binary else y
    X.assign(y=target).to_csv(tmp_path / "t.csv", index=False)
    code = f"""t <- as.matrix(read.csv("t.csv"))
    fit <- suppressWarnings(glmnet::glmnet(t[, 1:20], t[, 21], alpha = 0.4,
      lambda = 0.05, penalty.factor = rep(c(0.5, 1.5), 10), thresh = 1e-16,
      family = "{'binomial' if is_binary else 'gaussian'}"))
    report(beta = as.numeric(fit$beta))"""
    model = kind.fixed(0.05, mixing=0.4, penalty_factor=factors).fit(X, target)
    assert_allclose(model.coef_, new_r(code, tmp_path)["beta"], atol=1e-6)

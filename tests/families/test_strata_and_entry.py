"""Strata and entry times, against R's survival, in Python and in sppcso.R."""

import pickle
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import SOURCE, embedded_r, new_r
from scipy import sparse

from sppcso_r import SPPCSOCox, SPPCSOCoxCV, compare, load, stability_selection
from sppcso_r._util._errors import ExtrapolationWarning
from sppcso_r.baselines import CoxElasticNetCV, CoxLassoCV, CoxRidgeCV
from sppcso_r.families import _survival_scores
from sppcso_r.families._partial_likelihood import PartialLikelihood
from sppcso_r.families._spell_likelihood import SpellLikelihood
from sppcso_r.families._survival_tests import log_rank, proportional_hazards

pytestmark = pytest.mark.filterwarnings("error::sppcso_r.CertificateWarning")

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(80, 6))).add_prefix("g")
site = np.array(["north", "south", "west"])[rng.integers(3, size=80)]
time = rng.exponential(np.exp(-X.g0 + 0.7 * X.g1 + (site == "west")))
y = np.c_[time * rng.uniform(-0.5, 0.9, 80), time, rng.random(80) < 0.7]

VETERAN = """library(survival)
d <- veteran
d$time <- d$time %/% 20 + 1
d$entry <- floor(d$time * (seq_len(137) %% 5) / 5)
d$w <- 1 + seq_len(137) %% 4 / 3
write.csv(d, "d.csv", row.names = FALSE)
"""


def random_spells(rng, n_times):
    end = rng.integers(n_times, size=12)
    event, entry = np.r_[1, rng.random(11) < 0.7], end - rng.integers(1, 60, 12)
    return np.c_[end, event, entry, rng.integers(2, size=12)].astype(float)


def pairs_at_risk(y):
    """Whether row j is at risk at the time of row i."""
    end, _, entry, stratum = y.T
    return (
        (entry < end[:, None]) & (end >= end[:, None]) & (stratum == stratum[:, None])
    )


@given(st.integers(0, 999), st.sampled_from([1, 3, 100]))
def test_the_expansion_has_the_exact_slope_and_curvature(seed, n_times):
    rng = np.random.default_rng(seed)
    loss = SpellLikelihood(random_spells(rng, n_times), rng.uniform(0.2, 2, 12))
    eta, step = rng.normal(size=(2, 12))
    step -= loss.shares @ step
    near, ahead, behind = (loss.expand(eta + h * step) for h in (0, 1e-5, -1e-5))
    slope = (loss.value(eta + 1e-5 * step) - loss.value(eta - 1e-5 * step)) / 2e-5
    assert -near.gradient @ step == pytest.approx(slope, abs=1e-8)
    change = (behind.gradient - ahead.gradient) / 2e-5
    assert_allclose(near.spread(near.whiten(step)), change, atol=1e-8)
    assert_allclose(near.spread(near.target), near.gradient, atol=1e-14)
    trace = np.trace(near.hessian(near.whiten(np.eye(12))))
    assert loss.total_curvature(eta) == pytest.approx(trace)


@given(st.integers(0, 999), st.sampled_from([1, 1000]))
def test_no_risk_is_rounded_away_by_one_that_has_left(seed, spread):
    rng = np.random.default_rng(seed)
    spells, eta = random_spells(rng, 100), spread * rng.normal(size=12)
    spells[:, 0] += rng.random(12) / 2
    sums = np.logaddexp.reduce(np.where(pairs_at_risk(spells), eta, -np.inf), axis=1)
    right = spells[:, 1] @ (sums - eta) / 12
    assert SpellLikelihood(spells, np.ones(12)).value(eta) == pytest.approx(right)


@given(st.integers(0, 999), st.sampled_from([1, 3, 100]))
def test_concordance_counts_the_pairs_at_risk_together(seed, n_times):
    rng = np.random.default_rng(seed)
    spells, w = random_spells(rng, n_times), rng.uniform(0.2, 2, 12)
    risk, (end, event) = rng.integers(4, size=12), spells.T[:2]
    outlives = pairs_at_risk(spells) & ((end > end[:, None]) | (event == 0))
    pairs = outlives * np.outer(w * event, w)
    order = (1 + np.sign(risk[:, None] - risk)) / 2
    right = np.sum(pairs * order) / pairs.sum() if pairs.any() else np.nan
    for few in (0, 1000):
        with mock.patch.object(_survival_scores, "_FEW_PAIRS", few):
            found = _survival_scores.concordance(spells, risk, w)
        assert_allclose(found, right, atol=1e-12)


def test_one_stratum_and_early_entries_change_nothing():
    plain, early = SPPCSOCox().fit(X, y[:, 1:]), np.c_[0 * time, y[:, 1:]]
    assert_allclose(SPPCSOCox().fit(X, early).coef_, plain.coef_)
    one = SPPCSOCox().fit(X, y[:, 1:], strata=["a"] * 80)
    curves = one.predict_survival(X, [0.5], strata=["a"] * 80)
    assert_allclose(curves, plain.predict_survival(X, [0.5]))
    kinds = PartialLikelihood, SpellLikelihood
    tied = np.c_[time.round(1), y[:, 2]]
    first, second = (kind(tied, time).value(X.g0.values) for kind in kinds)
    assert first == pytest.approx(second)


@pytest.mark.process
@pytest.mark.parametrize("entry", ["", "entry,"])
@pytest.mark.parametrize("stratified", [False, True])
def test_the_limit_is_coxph_and_survfit(tmp_path, entry, stratified):
    found = new_r(
        f"""{SOURCE}{VETERAN}
        y <- with(d, Surv({entry} time, status))
        fit <- coxph(y ~ karno + diagtime + age {"+ strata(celltype)" * stratified}, d,
          weights = w, robust = FALSE, control = coxph.control(eps = 1e-11))
        new <- d[c(1, 20, 50, 60, 70), ]
        curves <- lapply(1:5, function(i) survfit(fit, new[i, ]))
        strata <- if ({int(stratified)}) new$celltype
        if (!is.null(strata)) y <- glmnet::stratifySurv(y, d$celltype)
        ours <- sppcso(d[names(coef(fit))], y, 1e-9, 1, 1e-9,
          weights = d$w, covariates = "age", family = "cox")
        saveRDS(ours, "r.rds")
        report(coef = coef(fit), c = concordance(fit)$concordance,
          curves = lapply(curves, function(one) summary(one, c(2, 3.5, 9))$surv),
          medians = vapply(curves, function(one) summary(one)$table[["median"]], 0),
          r_coef = c(coef(ours)),
          r_curves = predict(ours, new, type = "survival", times = c(2, 3.5, 9),
            newstrata = strata),
          r_medians = c(predict(ours, new, type = "median", newstrata = strata)))""",
        tmp_path,
    )
    d = pd.read_csv(tmp_path / "d.csv")
    table = d[["karno", "diagtime", "age"]]
    times = d[[*["entry"] * bool(entry), "time", "status"]]
    strata, rows = d.celltype if stratified else None, [0, 19, 49, 59, 69]
    new = {"X": table.iloc[rows], "strata": strata[rows] if stratified else None}
    model = SPPCSOCox(1e-9, 1, 1e-9, covariates="age")
    model.fit(table, times, sample_weight=d.w, strata=strata).save(tmp_path / "m.json")
    for one in (model, load(tmp_path / "m.json"), load(tmp_path / "r.rds")):
        assert_allclose(one.coef_, found["coef"], atol=1e-8)
        curves = one.predict_survival(times=[2, 3.5, 9], **new)
        assert_allclose(curves, found["curves"], atol=1e-7)
        assert_array_equal(one.predict_median(**new), found["medians"])
    assert model.score(table, times, d.w, strata=strata) == pytest.approx(found["c"])
    for name in ("coef", "curves", "medians"):
        assert_allclose(found[f"r_{name}"], found[name], atol=1e-7)


@pytest.mark.process
def test_the_two_tests_are_survdiff_and_cox_zph(tmp_path):
    found = new_r(
        f"""{VETERAN}
        d$w <- d$w / mean(d$w)
        fit <- coxph(Surv(entry, time, status) ~ karno + celltype + age + strata(trt),
          d, weights = w, robust = FALSE, control = coxph.control(eps = 1e-11))
        chisq <- survdiff(Surv(time, status) ~ celltype + strata(trt), d)$chisq
        report(zph = unname(cox.zph(fit)$table[1:3, "p"]),
          log_rank = pchisq(chisq, 3, lower.tail = FALSE))""",
        tmp_path,
    )
    d = pd.read_csv(tmp_path / "d.csv")
    spells = d[["time", "status", "entry", "trt"]].to_numpy(float)
    terms = [d[["karno"]], pd.get_dummies(d.celltype), d[["age"]]]
    terms = [term.to_numpy(float) for term in terms]
    assert_allclose(proportional_hazards(spells, d.w.values, terms), found["zph"], 1e-5)
    spells[:, 2], codes = -np.inf, pd.factorize(d.celltype)[0]
    assert log_rank(spells, np.ones(137), codes) == pytest.approx(found["log_rank"])


@pytest.mark.parametrize(
    "model",
    [
        SPPCSOCox(concave=True, covariates="g5"),
        SPPCSOCox(background=0.3),
        SPPCSOCoxCV([0.2, 0.1, 0.02], [0.99], [1], max_features=1),
    ],
)
def test_a_stratums_own_level_of_a_column_changes_nothing(model):
    shifted = X + np.outer(site == "south", [5, -3, 0, 9, 1, 2])
    first = pickle.loads(pickle.dumps(model.fit(X, y, strata=site)))
    model.fit(
        sparse.csr_matrix(shifted) if not model.covariates else shifted, y, strata=site
    )
    assert first.support_[0]
    assert_allclose(model.coef_, first.coef_, atol=1e-8)
    new = shifted if model.covariates else shifted.values
    curves = model.predict_survival(new, [0.5], strata=site)
    assert_allclose(curves, first.predict_survival(X, [0.5], strata=site), atol=1e-7)


def test_cutting_a_row_in_two_changes_no_likelihood():
    middle = y[:, :2].mean(axis=1).clip(time / 2)
    cut = np.r_[np.c_[y[:, 0], middle, 0 * time], np.c_[middle, y[:, 1:]]]
    model = SPPCSOCox(1e-9, 1, 1e-9)
    whole = model.fit(X, y).coef_
    assert_allclose(model.fit(np.r_[X, X], cut).coef_, whole, atol=1e-7)


@pytest.mark.parametrize("kind", [CoxLassoCV, CoxElasticNetCV, CoxRidgeCV])
def test_the_rivals_follow_glmnets_own_path(kind):
    options = {"mixing": 0.5} if kind is CoxElasticNetCV else {}
    model = kind([0.3, 0.1, 0.01, 1e-4], tol=1e-13, **options)
    right = model.fit(X, y[:, 1:]).cv_results_["mean_deviance"]
    model.fit(X, np.c_[0 * time, y[:, 1:]])
    assert_allclose(model.cv_results_["mean_deviance"], right, 1e-5)


def test_refits_keep_the_strata_and_the_entries():
    halves = [(np.arange(40), np.arange(40, 80)), (np.arange(40, 80), np.arange(40))]
    _, splits = compare(
        X, y, SPPCSOCox(), splits=halves, strata=site, return_splits=True
    )
    first = SPPCSOCox().fit(X[:40], y[:40], strata=site[:40])
    assert_allclose(splits["predictions"][0], first.predict(X[40:]))
    right = first.score(X[40:], y[40:], strata=site[40:])
    assert splits["concordance"][0] == pytest.approx(right)
    stable = stability_selection(X, y, SPPCSOCox(0.1), n_pairs=3, strata=site)
    assert "g0" in stable.selected


def test_a_median_is_missing_where_the_curve_stays_above_a_half():
    model = SPPCSOCox().fit(X, np.c_[np.minimum(time, 0.8), time < 0.8])
    medians, last = model.predict_median(X), model.predict_survival(X, [0.8])[:, 0]
    assert_array_equal(np.isnan(medians), last > 0.5)
    assert 0 < np.isnan(medians).sum() < 80


def test_r_predicts_from_a_model_of_pythons():
    model = SPPCSOCox().fit(X[["g0"]].values, y, strata=site)
    predict = embedded_r(
        """function(m) predict(m, cbind(c(0, 1)), type = "survival", times = 0.5,
          newstrata = c("west", "north"))"""
    )
    right = model.predict_survival([[0], [1]], [0.5], strata=["west", "north"])
    assert_allclose(list(predict(model.to_r())), right.ravel())
    assert model._record().version == 4
    surv = embedded_r("survival::Surv")(
        *(embedded_r(f"c{(*v.tolist(),)}") for v in y.T)
    )
    assert_allclose(SPPCSOCox().fit(X, surv).coef_, SPPCSOCox().fit(X, y).coef_)


def test_new_rows_need_a_known_stratum():
    model = SPPCSOCox().fit(X, y, strata=site)
    with pytest.raises(ValueError, match="stratum 'east' is unknown.*'north', 'south'"):
        model.predict_survival(X[:2], [1], strata=["west", "east"])
    for needs in (model.predict_median, lambda X: model.score(X, y)):
        with pytest.raises(ValueError, match="needs each row's"):
            needs(X)
    with pytest.raises(ValueError, match="fitted without strata"):
        SPPCSOCox().fit(X, y).predict_median(X, strata=site)
    with pytest.warns(ExtrapolationWarning, match="ended in a stratum"):
        model.predict_survival(X, [time.max()], strata=site)
    numbered = SPPCSOCox().fit(X, y, strata=(site == "west") * 2.0)
    assert numbered.strata_ == ["0", "2"]


def test_a_stratum_may_be_spelt_as_a_file_or_r_would():
    is_west = site == "west"
    model = SPPCSOCox().fit(X[["g0"]].values, y, strata=is_west)
    right = model.predict_survival([[0], [1]], [0.5], strata=[True, False])
    for labels in ([1, 0], ["TRUE", "FALSE"], ["01", "00"]):
        assert_allclose(model.predict_survival([[0], [1]], [0.5], strata=labels), right)
    predict = embedded_r(
        """function(m) predict(m, cbind(c(0, 1)), type = "survival", times = 0.5,
          newstrata = c(TRUE, FALSE))"""
    )
    assert_allclose(list(predict(model.to_r())), right.ravel())
    model.fit(X[["g0"]].values, y, strata=np.where(is_west, "1", "01"))
    assert_allclose(model.predict_survival([[0], [1]], [0.5], strata=[1, "01"]), right)


@pytest.mark.parametrize(
    "times, strata, message",
    [
        (y[:, [1, 0, 2]], None, "must enter before|time is negative"),
        (np.c_[time, y[:, 1:]], None, "must enter before its time.* row 0"),
        (y[:, [0, 2, 1]], None, "swapped"),
        (y, site[1:], "one label for each of the 80 rows"),
        (y, np.where(site == "west", None, site), "missing label"),
        (y, time, "stratum of its own"),
    ],
)
def test_bad_input_is_named(times, strata, message):
    with pytest.raises(ValueError, match=message):
        SPPCSOCox().fit(X, times, strata=strata)


def test_a_covariate_that_repeats_the_strata_is_named():
    with pytest.warns(UserWarning, match="'west' repeats .* strata"):
        model = SPPCSOCox(covariates="west").fit(
            X.assign(west=site == "west"), y, strata=site
        )
    assert_allclose(model.coef_[:6], SPPCSOCox().fit(X, y, strata=site).coef_)

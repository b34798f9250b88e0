"""Survival times, against R's survival and glmnet."""

import io
import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import embedded_r, new_r
from scipy import sparse

from sppcso_r import SPPCSOCox, SPPCSOCoxCV, compare, load, plots, stability_selection
from sppcso_r._util._errors import CertificateWarning, ExtrapolationWarning, RError
from sppcso_r.baselines import CoxElasticNetCV, CoxLassoCV, CoxRidgeCV
from sppcso_r.families._partial_likelihood import PartialLikelihood
from sppcso_r.families._survival_scores import concordance

pytestmark = pytest.mark.filterwarnings("error::sppcso_r.CertificateWarning")

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(80, 6))).add_prefix("g")
X = (X - X.mean()) / X.std(ddof=0)
time = rng.exponential(np.exp(-X.g0 + 0.7 * X.g1))
event, w = rng.random(80) < 0.7, rng.uniform(0.5, 2, 80)
y = np.c_[time, event]


@given(st.integers(0, 999), st.sampled_from([1, 3, 100]))
def test_the_expansion_has_the_exact_slope_and_curvature(seed, n_times):
    rng = np.random.default_rng(seed)
    pairs = np.c_[rng.integers(n_times, size=12), np.r_[1, rng.random(11) < 0.7]]
    loss = PartialLikelihood(pairs.astype(float), rng.uniform(0.2, 2, 12))
    eta, step = rng.normal(size=(2, 12))
    step -= loss.shares @ step
    near, ahead, behind = (loss.expand(eta + h * step) for h in (0, 1e-5, -1e-5))
    slope = (loss.value(eta + 1e-5 * step) - loss.value(eta - 1e-5 * step)) / 2e-5
    assert -near.gradient @ step == pytest.approx(slope, abs=1e-8)
    change = (behind.gradient - ahead.gradient) / 2e-5
    assert_allclose(near.spread(near.whiten(step)), change, atol=1e-8)
    assert_allclose(near.spread(near.target), near.gradient, atol=1e-14)


@pytest.mark.process
def test_the_limit_is_coxph_on_real_data_with_ties_and_weights(tmp_path):
    found = new_r(
        """library(survival)
        d <- veteran[c("time", "status", "karno", "age", "diagtime", "celltype")]
        d$time <- d$time %/% 30
        d$w <- 1 + seq_len(nrow(d)) %% 4 / 3
        write.csv(d, "d.csv", row.names = FALSE)
        fit <- coxph(Surv(time, status) ~ karno + age + diagtime + celltype, d,
          weights = w, robust = FALSE, control = coxph.control(eps = 1e-11))
        curves <- summary(survfit(fit, d[1:4, ]), c(0, 2.5, 7, 99), extend = TRUE)
        report(coef = coef(fit)[1:3], curves = curves$surv,
          c = concordance(fit)$concordance,
          rough = concordance(Surv(time, status) ~ karno, d, reverse = TRUE)[[1]])""",
        tmp_path,
    )
    d = pd.read_csv(tmp_path / "d.csv")
    table, pairs = d.iloc[:, 2:6], d[["time", "status"]]
    model = SPPCSOCox(1e-9, 1, 1e-9, covariates="celltype")
    model.fit(table, pairs, sample_weight=d.w).save(tmp_path / "m.json")
    assert_allclose(model.coef_[:3], found["coef"], atol=1e-8)
    curves = load(tmp_path / "m.json").predict_survival(table[:4], [0, 2.5, 7, 99])
    assert_allclose(curves.T, found["curves"], atol=1e-7)
    assert model.score(table, pairs, d.w) == pytest.approx(found["c"])
    tied = concordance(pairs.to_numpy(float), d.karno.to_numpy(float), np.ones(len(d)))
    assert tied == pytest.approx(found["rough"])


@pytest.mark.process
def test_the_first_stage_and_the_rivals_are_glmnets(tmp_path):
    X.assign(time=time, status=event * 1).to_csv(tmp_path / "t.csv", index=False)
    found = new_r(
        """t <- as.matrix(read.csv("t.csv"))
        path <- function(alpha, rows = TRUE) suppressWarnings(glmnet::glmnet(
          t[rows, 1:6], t[rows, 7:8], "cox", alpha = alpha, lambda = 0.05,
          thresh = 1e-18))$beta[, 1]
        b <- path(1, 21:80)
        loss <- function(rows) -2 * survival::coxph(
          survival::Surv(t[rows, 7], t[rows, 8]) ~ offset(t[rows, 1:6] %*% b))$loglik
        report(lasso = path(1), enet = path(0.5), ridge = path(0),
          error = (loss(1:80) - loss(21:80)) / 20)""",
        tmp_path,
    )
    rivals = {
        "lasso": CoxLassoCV.fixed(0.05),
        "enet": CoxElasticNetCV.fixed(0.05, mixing=0.5),
        "ridge": CoxRidgeCV.fixed(0.05),
    }
    for name, model in rivals.items():
        assert_allclose(model.fit(X, y).coef_, found[name], atol=2e-5)
        assert_allclose(model.predict(X), X @ model.coef_)
    assert_array_equal(
        SPPCSOCox().fit(X, y).lasso_support_, np.array(found["lasso"]) != 0
    )
    split = [(np.arange(20, 80), np.arange(20))]
    tuned = CoxLassoCV([0.05], split, tol=1e-14).fit(X, y).cv_results_
    assert tuned["mean_deviance"].item() == pytest.approx(found["error"], rel=1e-5)


def test_every_form_of_y_and_of_x_gives_one_fit():
    right = SPPCSOCox().fit(X, y).coef_
    surv = embedded_r("survival::Surv")(
        *(embedded_r(f"c{tuple(v.tolist())}") for v in y.T)
    )
    records = np.rec.fromarrays([event, time], names="dead,days")
    frame = pd.DataFrame({"time": time, "event": event})
    for given_y in (surv, records, frame, y.tolist(), np.c_[np.log1p(time), event]):
        assert_allclose(SPPCSOCox().fit(X, given_y).coef_, right)
    assert_allclose(SPPCSOCox().fit(sparse.csr_matrix(X), y).coef_, right)
    with pytest.raises(RError, match="right-censored"):
        SPPCSOCox().fit(X[:2], embedded_r('survival::Surv(1:2, 0:1, type = "left")'))


@pytest.mark.parametrize(
    "pairs, message",
    [
        (np.c_[time, 0 * event], "no events"),
        (np.c_[time, np.arange(80) == 3], "events is too small for the folds"),
        (np.c_[time - 0.5, event], "time is negative"),
        (np.c_[np.where(event, time, np.nan), event], "missing value"),
        (np.c_[event, time], "swapped"),
        (np.c_[time, event + 1], "status == 2"),
        (time, "two columns"),
    ],
)
def test_bad_input_is_named(pairs, message):
    with pytest.raises(ValueError, match=message):
        SPPCSOCoxCV().fit(X, pairs)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [
        partial(SPPCSOCoxCV, thetas=0.99, cutoffs=0.003, concave=True),
        CoxLassoCV,
        CoxRidgeCV,
    ],
)
@pytest.mark.parametrize(
    "pairs",
    [
        np.c_[time > 1, event],
        np.c_[time, np.arange(80) % 10 == 0],
        np.c_[X.g0.rank(), np.ones(80)],
    ],
    ids=["heavy ties", "90% censored", "a perfect order"],
)
def test_hard_data_give_certified_fits(kind, pairs):
    model = kind().fit(X, pairs)
    assert model.kkt_violation_ <= 1e-8
    assert np.isfinite(model.predict_survival(X, [0.5, 1])).all()


@pytest.mark.slow
def test_the_effects_of_sites_compare_and_stability():
    site = np.arange(80) % 5
    model = SPPCSOCoxCV(thetas=0.99, cutoffs=1, covariates="site")
    model.fit(X.assign(site=site.astype(str)), y, site)
    assert model.summary().loc["g0", "hazard_ratio"] > 1
    table = compare(X, y, ["SPPCSO", "Lasso", "Mean"], splits=2)
    assert (
        table["deviance"].idxmax() == "Mean" and table.loc["Mean", "concordance"] == 0.5
    )
    assert "g0" in stability_selection(X, y, n_pairs=3).selected


def test_times_that_differ_by_rounding_stay_tied():
    tenths, age = np.ceil(3 * time) / 10, np.linspace(40, 80, 80)
    right = SPPCSOCox().fit(X, np.c_[tenths, event])
    model = SPPCSOCox().fit(X, np.c_[age + tenths - age, event])
    assert_allclose(model.coef_, right.coef_)
    assert_allclose(*(m.predict_survival(X, [0.1, 0.3]) for m in (model, right)))


def test_doubtful_times_and_events_are_pointed_out():
    model = SPPCSOCox().fit(X, y)
    with pytest.warns(ExtrapolationWarning, match="after the follow-up"):
        model.predict_survival(X, [1, 1.01 * time.max()])
    for days in (pd.to_timedelta([1], "D"), [np.timedelta64(1, "D")]):
        with pytest.raises(ValueError, match="times must be"):
            model.predict_survival(X, days)
    with pytest.warns(UserWarning, match="'censored', 1 or True is taken for an event"):
        SPPCSOCox().fit(X, pd.DataFrame({"time": time, "censored": ~event}))


@pytest.mark.parametrize(
    "code, message",
    [
        (
            "glmnet::stratifySurv(survival::Surv(1:4, rep(1, 4)), c(1, 1, 2, 2))",
            "strata",
        ),
        ('data.frame(y = survival::Surv(1:4, rep(1, 4), type = "left"))', "left"),
    ],
)
def test_a_surv_that_would_be_misread_is_refused(code, message):
    with pytest.raises(RError, match=message):
        SPPCSOCox().fit(X[:4], embedded_r(code))


@pytest.mark.parametrize("kind", [CoxLassoCV, CoxRidgeCV])
def test_a_rival_is_tuned_by_the_tie_rule_of_its_final_fit(kind):
    pairs, train = np.c_[np.ceil(time).clip(max=3), event], np.arange(20, 80)
    tuned = kind([0.05], [(train, np.arange(20))], tol=1e-12).fit(X, pairs)
    eta = kind.fixed(0.05).fit(X.iloc[train], pairs[train]).predict(X)
    whole, part = (
        2
        * len(rows)
        * PartialLikelihood(pairs[rows], np.ones(len(rows))).value(eta[rows])
        for rows in (np.arange(80), train)
    )
    error = tuned.cv_results_.mean_deviance.item()
    assert error == pytest.approx((whole - part) / 20, rel=1e-3)


def test_a_rival_says_when_its_sweeps_run_out():
    with pytest.warns(CertificateWarning, match="max_sweeps"):
        CoxLassoCV(max_sweeps=60).fit(X, y)


def test_the_curves_are_kaplan_and_meiers():
    ax = plots.plot_survival([[1, 1], [2, 0], [3, 1], [3, 1], [4, 0]], ["a"] * 5)
    assert_allclose(ax.lines[0].get_ydata(), [1, 0.8, 0.8, 0.8 / 3, 0.8 / 3])


@pytest.fixture
def run(tmp_path, monkeypatch, run_command):
    monkeypatch.chdir(tmp_path)

    def run_on(codes, flags, status=0, name="status"):
        table = X.assign(os_months=time, **{name: np.array(codes)[event * 1]})
        table.to_csv("t.csv", index=False)
        return run_command(f"fit t.csv --target os_months --lam 0.05 {flags}", status)

    return run_on


@pytest.mark.slow
@pytest.mark.parametrize(
    "codes, flags",
    [
        ([0, 1], ""),
        (["FALSE", "TRUE"], ""),
        (["Alive", "Dead"], ""),
        (["0:LIVING", "1:DECEASED"], ""),
        ([1, 2], "--positive 2"),
        ([1, 0], "--positive 0"),
    ],
)
def test_the_command_reads_the_usual_codes(run, codes, flags):
    printed = run(codes, f"--event status --json {flags}")
    result = json.loads(printed.out)
    assert result["coef"] == pytest.approx(
        SPPCSOCox().fit(X, y).summary()["coef"].to_dict()
    )
    assert result["n_features"] == 6
    assert f"The event is '{codes[1]}' in 'status': {event.sum()} events" in printed.err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["censored", "Alive", "survived", "relapse_free"])
def test_a_yes_is_no_event_where_the_name_says_so(run, name):
    flag, events = f"--event {name}", f"{event.sum()} events"
    for codes in ([1, 0], ["yes", "no"], ["1:yes", "0:no"]):
        assert "--positive" in run(codes, flag, 2, name=name).err
        assert events in run(codes, f"{flag} --positive {codes[1]}", name=name).err
    assert events in run(["Alive", "Dead"], flag, name=name).err


def test_the_command_asks_where_it_cannot_know(run):
    assert "--positive" in run([1, 2], "--event status", 2).err
    assert "add --event status" in run([0, 1], "").err
    assert "add --event status" in run(["Alive", "Dead"], "", 2).err


@pytest.mark.process
def test_the_command_reports_and_predicts(run, run_command, tmp_path):
    assert (
        "concordance is 0."
        in run([0, 1], "--event status --save m.json --report r.html").out
    )
    assert "Kaplan–Meier" in (tmp_path / "r.html").read_text()
    printed = pd.read_csv(
        io.StringIO(run_command("predict m.json t.csv --times 0.5,2").out)
    )
    assert list(printed) == ["risk", "survival_0.5", "survival_2"]
    assert_allclose(
        printed.iloc[:, 1:], SPPCSOCox().fit(X, y).predict_survival(X, [0.5, 2])
    )

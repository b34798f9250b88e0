import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import family_data
from scipy import sparse

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    SPPCSOClassifier,
    SPPCSOPoisson,
    compare,
    stability_selection,
    write_report,
)
from sppcso_r._util._errors import Refusal
from sppcso_r._util._per_row import PerRow
from sppcso_r.baselines import PLSCV, LassoCV, RidgeCV
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES
from sppcso_r.evaluation import _evidence, _held_out, _rivals
from sppcso_r.evaluation._evidence import Refits
from sppcso_r.evaluation._rivals import _QUICKER
from sppcso_r.report import _templates
from sppcso_r.report._report import report_page, terminal_summary

pytestmark = pytest.mark.slow

NAMES = ["<b>x</b>", "=1+1", 'a"b', "β-actin", r"$\nope$", "_under", "基因", "<script>"]
PREDICTORS = "Predictor, Effect of one SD"
rng = np.random.default_rng(0)
values = rng.normal(size=(40, 8))
values[:, 1] = values[:, 0] + 0.2 * values[:, 1]
values[:, 2] = -values[:, 0] + 0.2 * values[:, 2]
X = pd.DataFrame(values, columns=NAMES)
y = pd.Series(values[:, :5] @ [2, 2, -2, 3, 3] + rng.normal(size=40), name="<i>y</i>")


class Page(HTMLParser):
    """A page's tags, text and tables, as a browser would read them.

    `tables` has each table's rows, under the heading of its first two columns.
    """

    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.addresses, self.plots = [], "", [], []
        self._tables, self._in_cell = [], False
        self.feed(source)
        self.text, self.tables = " ".join(self.text.split()), {}
        for table in self._tables:
            header, *rows = [[cell.strip() for cell in row] for row in table]
            named = {name: cells for name, *cells in rows}
            self.tables.setdefault(", ".join(header[:2]), {}).update(named)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [v for k, v in attributes if k in ("src", "href")]
        if tag == "table":
            self._tables.append([])
        elif tag == "tr":
            self._tables[-1].append([])
        elif tag in ("td", "th"):
            self._tables[-1][-1].append("")
            self._in_cell = True
        elif tag == "small":
            self._in_cell = False

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self._tables[-1][-1][-1] += data


@pytest.fixture
def report(monkeypatch):
    """Pictures take most of a page's time, so they are drawn only on request."""
    monkeypatch.setattr(_evidence, "SPLITS", 5)
    monkeypatch.setattr(_evidence, "PAIRS", 5)
    really_draw = _templates.draw

    def make(model, X=X, y=y, *, rivals=(), drawn=(), words=(), **per_row):
        def draw(plot, *values, **options):
            plots.append(plot)
            return really_draw(plot, *values, **options) if plot in drawn else b""

        plots, weights = [], per_row.get("sample_weight")
        monkeypatch.setitem(_templates._ENVIRONMENT.globals, "draw", draw)
        model.fit(X, y, sample_weight=weights)
        evidence = Refits(model, X, y, PerRow(**per_row)).evidence(rivals)
        page = Page(report_page(evidence, *words))
        page.plots, page.evidence = plots, evidence
        page.terminal = terminal_summary(evidence)
        return page

    return make


def assert_shown(cell, value):
    assert_allclose(float(cell), value, rtol=5e-3, atol=1e-3)


def test_the_page_of_a_tuned_model(report):
    model = SPPCSOCV(thetas=[0.99], cutoffs=[0.1])
    words = ["Read <u>it</u>."], "sppcso fit '<s>.csv'"
    plots = "comparison predictions coefficients cv eigenvalues".split()
    plots = [f"plot_{name}" for name in plots]
    page = report(model, rivals=None, drawn=plots, words=words)
    assert not {"b", "i", "u", "s", "script", "link"} & set(page.tags)
    assert page.plots == plots
    assert all(a.startswith("data:image/png;base64,iVBOR") for a in page.addresses)
    assert "Predicting <i>y</i>" in page.text and "Read <u>it</u>." in page.text
    assert page.text.endswith("sppcso fit '<s>.csv'") and model.solver_ in page.text
    assert "a stricter penalty" in page.text and "keeps most predictors" in page.text
    assert "would be there by chance" not in page.text and "stand out?" not in page.text

    name, (size, effect, _) = next(iter(page.tables["Set, Predictors"].items()))
    assert name.removesuffix(" and 2 more") in NAMES[:3] and size == "3"
    assert_shown(effect, np.std(values[:, :3] @ model.coef_[:3]))
    assert list(page.tables["Set, Predictors"]) == [name]

    stable = stability_selection(X, y, SPPCSO(model.lam_1se_, 0.99, 0.1), n_pairs=5)
    for name, coef in model.summary()["coef"].items():
        _, shown, _, frequency, own = page.tables[PREDICTORS][name]
        assert bool(own) == (name in NAMES[:3])
        assert_shown(shown, coef)
        assert frequency == f"{stable.frequencies[name]:.0%}"

    methods = [("SPPCSO", model), "Lasso", "Ridge", "PLS", "Mean"]
    mse = compare(X, y, methods, splits=5)["mse"]
    for name, (rmse, explained, _) in page.tables["Method, RMSE"].items():
        assert_shown(rmse, np.sqrt(mse[name]))
        assert_shown(explained, 1 - mse[name] / mse["Mean"])
    assert len(page.tables["Method, RMSE"]) == 5
    assert "clearly better than guessing the mean" in page.text


def test_a_better_ridge_is_recommended(report):
    wide = np.random.default_rng(1).normal(size=(100, 20))
    page = report(SPPCSO(1.5), wide, wide.sum(axis=1), rivals=("Ridge",))
    sentence = "Ridge predicts these data clearly better than SPPCSO"
    assert sentence in page.text and f"\n\n{sentence}" in page.terminal


def test_neighbouring_wavelengths_that_take_turns_are_one_stable_band(report):
    random = np.random.default_rng(3)
    peaks = random.normal(size=(60, 3))
    spectra = peaks.repeat(10, axis=1) + 0.05 * random.normal(size=(60, 30))
    spectra = pd.DataFrame(spectra, columns=[str(w) for w in range(1100, 1220, 4)])
    response = 3 * peaks[:, 1] + random.normal(size=60)
    page = report(
        SPPCSO(0.5, cutoff="gram"), spectra, response, drawn=["plot_spectrum"]
    )
    size, _, frequency = page.tables["Set, Predictors"]["1140–1176"]
    assert (size, frequency) == ("10", "100%") and "plot_spectrum" in page.plots
    assert "No member of 1140–1176 is stable alone" in page.text
    assert_allclose(page.evidence.spectrum, spectra.mean())


def test_sorted_identifiers_are_no_spectrum(report):
    probes = np.random.default_rng(3).normal(size=(40, 30))
    page = report(SPPCSO(1.0), pd.DataFrame(probes, columns=range(1100, 1130)))
    assert "plot_coefficients" in page.plots and "plot_spectrum" not in page.plots


def test_a_wrong_response_is_named_unless_it_has_no_weight(report):
    labels = [f"<b>rat\x1b{row}" for row in range(40)]
    table, wrong = X.set_axis(labels), y.set_axis(labels).copy()
    wrong.iloc[7] += 25
    page = report(SPPCSO(0.2, cutoff=0.1), table, wrong)
    assert (
        next(iter(page.tables["Sample, Observed"])) == labels[7]
        and "b" not in page.tags
    )
    assert 20 < float(page.tables["Sample, Observed"][labels[7]][2]) < 30
    assert r"<b>rat\x1b7" in page.terminal and "\x1b" not in page.terminal
    page = report(
        SPPCSO(0.2, cutoff=0.1), table, wrong, sample_weight=np.arange(40) != 7
    )
    assert "Sample, Observed" not in page.tables and "1 sample of weight 0" in page.text


def test_weights_and_covariates_are_in_all_evidence(report):
    table, weights = X.assign(site=["a", "<b>"] * 20), 1 + np.arange(40) % 3
    shifted, covariates = y + 9 * (table["site"] == "a"), ["site", NAMES[3]]
    model = SPPCSO(0.2, covariates=covariates, relax=0.5)
    page = report(model, table, shifted, rivals=("Ridge",), sample_weight=weights)
    assert "of 7 predictors, after adjusting for β-actin, site" in page.text
    assert "fit is relaxed" in page.text and "b" not in page.tags
    assert NAMES[3] not in page.tables[PREDICTORS]
    shown = page.tables["Covariate, Coefficient"]
    assert list(shown) == [NAMES[3], "site=<b>", "site=a"]
    assert_shown(shown["site=a"][0], model.covariate_coef_["site=a"])

    options = {"sample_weight": weights, "covariates": covariates}
    methods = {"SPPCSO": model, "Ridge": "Ridge", "Covariates alone": "Mean"}
    for name, mse in compare(table, shifted, methods, splits=5, **options)[
        "mse"
    ].items():
        assert_shown(page.tables["Method, RMSE"][name][0], np.sqrt(mse))
    assert "better than the covariates alone" in page.text
    stable = stability_selection(table, shifted, model, n_pairs=5, **options)
    assert_allclose(page.evidence.stability.frequencies, stable.frequencies)


@pytest.mark.parametrize("class_weight", [None, {"<b>ill": 3}])
def test_a_binary_response(report, class_weight):
    is_ill = y + 4 * np.random.default_rng(4).normal(size=40) > 0
    labels = pd.Categorical(np.where(is_ill, "<b>ill", "well"), ["well", "<b>ill"])
    model = SPPCSOClassifier(0.05, class_weight=class_weight)
    page = report(model, y=labels, drawn=["plot_roc", "plot_calibration"])
    assert f"the case is <b>ill ({is_ill.sum()} samples)" in page.text
    assert "<b>ill (the case)" in " ".join(page.terminal.split())
    assert "b" not in page.tags and {"plot_roc", "plot_calibration"} < set(page.plots)
    for name, (_, ratio, *_) in page.tables["Predictor, Odds ratio per SD"].items():
        assert_shown(ratio, np.exp(model.coef_[NAMES.index(name)]))

    weights = np.where(is_ill, 3 if class_weight else 1, 1)
    table, splits = compare(
        X,
        labels,
        SPPCSOClassifier(0.05),
        splits=5,
        sample_weight=weights,
        return_splits=True,
    )
    deviance, auc, *_ = page.tables["Method, Deviance"]["SPPCSO"]
    assert_shown(deviance, table["deviance"].item())
    assert_shown(auc, table["auc"].item())
    rows, chances = (np.concatenate(splits[c]) for c in ("test_rows", "predictions"))
    counts = pd.crosstab(is_ill.to_numpy()[rows], chances > 0.5).to_numpy()
    shown = page.tables["Observed, Called well"]
    assert [shown[name][:2] for name in ("well", "<b>ill")] == counts.astype(
        str
    ).tolist()


def test_a_class_too_small_to_refit_does_not_stop_the_page(report):
    page = report(SPPCSOClassifier(), y=np.where(y.rank() > 38, "ill", "well"))
    assert "The class 'ill' is too small to refit" in page.text
    assert "only 2 samples in the smaller class" in page.text and page.plots


def test_an_overfitted_model_is_not_praised(report):
    noise = np.random.default_rng(1).normal(size=(40, 60))
    model = SPPCSO(lam=0.01, cutoff="gram")
    page = report(model, noise, y.to_numpy())
    assert model.score(noise, y) > 0.9
    assert float(page.tables["Method, RMSE"]["SPPCSO"][1]) < 0
    assert (
        "In short The model predicts" in page.text and "given, not tuned" in page.text
    )
    assert len(page.tables[PREDICTORS]) == model.support_.sum()
    assert "Set, Predictors" not in page.tables and " sets" not in page.text


def test_an_empty_selection(report):
    page = report(SPPCSO(lam=1e6))
    assert "selected no predictor" in page.text and "may be too large" in page.text
    assert "predicts no better than no model" in page.text
    assert page.tables["Method, RMSE"]["SPPCSO"] == page.tables["Method, RMSE"]["Mean"]


def test_a_constant_response(report):
    page = report(SPPCSOCV(), y=0 * y + 2, drawn=["plot_cv", "plot_comparison"])
    assert "selected no predictor" in page.text and not re.search(r"\bnan\b", page.text)


def test_a_fixed_lasso_stands_beside_the_tuned_one(report):
    errors = report(LassoCV.fixed(2.0), rivals=("Lasso",)).tables["Method, RMSE"]
    assert float(errors["Lasso"][0]) > 1.5 * float(errors["Lasso, tuned"][0])


@pytest.mark.parametrize("kind", [RidgeCV, PLSCV])
def test_a_dense_model_is_cut_short_and_claims_no_stability(report, kind):
    wide = np.random.default_rng(2).normal(size=(40, 520))
    page = report(kind(), wide)
    assert "20 more are left out" in page.text
    assert "says nothing of which matter" in page.text


def test_missing_values_and_groups(report):
    holes, groups = X.assign(site=["a", "b"] * 20), np.arange(40) // 4
    holes.iloc[:3, 0] = np.nan
    model = SPPCSO(0.2, missing="mean", covariates="site")
    page = report(model, holes, groups=groups)
    mse = compare(holes, y, model, splits=5, groups=groups, missing="mean")["mse"]
    assert_shown(page.tables["Method, RMSE"]["SPPCSO"][0], np.sqrt(mse.item()))
    mean = compare(X, y, "Mean", splits=5, groups=groups)["mse"]
    assert_shown(page.tables["Method, RMSE"]["Mean"][0], np.sqrt(mean.item()))
    assert "3, replaced by" in page.text and "only 10 groups" in page.text


def test_a_sparse_matrix_gives_the_tables_of_its_dense_copy(report):
    dense, stored = (
        report(SPPCSO(0.2), a) for a in (values, sparse.csc_matrix(values))
    )
    assert dense.tables == stored.tables


@pytest.mark.parametrize("n_rows", [3, 6])
def test_very_few_rows(report, n_rows):
    page = report(SPPCSOCV(thetas=[0.99], cutoffs=[1], cv=3), X[:n_rows], y[:n_rows])
    assert f"only {n_rows} samples" in page.text and "failed" not in page.text
    assert ("No samples could be held out" in page.text) == (n_rows == 3)


def test_a_rival_that_cannot_take_an_option_is_left_out(report):
    page = report(SPPCSO(0.2, penalty_factor={NAMES[0]: 2}), rivals=("PLS",))
    assert "PLS cannot take penalty_factor." in page.text
    assert "PLS cannot take penalty_factor." in " ".join(page.terminal.split())
    assert list(page.tables["Method, RMSE"]) == ["SPPCSO", "Mean"]


def test_rivals_are_not_given_a_dense_copy_of_a_huge_matrix(report, monkeypatch):
    monkeypatch.setattr(_rivals, "_MOST_CELLS", X.size - 1)
    assert "Ridge needs a dense copy" in report(SPPCSO(0.2), rivals=("Ridge",)).text


def test_a_slow_rival_is_stopped_and_the_model_is_not(report, monkeypatch):
    monkeypatch.setattr(_held_out, "_LEAST_SECONDS", 1e-9)
    monkeypatch.setattr(_held_out, "_TIMES_THE_MODEL", 0)
    with pytest.warns(UserWarning, match="Ridge"):
        page = report(SPPCSO(0.2), rivals=("Ridge",), drawn=["plot_comparison"])
    assert "could not be compared with Ridge (too slow)." in page.text
    assert "Ridge was too slow" in page.text
    assert page.tables["Method, RMSE"]["Ridge"] == ["–"] * 3
    assert float(page.tables["Method, RMSE"]["SPPCSO"][1]) > 0.8


def test_a_methods_failure_stays_text(report):
    class Fragile(SPPCSO):
        def predict(self, X):
            raise Refusal("no <u>luck</u>")

    with pytest.warns(UserWarning, match="SPPCSO failed"):
        page = report(Fragile(0.2), drawn=["plot_comparison"])
    assert "SPPCSO failed in 5 of 5 splits: Refusal: no <u>luck</u>" in page.text
    assert "u" not in page.tags and "error on new samples is unknown" in page.terminal


def test_other_data_are_refused():
    with pytest.raises(ValueError, match="fitted on"):
        Refits(SPPCSO().fit(X, y), X[NAMES[::-1]], y)


def test_a_baseline_does_not_join_all_wavelengths_and_contrasts_are_said(report):
    random = np.random.default_rng(5)
    peaks, baseline = random.normal(size=(60, 3)), 10 * random.normal(size=(60, 1))
    spectra = baseline + peaks.repeat(10, axis=1) + random.normal(0, 0.05, (60, 30))
    assert np.corrcoef(spectra.T).min() > 0.9
    page = report(SPPCSO(1e-3, cutoff=1e-4), spectra, peaks[:, 0] - peaks[:, 2])
    bands = [[f"x{at}" for at in range(first, first + 10)] for first in (0, 20)]
    assert sorted(page.evidence.sets["members"][:2]) == bands
    assert "work as contrasts" in page.text and "removed before" in page.text


def test_a_set_points_the_way_of_its_class(report):
    page = report(SPPCSOClassifier(), y=np.where(values[:, 1] > 0, "ALL", "AML"))
    assert re.search(
        "(=1.1|x</b>) and 2 more lower in AML|b and 2 more higher in", page.text
    )


def test_it_says_when_the_validated_models_are_of_another_size(report):
    wide = np.random.default_rng(1).normal(size=(40, 60))
    page = report(SPPCSO(0.01, cutoff="gram"), wide)
    assert "this one selects" not in page.text
    page.evidence.held_out.table.loc["SPPCSO", "n_selected"] = 15
    text = " ".join(terminal_summary(page.evidence).split())
    size = page.evidence.model.support_.sum()
    assert f"select 15 predictors on average, and this one selects {size}" in text


@pytest.mark.parametrize("family", ["binomial", "poisson", "cox"])
def test_the_quick_rivals_predict_as_glmnets_do(family):
    X, y = family_data(family, n=80, p=10)
    tuned, folds = ESTIMATORS[FAMILIES[family]].tuned, np.arange(80) % 4
    for slow in (tuned[name] for name in ("Ridge", "Lasso") if tuned[name] in _QUICKER):
        right, quick = slow(cv=folds).fit(X, y), _QUICKER[slow]().set_params(cv=folds)
        errors = [
            m.cv_results_["mean_deviance"].min() for m in (quick.fit(X, y), right)
        ]
        assert errors[0] == pytest.approx(errors[1], rel=0.005)
        assert_allclose(quick.coef_, right.coef_, atol=0.1 * np.abs(right.coef_).max())


def test_the_command_takes_rivals_and_says_each_thing_once(
    run_command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    X.assign(y=y).to_csv("t.csv", index=False)
    fit = "fit t.csv --target y --lam 0.2 --jobs 1"
    text = run_command(f"{fit} --report r.html --rivals none").out
    assert text.count("SPPCSO selected") == text.count("β-actin") == 1
    assert re.search(r"^β-actin .* 100%$", text, re.M) and "Ridge" not in text
    assert "Liu" in run_command(f"{fit} --report r.html --rivals liu").out
    assert "needs --report" in run_command(f"{fit} --rivals Liu", 2).err
    assert "unknown method" in run_command(f"{fit} --report r.html --rivals X", 2).err


@pytest.mark.slow
def test_write_report_gives_the_page_of_a_fitted_model(tmp_path):
    page, (X, y) = tmp_path / "page.html", family_data("poisson", n=40, p=4)
    model, offset = SPPCSOPoisson(), np.linspace(-0.2, 0.2, 40)
    with pytest.raises(ValueError, match="not fitted"):
        write_report(model, X, y, page)
    model.fit(X, y, offset=offset)
    with pytest.raises(ValueError, match="fitted with an offset"):
        write_report(model, X, y, page)
    write_report(model, X, y, page, offset=offset, groups=np.arange(40) // 2)
    text = page.read_text("utf-8")
    assert "<dt>Groups</dt> <dd>20;" in text and "Rate ratio" in text

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.stats import binomtest, mannwhitneyu
from sklearn.linear_model import Lasso

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    SPPCSOClassifier,
    SPPCSOClassifierCV,
    augment,
    compare,
    load,
    plots,
    sppcso_path,
    stability_selection,
)
from sppcso_r.baselines import PLSCV, ElasticNetCV, LiuCV, RidgeCV

pytestmark = pytest.mark.slow

# The first would stop matplotlib's formula parser, and the second would vanish.
NAMES = [r"$\nope$", "_hidden", "<b>x</b>", "β-actin", "=1+1", 'a"b']
rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(size=(40, 6)), columns=NAMES)
y = pd.Series(X @ [6, -5, 4, 3, 2, 1] + rng.normal(size=40), name=NAMES[0])
classes = np.where(y + 5 * rng.normal(size=40) > 0, "$ill$", "$healthy$")


def draw(plot, *values, **options):
    ax = Figure(figsize=(7, 7), layout="constrained").subplots()
    assert plot(*values, ax=ax, **options) is ax
    ax.figure.savefig(io.BytesIO(), dpi=30)
    return ax


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def legend(ax):
    return [label.get_text() for label in ax.get_legend().get_texts()]


@pytest.fixture(scope="module", params=[SPPCSOCV, ElasticNetCV, LiuCV, PLSCV])
def loaded(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("plots") / "model.json"
    request.param().fit(X, y).save(path)
    return load(path)


def test_coefficients_are_bars_with_plain_names(loaded):
    ax = draw(plots.plot_coefficients, loaded, standardized=False)
    assert rows(ax) == NAMES
    assert_allclose([bar.get_width() for bar in ax.patches], loaded.coef_)


def test_the_cv_curve_passes_through_the_chosen_point_with_its_bar(loaded):
    line, _, (bars,) = draw(plots.plot_cv, loaded).containers[0]
    best = loaded.cv_results_.iloc[loaded.best_index_]
    (at,) = np.flatnonzero(line.get_xdata() == loaded.lam_)
    ends = best["mean_mse"] + best["se_mse"] * np.array([-1, 1])
    assert_allclose(bars.get_segments()[at][:, 1], ends)


def test_the_cv_plot_frames_the_minimum(loaded):
    best = loaded.cv_results_.iloc[loaded.best_index_]
    ax = draw(plots.plot_cv, loaded)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert left < loaded.lam_ < right
    assert bottom < best["mean_mse"] - best["se_mse"]
    assert best["mean_mse"] + best["se_mse"] < top < 4 * best["mean_mse"]
    whole = draw(plots.plot_cv, loaded, zoom=False)
    assert whole.get_ylim()[1] > whole.containers[0][0].get_ydata().max()


def test_the_cv_plot_keeps_relaxed_curves_apart():
    model = SPPCSOCV(thetas=[0.99], cutoffs=[0.1], relax=True).fit(X, y)
    ax = draw(plots.plot_cv, model)
    assert legend(ax)[0] == f"relax {model.relax_:g}"
    assert sorted(legend(ax)[:3]) == ["relax 0", "relax 0.5", "relax 1"]
    assert (np.diff(ax.containers[0][0].get_xdata()) > 0).all()


def test_a_classifier_is_plotted_by_deviance_and_log_odds():
    model = SPPCSOClassifierCV(thetas=[0.99], cutoffs=[0.1]).fit(X, classes)
    ax = draw(plots.plot_cv, model)
    assert ax.get_ylabel() == "cross-validated deviance"
    assert set(ax.containers[0][0].get_ydata()) == set(model.cv_results_.mean_deviance)
    assert "log odds of $ill$" in draw(plots.plot_coefficients, model).get_xlabel()
    dots = draw(plots.plot_eigenvalues, model).lines[0]
    assert_allclose(dots.get_ydata(), model.eigenvalues_)
    table = compare(X, classes, [SPPCSOClassifier(), "Mean"], splits=3)
    ax = draw(plots.plot_comparison, table)
    assert "deviance" in ax.get_xlabel() and rows(ax) == ["SPPCSOClassifier", "Mean"]


def test_covariates_are_not_drawn_as_selected_columns():
    table, covariates = X.assign(site=["a", "b"] * 20), [NAMES[0], "site"]
    model = SPPCSO(0.1, covariates=covariates).fit(table, y)
    assert set(rows(draw(plots.plot_coefficients, model))) == set(NAMES[1:])
    path = sppcso_path(table, y, [0.1, 1], covariates=covariates)
    assert set(legend(draw(plots.plot_path, path))) == set(NAMES[1:])
    assert path.coefs[0].all()


def test_the_area_under_the_roc_curve_is_mann_and_whitneys():
    chance, weights = np.linspace(0, 1, 40)[y.rank().astype(int) - 1], np.arange(40) % 3
    both = np.column_stack([1 - chance, chance])
    ax = draw(plots.plot_roc, classes, both, sample_weight=weights)
    scores, is_ill = chance.repeat(weights), classes.repeat(weights) == "$ill$"
    wins = mannwhitneyu(scores[is_ill], scores[~is_ill]).statistic
    false, true = ax.lines[1].get_xydata().T
    area = np.diff(false) @ (true[1:] + true[:-1]) / 2
    assert_allclose(area, wins / is_ill.sum() / (~is_ill).sum())
    assert f"{area:.2f}" in ax.get_title("left")
    assert ax.get_ylabel() == "share of $ill$ found"


def test_calibration_shows_each_bins_share_with_wilsons_interval():
    chance, observed = np.repeat([0.2, 0.7], 10), [1] * 3 + [0] * 8 + [1] * 9
    ax = draw(plots.plot_calibration, observed, chance)
    assert_allclose(ax.lines[1].get_xydata(), [[0.2, 0.3], [0.7, 0.9]])
    wilson = binomtest(3, 10).proportion_ci(method="wilson")
    assert_allclose(ax.collections[0].get_segments()[0][:, 1], wilson, atol=1e-4)
    weights = [2] * 3 + [1] * 7 + [0] * 10
    ax = draw(plots.plot_calibration, observed, chance, sample_weight=weights)
    assert_allclose(ax.lines[1].get_xydata(), [[0.2, 6 / 13]])


@pytest.mark.parametrize("step", [1, -1])
def test_sets_are_bars_and_bands_of_a_spectrum(step):
    noise = np.random.default_rng(2).normal(size=(40, 12))
    noise[:, 2:5], noise[:, 8:10] = noise[:, [2]], noise[:, [8]]
    spectra = pd.DataFrame(noise, columns=range(400, 520, 10)).iloc[:, ::step]
    response = 3 * spectra[420] + 2 * spectra[480]
    result = stability_selection(spectra, response, SPPCSO(0.5), n_pairs=2)
    ax = draw(plots.plot_sets, result)
    assert rows(ax) == ["420–440", "480–490"]
    assert_allclose([bar.get_width() for bar in ax.patches], result.sets["effect"])
    assert [text.get_text() for text in ax.texts] == ["100%", "100%"]

    ax = draw(plots.plot_spectrum, spectra.mean(), result)
    assert legend(ax) == ["420–440", "480–490"]
    boxes = [
        b.get_window_extent().transformed(ax.transData.inverted()) for b in ax.patches
    ]
    assert_allclose([sorted(box.intervalx) for box in boxes], [[415, 445], [475, 495]])
    with pytest.raises(ValueError, match="must be numbers"):
        plots.plot_spectrum(X.mean(), result)


def test_the_path_names_the_columns_that_stay_longest():
    path = sppcso_path(X, y, lambdas=[0.1, 3, 1, 6])
    ax = draw(plots.plot_path, path, top=4)
    *named, rest = legend(ax)
    assert set(named) == set(NAMES[:4]) and rest == "2 more"
    for name, line in zip(named, ax.lines[1:]):
        coefs = path.coefs[NAMES.index(name), np.argsort(path.lambdas)]
        assert_allclose(line.get_xydata(), np.column_stack([[0.1, 1, 3, 6], coefs]))
    assert ax.get_xlim()[0] > 0.05


@pytest.mark.parametrize("source", ["model", "augment"])
def test_eigenvalues_below_the_cutoff_are_lifted_to_it_over_theta(source):
    fit = SPPCSO(0.01, 0.8).fit(X, y) if source == "model" else augment(X, y, 0.01, 0.8)
    dots, dashes = draw(plots.plot_eigenvalues, fit).lines[:2]
    assert_allclose(dots.get_ydata(), np.linalg.eigvalsh(X.corr())[::-1])
    assert_allclose(dashes.get_ydata()[-1], 1 / 0.8)


def test_stability_shows_the_frequencies():
    result = stability_selection(X, y, Lasso(1.0), n_pairs=5)
    ax = draw(plots.plot_stability, result)
    assert rows(ax)[:4] == NAMES[:4]
    assert_allclose(
        [bar.get_width() for bar in ax.patches], result.frequencies[rows(ax)]
    )


def test_predictions_are_paired_by_position():
    ax = draw(plots.plot_predictions, y, y.to_numpy()[::-1])
    assert_allclose(ax.collections[0].get_offsets(), np.column_stack([y, y[::-1]]))
    assert ax.get_xlabel() == f"observed {NAMES[0]}"


@pytest.mark.filterwarnings("ignore:.*failed in")
@pytest.mark.parametrize("step", [1, -1])
def test_the_comparison_shows_intervals_and_failures(step):
    methods = list(zip(NAMES, [Lasso(0.1), "Mean", Lasso(-1)]))[::step]
    table = compare(X, y, methods, splits=3)
    ax = draw(plots.plot_comparison, table)
    assert rows(ax) == NAMES[:3]
    assert ax.texts[0].get_text() == "failed in 3 of the splits"
    mean = table.loc[NAMES[1]]
    ends = mean["mse"] + mean["mse_se"] * np.array([-1, 1])
    expected = [mean["diff_low"], mean["diff_high"]] if step == 1 else ends
    assert_allclose(ax.lines[-2].get_xdata(), expected)


def test_twenty_thousand_columns_get_labels_that_do_not_overlap():
    names = [f"{'long name ' * 9}{j}" for j in range(20_000)]
    wide = pd.DataFrame(np.random.default_rng(1).normal(size=(12, 20_000)), None, names)
    model = RidgeCV.fixed(1.0).fit(wide, y[:12])
    stable = stability_selection(wide, y[:12], model, n_pairs=1)
    for ax in plots.plot_coefficients(model), plots.plot_stability(stable):
        ax.figure.canvas.draw()
        boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
        assert len(set(rows(ax))) == 25 and "20,000" in ax.get_title("left")
        assert all(a.y0 > b.y1 and a.x0 >= 0 for a, b in zip(boxes, boxes[1:]))
        pyplot.close(ax.figure)
    coefs = np.outer(model.coef_, [1, 2])
    path = SimpleNamespace(lambdas=[2, 1], coefs=coefs, feature_names=names)
    assert legend(draw(plots.plot_path, path))[10:] == ["19,990 more"]


def test_an_empty_selection_says_so():
    model = SPPCSO(1e6).fit(X, y)
    for plot, value in [
        (plots.plot_coefficients, model),
        (plots.plot_eigenvalues, model),
        (plots.plot_path, sppcso_path(X, y, lambdas=[1e6])),
        (plots.plot_sets, stability_selection(X, y, model, n_pairs=1)),
        (plots.plot_stability, stability_selection(X, y, model, n_pairs=1)),
    ]:
        assert "No predictor" in draw(plot, value).texts[0].get_text()


def test_a_plot_says_what_it_needs():
    ridge = RidgeCV.fixed(1.0).fit(X, y)
    for plot, values, message in [
        (plots.plot_cv, [SPPCSO().fit(X, y)], "tuned by cross-validation"),
        (plots.plot_cv, [ridge], "tuned by cross-validation"),
        (plots.plot_eigenvalues, [ridge], "a fitted SPPCSO"),
        (plots.plot_coefficients, [SPPCSO()], "fitted"),
        (plots.plot_path, [ridge], "sppcso_path"),
        (plots.plot_predictions, [y, y[:3]], "40 values and predicted has 3"),
        (plots.plot_sets, [ridge], "stability_selection"),
        (plots.plot_roc, [classes, y], "between 0 and 1"),
        (plots.plot_roc, [classes, [0.5]], "40 values and probability has shape"),
        (plots.plot_calibration, [["a", "a"], [0.1, 0.2]], "only one class"),
    ]:
        with pytest.raises(ValueError, match=message):
            plot(*values)

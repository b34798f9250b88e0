"""Models with covariates, weights, penalty factors, relax or two classes, in files."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from r_helpers import DATA, SOURCE, embedded_r, new_r, small_data
from sklearn.base import clone, is_classifier

from sppcso_r import SPPCSO, SPPCSOCV, SPPCSOClassifier, SPPCSOClassifierCV, load
from sppcso_r.estimators._registry import ESTIMATORS
from sppcso_r.families._binomial import Binomial

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")

GENES, y = small_data()
GENES = GENES.iloc[:, :8]
X = GENES.assign(batch=["b", "ä", 'c"'] * 10)
WEIGHTS = np.arange(30) % 4 / 2
IS_CASE = (np.arange(30) % 7 == 0) ^ (y > y.median()).to_numpy()
STATUS = np.where(IS_CASE, "tumour", "normal").astype(object)
GRID = {"lambdas": [0.2, 0.05], "thetas": [0.9], "cutoffs": [1.0], "cv": 3}
ADJUSTED = {"covariates": ["x8", "batch"]}
# The format that each needs, the estimator, X and y.
MODELS = {
    "number": (1, SPPCSO(covariates=["x8"], missing="mean"), GENES, y),
    "factors": (1, SPPCSO(penalty_factor={0: np.inf, "x2": 0.5}, relax=0.5), GENES, y),
    "relaxed": (1, SPPCSOCV(**GRID, relax=True), GENES, y),
    "text": (2, SPPCSOCV(**GRID, **ADJUSTED, missing="mean"), X, y),
    "binary": (2, SPPCSOClassifier(class_weight={0: 2.0}), GENES, IS_CASE.astype(int)),
    "both": (2, SPPCSOClassifierCV(**GRID, **ADJUSTED), X, STATUS),
}
# The same data in R.
IN_R = """
    x <- data.frame(x[, 1:8], batch = c("b", "\\u00e4", 'c"'))
    w <- (0:29 %% 4) / 2
    is_case <- xor(0:29 %% 7 == 0, y > median(y))
    status <- ifelse(is_case, "tumour", "normal")
"""


def link(model, data):
    return (
        model.decision_function(data) if is_classifier(model) else model.predict(data)
    )


def reopened(model, folder, name="m.json"):
    model.save(folder / name)
    return load(folder / name)


@pytest.fixture(scope="module")
def fitted():
    return {
        name: clone(model).fit(data, target, sample_weight=WEIGHTS)
        for name, (_, model, data, target) in MODELS.items()
    }


@pytest.mark.parametrize("file", ["m.json", "m.rds"])
@pytest.mark.parametrize("name", MODELS)
def test_a_model_comes_back_whole(fitted, name, file, tmp_path):
    model, (version, _, data, _) = fitted[name], MODELS[name]
    loaded = reopened(model, tmp_path, file)
    assert (type(loaded), loaded.get_params()) == (type(model), model.get_params())
    assert link(loaded, data).tobytes() == link(model, data).tobytes()
    pd.testing.assert_frame_equal(loaded.summary(), model.summary())
    pd.testing.assert_series_equal(loaded.covariate_coef_, model.covariate_coef_)
    if isinstance(model, SPPCSOCV):
        assert_array_equal(loaded.predict_interval(data), model.predict_interval(data))
    loaded.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["version"] == version


@pytest.mark.parametrize("method", ESTIMATORS[Binomial].tuned)
def test_every_classifier_goes_to_r_and_back(method, tmp_path):
    model = (
        ESTIMATORS[Binomial].tuned[method](lambdas=[0.2, 0.1], cv=3).fit(GENES, STATUS)
    )
    loaded = reopened(model, tmp_path, "m.rds")
    assert (type(loaded), loaded.get_params()) == (type(model), model.get_params())
    assert_array_equal(loaded.predict_proba(GENES), model.predict_proba(GENES))
    predict = embedded_r("function(m) c(predict(m, rep(1, 8), type = 'response'))")
    expected = model.predict_proba(GENES[:1] * 0 + 1)[:, 1]
    assert_allclose(list(predict(model.to_r())), expected)


@pytest.mark.process
def test_plain_r_predicts_alike(fitted, tmp_path):
    for name, model in fitted.items():
        model.save(tmp_path / f"{name}.rds")
    code = """
        models <- sapply(dir(pattern = "rds$"), readRDS, simplify = FALSE)
        both <- changed <- models$both.rds
        changed$level.effects$batch[2] <- 5
        saveRDS(changed, "effects.rds")
        changed <- modifyList(both, list(classnames = rev(both$classnames)))
        saveRDS(changed, "classes.rds")
        report(
          link = lapply(models, function(m) c(predict(m, rev(x)))),
          df = lapply(models, `[[`, "df"), classes = lapply(models, class),
          filled = c(predict(models$text.rds, transform(x, x8 = NA, x1 = NA))),
          chance = c(predict(both, x, type = "response")),
          status = c(predict(both, x, type = "class")),
          number = c(predict(models$binary.rds, x, type = "class")),
          unseen = failure(predict(both, transform(x, batch = "z"))),
          shown = capture.output(print(both)), guard = is.symbol(both$fill))"""
    found = new_r(SOURCE + IN_R + code, tmp_path)
    for name, (version, _, data, _) in MODELS.items():
        assert_allclose(found["link"][f"{name}.rds"], link(fitted[name], data))
        assert found["df"][f"{name}.rds"] == fitted[name].support_.sum()
        assert ("glmnet" in found["classes"][f"{name}.rds"]) == (version == 1)
    gappy = X.assign(x1=np.nan, x8=np.nan)
    assert_allclose(found["filled"], fitted["text"].predict(gappy))
    assert_allclose(found["chance"], fitted["both"].predict_proba(X)[:, 1])
    assert found["status"] == fitted["both"].predict(X).tolist()
    assert found["number"] == fitted["binary"].predict(GENES).tolist()
    assert "unseen in training" in found["unseen"] and found["guard"]
    assert "Case: tumour; control: normal" in found["shown"]
    for name in ("effects", "classes"):
        with pytest.raises(ValueError, match="changed in R"):
            load(tmp_path / f"{name}.rds")


def test_to_r_takes_text_in_columns_without_names():
    model = SPPCSO(covariates=[8]).fit(X.replace("ä", "a").to_numpy(), y)
    predict = embedded_r(
        """function(m) {
          x <- data.frame(mtcars[1:3, 1:8], c("b", "a", 'c"'))
          c(predict(m, setNames(x, paste0("V", 1:9))))
        }"""
    )
    cars = np.reshape(embedded_r("c(as.matrix(mtcars[1:3, 1:8]))"), (8, 3)).T
    rows = np.c_[cars.astype(object), ["b", "a", 'c"']]
    assert_allclose(list(predict(model.to_r())), model.predict(rows))


@pytest.mark.parametrize(
    "options",
    [
        {"penalty_factor": {2: 0.5, np.int64(0): np.inf}},
        {"penalty_factor": {1100.0: 3, 1104: 0}},
        {"penalty_factor": pd.Series({1104.0: np.inf, 1100.0: 0.1})},
        {"penalty_factor": pd.Series(np.arange(8.0))},
        {"penalty_factor": np.r_[np.inf, 0, np.ones(6)]},
        {"covariates": {1102.0, 1100.0}},
        {"covariates": pd.Index([1102.0])},
    ],
    ids=range(7),
)
def test_arguments_that_name_columns_refit_the_same(options, tmp_path):
    spectra = GENES.set_axis(np.arange(1100.0, 1116, 2), axis=1)
    model = SPPCSO(**options).fit(spectra, y)
    assert_array_equal(
        clone(reopened(model, tmp_path)).fit(spectra, y).coef_, model.coef_
    )


def test_arguments_from_r_refit_the_same(tmp_path):
    factors, covariates = embedded_r("c(x2 = Inf, x1 = 0.2)"), embedded_r("'batch'")
    model = SPPCSO(penalty_factor=factors, covariates=covariates).fit(X, y)
    assert_array_equal(clone(reopened(model, tmp_path)).fit(X, y).coef_, model.coef_)


def test_sample_names_stay_out_of_the_file(tmp_path):
    folds = pd.Series(np.arange(30) % 3, [f"patient {row}" for row in range(30)])
    SPPCSOCV(**{**GRID, "cv": folds}).fit(GENES, y).save(tmp_path / "m.json")
    assert "patient" not in (tmp_path / "m.json").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("file", ["m.json", "m.rds"])
@pytest.mark.parametrize(
    "labels",
    [
        np.array([False, True]),
        np.array([-1, 1], np.int8),
        np.array([1, 2**63 + 1], np.uint64),
        np.array([0.0, 1.0]),
        np.array(["1", "10"]),
        np.array([b"a", b"\xff"]),
        np.array([0, "NA"], object),
        np.array(["2020-01-01", "2021-01-01"], "datetime64[ns]"),
        np.array([dt.date(2020, 1, 1), dt.date(2021, 1, 1)]),
        pd.Categorical(["control", "case"], ["control", "case"]),
    ],
    ids=lambda labels: f"{labels.dtype}",
)
def test_classes_keep_their_type_and_order(labels, file, tmp_path):
    model = SPPCSOClassifier().fit(GENES, labels[IS_CASE.astype(int)])
    loaded = reopened(model, tmp_path, file)
    assert_array_equal(loaded.classes_, np.asarray(labels), strict=True)
    assert list(map(type, loaded.classes_)) == list(map(type, model.classes_))
    assert_array_equal(loaded.predict(GENES), model.predict(GENES))


def test_other_classes_become_text_with_a_warning(tmp_path):
    model = SPPCSOClassifier().fit(GENES, pd.cut(y, [-99, 10, 99]))
    with pytest.warns(UserWarning, match="classes are saved as"):
        loaded = reopened(model, tmp_path)
    assert loaded.classes_.tolist() == ["(-99, 10]", "(10, 99]"]


@pytest.fixture(scope="module")
def fitted_in_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    code = """
        adjusted <- c("x8", "batch")
        path <- sppcso(x, y, c(1, 0.2), weights = w, covariates = adjusted, relax = 0.5,
                       penalty.factor = c(x2 = 0.5))
        saveRDS(path, "path.rds")
        path$data <- NULL
        saveRDS(path, "shared.rds")
        bare <- sppcso(unname(as.matrix(x[1:8])), is_case, 0.05, family = "binomial",
                       weights = w, covariates = 8, penalty.factor = c(V2 = 3))
        saveRDS(bare, "bare.rds")
        tune <- function(...) {
          cv.sppcso(x, ..., theta = c(0.5, 0.9), nlambda = 6, weights = w,
                    covariates = adjusted, foldid = rep(1:3, each = 10))
        }
        saveRDS(tune(y, cutoff = c(1, 0.1), relax = TRUE), "cv.rds")
        saveRDS(tune(y, cutoff = "gram"), "gram.rds")
        saveRDS(tune(status, family = "binomial"), "classes.rds")"""
    new_r(SOURCE + IN_R + code, folder)
    return folder


def assert_same_model(found, expected, data):
    assert_allclose(link(found, data), link(expected, data), rtol=1e-6)
    for name in ("x_mean_", "x_scale_", "eigenvalues_", "support_", "lasso_support_"):
        assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-10)
    in_r = expected.summary().drop(columns="q_value", errors="ignore")
    pd.testing.assert_frame_equal(found.summary(), in_r)
    pd.testing.assert_series_equal(found.covariate_coef_, expected.covariate_coef_)


@pytest.mark.process
@pytest.mark.parametrize("name, lam", [("path", 0.2), ("path", 0.4), ("shared", 0.2)])
def test_a_fit_from_r_keeps_its_options(fitted_in_r, name, lam):
    model = load(fitted_in_r / f"{name}.rds", lam=lam)
    expected = SPPCSO(lam, **ADJUSTED, penalty_factor={"x2": 0.5}, relax=0.5)
    assert model.get_params() == expected.get_params()
    assert_same_model(model, expected.fit(X, y, sample_weight=WEIGHTS), X)


def test_a_classifier_from_r_without_names(fitted_in_r):
    model, data = load(fitted_in_r / "bare.rds"), GENES.to_numpy()
    expected = SPPCSOClassifier(covariates=[7], penalty_factor={1: 3})
    assert model.get_params() == expected.get_params()
    assert_same_model(model, expected.fit(data, IS_CASE, sample_weight=WEIGHTS), data)
    assert_array_equal(model.predict(data), expected.predict(data), strict=True)


@pytest.mark.filterwarnings("ignore:The covariate")
@pytest.mark.parametrize("lam", [None, "lambda.1se"])
@pytest.mark.parametrize("name, target", [("cv", y), ("gram", y), ("classes", STATUS)])
def test_a_tuning_from_r_keeps_its_options(fitted_in_r, name, target, lam, tmp_path):
    model = reopened(load(fitted_in_r / f"{name}.rds", lam=lam), tmp_path)
    expected = clone(model).fit(X, target, sample_weight=WEIGHTS)
    assert_same_model(model, expected, X)
    assert model.best_params_ == expected.best_params_
    assert model.best_index_ == expected.best_index_
    curves = expected.cv_results_[model.cv_results_.columns]
    pd.testing.assert_frame_equal(model.cv_results_, curves)
    if is_classifier(model):
        assert model.classes_.tolist() == ["normal", "tumour"]
    else:
        assert_allclose(model.cv_residuals_, expected.cv_residuals_, atol=1e-8)


@pytest.mark.parametrize("suffix", ["json", "rds"])
def test_version_2_stays_readable(suffix):
    """Never write these files again: users have files like them."""
    model = load(DATA / f"model-v2-sppcsocv.{suffix}")
    assert model.predict_interval(X[:2], 0.8).tolist() == [
        [7.139394272844584, 11.377344320706026],
        [14.308990015191137, 18.54694006305258],
    ]
    assert model.covariate_coef_.index.tolist()[:2] == ["x8", "batch=b"]
    model = load(DATA / f"model-v2-classifier.{suffix}")
    assert model.decision_function(X[:2]).tolist() == [
        -1.7549800379108873,
        1.5632997409896032,
    ]
    assert model.classes_.tolist() == ["normal", "tumour"]


def test_a_tuning_by_the_sppcso_r_of_release_0_1_0_stays_readable():
    model = load(DATA / "model-v1-cv.sppcso.rds")
    expected = clone(model).fit(GENES, y)
    assert_same_model(model, expected, GENES)
    pd.testing.assert_frame_equal(model.cv_results_, expected.cv_results_)
    with pytest.raises(ValueError, match="Refit it"):
        model.predict_interval(GENES)
    off_grid = load(DATA / "model-v1-cv.sppcso.rds", lam=0.3)
    assert_same_model(off_grid, SPPCSO(0.3, model.theta_).fit(GENES, y), GENES)

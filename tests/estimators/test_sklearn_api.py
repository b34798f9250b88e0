"""The estimators keep scikit-learn's conventions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import clone, config_context, get_config
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from sppcso_r import SPPCSO, SPPCSOCV, SPPCSOClassifier, SPPCSOClassifierCV
from sppcso_r.estimators._multi import MultiClass, MultiResponse
from sppcso_r.estimators._poisson import SPPCSOPoisson, SPPCSOPoissonCV
from sppcso_r.estimators._registry import ESTIMATORS, METHODS
from sppcso_r.families._binomial import Binomial
from sppcso_r.families._poisson import Poisson

CLASSIFIERS = ESTIMATORS[Binomial].tuned

FEW = {"lambdas": [0.3, 0.01], "cv": 2, "mixing": 0.5, "d": 0.5, "initial": "ridge"}


def rivals(registry):
    return [
        method(**{k: v for k, v in FEW.items() if k in method().get_params()})
        for method in list(registry.values())[1:]
    ]


RIVALS = rivals(METHODS)


class ShowsFolds:
    """Only given a `cv` do the checks put weighted and repeated rows in like folds."""

    def get_params(self, deep=True):
        params = super().get_params(deep)
        if "estimator__cv" in params:
            params["cv"] = params["estimator__cv"]
        return params

    def set_params(self, **params):
        if "cv" in params:
            params["estimator__cv"] = params.pop("cv")
        return super().set_params(**params)


class TunedClasses(ShowsFolds, MultiClass):
    pass


class TunedResponses(ShowsFolds, MultiResponse):
    pass


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "model",
    [
        SPPCSO(),
        SPPCSO(missing="mean"),
        SPPCSOCV(),
        SPPCSO(relax=0.5),
        SPPCSOClassifier(),
        SPPCSOClassifierCV([0.1, 0.02], 0.9, 1, cv=2),
        *RIVALS,
        *rivals(CLASSIFIERS),
        SPPCSOPoisson(),
        SPPCSOPoissonCV([0.1, 0.02], 0.9, 1, cv=2),
        *rivals(ESTIMATORS[Poisson].tuned),
        MultiClass(SPPCSOClassifier()),
        TunedClasses(SPPCSOClassifierCV([0.1, 0.02], 0.9, 1, cv=2)),
        MultiResponse(SPPCSO()),
        TunedResponses(SPPCSOCV([0.1, 0.02], 0.9, 1, cv=2, max_features=3)),
    ],
    ids=lambda model: type(model).__name__,
)
def test_check_estimator(model):
    check_estimator(model)


def test_grid_search_over_a_pipeline_agrees_with_our_tuning(small_case):
    X, y, _ = small_case
    lambdas, folds = [0.05, 0.3, 2.0], KFold(5)
    search = GridSearchCV(
        make_pipeline(StandardScaler(), SPPCSO()),
        {"sppcso__lam": lambdas},
        scoring="neg_mean_squared_error",
        cv=folds,
    ).fit(X, y)
    ours = SPPCSOCV(lambdas, 0.99, 1, folds).fit(X, y)
    assert_allclose(
        -search.cv_results_["mean_test_score"][::-1], ours.cv_results_.mean_mse
    )


def test_it_selects_features(small_case):
    X, y, fits = small_case
    pipeline = make_pipeline(SPPCSO(0.5), LinearRegression()).fit(X, y)
    assert list(pipeline[0].get_feature_names_out()) == list(fits[0]["coef"])
    assert_array_equal(pipeline[0].transform(X), X[list(fits[0]["coef"])])


def test_names_are_checked_and_survive_pickling(small_case):
    X, y, _ = small_case
    model = pickle.loads(pickle.dumps(SPPCSO(0.5).fit(X, y)))
    assert_allclose(model.predict(X), X @ model.coef_ + model.intercept_)
    for wrong in (X[X.columns[::-1]], X.rename(columns={"x1": "z"}), X.iloc[:, 1:]):
        with pytest.raises(ValueError, match="feature names"):
            model.predict(wrong)
    sizes = model.summary().standardized_coef.abs()
    assert (np.diff(sizes) <= 0).all()
    assert not hasattr(model.fit(X.to_numpy(), y), "feature_names_in_")


@pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
@pytest.mark.parametrize(
    "model", [SPPCSO(0.5), *RIVALS], ids=lambda model: type(model).__name__
)
def test_select_from_model_keeps_the_support(model, small_case):
    selector = SelectFromModel(model).fit(*small_case[:2])
    assert_array_equal(selector.get_support(), selector.estimator_.support_)


def test_coefficients_too_small_for_select_from_model_are_pointed_out(small_case):
    X, y = small_case[0] * 1e9, small_case[1]
    with pytest.warns(UserWarning, match="drops .* threshold=1e-300"):
        SelectFromModel(SPPCSO(0.5)).fit(X, y).get_support()
    selector = SelectFromModel(SPPCSO(0.5), threshold=1e-300).fit(X, y)
    assert_array_equal(selector.get_support(), selector.estimator_.support_)


@pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
@pytest.mark.parametrize("model", [SPPCSOCV([0.3, 0.1], 0.9, 1, cv=3), RIVALS[0]])
def test_groups_are_routed_to_fit(model, small_case):
    X, y, groups = *small_case[:2], np.arange(30) // 3
    pipeline = Pipeline([("model", clone(model))])
    if "enable_metadata_routing" in get_config():
        with config_context(enable_metadata_routing=True):
            pipeline.fit(X, y, groups=groups)
    else:
        pipeline.fit(X, y, model__groups=groups)
    assert_allclose(pipeline[0].cv_results_, clone(model).fit(X, y, groups).cv_results_)

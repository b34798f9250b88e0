"""Fit any scikit-learn estimator on some rows, and read which columns it uses."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline

from .._util._types import Indices, Mask
from ..estimators._model import Model
from ..families._family import Split
from ..inputs._data import Data
from ._options import fresh_copy, weight_arguments
from ._rows import column_names, take_rows


def fit_rows(
    estimator: BaseEstimator, data: Data, rows: Indices, folds: list[Split], seed: int
) -> Any:
    """Fit a copy on `rows`, tuning it on `folds`, which index those rows."""
    model = fresh_copy(estimator)
    unseeded = [
        name
        for name, value in model.get_params().items()
        if name.split("__")[-1] == "random_state" and value is None
    ]
    model.set_params(**dict.fromkeys(unseeded, seed))
    for tuner in _tuners(model):
        tuner.set_params(cv=folds)
    y, arguments = data.family.fit_arguments(data.y[rows], model)
    if data.n_missing:
        model = _with_means(model, data)
    if data.weights is not None:
        arguments |= dict.fromkeys(weight_arguments(model), data.weights[rows])
    return model.fit(take_rows(data, rows, model), y, **arguments)


def _tuners(model: BaseEstimator) -> Iterator[Any]:
    """Yield the parts that cross-validate on all the rows that `model` is given."""
    params = model.get_params(deep=False) if hasattr(model, "get_params") else {}
    if "cv" in params:
        if params["cv"] is not False:  # a comparison method at fixed settings
            yield model
    elif isinstance(model, Pipeline):
        for _, step in model.steps:
            yield from _tuners(step)
    elif "n_estimators" not in params:  # an ensemble draws its own rows
        for part in (params.get("estimator"), params.get("regressor")):
            if part is not None:
                yield from _tuners(part)
        for _, part in params.get("estimators", []):
            yield from _tuners(part)


def _with_means(model: BaseEstimator, data: Data) -> Any:
    if isinstance(model, Model):
        model._single.set_params(missing="mean")
        return model
    if any(covariate.levels for covariate in data.covariates):
        return Pipeline([("means", _MeansBesideText()), ("model", model)])
    imputer = SimpleImputer(keep_empty_features=True)
    imputer.set_output(transform="default" if sparse.issparse(data.X) else "pandas")
    return Pipeline([("means", imputer), ("model", model)])


class _MeansBesideText(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Fills a DataFrame's numeric columns. SimpleImputer refuses its other ones."""

    def fit(self, X: pd.DataFrame, y: Any = None) -> "_MeansBesideText":
        self.means_ = X.infer_objects().mean(numeric_only=True).fillna(0.0)
        return self

    def transform(self, X: pd.DataFrame) -> pd.DataFrame:
        return X.infer_objects().fillna(self.means_)

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        return input_features


def selection_of(model: BaseEstimator, data: Data) -> Mask:
    """Return which columns a fitted model uses, leaving out the covariates."""
    mask = selected_columns(model, column_names(data))
    if mask is None:
        raise ValueError(
            f"cannot tell which columns of X this {type(model).__name__} selects: "
            "it needs get_support() or coef_, and steps that keep the columns' names."
        )
    return np.asarray(mask & np.isfinite(data.penalty_factor))


def selected_columns(model: BaseEstimator, names: list[str]) -> Mask | None:
    """Return which of the named input columns a fitted model uses, if it tells."""
    for wrapped in ("best_estimator_", "regressor_"):
        if hasattr(model, wrapped):
            return selected_columns(getattr(model, wrapped), names)
    if isinstance(model, Pipeline):
        return _selected_by_pipeline(model, names)
    if hasattr(model, "get_support"):
        return np.asarray(model.get_support(), dtype=bool)
    if isinstance(model, (DummyClassifier, DummyRegressor)):
        return np.zeros(len(names), dtype=bool)
    coef = np.ravel(getattr(model, "coef_", []))
    return np.asarray(coef != 0) if len(coef) == len(names) else None


def _selected_by_pipeline(pipeline: Any, names: list[str]) -> Mask | None:
    *steps, last = (s for _, s in pipeline.steps if s not in (None, "passthrough"))
    kept = names
    for step in steps:
        if not hasattr(step, "get_feature_names_out"):
            return None
        try:
            kept = list(step.get_feature_names_out(kept))
        except (AttributeError, ValueError):
            return None
    used = selected_columns(last, kept)
    # New names, as from PCA, are mixtures of the columns: no selection to speak of.
    if used is None or not set(kept) <= set(names):
        return None
    return np.asarray(pd.Index(names).isin(np.array(kept, dtype=object)[used]))

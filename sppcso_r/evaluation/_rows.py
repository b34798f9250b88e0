"""Some rows of the data, in the form that a method expects."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.dummy import DummyClassifier, DummyRegressor

from .._util._types import Indices
from ..estimators._model import Model
from ..inputs._data import Data
from ..inputs._labels import for_sklearn, is_text
from ..matrix._levels import Levels
from ..r._objects import LabelledSparse


def column_names(data: Data) -> list[str]:
    """Return the names that scikit-learn sees: the labels if text, else x0, x1, ..."""
    if data.labels and is_text(data.labels):
        return data.labels
    return [f"x{column}" for column in range(data.X.shape[1])]


def take_rows(data: Data, rows: Indices, model: BaseEstimator) -> Any:
    """Return rows of X with their labels, for a method may choose columns by name.

    This package's estimators get X in its own storage and type. Others get float64,
    in which no step of a pipeline can overflow.
    """
    is_ours = isinstance(model, Model)
    if (table := _with_covariates(data)) is not None:
        return table.iloc[rows] if is_ours else for_sklearn(table.iloc[rows])
    X = data.X if len(rows) == len(data.y) and _is_sorted(rows) else data.X[rows]
    if not (is_ours or isinstance(model, (DummyClassifier, DummyRegressor))):
        X = X.astype(float, copy=X is data.X)
    if not (is_text(data.labels) or is_ours and data.names):
        return X
    if not sparse.issparse(X):
        return pd.DataFrame(X, columns=data.labels, copy=False)
    if is_ours:
        X = LabelledSparse(X)
        X.columns = data.labels
    return X


def held_out_predictions(
    data: Data, train: Indices, rows: Indices, model: BaseEstimator
) -> Any:
    """Predict some rows, whose own outcomes must not tell their levels' effects.

    A level that training lacks becomes the reference level, unless the model has a rule
    of its own. One without a finite effect becomes the average level, if it has that.
    """
    X, is_ours = take_rows(data, rows, model), isinstance(model, Model)
    if is_ours:
        model = model._with_finite_effects()
    for covariate in (c for c in data.covariates if len(c.level_names) > 1):
        levels = Levels(covariate.values, train, data.family, data.y)
        can_stay = levels.is_known
        if is_ours and covariate.levels:
            can_stay = levels.is_present | (model._single.unseen == "average")
        if not (stays := can_stay[levels.codes[rows]]).all():
            reference = np.flatnonzero(levels.is_known)[-1]
            sources = np.where(stays, rows, train[levels.codes[train] == reference][0])
            X = _with_column(X, covariate.position, take_rows(data, sources, model))
    return data.family.predictions(model, X, data.y[rows]).astype(float)


def _with_column(X: Any, position: int, source: Any) -> Any:
    """A copy of X that has one column from `source`."""
    if isinstance(X, pd.DataFrame):
        X = X.copy(deep=False)
        X.isetitem(position, source.iloc[:, position].array)
        return X
    mixed = X.copy()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sparse.SparseEfficiencyWarning)
        mixed[:, [position]] = source[:, [position]]
    if isinstance(X, LabelledSparse):
        mixed.columns = X.columns
    return mixed


def _with_covariates(data: Data) -> Any:
    """X as it came, if `data.X` lacks its covariates."""
    table = data.table
    if not data.covariates or sparse.issparse(table):
        return None
    if isinstance(table, pd.DataFrame):
        return table
    values = table if isinstance(table, np.ndarray) else np.asarray(table, dtype=object)
    return pd.DataFrame(values) if values.dtype.kind in "OU" else None


def _is_sorted(rows: Indices) -> bool:
    return bool((np.diff(rows) > 0).all())

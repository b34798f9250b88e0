"""Some rows of the data, in the form that a method expects."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.dummy import DummyClassifier, DummyRegressor

from .._util._types import Indices
from ..estimators._base import LinearModel
from ..inputs._data import Data
from ..inputs._labels import for_sklearn, is_text
from ..r._objects import LabelledSparse


def column_names(data: Data) -> list[str]:
    """Return the names that scikit-learn sees: the labels if text, else x0, x1, ..."""
    if data.labels and is_text(data.labels):
        return data.labels
    return [f"x{column}" for column in range(data.X.shape[1])]


def count_missing(data: Data) -> int:
    arrays = [data.X.data if sparse.issparse(data.X) else data.X]
    arrays += [covariate.values for covariate in data.covariates]
    gappy = [a for a in arrays if a.dtype.kind == "f" and np.isnan(a.max(initial=0))]
    return sum(int(np.isnan(array).sum()) for array in gappy)


def take_rows(data: Data, rows: Indices, model: Any) -> Any:
    """Return rows of X with their labels, for a method may choose columns by name.

    This package's estimators get X in its own storage and type. Others get float64,
    in which no step of a pipeline can overflow.
    """
    is_ours = isinstance(model, LinearModel)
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


def held_out_rows(data: Data, train: Indices, test: Indices, model: Any) -> Any:
    """Return the test rows. A level that training lacks becomes the reference level,
    unless the model has a rule of its own.
    """
    X = take_rows(data, test, model)
    if getattr(model, "unseen", None) == "average":
        return X
    for covariate in (c for c in data.covariates if c.levels):
        seen = np.flatnonzero(covariate.values[train].any(axis=0))
        is_known = covariate.values[test][:, seen].any(axis=1)
        if not is_known.all():
            at_reference = train[covariate.values[train, seen[-1]].argmax()]
            column = _with_covariates(data).iloc[:, covariate.position]
            X = X.copy(deep=False)
            sources = np.where(is_known, test, at_reference)
            X.isetitem(covariate.position, column.iloc[sources].array)
    return X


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

"""Apply a fitted model to a file, which need hold only the columns that it uses."""

from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._files import FilePath
from .._types import Floats
from ..inputs._labels import as_names, fitted_labels
from ..tables._new_samples import read_new_samples
from ..tables._options import ReadOptions
from ._base import LinearModel
from ._classifier import Classifier
from ._regressor import half_width


def predict_file(
    model: LinearModel,
    path: FilePath,
    options: ReadOptions,
    *,
    response: FilePath | None = None,
    response_options: ReadOptions = ReadOptions(),
    missing: str | None = None,
    unseen: str | None = None,
    interval: float | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row of predictions for each sample, and notes on the reading.

    With ``missing="drop"``, the row of a sample that lacks a value is empty.
    """
    if interval is not None and isinstance(model, Classifier):
        raise ValueError("an interval is for a numeric target; this model has classes")
    model = copy(model._for_reading()).set_params(unseen=unseen or model.unseen)
    width = None if interval is None else half_width(model, interval)
    missing, needed = missing or model.missing, model.support_.copy()
    needed[list(model.covariates_)] = True
    X, notes = read_new_samples(
        path,
        options,
        as_names(fitted_labels(model)) or [],
        needed,
        missing,
        levels=model._record().text_covariates(),
        allow_unseen=model.unseen == "average",
        response=response,
        response_options=response_options,
    )
    counted = X.notna().to_numpy(bool).all(axis=1) | (missing != "drop")
    link = _linear_predictor(model, X[counted].set_axis(np.flatnonzero(needed), axis=1))
    if isinstance(model, Classifier):
        columns = _classes(model.classes_, link)
        notes.append(f"case_probability is that of {str(model.classes_[1])!r}.")
    elif width is None:
        columns = {"prediction": link}
    else:
        columns = {"prediction": link, "lower": link - width, "upper": link + width}
    table = pd.DataFrame(columns, np.flatnonzero(counted)).reindex(range(len(X)))
    return table.set_axis(X.index), notes


def _linear_predictor(model: LinearModel, X: pd.DataFrame) -> Floats:
    """X's columns are labelled by position. The reader has vetted its gaps."""
    if X.index.empty:
        return np.empty(0)
    filling = copy(model).set_params(missing="mean")
    selected = X[np.flatnonzero(model.support_)].to_numpy()
    link: Floats = filling._predict_selected(
        selected, [X[j] for j in model.covariates_]
    )
    return link


def _classes(classes: Any, log_odds: Floats) -> dict[str, Any]:
    return {
        "class": np.array(list(map(str, classes)), object)[(log_odds > 0).astype(int)],
        "probability": expit(np.abs(log_odds)),
        "case_probability": expit(log_odds),
    }

"""Apply a fitted model to a file, which need hold only the columns that it uses."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from .._util._files import FilePath
from .._util._types import Floats, Indices
from ..inputs._columns import column_name
from ..inputs._covariates import set_aside
from ..inputs._labels import as_names, fitted_labels
from ..inputs._preprocess import prepare_rows
from ..tables._options import ReadOptions
from ..tables.dataset._new_samples import read_new_samples
from ._base import LinearModel
from ._cox import SurvivalModel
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
    offset: str | None = None,
    exposure: str | None = None,
    times: Sequence[float] = (),
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row of predictions for each sample, and notes on the reading.

    With ``missing="drop"``, the row of a sample that lacks a value is empty.
    """
    model = copy(model._for_reading()).set_params(unseen=unseen or model.unseen)
    flag = "offset" if offset else "exposure" if exposure else None
    if flag and "offset" not in model._family.options:
        raise ValueError(
            f"--{flag} does not go with a {model._family.description} target"
        )
    if times and not isinstance(model, SurvivalModel):
        raise ValueError("--times is for a model of survival times")
    width = None if interval is None else half_width(model, interval)
    missing, needed = missing or model.missing, model._needed
    X, row_names, notes = read_new_samples(
        path,
        options,
        as_names(fitted_labels(model)) or [],
        needed,
        missing,
        levels=model._record().text_covariates(),
        allow_unseen=model.unseen == "average",
        offset=offset,
        exposure=exposure,
        response=response,
        response_options=response_options,
    )
    counted = X.notna().to_numpy(bool).all(axis=1) | (missing != "drop")
    rows = X.set_axis(row_names)[counted]
    offsets = rows.pop(rows.columns[-1]).to_numpy() if flag else None
    link = _linear_predictor(model, rows, np.flatnonzero(needed))
    columns = model._prediction_columns(link, offset=offsets, times=times)
    if width is not None:
        columns.update(lower=link - width, upper=link + width)
    if "case" in (labels := model._family.labels):
        notes.append(f"case_probability is that of {str(labels['case'])!r}.")
    table = pd.DataFrame(columns, np.flatnonzero(counted)).reindex(range(len(X)))
    return table.set_axis(X.index), notes


def _linear_predictor(model: LinearModel, X: pd.DataFrame, columns: Indices) -> Floats:
    """X holds these `columns` of the model's. The reader has vetted its gaps."""
    if X.index.empty:
        return np.empty(0)
    names = fitted_labels(model)
    positions = columns.searchsorted(model.covariates_).tolist()
    rest, covariates = set_aside(X, positions)
    rest = rest.set_axis([column_name(names, at) for at in columns.tolist()], axis=1)
    values = prepare_rows(rest.to_numpy(float), model.preprocess_, positions, rest)
    filling = copy(model).set_params(missing="mean")
    link: Floats = filling._predict_used(values[:, model._used[columns]], covariates)
    return link

"""Apply a fitted model to a file, which need hold only the columns that it uses."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..inputs._columns import column_name
from ..inputs._covariates import set_aside
from ..inputs._labels import as_names, fitted_labels
from ..inputs._preprocess import prepare_rows
from ..tables.dataset._new_samples import ModelColumns, read_new_samples
from ..tables.dataset._variables import Files
from ._cox import SurvivalModel
from ._model import Model, UsedColumns
from ._regressor import half_width


def predict_file(
    model: Model,
    files: Files,
    beside: Mapping[str, str],
    *,
    missing: str | None = None,
    unseen: str | None = None,
    interval: float | None = None,
    times: Sequence[float] = (),
    median: bool = False,
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row of predictions for each sample, and notes on the reading.

    `beside` names an offset, an exposure or strata. With ``missing="drop"``, the row of
    a sample that lacks a value is empty.
    """
    missing, model = missing or model._single.missing, for_files(model, unseen)
    for flag in beside:
        if flag.replace("exposure", "offset") not in model._family.options:
            raise ValueError(
                f"--{flag} does not go with a {model._family.description} target"
            )
    if (times or median) and not isinstance(model, SurvivalModel):
        flag = "times" if times else "median"
        raise ValueError(f"--{flag} is for a model of survival times")
    width = None if interval is None else half_width(model, interval)
    X, row_names, notes = read_new_samples(files, columns_of(model), missing, beside)
    counted = X.notna().to_numpy(bool).all(axis=1) | (missing != "drop")
    rows = X.set_axis(row_names)[counted]
    given = {role: rows.pop(role).to_numpy() for role in beside}
    if "exposure" in given:
        given["offset"] = np.log(given.pop("exposure"))
    link = model._predict_used(*used_columns(model, rows)) if len(rows) else np.empty(0)
    columns = model._prediction_columns(
        link, times=times, median=median, width=width, **given
    )
    if "case" in (labels := model._family.labels):
        notes.append(f"case_probability is that of {str(labels['case'])!r}.")
    table = pd.DataFrame(columns, np.flatnonzero(counted)).reindex(range(len(X)))
    return table.set_axis(X.index), notes


def for_files(model: Model, unseen: str | None) -> Model:
    """A copy that fills in any gaps, since the reader has vetted those."""
    unseen = unseen or model._single.unseen
    return model._for_reading()._with(unseen=unseen, missing="mean")


def columns_of(model: Model) -> ModelColumns:
    labels, levels = fitted_labels(model), model._parts[0]._record().text_covariates()
    allow_unseen = model._single.unseen == "average"
    return ModelColumns(as_names(labels) or [], model._needed, levels, allow_unseen)


def used_columns(model: Model, X: pd.DataFrame) -> UsedColumns:
    """X holds just the columns that the model needs."""
    names, columns = fitted_labels(model), np.flatnonzero(model._needed)
    positions = columns.searchsorted(model.covariates_).tolist()
    rest, covariates = set_aside(X, positions)
    rest = rest.set_axis([column_name(names, at) for at in columns.tolist()], axis=1)
    values = prepare_rows(rest.to_numpy(float), model.preprocess_, positions, rest)
    return UsedColumns(values[:, model._used[columns]], covariates)

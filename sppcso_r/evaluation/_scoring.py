"""Fit one method in one outer split, and score it on the held-out rows."""

import threading
import time
import warnings
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit

from .._types import Floats, Indices
from ..core._logistic import LogisticLoss
from ..inputs._data import Data
from ..tuning._splits import Split
from ._refitting import fit_rows, selected_columns
from ._rows import column_names, held_out_rows

# The first of each is the loss by which methods are compared.
MEASURES = ("mse", "mae")
BINARY_MEASURES = ("deviance", "auc", "error_rate")


class OuterSplit(NamedTuple):
    """What all methods share in one split. The inner `folds` index `train`."""

    number: int
    train: Indices
    test: Indices
    folds: list[Split]
    seed: int


class TimeLimit(Exception):
    """Recorded for a fit that was stopped, or not begun, when the time was up."""


def is_too_slow(error: str) -> bool:
    return error.startswith(f"{TimeLimit.__name__}:")


def score(label: str, estimator: Any, data: Data, split: OuterSplit) -> dict[str, Any]:
    """Return a row of `per_split`. A failure is recorded there, and not raised."""
    start = time.perf_counter()
    # Catching warnings is not safe among threads; there they are shown as they come.
    alone = threading.current_thread() is threading.main_thread()
    catcher: Any = warnings.catch_warnings(record=True) if alone else nullcontext([])
    with catcher as caught:
        try:
            row = _record(label, data, split, *_fit_and_predict(estimator, data, split))
        except Exception as fault:  # whatever it is, the other methods go on
            row = failure(label, data, split, fault)
    row["seconds"] = time.perf_counter() - start
    row["warning"] = "; ".join(dict.fromkeys(str(w.message) for w in caught))
    return row


def failure(
    label: str, data: Data, split: OuterSplit, fault: BaseException
) -> dict[str, Any]:
    nothing, error = (
        np.full(len(split.test), np.nan),
        f"{type(fault).__name__}: {fault}",
    )
    return {**_record(label, data, split, nothing, None), "error": error}


def _fit_and_predict(
    estimator: Any, data: Data, split: OuterSplit
) -> tuple[Floats, Indices | None]:
    model = fit_rows(estimator, data, split.train, split.folds, split.seed)
    X = held_out_rows(data, split.train, split.test, model)
    if (classes := data.response.classes) is None:
        values = np.reshape(model.predict(X), len(split.test))
    else:
        values = model.predict_proba(X)[:, list(model.classes_).index(classes[1])]
    if not np.isfinite(values).all():
        raise ValueError("it predicted NaN or infinity")
    mask = selected_columns(model, column_names(data))
    return values.astype(float), None if mask is None else np.flatnonzero(mask)


def _record(
    label: str,
    data: Data,
    split: OuterSplit,
    predictions: Floats,
    selected: Indices | None,
) -> dict[str, Any]:
    return {
        "method": label,
        "split": split.number,
        "n_train": len(split.train),
        "n_test": len(split.test),
        **_measures(data, split.test, predictions),
        "n_selected": np.nan if selected is None else len(selected),
        "seconds": np.nan,
        "error": "",
        "warning": "",
        "test_rows": split.test,
        "predictions": predictions,
        "selected": selected,
    }


def _measures(data: Data, rows: Indices, predictions: Floats) -> dict[str, float]:
    y, weights = data.y[rows], None if data.weights is None else data.weights[rows]
    if data.response.classes is None:
        return {
            "mse": np.average((y - predictions) ** 2, weights=weights),
            "mae": np.average(np.abs(y - predictions), weights=weights),
        }
    if np.isnan(predictions).any():
        return dict.fromkeys(BINARY_MEASURES, np.nan)
    shares = np.full(len(y), 1 / len(y)) if weights is None else weights / weights.sum()
    loss, eta = LogisticLoss(), logit(np.clip(predictions, 0, 1))
    return {
        "deviance": float(shares @ loss.held_out(y, eta)),
        **loss.measures(y, eta, shares),
    }

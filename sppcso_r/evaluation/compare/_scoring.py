"""Fit one method in one outer split, and score it on the held-out rows."""

import threading
import time
import warnings
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from ..._util._errors import ExtrapolationWarning
from ..._util._types import Floats, Indices
from ...families._family import Split
from ...families._measures import ScoredRows
from ...inputs._data import Data
from .._refitting import fit_rows, selected_columns
from .._rows import column_names, held_out_predictions

COHORT = "cohort"  # a column of `per_split` that only the report reads


class OuterSplit(NamedTuple):
    """What all methods share in one split. The inner `folds` index `train`."""

    number: int
    train: Indices
    test: Indices
    folds: list[Split]
    seed: int
    tolerated: type[Exception]  # such a fault is recorded, and the other fits go on


class TimeLimit(Exception):
    """Recorded for a fit that was stopped, or not begun, when the time was up."""


def is_too_slow(error: str) -> bool:
    return error.startswith(f"{TimeLimit.__name__}:")


def score(label: str, estimator: Any, data: Data, split: OuterSplit) -> dict[str, Any]:
    """Return a row of `per_split`. A tolerated fault is recorded there."""
    start = time.perf_counter()
    # Catching warnings is not safe among threads; there they are shown as they come.
    alone = threading.current_thread() is threading.main_thread()
    catcher: Any = warnings.catch_warnings(record=True) if alone else nullcontext([])
    with catcher as caught:
        if alone:  # an odd held-out row, or a rare level, shows in the error
            warnings.simplefilter("ignore", ExtrapolationWarning)
            warnings.filterwarnings("ignore", "The covariate .* separates .* its level")
        try:
            row = _fit_and_score(label, estimator, data, split)
        except split.tolerated as fault:
            row = failure(label, data, split, fault)
    row["seconds"] = time.perf_counter() - start
    row["warning"] = "; ".join(dict.fromkeys(str(w.message) for w in caught))
    return row


def failure(
    label: str, data: Data, split: OuterSplit, fault: BaseException
) -> dict[str, Any]:
    scores = dict.fromkeys(data.family.compared, np.nan)
    row = _record(label, split, scores, np.full(len(split.test), np.nan), None)
    return {**row, "error": f"{type(fault).__name__}: {fault}"}


def _fit_and_score(
    label: str, estimator: Any, data: Data, split: OuterSplit
) -> dict[str, Any]:
    model = fit_rows(estimator, data, split.train, split.folds, split.seed)
    family, n_test = data.family, len(split.test)
    rows = family.scored_rows(split.train, split.test)
    y, predictions = data.y[rows], held_out_predictions(data, split.train, rows, model)
    if not np.isfinite(predictions).all():
        raise ValueError("it predicted NaN or infinity")
    weights = np.ones(len(rows)) if data.weights is None else data.weights[rows]
    eta, scored = family.link(y, predictions), ScoredRows(y, weights, n_test)
    scores = {k: family.measure(k).of_fit(scored, eta) for k in family.compared}
    mask = selected_columns(model, column_names(data))
    selected = None if mask is None else np.flatnonzero(mask)
    row = _record(label, split, scores, predictions[:n_test], selected)
    return {**row, COHORT: family.held_out(scored, eta)}


def _record(
    label: str,
    split: OuterSplit,
    scores: dict[str, float],
    predictions: Floats,
    selected: Indices | None,
) -> dict[str, Any]:
    return {
        "method": label,
        "split": split.number,
        "n_train": len(split.train),
        "n_test": len(split.test),
        **scores,
        "n_selected": np.nan if selected is None else len(selected),
        "seconds": np.nan,
        "error": "",
        "warning": "",
        "test_rows": split.test,
        "predictions": predictions,
        "selected": selected,
    }

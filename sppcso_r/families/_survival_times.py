"""Check survival times, entry times and strata, and lay them out as `Spells` reads."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._util._errors import Refusal
from .._util._integers import level_name
from .._util._numbers import as_numbers, is_r_na, place, refuse_non_finite
from .._util._types import Floats
from ..tables._endpoints import may_mark_no_event
from ._spells import SAME_TIME

_FORMS = (
    "y must have two columns, time and event, or three with an entry time first: an "
    "array, a DataFrame, scikit-survival's structured array, or R's Surv"
)
# In scikit-survival's own data sets, True in these fields is an event.
_EVENT_FIELDS = ("cens", "censor")


def read_times(y: Any, weights: Floats | None) -> Floats:
    """The columns are the time, the event, and any entry time."""
    if fields := getattr(getattr(y, "dtype", None), "names", None):
        is_event = {name: bool(y.dtype[name] == bool) for name in fields}
        y = pd.DataFrame(y)[sorted(is_event, key=is_event.__getitem__)]
        y = y.rename(columns=dict.fromkeys(_EVENT_FIELDS, "event"))
    if len(shape := np.shape(y)) != 2 or shape[1] not in (2, 3):
        raise ValueError(f"{_FORMS}. It has shape {shape}.")
    values = as_numbers(y, "y").astype(float)
    refuse_non_finite(values, y, "y", allow_nan=False)
    _check_events(values, y, weights)
    times = _with_ties(values[:, :-1])
    for row in np.flatnonzero(times[:, -1] < 0)[:1]:
        at = row, shape[1] - 2
        raise ValueError(f"A time is negative: {values[at]:g}{place(y, at)}.")
    for row in np.flatnonzero(np.diff(times) <= 0)[:1]:
        raise ValueError(
            f"A row must enter before its time, but the entry is {values[row, 0]:g}"
            f"{place(y, (row, 0))}, and the time is {values[row, 1]:g}. Both must "
            "count from the same origin, in the same unit. Remove a row without "
            "follow-up."
        )
    return np.column_stack([times[:, -1], values[:, -1], times[:, :-1]])


def stratum_names(strata: Any, n: int) -> Any:
    """Each row's label, as text."""
    labels = np.asarray(strata, dtype=object)
    if labels.shape not in ((n,), (n, 1)):
        raise ValueError(
            f"strata must have one label for each of the {n} rows, but has shape "
            f"{labels.shape}. Join the labels of several variables into one."
        )
    for row, label in enumerate(labels := labels.ravel()):
        if is_r_na(label) or pd.isna(label):
            raise ValueError(f"strata has a missing label{place(strata, (row,))}.")
    return np.array(list(map(level_name, labels)), dtype=object)


def _check_events(values: Floats, y: Any, weights: Floats | None) -> None:
    time, event = values.T[-2:]
    for row in np.flatnonzero(~np.isin(event, (0, 1)))[:1]:
        if np.isin(time, (0, 1)).all() or len(set(time)) <= 2 < len(set(event)):
            raise ValueError(
                "Time and event seem to be swapped: the time comes first"
                + ", after the entry time" * (values.shape[1] == 3)
                + "."
            )
        raise ValueError(
            "The event must be 1 or True, and 0 or False for a censored time, but y "
            f"has {event[row]:g}{place(y, (row, values.shape[1] - 1))}. Recode it, as "
            "in status == 2."
        )
    if not (event if weights is None else event * weights).any():
        raise Refusal("y has no events: every time is censored.")
    if isinstance(y, pd.DataFrame) and may_mark_no_event(str(y.columns[-1])):
        warnings.warn(
            f"In y's column {y.columns[-1]!r}, 1 or True is taken for an event. If it "
            'marks the censored rows, invert it. If not, rename it to "event".',
            stacklevel=8,
        )


def _with_ties(times: Floats) -> Floats:
    """Give one value to times that differ by rounding, as exit minus entry ages do."""
    distinct, place = np.unique(times.ravel(), return_inverse=True)
    sizes = np.maximum(np.abs(distinct), np.median(np.abs(distinct)))
    is_new = np.diff(distinct, prepend=-np.inf) > SAME_TIME * sizes
    tied: Floats = distinct[is_new][is_new.cumsum() - 1][place]
    return tied.reshape(times.shape)

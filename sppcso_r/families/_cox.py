"""Right-censored survival times. y has two columns: the time, and 1 for an event."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._util._errors import Refusal
from .._util._numbers import as_numbers, place, refuse_non_finite
from .._util._types import Floats, Indices, Mask
from ..tables._endpoints import may_mark_no_event
from ._family import Family, Response
from ._measures import Measure, ScoredRows, of_whole_fold
from ._partial_likelihood import PartialLikelihood, RiskSets

_FORMS = (
    "y must have two columns, time and event: an array, a DataFrame, scikit-survival's "
    "structured array, or R's Surv of right-censored times"
)
SAME_TIME = 1.5e-8  # times that differ by a smaller share are tied, as in R's coxph
# In scikit-survival's own data sets, True in these fields is an event.
_EVENT_FIELDS = ("cens", "censor")


def _deviances(rows: ScoredRows, etas: Floats) -> Floats:
    """What the test rows add to the deviance (Verweij and van Houwelingen)."""
    y, weights, n_test = rows
    whole, train = (
        weights[at:].sum()
        * PartialLikelihood(y[at:], weights[at:]).half_deviances(etas[:, at:])
        for at in (0, n_test)
    )
    return np.outer(2 * (whole - train) / weights[:n_test].sum(), np.ones(n_test))


def concordance(y: Floats, risks: Floats, weights: Floats) -> float:
    """Harrell's C, as survival::concordance gives it; NaN if no pair has an order."""
    sets = RiskSets(y, weights)
    events = np.flatnonzero(sets.event)
    ranks, n = stats.rankdata(risks[sets.order], "dense").astype(int), len(y) + 1
    outlived_by = sets.starts[sets.block[events]]  # so many rows come before its block
    lower = np.zeros(len(events))
    # Those rows are a few runs whose lengths are powers of two, each sorted by risk.
    for bit in range(n.bit_length()):
        keys = (np.arange(len(y)) >> bit) * n + ranks
        order = keys.argsort()
        keys, sums = keys[order], np.append(0, sets.weights[order].cumsum())
        run, own = ((outlived_by >> bit) - 1) * n, ranks[events]
        start, below, through = sums[keys.searchsorted([run, run + own, run + own + 1])]
        lower += ((outlived_by >> bit) & 1) * ((below + through) / 2 - start)
    pairs = sets.weights[events] @ np.append(0, sets.weights.cumsum())[outlived_by]
    return float(sets.weights[events] @ lower / pairs) if pairs else np.nan


_C_INDEX = partial(of_whole_fold, concordance)


class Cox(Family):
    name, description, loss = "cox", "survival", PartialLikelihood
    measures = (
        Measure("deviance", "deviance", _deviances),
        Measure("concordance", "Harrell's concordance", _C_INDEX, sign=-1),
    )
    compared = in_cv_results = ("deviance", "concordance")
    scale, ratio = "log hazard", "hazard"
    level_fault = "has no events, or is not at risk together with the other levels"

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        if fields := getattr(getattr(y, "dtype", None), "names", None):
            is_event = {name: bool(y.dtype[name] == bool) for name in fields}
            y = pd.DataFrame(y)[sorted(is_event, key=is_event.__getitem__)]
            y = y.rename(columns=dict.fromkeys(_EVENT_FIELDS, "event"))
        if len(shape := np.shape(y)) != 2 or shape[1] != 2:
            raise ValueError(f"{_FORMS}. It has shape {shape}.")
        values = as_numbers(y, "y").astype(float)
        refuse_non_finite(values, y, "y", allow_nan=False)
        time, event = values.T
        for row in np.flatnonzero(~np.isin(event, (0, 1)))[:1]:
            if np.isin(time, (0, 1)).all() or len(set(time)) <= 2 < len(set(event)):
                raise ValueError(
                    "Time and event seem to be swapped: the time comes first."
                )
            raise ValueError(
                "The event must be 1 or True, and 0 or False for a censored time, but "
                f"y has {event[row]:g}{place(y, (row, 1))}. Recode it, as in status == "
                "2."
            )
        for row in np.flatnonzero(time < 0)[:1]:
            raise ValueError(f"A time is negative: {time[row]:g}{place(y, (row, 0))}.")
        if not (event if weights is None else event * weights).any():
            raise Refusal("y has no events: every time is censored.")
        if isinstance(y, pd.DataFrame) and may_mark_no_event(str(y.columns[1])):
            warnings.warn(
                f"In y's column {y.columns[1]!r}, 1 or True is taken for an event. If "
                'it marks the censored rows, invert it. If not, rename it to "event".',
                stacklevel=6,
            )
        return Response(np.column_stack([_with_ties(time), event]), cls())

    @classmethod
    def claims(cls, y: Any) -> bool:
        fields = getattr(getattr(y, "dtype", None), "names", None)
        return bool(fields) or np.shape(y)[1:] == (2,)

    def strata(self, y: Floats) -> Floats:
        return y[:, 1]

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        return {"The set of events": y[:, 1] == 1}

    def finite_levels(self, y: Floats, codes: Indices, count: int) -> Mask:
        """Two levels can be compared if each is still at risk at the other's first
        event. Of the chains of such levels, the one with the most events counts.
        """
        (time, event), first, last = y.T, np.full(count, np.inf), np.zeros(count)
        np.minimum.at(first, codes, np.where(event == 1, time, np.inf))
        np.maximum.at(last, codes, time)
        order, chain = first.argsort(), np.zeros(count, int)
        is_apart = first[order][1:] > np.maximum.accumulate(last[order])[:-1]
        chain[order[1:]] = is_apart.cumsum()
        is_longest = chain == np.bincount(chain[codes], event).argmax()
        finite: Mask = is_longest & np.isfinite(first)
        return finite

    def scored_rows(self, train: Indices, test: Indices) -> Indices:
        return np.concatenate([test, train])

    def row_errors(self, y: Floats, eta: Floats, weights: Floats) -> Floats:
        """Each event's term in the partial likelihood of the test rows alone."""
        order = np.argsort(-y[:, 0])
        with np.errstate(invalid="ignore"):  # a failed fit predicts NaN
            at_risk = np.logaddexp.accumulate((eta + np.log(weights))[order])
        last = np.searchsorted(-y[order, 0], -y[:, 0], "right") - 1
        errors: Floats = 2 * y[:, 1] * (at_risk[last] - eta)
        return errors

    def risk_groups(self, ranks: Floats) -> Any:
        names = ["low risk", "middle risk", "high risk"]
        return pd.Categorical.from_codes((3 * ranks).astype(int), names)

    def glmnet_arguments(self, y: Floats) -> dict[str, Any]:
        """Only the order of the times matters, and glmnet refuses a time of 0.

        A censored row outlives the events at its time, which glmnet 4 can round away.
        """
        order = 2 * stats.rankdata(y[:, 0], "dense") - y[:, 1]
        return {"y": np.column_stack([order, y[:, 1]])}

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        """scikit-survival's form, which this package takes too."""
        pairs = np.empty(len(y), [("event", bool), ("time", float)])
        pairs["time"], pairs["event"] = y.T
        return pairs, {}


def _with_ties(times: Floats) -> Floats:
    """Give one value to times that differ by rounding, as exit minus entry ages do."""
    distinct, place = np.unique(times, return_inverse=True)
    sizes = np.maximum(distinct, np.median(distinct))
    is_new = np.diff(distinct, prepend=-np.inf) > SAME_TIME * sizes
    tied: Floats = distinct[is_new][is_new.cumsum() - 1][place]
    return tied

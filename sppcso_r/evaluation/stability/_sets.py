"""Gather near copies around a model's columns, and say how stable each set is."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._util._types import Floats, Indices, Mask
from ...inputs._data import Data
from ...matrix._design import Design
from ...matrix._storage import blocks
from .._refitting import selection_of
from .._rows import take_rows

NEAR_COPY = 0.9  # the least absolute correlation with the leader of a set
MOST_SETS = 1000  # a ridge model of p columns would otherwise cost p passes over X
_CORRELATIONS_HELD = 4_000_000
_COLUMNS = ["name", "leader", "members", "frequency", "effect"]
_MOST_RANGES = 4


def find_sets(
    design: Design, coef: Floats, selections: Mask, labels: Sequence[Any]
) -> pd.DataFrame:
    """`coef` is standardized as in `design`; `selections` has a row for each refit."""
    namer = SetNamer(labels, np.isfinite(design.penalty_factor))
    rows = [
        (
            namer.name(leader, members),
            labels[leader],
            [labels[column] for column in members],
            selections[:, members].any(axis=1).mean(),
            _effect(design, coef, members),
        )
        for leader, members in _gather(design, coef)
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
    table = table.astype({"frequency": float, "effect": float})
    table = table.sort_values("effect", ascending=False, kind="stable")
    return table.reset_index(drop=True)


def _gather(design: Design, coef: Floats) -> Iterator[tuple[int, Indices]]:
    """Yield each leader and its members. Several leaders share a pass over X."""
    is_free, n_sets = design.x_scale > 0, 0
    used = np.flatnonzero(coef)
    waiting = used[np.argsort(-np.abs(coef[used]), kind="stable")]
    batch = int(np.clip(_CORRELATIONS_HELD // design.p, 1, 64))
    while len(waiting := waiting[is_free[waiting]]):
        leaders = waiting[:batch]
        for leader, correlations in zip(leaders, _correlations(design, leaders)):
            if not is_free[leader]:
                continue
            is_member = is_free & (np.abs(correlations) >= NEAR_COPY)
            is_member[leader] = True
            is_free &= ~is_member
            yield int(leader), np.flatnonzero(is_member)
            if (n_sets := n_sets + 1) == MOST_SETS:
                return


def _correlations(design: Design, leaders: Indices) -> Floats:
    """Of each leader with all columns: weighted, and after the covariates."""
    X, rows = design.regression.X, design.rows
    weighted = design.standardized(leaders).T * (design.weights / design.n)
    vectors = np.zeros((len(leaders), X.shape[0]))
    vectors[:, rows] = weighted
    # The leaders are orthogonal to the intercept and the covariates, so the other
    # columns need only be scaled, and X can be read as it is stored.
    with np.errstate(all="ignore"):
        found: Floats = X.products(vectors) / design.x_scale
    far_from_zero = np.abs(design.x_mean) > 1e6 * design.x_scale
    delicate = np.flatnonzero((design.x_scale > 0) & (far_from_zero | ~X.is_finite))
    for some in blocks(len(delicate), design.n):
        found[:, delicate[some]] = weighted @ design.standardized(delicate[some])
    return found


def _effect(design: Design, coef: Floats, members: Indices) -> float:
    """The standard deviation of what the members add to the linear predictor."""
    used, total = members[coef[members] != 0], np.zeros(design.n)
    for some in blocks(len(used), design.n):
        total += design.standardized(used[some]) @ coef[used[some]]
    return float(np.sqrt(np.average(total**2, weights=design.weights)))


class SetNamer:
    """Only the `candidates` need be ordered numbers: a covariate has any label."""

    def __init__(self, labels: Sequence[Any], candidates: Mask) -> None:
        self._labels = labels
        try:
            numbers = np.array(
                [float(x) for x, kept in zip(labels, candidates) if kept]
            )
        except (TypeError, ValueError, OverflowError):
            self._direction = 0
        else:
            steps = np.diff(numbers)
            self._direction = 1 if (steps > 0).all() else -int((steps < 0).all())

    def name(self, leader: int, members: Indices) -> str:
        if not self._direction:
            others = f" and {len(members) - 1} more" if len(members) > 1 else ""
            return f"{self._labels[leader]}{others}"
        members = members[:: self._direction]
        runs = np.split(members, np.flatnonzero(np.abs(np.diff(members)) > 1) + 1)
        # The leader's run is always shown, and then the longest.
        ranked = sorted(runs, key=lambda run: (leader not in run, -len(run)))
        shown = sorted(ranked[:_MOST_RANGES], key=lambda r: int(r[0]) * self._direction)
        hidden = sum(map(len, ranked[_MOST_RANGES:]))
        ranges = ", ".join(map(self._range, shown))
        return f"{ranges} and {hidden} more" if hidden else ranges

    def _range(self, run: Indices) -> str:
        ends = [self._labels[at] for at in dict.fromkeys([run[0], run[-1]])]
        return "–".join(f"{x:.10g}" if isinstance(x, float) else str(x) for x in ends)


def standardized_coef(model: Any, data: Data, design: Design) -> Floats:
    """The coefficients of the columns of `design`.

    A model without coefficients in the units of X gets those of least squares on its
    selected columns, fitted to its own predictions. A mere selector's are fitted to y.
    """
    selected = selection_of(model, data)
    if len(own := np.ravel(getattr(model, "coef_", []))) == design.p:
        return np.where(selected, own * design.x_scale, 0.0)
    coef, columns = np.zeros(design.p), np.flatnonzero(selected)
    if len(columns):
        target = design.weighted(_linear_predictor(model, data, design))
        X = design.weighted(design.standardized(columns))
        coef[columns] = np.linalg.lstsq(X, target, rcond=None)[0]
    return coef


def _linear_predictor(model: Any, data: Data, design: Design) -> Floats:
    predict = getattr(model, data.family.linear_method, None)
    if predict is None:
        return design.y
    predictions: Floats = np.ravel(predict(take_rows(data, design.rows, model)))
    return predictions

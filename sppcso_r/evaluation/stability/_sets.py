"""Gather near copies around a model's columns, and say how stable each set is."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from ..._util._types import Floats, Indices, Mask
from ...estimators._base import LinearModel
from ...inputs._data import Data
from ...matrix._design import Design
from ...matrix._storage import blocks
from .._refitting import selection_of
from .._rows import take_rows
from ._set_names import SetNamer

NEAR_COPY = 0.9  # the least absolute correlation with the leader of a set
MOST_SETS = 1000  # a ridge model of p columns would otherwise cost p passes over X
_CORRELATIONS_HELD = 4_000_000
_COLUMNS = ["name", "leader", "members", "frequency", "effect"]
_SAMPLE, _MOST_TURNS = 500, 50  # columns, and turns of the power method


def find_sets(
    design: Design, coef: Floats, selections: Mask, labels: Sequence[Any]
) -> pd.DataFrame:
    """`coef` is standardized as in `design`; `selections` has a row for each refit."""
    namer = SetNamer(labels, np.isfinite(design.penalty_factor))
    shared = _dominant_component(design)
    rows = [
        (
            namer.name(leader, members),
            labels[leader],
            [labels[column] for column in members],
            selections[:, members].any(axis=1).mean(),
            _sd(design, _contribution(design, coef, members)),
        )
        for leader, members in _gather(design, coef, shared)
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object)
    table = table.astype({"frequency": float, "effect": float})
    table = table.sort_values("effect", ascending=False, kind="stable")
    table.attrs["without_first_component"] = bool(shared.any())
    return table.reset_index(drop=True)


def with_directions(
    sets: pd.DataFrame, design: Design, coef: Floats, labels: Sequence[Any]
) -> pd.DataFrame:
    """Say whether each leader `rises` with the response, and `raises` the prediction.

    `cancels` marks the sets whose effect is well above that of all sets together.
    """
    place = {label: at for at, label in enumerate(labels)}
    leaders = np.array([place[label] for label in sets["leader"]], int)
    whole = _sd(design, _contribution(design, coef, np.flatnonzero(coef)))
    described = sets.assign(
        rises=(design.weights * design.y) @ design.standardized(leaders) > 0,
        raises=coef[leaders] > 0,
        cancels=sets["effect"] > 1.5 * whole,
    )
    described.attrs = sets.attrs
    return described


def selected_share(model: LinearModel, design: Design) -> float | None:
    """How much of the predictions' variance the selected columns carry.

    They share their covariance with the background equally. Without one, it is None.
    """
    if not (others := np.flatnonzero(model._only_in_background)).size:
        return None
    coef = model.coef_ * design.x_scale
    selected = _contribution(design, coef, np.flatnonzero(model.support_))
    whole = selected + _contribution(design, coef, others)
    weighted = design.weights * whole
    return float(np.clip(weighted @ selected / (weighted @ whole), 0, 1))


def _dominant_component(design: Design) -> Floats:
    """Each column's correlation with the first principal component.

    All are 0 unless that holds over half their variance, as a spectrum's baseline does.
    """
    varying, root = np.flatnonzero(design.x_scale), np.sqrt(design.weights / design.n)
    if len(varying) < 2:
        return np.zeros(design.p)
    # On some columns first, which spares most tables the passes over all of X.
    some = design.standardized(varying[:: len(varying) // _SAMPLE + 1]) * root[:, None]
    shares, vectors = np.linalg.eigh(some.T @ some / some.shape[1])
    score = some @ vectors[:, -1] / root
    for _ in range(_MOST_TURNS if shares[-1] > 0.35 else 0):
        score /= _sd(design, score)
        found = np.where(design.x_scale > 0, _correlations(design, score[None])[0], 0)
        before, score = score, _contribution(design, found, varying)
        if _sd(design, score / _sd(design, score) - before) < 1e-6:
            break
    is_dominant = shares[-1] > 0.35 and found @ found > len(varying) / 2
    return found if is_dominant else np.zeros(design.p)


def _gather(
    design: Design, coef: Floats, shared: Floats
) -> Iterator[tuple[int, Indices]]:
    """Yield each leader and its members, by their correlation without `shared`."""
    left = np.sqrt(np.maximum(1 - shared**2, 1e-8))
    is_free, n_sets = design.x_scale > 0, 0
    used = np.flatnonzero(coef)
    waiting = used[np.argsort(-np.abs(coef[used]), kind="stable")]
    batch = int(np.clip(_CORRELATIONS_HELD // design.p, 1, 64))
    while len(waiting := waiting[is_free[waiting]]):
        leaders = waiting[:batch]  # these share a pass over X
        plain = _correlations(design, design.standardized(leaders).T)
        partial = (plain - np.outer(shared[leaders], shared)) / np.outer(
            left[leaders], left
        )
        # Exact copies stay together, even where the component is all that they hold.
        found = np.where(np.abs(plain) > 1 - 1e-9, plain, partial)
        for leader, correlations in zip(leaders, found):
            if not is_free[leader]:
                continue
            is_member = is_free & (np.abs(correlations) >= NEAR_COPY)
            is_member[leader] = True
            is_free &= ~is_member
            yield int(leader), np.flatnonzero(is_member)
            if (n_sets := n_sets + 1) == MOST_SETS:
                return


def _correlations(design: Design, leaders: Floats) -> Floats:
    """Of each standardized line with all columns: weighted, after the covariates."""
    X, rows = design.regression.X, design.rows
    weighted = leaders * (design.weights / design.n)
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


def _contribution(design: Design, coef: Floats, members: Indices) -> Floats:
    """What the members add to the linear predictor."""
    used, total = members[coef[members] != 0], np.zeros(design.n)
    for some in blocks(len(used), design.n):
        total += design.standardized(used[some]) @ coef[used[some]]
    return total


def _sd(design: Design, centred: Floats) -> float:
    return float(np.sqrt(np.average(centred**2, weights=design.weights)))


def standardized_coef(model: BaseEstimator, data: Data, design: Design) -> Floats:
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


def _linear_predictor(model: BaseEstimator, data: Data, design: Design) -> Floats:
    predict = getattr(model, data.family.linear_method, None)
    if predict is None:
        return design.y
    predictions: Floats = np.ravel(predict(take_rows(data, design.rows, model)))
    return predictions

"""Read the labels of a binary response, and check that they can be fitted."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._types import Floats
from ..core._logistic import LogisticLoss
from ..matrix._design import Design
from ..r._objects import is_r_na
from ..tuning._splits import Split
from ._arrays import place, refuse_non_finite
from ._containers import as_values
from ._covariates import Covariate
from ._data import Data, Response, as_vector
from ._parameters import POSITIVE


def binary_response(y: Any, weights: Floats | None, positive: Any = None) -> Response:
    """The case is `positive`, else the last in a categorical's or in sorted order."""
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = pd.Series(as_vector(y.to_numpy()), y.index, y.dtypes.iloc[0])
    values = as_vector(np.asarray(y))
    if values.dtype.kind == "f":
        refuse_non_finite(values, y, "y", allow_nan=False)
    if values.dtype.kind == "U" and not hasattr(y, "dtype"):  # a list's NaN became text
        _refuse_missing(np.asarray(y, dtype=object).ravel(), y)
    _refuse_missing(values, y)
    found = pd.unique(values if weights is None else values[weights > 0]).tolist()
    _refuse_other_counts(
        found, "" if weights is None else " among the rows with weight"
    )
    levels = getattr(getattr(y, "dtype", None), "categories", None)
    if levels is not None:
        found.sort(key=list(levels).index)
    else:
        found.sort(key=_sort_key)
    if (positive := as_values(positive)) is not None:
        if np.ndim(positive) or positive not in found:
            raise ValueError(f"positive is {positive!r}, but y has only {found}.")
        found.sort(key=lambda label: bool(label == positive))
    classes = np.array(found, dtype=values.dtype)
    return Response((values == classes[1]).astype(float), LogisticLoss(), classes)


def is_sorted(classes: Any) -> bool:
    """Whether two labels are in the order that scikit-learn takes for granted."""
    return bool(_sort_key(classes[0]) < _sort_key(classes[1]))


def _sort_key(label: Any) -> Any:
    return isinstance(label, str), label


def _refuse_missing(values: Any, y: Any) -> None:
    for row, value in enumerate(values.tolist()):
        if is_r_na(value) or pd.isna(value):
            raise ValueError(f"y has a missing label{place(y, (row,))}.")


def _refuse_other_counts(found: list[Any], where: str) -> None:
    if len(found) == 1:
        raise ValueError(f"y has only one class{where}, {found[0]!r}; it needs two.")
    if len(found) > 2 and any(isinstance(v, float) and v % 1 for v in found):
        raise ValueError(
            f"Unknown label type: y is continuous, with {len(found)} different values. "
            "A classifier needs two classes; SPPCSOCV fits a numeric response."
        )
    if len(found) > 2:
        listed = ", ".join(map(repr, found[:5])) + ", ..." * (len(found) > 5)
        raise ValueError(
            f"Only binary classification is supported. y has {len(found)} classes"
            f"{where}: {listed}. Keep the rows of two, or compare one with the rest."
        )


def weigh_classes(data: Data, class_weight: Any) -> Data:
    """Multiply the rows' weights by their class's, as scikit-learn does."""
    if class_weight is None:
        return data
    weights = np.ones(len(data.y)) if data.weights is None else data.weights
    codes, classes = data.y.astype(int), data.response.classes.tolist()
    if isinstance(class_weight, Mapping):
        for label in [label for label in class_weight if label not in classes]:
            raise ValueError(f"class_weight names {label!r}, but y has only {classes}.")
        factors = np.array(
            POSITIVE.many("class_weight", [class_weight.get(c, 1) for c in classes])
        )
    elif isinstance(class_weight, str) and class_weight == "balanced":
        factors = weights.sum() / (2 * np.bincount(codes, weights))
    else:
        raise ValueError(
            'class_weight must be None, "balanced" or a dictionary by class, not '
            f"{class_weight!r}."
        )
    return data._replace(weights=weights * factors[codes])


def check_folds(data: Data, splits: Sequence[Split]) -> None:
    """Every fold must train on both classes."""
    for code, label in enumerate(data.response.classes.tolist()):
        members = (data.y == code) & (data.weights is None or data.weights > 0)
        for number, (train, _) in enumerate(splits):
            if not members[train].any():
                raise ValueError(
                    f"The class {label!r} is too small for the folds: split {number} "
                    f"has none of its {members.sum()} rows to train on. Each class "
                    "needs rows, and groups, in two folds at least."
                )


def check_separation(covariates: Sequence[Covariate], design: Design) -> None:
    """Name the covariates that tell the classes apart without any other column."""
    is_case = design.regression.y[design.rows] == 1
    gaps = [_widest_gap(c.values[design.rows], is_case) for c in covariates]
    if covariates and np.abs(design.y).max() < 1e-6:
        alone = [c.name for c, gap in zip(covariates, gaps) if gap >= 0]
        names = ", ".join(map(repr, alone or [c.name for c in covariates]))
        raise ValueError(
            f"The classes are separated completely by the covariates alone ({names}), "
            "so nothing is left for the other columns to explain."
        )
    for covariate, gap in zip(covariates, gaps):
        if gap >= 0:
            warnings.warn(
                f"The covariate {covariate.name!r} separates some rows: one of its "
                "levels or ranges holds only one class. Its coefficient there has no "
                "finite estimate, and those rows do not inform the other columns.",
                stacklevel=5,
            )


def _widest_gap(values: Floats, is_case: Any) -> float:
    """Between the classes, over the columns; 0 where they touch, below if they mix."""
    values = values[:, np.fmax.reduce(values) > np.fmin.reduce(values)]
    cases, controls = values[is_case], values[~is_case]
    above = np.fmin.reduce(cases) - np.fmax.reduce(controls)
    below = np.fmin.reduce(controls) - np.fmax.reduce(cases)
    return float(np.fmax(above, below).max(initial=-np.inf))

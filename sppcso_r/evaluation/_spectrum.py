"""Tell whether the columns are a spectrum, and take its mean."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._util._types import Floats
from ..inputs._data import Data
from ..matrix._design import Design

_FEWEST_COLUMNS = 10
_SMOOTH = 0.5  # the least median correlation of neighbouring columns
_PAIRS = 100


def ordered_numbers(labels: Sequence[Any]) -> Floats | None:
    """Return the labels as numbers, if there are several and they rise or fall."""
    try:
        numbers = np.array([float(label) for label in labels])
    except (TypeError, ValueError, OverflowError):
        return None
    steps = np.diff(numbers)
    is_ordered = len(steps) and ((steps > 0).all() or (steps < 0).all())
    return numbers if is_ordered and np.isfinite(numbers).all() else None


def mean_spectrum(data: Data, design: Design) -> pd.Series | None:
    """Sorted identifiers are ordered numbers too, so neighbours must also be alike."""
    columns = np.setdiff1d(np.arange(design.p), [c.position for c in data.covariates])
    if data.names is None or len(columns) < _FEWEST_COLUMNS:
        return None
    labels = [data.names[at] for at in columns]
    if ordered_numbers(labels) is None:
        return None
    some = np.unique(np.linspace(0, len(columns) - 2, _PAIRS).astype(int))
    products = design.standardized(columns[some]) * design.standardized(
        columns[some + 1]
    )
    if np.median(np.average(products, axis=0, weights=design.weights)) < _SMOOTH:
        return None
    return pd.Series(design.x_mean[columns], labels)

"""Notice new rows that lie far outside the training data."""

import warnings
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from .._util._errors import ExtrapolationWarning
from .._util._types import Floats, Indices
from ..matrix._storage import as_dense, blocks

_FEWEST_FOR_A_COHORT = 10
_FAR_EXPOSURE = 100  # times the largest in training, or below the smallest


def column_ranges(X: Any, rows: Indices, columns: Indices) -> tuple[Floats, Floats]:
    """The least and the greatest value of some columns."""
    low, high = np.empty((2, len(columns)))
    for some in blocks(len(columns), X.shape[0]):
        block = as_dense(X[:, columns[some]])[rows]
        low[some], high[some] = np.fmin.reduce(block), np.fmax.reduce(block)
    return low, high


class RangeCheck:
    """Compares new rows of the columns that a model uses with their training ranges."""

    def __init__(self, model: BaseEstimator) -> None:
        used = model._used
        # An older file has no ranges.
        self._low, self._high = (
            vars(model).get(f"selected_{end}_", np.nan) for end in ("min", "max")
        )
        self._usual = 2 / (model.n_samples_ + 1)  # lies outside, in any distribution
        # Among thousands of columns some value is always wild. In the background it
        # counts only if it moves the prediction as much as all columns usually do.
        sizes, scales = np.abs(model.coef_[used]), model.x_scale_[used]
        with np.errstate(all="ignore"):
            far = np.hypot.reduce(sizes * scales, initial=0.0) / sizes
        self._harmless = np.where(model.support_[used], 0.0, far)
        self._shares: list[float] = []  # of each row's values, that lie outside
        self._is_far: list[bool] = []

    def add(self, values: Floats) -> None:
        if not values.size:
            return
        with np.errstate(all="ignore"):
            beyond = np.maximum(self._low - values, values - self._high)
            widths = beyond / (self._high - self._low)
        is_wild = (widths > 10) & (beyond > self._harmless)
        self._is_far += list(((widths > 0.5).mean(axis=1) > 0.5) | is_wild.any(axis=1))
        self._shares += list((widths > 1e-6).mean(axis=1))

    def warn(self) -> None:
        n, usual = len(self._shares), self._usual
        share = sum(self._shares) / max(n, 1)
        if n >= _FEWEST_FOR_A_COHORT and share > max(0.2, 4 * usual):
            found = (
                f"The new samples lie outside the training data: {share:.0%} of their "
                f"values in the model's predictors do, where {usual:.0%} is usual."
            )
        elif any(self._is_far):
            found = (
                f"{sum(self._is_far):,} of the {n:,} new samples lie far outside the "
                f"training data; the first is number {self._is_far.index(True) + 1:,}."
            )
        else:
            return
        warnings.warn(
            f"{found} Check the units, the normalization and the batch: the held-out "
            "error does not apply to such predictions.",
            ExtrapolationWarning,
            stacklevel=5,
        )


def warn_if_offset_outside(offset: Floats, low: float, high: float) -> None:
    """One exposure of 1, 1,000 or 100,000 for all rows asks for a rate, and passes."""
    is_far = np.maximum(low - offset, offset - high) > np.log(_FAR_EXPOSURE)
    digits = offset / np.log(10)
    if is_far.any() and not np.allclose(digits, np.clip(digits[0].round(), 0, 9)):
        warnings.warn(
            f"The offset is {offset[is_far][0]:.4g} in new sample number "
            f"{is_far.argmax() + 1:,}, but ran from {low:.4g} to {high:.4g} in "
            "training. It must be the logarithm of the exposure, in the same unit; in "
            "a command, --exposure takes that logarithm.",
            ExtrapolationWarning,
            stacklevel=5,
        )

"""Notice new rows that lie far outside the training data."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from .._util._errors import ExtrapolationWarning
from .._util._types import Floats, Indices
from ..matrix._storage import blocks

_FEWEST_FOR_A_COHORT = 10
_FAR_EXPOSURE = 100  # times the largest in training, or below the smallest


def column_ranges(X: Any, rows: Indices, columns: Indices) -> tuple[Floats, Floats]:
    """The least and the greatest value of some columns."""
    low, high = np.empty((2, len(columns)))
    for some in blocks(len(columns), X.shape[0]):
        block = X[:, columns[some]]
        block = (block.toarray() if sparse.issparse(block) else block)[rows]
        low[some], high[some] = np.fmin.reduce(block), np.fmax.reduce(block)
    return low, high


def warn_if_outside(values: Floats, low: Floats, high: Floats, n: int) -> None:
    """`values` are new rows of the selected columns, whose ranges came from n rows."""
    if not values.size:
        return
    with np.errstate(all="ignore"):
        widths_beyond = np.maximum(low - values, values - high) / (high - low)
    is_far = ((widths_beyond > 0.5).mean(axis=1) > 0.5) | (widths_beyond > 10).any(1)
    # Whatever the distribution, 2 in n + 1 values like the old fall outside.
    share, usual = (widths_beyond > 1e-6).mean(), 2 / (n + 1)
    if len(values) >= _FEWEST_FOR_A_COHORT and share > max(0.2, 4 * usual):
        found = (
            f"The new samples lie outside the training data: {share:.0%} of their "
            f"values in the selected predictors do, where {usual:.0%} is usual."
        )
    elif is_far.any():
        found = (
            f"{is_far.sum():,} of the {len(values):,} new samples lie far outside the "
            f"training data; the first is number {is_far.argmax() + 1:,}."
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

"""Step 1: centre each column and scale it to x'x/n = 1."""

from typing import Any

import numpy as np

from .._util._types import Floats

# What summing many thousand numbers can round off, as a share of their total.
ROUNDING = 1024 * 2.0**-52


def rounding_of(dtype: Any) -> float:
    """The share of a column's size within which it counts as constant."""
    precision = float(np.finfo(dtype).eps) if np.dtype(dtype).kind == "f" else 0.0
    return max(ROUNDING, 4 * precision)


def unit_of(values: Floats) -> Floats:
    """A power of two near each column's largest size.

    Dividing by it is exact, and keeps squares from overflowing or vanishing.
    """
    largest = np.fmax.reduce(np.abs(values), axis=0, initial=0.0)
    unit: Floats = np.ldexp(0.5, np.frexp(largest)[1])
    return unit


def moments(
    X: Floats, weights: Floats, centre: bool, rounding: Floats | float = ROUNDING
) -> tuple[Floats, Floats]:
    """Return each column's weighted mean and scale. A constant column has scale 0.

    Without `centre` the scale is the root mean square. NaN counts as the mean.
    """
    unit, shares = unit_of(X), weights / weights.sum()
    work = X / unit
    absent = np.isnan(work)
    present = np.maximum(shares @ ~absent, 1e-300) if absent.any() else 1.0
    work[absent] = 0.0
    mean = shares @ work / present
    work -= mean
    work[absent] = 0.0
    drift = shares @ work / present  # what the first sum rounded off
    mean += drift
    variance = shares @ np.square(work, out=work) - present * drift**2
    varies = variance > (rounding * mean) ** 2
    square = variance if centre else variance + mean**2
    return mean * unit, np.sqrt(np.where(varies, square, 0.0)) * unit


def standardize(X: Floats, mean: Floats, scale: Floats, centre: bool) -> Floats:
    """Apply `moments` to X in place, and return it. A constant column becomes 0."""
    if centre:
        X -= mean
    absent = np.isnan(X)
    if absent.any():
        np.copyto(X, 0.0 if centre else mean, where=absent)
    X /= np.where(scale > 0, scale, np.inf)
    return X

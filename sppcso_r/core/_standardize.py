"""Step 1: centre each column and scale it to x'x/n = 1."""

import numpy as np

from .._types import Floats

_EPS = np.finfo(float).eps


def unit_of(values: Floats) -> Floats:
    """A power of two near each column's largest size.

    Dividing by it is exact, and keeps squares from overflowing or vanishing.
    """
    largest = np.fmax.reduce(np.abs(values), axis=0, initial=0.0)
    unit: Floats = np.ldexp(0.5, np.frexp(largest)[1])
    return unit


def moments(X: Floats, centre: bool) -> tuple[Floats, Floats]:
    """Return each column's mean and scale. A constant column has scale 0.

    Without `centre` the scale is the root mean square. NaN counts as the mean.
    """
    high, low = np.fmax.reduce(X, axis=0), np.fmin.reduce(X, axis=0)
    unit = unit_of(np.stack([high, low]))
    varies = high / unit - low / unit > 2 * _EPS  # by more than rounding
    work = X / unit
    absent = np.isnan(work)
    count = len(X) - absent.sum(axis=0) if absent.any() else len(X)
    work[absent] = 0.0
    mean = work.sum(axis=0) / np.maximum(count, 1)
    work -= mean
    work[absent] = 0.0
    drift = work.sum(axis=0) / np.maximum(count, 1)  # what the first sum rounded off
    square = np.einsum("ij,ij->j", work, work) / len(X) - count / len(X) * drift**2
    mean += drift
    if not centre:
        square += mean**2
    return mean * unit, np.sqrt(np.where(varies, square, 0.0)) * unit


def standardize(X: Floats, mean: Floats, scale: Floats, centre: bool) -> Floats:
    """Apply `moments`. A constant column becomes 0."""
    work: Floats = X - mean if centre else X.copy()
    absent = np.isnan(work)
    if absent.any():
        np.copyto(work, 0.0 if centre else mean, where=absent)
    work /= np.where(scale > 0, scale, np.inf)
    return work

"""What standardizes each column of X: in one pass, where that is exact enough."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices
from ..core._standardize import moments, standardize
from ._storage import BLOCK, Storage, blocks

_EXPLAINED = 1e-10  # a column of which the covariates leave less counts as constant
_CANCELLATION = 64  # how much larger than their difference two plain sums may be


class Moments(NamedTuple):
    """A standardized column is ``(x - mean) / scale - basis @ loadings``."""

    mean: Floats
    scale: Floats
    loadings: Floats


def column_moments(
    X: Storage, rows: Indices, weights: Floats, basis: Floats, centre: bool
) -> Moments:
    """The moments of ``X[rows]``. `basis` holds the covariates on those rows."""
    n, p = len(rows), X.shape[1]
    if n * p <= BLOCK:
        values = np.ascontiguousarray(X.block(rows, slice(p)))  # to round in one way
        return _with_care(values, weights, basis, centre, X.rounding)
    with np.errstate(all="ignore"):
        found = _by_plain_sums(X, rows, weights, basis, centre)
    zeros = X.known_zeros(rows)
    found.scale[zeros] = found.loadings[:, zeros] = 0.0
    delicate = np.flatnonzero(np.isnan(found.scale))
    for some in blocks(len(delicate), n):
        columns = delicate[some]
        values, rounding = X.block(rows, columns), X.rounding[columns]
        careful = _with_care(values, weights, basis, centre, rounding)
        for whole, part in zip(found, careful):
            whole[..., columns] = part
    return found


def _with_care(
    X: Floats, weights: Floats, basis: Floats, centre: bool, rounding: Floats
) -> Moments:
    mean, scale = moments(X, weights, centre, rounding)
    loadings = np.zeros((basis.shape[1], X.shape[1]))
    if not len(loadings):
        return Moments(mean, scale, loadings)
    residual, shares = standardize(X, mean, scale, centre), weights / len(X)
    for _ in range(2):  # the second turn recovers what the first rounded off
        more = (basis.T * shares) @ residual
        residual -= basis @ more
        loadings += more
    left = np.sqrt(shares @ residual**2)
    left[(left < _EXPLAINED) | (left * scale <= rounding * np.hypot(mean, scale))] = 0
    return Moments(mean, scale * left, loadings / np.where(left > 0, left, np.inf))


def _by_plain_sums(
    X: Storage, rows: Indices, weights: Floats, basis: Floats, centre: bool
) -> Moments:
    """The scale is NaN where values are missing, extreme or nearly constant."""
    vectors = np.vstack([weights, basis.T * weights]) / len(rows)
    shift, products, square = X.sums(rows, vectors)
    mean, variance = shift + products[0], square - products[0] ** 2
    origin = mean if centre else 0.0
    loadings = products[1:] + np.outer(vectors[1:].sum(axis=1), shift - origin)
    total = variance + (mean - origin) ** 2
    left = total - np.einsum("kj,kj->j", loadings, loadings)
    plain = (variance > 1e-200) & (variance < 1e200)
    plain &= (_CANCELLATION * variance > square) & (_CANCELLATION * left > total)
    plain &= variance > (1e4 * X.rounding * mean) ** 2
    scale = np.where(plain, np.sqrt(left), np.nan)
    return Moments(mean, scale, loadings / scale)

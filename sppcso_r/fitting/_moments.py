"""Means and scales of a large array in one pass, where that is exact enough."""

import numpy as np

from .._types import Floats, Indices
from ..core._standardize import moments
from ._blocks import BLOCK, map_blocks, sum_tiles
from ._gather import gather

_SAMPLE = 16  # rows whose mean stands in for a column's, so that little cancels


def column_moments(
    X: Floats, rows: Indices, centre: bool, threads: int
) -> tuple[Floats, Floats]:
    """`moments` of ``X[rows]``, without that copy."""
    n, p = len(rows), X.shape[1]
    if n * p <= BLOCK:
        return moments(X[rows], centre)
    mean, scale = _by_plain_sums(X, rows, centre, threads)
    delicate = np.flatnonzero(np.isnan(scale))

    def with_care(block: slice) -> None:
        columns = delicate[block]
        mean[columns], scale[columns] = moments(gather(X, rows, columns), centre)

    map_blocks(with_care, len(delicate), n, threads)
    return mean, scale


def _by_plain_sums(
    X: Floats, rows: Indices, centre: bool, threads: int
) -> tuple[Floats, Floats]:
    """The scale is NaN where values are missing, extreme or nearly constant."""

    def sums(block: slice, columns: slice) -> Floats:
        work = gather(X, rows[block], columns)
        with np.errstate(all="ignore"):  # each thread has its own setting
            work -= shift[columns]
            return np.array([work.sum(axis=0), np.einsum("ij,ij->j", work, work)])

    with np.errstate(all="ignore"):
        sample = rows[:: -(-len(rows) // _SAMPLE)]
        shift = sum(X[row] for row in sample) / len(sample)
        drift, square = sum_tiles(sums, len(rows), X.shape[1], threads) / len(rows)
        mean, variance = shift + drift, square - drift**2
        plain = (variance > 1e-200) & (variance < 1e200) & (variance > square / 4)
        plain &= variance > (1e-10 * mean) ** 2
        scale = np.sqrt(variance if centre else variance + mean**2)
    return mean, np.where(plain, scale, np.nan)

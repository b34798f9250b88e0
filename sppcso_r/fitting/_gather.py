"""Copy some rows and columns of an array, along the way it lies in memory."""

from .._types import Floats, Indices


def gather(X: Floats, rows: Indices, columns: Indices | slice) -> Floats:
    if X.flags.c_contiguous:
        return _by_lines(X, rows, columns)
    return _by_lines(X.T, columns, rows).T


def _by_lines(X: Floats, lines: Indices | slice, cells: Indices | slice) -> Floats:
    if isinstance(cells, slice):
        return X[lines, cells]
    if isinstance(lines, slice):
        return X[lines].take(cells, axis=1)
    if 8 * len(cells) > X.shape[1]:
        return X.take(lines, axis=0).take(cells, axis=1)
    if 2 * len(lines) > len(X):
        return X.take(cells, axis=1).take(lines, axis=0)
    scattered: Floats = X[lines[:, None], cells]
    return scattered

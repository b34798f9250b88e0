"""The user's X, read where it lies. Only blocks of it ever become float64."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._util._types import Floats, Indices, Mask, cached_property
from ..core._standardize import rounding_of

_SAMPLE = 16  # rows whose mean stands in for a column's, so that little cancels
BLOCK = 200_000  # numbers in a temporary array
_PART = 2_000_000  # stored values to multiply at a time


class Storage(ABC):
    """`rounding` says for each column what its type cannot tell from a constant."""

    def __init__(self, array: Any, rounding: Floats | None = None) -> None:
        self.array = array
        self.shape: tuple[int, int] = array.shape
        own: Any = rounding_of(array.dtype) if rounding is None else rounding
        self.rounding: Floats = np.broadcast_to(own, self.shape[1])

    @property
    @abstractmethod
    def size(self) -> int:
        """Its memory, counted in float64 numbers."""

    @abstractmethod
    def block(self, rows: Indices, columns: Indices | slice) -> Floats:
        """A new dense array of some rows and columns."""

    @abstractmethod
    def products(self, vectors: Floats) -> Floats:
        """``vectors @ X``: one pass over X, however many vectors there are."""

    @abstractmethod
    def sums(self, rows: Indices, vectors: Floats) -> tuple[Floats, Floats, Floats]:
        """A shift, ``vectors @ D`` and ``vectors[0] @ D**2``: D is X[rows] - shift."""

    def known_zeros(self, rows: Indices) -> Mask:
        """Columns that are 0 in these rows, as far as that shows without a pass."""
        return np.zeros(self.shape[1], dtype=bool)

    @cached_property
    def is_finite(self) -> Mask:
        """For each column, whether it can be summed without NaN or overflow."""
        with np.errstate(all="ignore"):
            finite: Mask = np.isfinite(self.products(np.ones((1, self.shape[0])))[0])
        return finite


class DenseStorage(Storage):
    """An array of any real type, in memory or mapped from a file."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # joblib hands workers a memmap, on which each small operation is slow.
        vars(self).update(state, array=np.asarray(state["array"]))

    @property
    def size(self) -> int:
        return int(self.array.nbytes // 8)

    def block(self, rows: Indices, columns: Indices | slice) -> Floats:
        X = self.array
        if X.flags.f_contiguous:
            return _gather(X.T, columns, rows).astype(float, copy=False).T
        return _gather(X, rows, columns).astype(float, copy=False)

    def products(self, vectors: Floats) -> Floats:
        X = self.array
        if X.dtype == float and X.flags.forc:
            products: Floats = vectors @ X
            return products
        products = np.zeros((len(vectors), X.shape[1]))
        for rows, columns in self._tiles(len(X)):
            products[:, columns] += vectors[:, rows] @ X[rows, columns].astype(float)
        return products

    def sums(self, rows: Indices, vectors: Floats) -> tuple[Floats, Floats, Floats]:
        sample, p = rows[:: -(-len(rows) // _SAMPLE)], self.shape[1]
        shift = sum((self.array[row] for row in sample), np.zeros(p)) / len(sample)
        products, squares = np.zeros((len(vectors), p)), np.zeros(p)
        for some, columns in self._tiles(len(rows)):
            work = self.block(rows[some], columns)
            work -= shift[columns]
            products[:, columns] += vectors[:, some] @ work
            squares[columns] += vectors[0, some] @ np.square(work, out=work)
        return shift, products, squares

    def _tiles(self, n_rows: int) -> Iterator[tuple[slice, slice]]:
        for columns in blocks(self.shape[1], min(n_rows, BLOCK // 1000)):
            for rows in blocks(n_rows, min(self.shape[1], 1000)):
                yield rows, columns


def _gather(X: Any, rows: Indices | slice, columns: Indices | slice) -> Floats:
    """Copy in the order that is quickest for an array that is stored row by row."""
    taken: Floats
    if isinstance(columns, slice):
        taken = X[rows, columns]
    elif isinstance(rows, slice):
        taken = X[rows].take(columns, axis=1)
    elif not X.flags.c_contiguous:  # `take` would copy all of it first
        taken = X[rows[:, None], columns]
    elif 8 * len(columns) > X.shape[1]:
        taken = X.take(rows, axis=0).take(columns, axis=1)
    elif 2 * len(rows) > len(X):
        taken = X.take(columns, axis=1).take(rows, axis=0)
    else:
        taken = X[rows[:, None], columns]
    return taken


def as_dense(values: Any) -> Any:
    return values.toarray() if sparse.issparse(values) else values


def blocks(count: int, width: int, least: int = 8) -> list[slice]:
    """Slices that cover range(count), where an item has `width` numbers."""
    step = max(least, BLOCK // max(width, 1))
    return [slice(start, start + step) for start in range(0, count, step)]


class SparseStorage(Storage):
    """The array is in compressed columns, with no entry stored twice."""

    @property
    def size(self) -> int:
        return int(self.array.data.nbytes + self.array.indices.nbytes) // 8

    def block(self, rows: Indices, columns: Indices | slice) -> Floats:
        values: Floats = (
            self.array[:, columns][rows].toarray().astype(float, copy=False)
        )
        return values

    def products(self, vectors: Floats) -> Floats:
        products, sides = np.empty((len(vectors), self.shape[1])), vectors.T.copy()
        for columns, part in self._parts():
            products[:, columns] = (part @ sides).T
        return products

    def sums(self, rows: Indices, vectors: Floats) -> tuple[Floats, Floats, Floats]:
        spread = np.array([np.bincount(rows, v, self.shape[0]) for v in vectors])
        squares = [part.power(2) @ spread[0] for _, part in self._parts()]
        return np.zeros(self.shape[1]), self.products(spread), np.concatenate(squares)

    def known_zeros(self, rows: Indices) -> Mask:
        counts = np.bincount(rows, minlength=self.shape[0])
        sums = np.concatenate([abs(part) @ counts for _, part in self._parts()])
        zeros: Mask = sums == 0
        return zeros

    def _parts(self) -> Iterator[tuple[slice, Any]]:
        """Runs of columns, each as the rows of a sparse float64 matrix."""
        p = self.shape[1]
        step = max(p * _PART // max(self.array.nnz, 1), 1)
        for columns in (slice(start, start + step) for start in range(0, p, step)):
            yield columns, self.array[:, columns].T.astype(float, copy=False)

"""The columns that a run of solves is using, each read and multiplied out once."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from .._util._types import Floats, Indices
from ._matrix import Matrix

_SMALL = 100_000  # numbers in a matrix and its Gram matrix
_SPARE = 1.3  # room for columns to come, as a multiple of those in use


class WorkingSet:
    """A cache of a matrix's columns, with their Gram matrix and their X'y."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self._slot: Any = np.full(matrix.design.p, -1, dtype=np.int32)
        self._held: Indices = np.empty(0, np.intp)
        self.clear()

    def clear(self) -> None:
        """Free the cache. Columns are read again when they are next wanted."""
        self._slot[self._held] = -1
        self._held = np.empty(0, np.intp)
        self._vectors: Floats = np.empty((0, len(self.matrix.y)))
        self._gram: Floats = np.empty((0, 0))
        self._xty: Floats = np.empty(0)
        self._last = self._held, self._held  # one support is asked for several times

    def gram(self, wanted: Indices, first_row: int = 0) -> Floats:
        """X'X on the wanted columns, from `first_row` down, as a new array."""
        slots = self._slots(wanted)
        return self._gram.take(slots[first_row:], axis=0).take(slots, axis=1)

    def correlations(self, wanted: Indices) -> Floats:
        """The Gram matrix of what any background leaves of the wanted columns."""
        design = self.matrix.design
        if design.rotation is None or design.loss.is_quadratic:  # rotated already
            return self.gram(wanted)
        slots = self._slots(wanted)
        left: Floats = self._vectors[slots] @ design.rotation
        return left @ left.T

    def xty(self, wanted: Indices) -> Floats:
        slots = self._slots(wanted)
        return self._xty.take(slots)

    def combine(self, wanted: Indices, values: Floats) -> Floats:
        """The wanted columns times their coefficients."""
        slots = self._slots(wanted)
        spread = np.zeros(len(self._held))
        spread[slots] = values
        return spread @ self._vectors[: len(spread)]

    def correlate(self, wanted: Indices, residual: Floats) -> Floats:
        """X'r on the wanted columns."""
        slots, signed = self._slots(wanted), self.matrix.signed(residual)
        return (self._vectors[: len(self._held)] @ signed).take(slots)

    def _slots(self, wanted: Indices) -> Indices:
        if wanted is self._last[0]:
            return self._last[1]
        slots: Indices = self._slot.take(wanted)
        if slots.min(initial=0) < 0:
            new = wanted[slots < 0]
            if len(self._held) + len(new) > len(self._vectors):
                self._keep_only(wanted[slots >= 0], int(_SPARE * len(wanted)) + 48)
            self._add(new)
            slots = self._slot.take(wanted)
        self._last = wanted, slots
        return slots

    def _keep_only(self, kept: Indices, room: int) -> None:
        count, slots = len(kept), self._slot[kept]
        vectors, gram = np.empty((room, self._vectors.shape[1])), np.zeros((room, room))
        vectors[:count] = self._vectors[slots]
        gram[:count, :count] = self.gram(kept)
        self._slot[self._held] = -1
        self._slot[kept] = np.arange(count)
        self._held, self._vectors, self._gram = kept, vectors, gram
        self._xty = self._xty.take(slots)

    def _add(self, new: Indices) -> None:
        start, end = len(self._held), len(self._held) + len(new)
        self._held = np.concatenate([self._held, new])
        self._slot[new] = np.arange(start, end)
        self._vectors[start:end] = self.matrix.columns(new)
        signed = self.matrix.signed(self._vectors[start:end])
        self._xty = np.concatenate([self._xty, signed @ self.matrix.y])
        products = signed @ self._vectors[:end].T
        self._gram[start:end, :end] = products
        self._gram[:start, start:end] = products[:, :start].T


class _AllColumns(WorkingSet):
    """Holds every column in its own slot, which saves the bookkeeping."""

    def clear(self) -> None:
        if not len(self._held):
            super().clear()
            self._keep_only(self._held, len(self._slot))
            self._add(np.arange(len(self._slot)))

    def _slots(self, wanted: Indices) -> Indices:
        return wanted


def working_sets(matrix: Matrix) -> Iterator[WorkingSet]:
    """As many as are needed. A small matrix is read whole, and serves every solve."""
    p = matrix.design.p
    if p * (p + len(matrix.y)) <= _SMALL:
        return repeat(_AllColumns(matrix))
    return map(WorkingSet, repeat(matrix))

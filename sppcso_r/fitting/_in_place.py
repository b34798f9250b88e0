"""Standardized columns and their X'r/n, computed from the user's own array."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .._types import Floats, Indices
from ._blocks import map_blocks, slices
from ._design import Design
from ._threads import Chores, map_threads


class InPlaceReader:
    """Centres and scales after the product, where that is exact enough.

    Of the columns that are taken out, it keeps about `room` to hand out again.
    """

    def __init__(self, design: Design, room: int) -> None:
        self._kept: dict[int, Floats] = {}
        self._room = room
        self.design, scale = design, design.x_scale
        sums, chores = _plan_product(np.ones((1, len(design.X))), design.X)
        chores.finish(design.threads)
        with np.errstate(all="ignore"):
            plain = np.abs(design.x_mean) <= 200 * scale
            plain &= (scale > 1e-100) & (scale < 1e100)
            plain &= np.isfinite(sums[0])
        self._unread = np.flatnonzero(~plain)
        self._delicate = np.flatnonzero(~plain & (scale > 0))

    def take(self, columns: Indices) -> Floats:
        """The chosen columns over sqrt(n), each as a row."""
        design, kept = self.design, self._kept
        taken = np.empty((len(columns), design.n))
        found = [kept.get(column) for column in columns.tolist()]
        old = [at for at, row in enumerate(found) if row is not None]
        new = np.flatnonzero([row is None for row in found])
        if old:
            taken[old] = [found[at] for at in old]

        def read(block: slice) -> None:
            at = new[block]
            taken[at] = design.standardized(columns[at]).T / np.sqrt(design.n)

        map_blocks(read, len(new), design.n, design.threads)
        if len(kept) + len(new) <= self._room:
            kept.update(zip(columns[new].tolist(), taken[new]))
        return taken

    def on_all_rows(self, residuals: Floats) -> Floats:
        """Held-out rows get weight 0, which costs less than copying the others."""
        design = self.design
        scaled = residuals / design.y_unit
        if design.centre:
            scaled -= scaled.mean(axis=1, keepdims=True)
        return np.array([np.bincount(design.rows, r, len(design.X)) for r in scaled])

    def finish(self, products: Floats, residuals: Floats) -> Floats:
        design = self.design
        with np.errstate(all="ignore"):
            products /= design.x_scale
        products[:, self._unread] = 0.0

        def standardize_first(block: slice) -> None:
            columns = self._delicate[block]
            X = design.standardized(columns)
            products[:, columns] = residuals / design.y_unit @ X

        map_blocks(standardize_first, len(self._delicate), design.n, design.threads)
        products *= design.y_unit / np.sqrt(design.n)
        return products


class InPlacePass:
    """Serves the residuals of several folds of one X. Its `chores` are the pass."""

    def __init__(self, requests: Sequence[tuple[InPlaceReader, Floats]]) -> None:
        self._requests, self._design = requests, requests[0][0].design
        stacked = np.vstack([reader.on_all_rows(rows) for reader, rows in requests])
        self._products, self.chores = _plan_product(stacked, self._design.X)

    def products(self) -> list[Floats]:
        self.chores.finish(self._design.threads)
        ends = np.cumsum([len(rows) for _, rows in self._requests])
        parts = np.split(self._products, ends[:-1])

        def finish(number: int) -> Floats:
            reader, residuals = self._requests[number]
            return reader.finish(parts[number], residuals)

        return map_threads(finish, range(len(parts)), self._design.threads)


def _plan_product(rows: Floats, X: Floats) -> tuple[Floats, Chores]:
    """An array, and the chores that fill it with ``rows @ X``."""
    count = len(rows)
    if count > 2:  # OpenBLAS can take longer over 15 rows than over 24
        rows = np.vstack([rows, np.zeros((-count % 4, len(X)))])
    products = np.empty((len(rows), X.shape[1]))

    def multiply(block: slice) -> None:
        with np.errstate(all="ignore"):
            np.matmul(rows, X[:, block], out=products[:, block])

    # These blocks are views, so they can be large.
    blocks = slices(X.shape[1], len(X) // 6, least=8)
    return products[:count], Chores(partial(multiply, block) for block in blocks)

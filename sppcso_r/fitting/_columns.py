"""A design's columns in the form that makes a solver's two operations cheap."""

import numpy as np

from .._types import Floats, Indices
from ._blocks import map_blocks
from ._design import Design
from ._in_place import InPlacePass, InPlaceReader
from ._lapack import merge_triangles, triangle
from ._mapped import PlainOnArrival
from ._threads import Chores, map_threads
from ._twins import Twins

_COPY_LIMIT = 1_000_000  # numbers that a design may copy; five folds' worth in all


class Columns(PlainOnArrival):
    """Standardized columns and y, over sqrt(n), so that a product is X'X/n.

    Small data are copied. Tall data are rotated into p + 1 rows, which keeps every
    inner product. Other data are read in place. Of equal columns, one takes part.
    """

    def __init__(self, design: Design, n_folds: int = 1) -> None:
        self.design = design
        self.y: Floats = design.y / np.sqrt(design.n)
        self._copy: Floats | None = None
        self._reader: InPlaceReader | None = None
        if design.is_tall:
            self._compress_rows()
        elif design.n * design.p * max(n_folds / 5, 1) <= _COPY_LIMIT:
            self._copy = np.ascontiguousarray(design.standardized().T)
            self._copy /= np.sqrt(design.n)
        else:
            self._reader = InPlaceReader(design, room=design.p // (2 * n_folds))
        self._idle = np.flatnonzero(design.x_scale == 0)
        # A fixed direction with no pattern: equal columns project alike on it.
        probe = np.random.default_rng(0).standard_normal(len(self.y))
        xty, projection = self.correlate(np.stack([self.y, probe]))
        self.twins = Twins(design, projection, xty)
        self._idle = np.union1d(self._idle, self.twins.followers)
        xty[self._idle] = 0.0
        self.lambda_max = float(np.abs(xty).max())

    def take(self, columns: Indices) -> Floats:
        """The chosen columns, each as a row."""
        if self._copy is not None:
            return self._copy.take(columns, axis=0)
        assert self._reader is not None
        return self._reader.take(columns)

    @property
    def size(self) -> int:
        """The numbers that `correlate` passes over."""
        return self.design.X.size if self._copy is None else self._copy.size

    @property
    def is_in_place(self) -> bool:
        return self._copy is None

    @property
    def is_large(self) -> bool:
        """Whether `correlate` gains from being given many residuals at once."""
        return self.is_in_place or self.size > 200_000

    def correlate(self, residuals: Floats) -> Floats:
        """X'r/n for all p columns, for one residual or for each row of many."""
        if self._copy is not None:
            return self._silence(residuals @ self._copy.T)
        (products,) = Pass({self: np.atleast_2d(residuals)}).products()
        return products.reshape(*residuals.shape[:-1], -1)

    def _silence(self, products: Floats) -> Floats:
        """Constant columns and followers never enter."""
        if len(self._idle):
            products[..., self._idle] = 0.0
        return products

    def _compress_rows(self) -> None:
        design = self.design

        def compress(block: slice) -> Floats:
            rows = design.rows[block]
            both = np.empty((len(rows), design.p + 1), order="F")
            both[:, :-1] = design.standardized(rows=rows)
            both[:, -1] = design.y[block] / design.y_unit
            return triangle(both)

        parts = map_blocks(compress, design.n, design.p, design.threads, 8 * design.p)
        while len(parts) > 1:
            pairs = list(zip(parts[::2], parts[1::2]))
            merged = map_threads(lambda p: merge_triangles(*p), pairs, design.threads)
            parts = merged + parts[2 * len(pairs) :]
        rotated = parts[0] / np.sqrt(design.n)
        self._copy = np.ascontiguousarray(rotated[:, :-1].T)
        self.y = rotated[:, -1] * design.y_unit


class Pass:
    """`Columns.correlate` for several folds of one X, each with rows of residuals.

    Any thread may do its `chores` before the products are wanted.
    """

    def __init__(self, requests: dict[Columns, Floats]) -> None:
        self._requests = requests
        readers = [(c._reader, rows) for c, rows in requests.items() if c._reader]
        self._in_place = InPlacePass(readers) if readers else None
        self.chores = self._in_place.chores if self._in_place else Chores()

    def products(self) -> list[Floats]:
        requests = self._requests
        read = iter(self._in_place.products() if self._in_place else ())
        copies = [(c, rows) for c, rows in requests.items() if not c._reader]
        threads = min((c.design.threads for c, _ in copies), default=1)
        copied = iter(map_threads(lambda c: c[0].correlate(c[1]), copies, threads))
        return [c._silence(next(read)) if c._reader else next(copied) for c in requests]

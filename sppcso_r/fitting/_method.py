"""What cross-validation needs to know about a method."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from .._types import Floats, Indices
from ._blocks import map_blocks
from ._columns import Columns
from ._design import Design
from ._grid import Grid
from ._mapped import PlainOnArrival
from ._problem import Solution

Point = tuple[int, int]  # a setting's number, and a lam's
Setting = dict[str, Any]


class Path(NamedTuple):
    """Standardized coefficients on `support`, a row for each lam that was reached."""

    support: Indices
    values: Floats


class Fold(PlainOnArrival):
    """One split: its standardized training rows, and the rows to judge it on."""

    def __init__(self, design: Design, y: Floats, test: Indices, unit: float) -> None:
        self.design, self.test, self._unit = design, test, unit
        self._y_test = y[test] - design.y_mean
        self.columns: Columns | None = None
        self.known: dict[Point, Solution] = {}

    def knowing(self, points: set[Point]) -> "Fold":
        """The same fold with fewer solutions, which is quicker to send to a worker."""
        other = copy(self)
        other.known = {point: self.known[point] for point in points & self.known.keys()}
        return other

    def judge(self, path: Path) -> Floats:
        """For each lam: the sum of squared errors, of their squares, and the size."""
        values = path.values.T / self._unit

        def sums(block: slice) -> Floats:
            X = self.design.standardized(path.support, self.test[block])
            errors = (self._y_test[block, None] / self._unit - X @ values) ** 2
            return np.array([errors.sum(axis=0), (errors**2).sum(axis=0)])

        parts = map_blocks(sums, len(self.test), max(values.shape), self.design.threads)
        sizes = np.count_nonzero(path.values, axis=1)
        scores: Floats = np.column_stack([*np.sum(parts, axis=0), sizes])
        return scores


class Scores(NamedTuple):
    """`Fold.judge` for each point, NaN where it failed; and solutions to remember."""

    table: Floats
    learnt: dict[Point, Solution]


class Method(ABC):
    """A family of fits: a path of lam for each setting."""

    settings: Sequence[Setting]
    steps_per_decade = 33
    first_decades = 3
    most_columns_per_row = np.inf  # the grid grows no further once fits are this dense

    def grid(self, design: Design) -> Grid:
        tops = self.largest_lambdas(design)
        return Grid.open_ended(tops, self.steps_per_decade, self.first_decades)

    def largest_lambdas(self, design: Design) -> Floats:
        """For each setting, the smallest lam that selects nothing."""
        return np.array([design.lambda_max / s.get("mixing", 1) for s in self.settings])

    def prepare(self, fold: Fold, n_folds: int) -> None:
        """Work out what all of a fold's fits share."""

    def divide(self, points: Sequence[Point], parts: int) -> list[list[Point]]:
        """Cut one fold's work into parts that share little."""
        settings = sorted({setting for setting, _ in points})
        groups = [settings[part::parts] for part in range(parts)]
        return [[p for p in points if p[0] in group] for group in groups if group]

    def needs(self, known: Iterable[Point], points: Sequence[Point]) -> set[Point]:
        """Which of a fold's known solutions the fits of `points` start from."""
        return set()

    @abstractmethod
    def score(
        self, folds: Sequence[Fold], lambdas: Floats, points: Sequence[Point]
    ) -> list[Scores]:
        """Fit each point on each fold. `lambdas` has a row for each setting."""


def path_of(solutions: Sequence[Solution]) -> Path:
    """Lay solutions side by side, on the union of their supports."""
    supports = [solution.support for solution in solutions]
    support, at = np.unique(np.concatenate(supports), return_inverse=True)
    values = np.zeros((len(solutions), len(support)))
    row = np.repeat(np.arange(len(solutions)), [len(s) for s in supports])
    values[row, at] = np.concatenate([solution.values for solution in solutions])
    return Path(support, values)

"""Many fits of a method whose second Lasso is built from a first, by shortcuts.

Each solve starts from a neighbouring grid point's answer, and is certified like any.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._types import Floats
from ..core._shrinkage import cutoff_value
from ._batch import Steps, run_together
from ._certify import certify
from ._columns import Columns
from ._method import Fold, Method, Point, Scores, Setting, path_of
from ._problem import NOTHING, ComponentPenalty, Penalty, Problem, Solution, Spectrum

LASSO = -1  # stands in a point for the first stage, which all settings share
_LONGEST_STEP = 3.0  # a guess from a lam further off than this factor is no help

Known = dict[Point, Solution]


class TwoStageMethod(Method):
    """`closeness` lists the settings from the one most like the Lasso to the least."""

    steps_per_decade = 20

    def __init__(
        self, settings: Sequence[Setting], closeness: Iterable[int], solver: str
    ) -> None:
        self.settings, self.solver = settings, solver
        self._rank = {setting: rank for rank, setting in enumerate([LASSO, *closeness])}

    @abstractmethod
    def penalties(
        self, columns: Columns, lasso: Solution
    ) -> Callable[[Setting], Penalty]:
        """Do the work that all settings share at one Lasso solution."""

    def prepare(self, fold: Fold, n_folds: int) -> None:
        fold.columns = Columns(fold.design, n_folds)

    def divide(self, points: Sequence[Point], parts: int) -> list[list[Point]]:
        levels = sorted({level for _, level in points})
        groups = [set(levels[part::parts]) for part in range(parts)]
        return [[p for p in points if p[1] in group] for group in groups if group]

    def score(
        self, folds: Sequence[Fold], lambdas: Floats, points: Sequence[Point]
    ) -> list[Scores]:
        designs = [fold.columns for fold in folds if fold.columns is not None]
        known = [dict(fold.known) for fold in folds]
        self.solve(designs, known, lambdas[0], points)
        scores = []
        for fold, columns, solved in zip(folds, designs, known):
            shared = [solved[p].shared(columns) for p in points]
            tables = [
                fold.judge(path_of(shared[start : start + 100]))
                for start in range(0, len(shared), 100)
            ]
            learnt = {p: solved[p] for p in solved if p not in fold.known}
            scores.append(Scores(np.vstack(tables), learnt))
        return scores

    def solve(
        self,
        designs: Sequence[Columns],
        known: Sequence[Known],
        lambdas: Floats,
        points: Sequence[Point],
    ) -> None:
        """Add the points, and the Lasso at their lambdas, to each design's `known`."""
        wanted: dict[int, list[int]] = {}
        for setting, level in sorted(points, key=lambda p: (p[1], self._rank[p[0]])):
            wanted.setdefault(level, []).append(setting)
        pairs = list(zip(designs, known))
        run_together(self.solver, (_lassos(*pair, lambdas, wanted) for pair in pairs))
        tasks = (
            self._second_stages(*pair, lambdas, level, settings)
            for pair in pairs
            for level, settings in wanted.items()
        )
        run_together(self.solver, tasks, width=_width(designs[0]))

    def _second_stages(
        self,
        columns: Columns,
        known: Known,
        lambdas: Floats,
        level: int,
        settings: list[int],
    ) -> Steps[None]:
        penalty = self.penalties(columns, known[LASSO, level])
        for setting in settings:
            problem = Problem(columns, lambdas[level], penalty(self.settings[setting]))
            guess = known[self._neighbour(known, setting, level)]
            known[setting, level] = yield from certify(problem, guess)

    def _neighbour(self, known: Known, setting: int, level: int) -> Point:
        """The solved point whose support should be most like this one's."""
        rank = self._rank
        other = min(
            (s for s in rank if (s, level) in known),
            key=lambda s: abs(rank[s] - rank[setting]),
        )
        if abs(rank[other] - rank[setting]) > 1:
            for step in (-1, 1, -2, 2, -3, 3, -4, 4, -5, 5):
                if (setting, level + step) in known:
                    return setting, level + step
        return other, level


def _lassos(
    columns: Columns, known: Known, lambdas: Floats, levels: Iterable[int]
) -> Steps[None]:
    for level in levels:
        if (LASSO, level) in known:
            continue
        solved = [other for setting, other in known if setting == LASSO]
        lam, start, guess = lambdas[level], columns.lambda_max, NOTHING
        if solved:
            nearest = min(solved, key=lambda other: abs(other - level))
            start, guess = min(start, lambdas[nearest]), known[LASSO, nearest]
        while start > _LONGEST_STEP * lam and start > 1e-8 * columns.lambda_max:
            start /= _LONGEST_STEP
            guess = yield from certify(Problem(columns, start), guess)
        known[LASSO, level] = yield from certify(Problem(columns, lam), guess)


def _width(columns: Columns) -> int:
    """How many solves may be under way: each holds a few squares and a gradient."""
    design = columns.design
    each = 12 * min(design.n, design.p) ** 2 + 3 * design.p
    return int(np.clip(max(5e6, design.X.size / 2) // each, 2, 64))


class SPPCSOMethod(TwoStageMethod):
    """Settings are pairs of theta and cutoff."""

    first_decades = 2

    def __init__(self, settings: Sequence[Setting], n_rows: int, solver: str) -> None:
        self.cutoffs = np.array([cutoff_value(s["cutoff"], n_rows) for s in settings])
        self.thetas = np.array([s["theta"] for s in settings])
        super().__init__(settings, np.lexsort((-self.thetas, self.cutoffs)), solver)

    def penalties(
        self, columns: Columns, lasso: Solution
    ) -> Callable[[Setting], Penalty]:
        basis, n = Spectrum(columns, lasso.support), columns.design.n
        return lambda s: ComponentPenalty(
            basis, s["theta"], cutoff_value(s["cutoff"], n)
        )

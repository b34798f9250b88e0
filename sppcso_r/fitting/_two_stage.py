"""Many fits of a method whose second Lasso is built from a first, by shortcuts.

Each solve starts from a neighbouring grid point's answer, and is certified like any.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._types import Floats
from ..core._shrinkage import cutoff_value
from ._batch import Steps, Task, run_apart, run_together
from ._certify import certify
from ._columns import Columns
from ._method import Fold, Method, Point, Scores, Setting, path_of
from ._problem import NOTHING, ComponentPenalty, Penalty, Problem, Solution, Spectrum
from ._working_set import WorkingSet

LASSO = -1  # stands in a point for the first stage, which all settings share
_LONGEST_STEP = 3.0  # a guess from a lam further off than this factor is no help
_WORTH_THREADS = 150  # columns; threads on smaller solves only pass the GIL around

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
        self, working: WorkingSet, lasso: Solution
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
        threads = designs[0].design.threads if designs[0].is_large else 1
        lassos = [Task(_lassos(*pair, lambdas, wanted)) for pair in pairs]
        run_together(self.solver, lassos, threads)

        light, heavy = [], []
        for level, settings in wanted.items():
            for columns, solved in pairs:
                steps = self._second_stages(columns, solved, dict(solved), lambdas, level, settings)
                share = _share(columns, solved[LASSO, level])
                (light if share < 1 / 4 else heavy).append(Task(steps, share))
        most = max(len(solved[LASSO, at].support) for solved in known for at in wanted)
        run_together(self.solver, light, threads if most >= _WORTH_THREADS else 1)
        run_apart(self.solver, (task.steps for task in reversed(heavy)), threads)

    def _second_stages(
        self,
        columns: Columns,
        known: Known,
        seen: Known,
        lambdas: Floats,
        level: int,
        settings: list[int],
    ) -> Steps[None]:
        """Guesses come from `seen`, a copy that other threads' timing cannot change."""
        working = WorkingSet(columns)
        penalty = self.penalties(working, seen[LASSO, level])
        for setting in settings:
            problem = Problem(working, lambdas[level], penalty(self.settings[setting]))
            guess = seen[self._neighbour(seen, setting, level)]
            solution = yield from certify(problem, guess)
            known[setting, level] = seen[setting, level] = solution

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
    working = WorkingSet(columns)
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
            guess = yield from certify(Problem(working, start), guess)
        known[LASSO, level] = yield from certify(Problem(working, lam), guess)


def _share(columns: Columns, lasso: Solution) -> float:
    """A second stage holds its columns, a few squares of them, and gradients."""
    design, size = columns.design, len(lasso.support)
    held = size * (1.5 * len(columns.y) + 9 * size) + 3 * design.p
    return float(np.clip(held / max(5e6, design.X.size), 1 / 64, 1 / 2))


class SPPCSOMethod(TwoStageMethod):
    """Settings are pairs of theta and cutoff."""

    first_decades = 2

    def __init__(self, settings: Sequence[Setting], n_rows: int, solver: str) -> None:
        self.cutoffs = np.array([cutoff_value(s["cutoff"], n_rows) for s in settings])
        self.thetas = np.array([s["theta"] for s in settings])
        super().__init__(settings, np.lexsort((-self.thetas, self.cutoffs)), solver)

    def penalties(
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], Penalty]:
        basis, n = Spectrum(working, lasso.support), working.columns.design.n
        return lambda s: ComponentPenalty(
            basis, s["theta"], cutoff_value(s["cutoff"], n)
        )

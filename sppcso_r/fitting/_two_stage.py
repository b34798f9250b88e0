"""Many fits of a method whose second Lasso is built from a first, by shortcuts.

Each solve starts from a neighbouring grid point's answer, and is certified like any.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._types import Floats
from ..core._shrinkage import cutoff_value
from ._batch import run_all
from ._certify import certify
from ._columns import Columns
from ._guesses import LASSO, Guesses, plan_guesses
from ._method import Fold, Method, Point, Scores, Setting, path_of
from ._problem import NOTHING, ComponentPenalty, Penalty, Problem, Solution, Spectrum
from ._task import Steps, Task
from ._working_set import WorkingSet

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
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], Penalty]:
        """Do the work that all settings share at one Lasso solution."""

    def prepare(self, fold: Fold, n_folds: int) -> None:
        fold.columns = Columns(fold.design, n_folds)

    def divide(self, points: Sequence[Point], parts: int) -> list[list[Point]]:
        levels = sorted({level for _, level in points})
        groups = [set(levels[part::parts]) for part in range(parts)]
        return [[p for p in points if p[1] in group] for group in groups if group]

    def needs(self, known: Iterable[Point], points: Sequence[Point]) -> set[Point]:
        return plan_guesses(known, points, self._rank).points()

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
        guesses = plan_guesses(known[0], points, self._rank)
        pairs = list(zip(designs, known))
        threads = designs[0].design.threads
        # Only a Lasso that another starts from must be solved ahead.
        origins = set(guesses.lassos.values())
        if ahead := [level for level in guesses.lassos if level in origins]:
            chains = (
                Task(
                    _lassos(columns, solved, lambdas, ahead, guesses),
                    columns,
                    _size(solved, ahead[0], guesses),
                )
                for columns, solved in pairs
            )
            run_all(self.solver, chains, threads)
        levels = (
            Task(
                self._one_level(columns, solved, lambdas, level, guesses),
                columns,
                _size(solved, level, guesses),
            )
            for level in guesses.by_level
            for columns, solved in pairs
        )
        run_all(self.solver, levels, threads)

    def _one_level(
        self,
        columns: Columns,
        known: Known,
        lambdas: Floats,
        level: int,
        guesses: Guesses,
    ) -> Steps[None]:
        working = WorkingSet(columns)
        if (LASSO, level) not in known:
            yield from _lasso(working, known, lambdas, level, guesses.lassos[level])
        penalty = self.penalties(working, known[LASSO, level])
        for setting, start in guesses.by_level[level].items():
            problem = Problem(working, lambdas[level], penalty(self.settings[setting]))
            known[setting, level] = yield from certify(problem, known[start])


def _lassos(
    columns: Columns, known: Known, lambdas: Floats, levels: list[int], guesses: Guesses
) -> Steps[None]:
    working = WorkingSet(columns)
    for level in levels:
        yield from _lasso(working, known, lambdas, level, guesses.lassos[level])


def _lasso(
    working: WorkingSet, known: Known, lambdas: Floats, level: int, nearest: int | None
) -> Steps[None]:
    top = working.columns.lambda_max
    lam, start, guess = lambdas[level], top, NOTHING
    if nearest is not None:
        start, guess = min(top, lambdas[nearest]), known[LASSO, nearest]
    while start > _LONGEST_STEP * lam and start > 1e-8 * top:
        start /= _LONGEST_STEP
        guess = yield from certify(Problem(working, start), guess)
    known[LASSO, level] = yield from certify(Problem(working, lam), guess)


def _size(known: Known, level: int, guesses: Guesses) -> int:
    """The support of a level's Lasso, or of the one that it will start from."""
    source = level if (LASSO, level) in known else guesses.lassos[level]
    return 0 if source is None else len(known[LASSO, source].support)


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

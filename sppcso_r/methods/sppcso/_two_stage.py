"""A method whose second Lasso has a quadratic penalty that is built from a first."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import EMPTY, Path, Solution
from ...matrix._working_set import WorkingSet, working_sets
from ...solver._batch import Steps, Task, run_all, run_alone
from ...solver._lasso import solve_afresh, solve_from
from ...solver._newton import minimize
from ...solver._problem import Problem, QuadraticPenalty
from .._method import Method, Point, Setting, TrainingSet
from ._warm_starts import LASSO, WarmStarts, plan_warm_starts

_LONGEST_STEP = 3.0  # a start from a lam further off than this factor is no help
_LARGE = 5_000_000  # numbers in X, from which passes over it take most of the time
_PATH_LENGTH = 100  # solutions to lay side by side at a time

Solved = dict[Point, Solution]


class TwoStageMethod(Method):
    """`closeness` lists the settings from the one most like the Lasso to the least."""

    package: str
    steps_per_decade = 20

    def __init__(
        self, settings: Sequence[Setting], closeness: Iterable[int], solver: str
    ) -> None:
        self.settings, self.package = settings, solver
        self._rank = {setting: rank for rank, setting in enumerate([LASSO, *closeness])}

    @abstractmethod
    def penalties(
        self, working: WorkingSet, lasso: Solution
    ) -> Callable[[Setting], QuadraticPenalty]:
        """Do the work that all settings share at one Lasso solution."""

    def stages(
        self, working: WorkingSet, setting: Setting, lam: float
    ) -> tuple[Solution, Solution]:
        """One fit by the paper's route: picasso on (X, y), then on (X*, y*)."""
        lasso = fit_afresh(self.package, Problem(working, lam))
        problem = Problem(working, lam, self.penalties(working, lasso)(setting))
        return lasso, fit_afresh(self.package, problem, lasso).resting_on(lasso)

    def fit(
        self, training: TrainingSet, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        _, final = self.stages(WorkingSet(training.matrix), setting, lambdas[level])
        return training.matrix.duplicates.share(final)

    def gains_from_threads(self, design: Design) -> bool:
        return design.regression.X.size >= _LARGE

    def prepare(self, training: TrainingSet) -> None:
        _ = training.matrix

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        self.solve(folds, lambdas[0], points)
        for number, fold in enumerate(folds):
            for start in range(0, len(points), _PATH_LENGTH):
                some = points[start : start + _PATH_LENGTH]
                models = self.models(fold, lambdas[0], some)
                shared = map(fold.matrix.duplicates.share, models)
                yield number, some, Path.of(list(shared))

    def models(
        self, fold: TrainingSet, lambdas: Floats, points: Sequence[Point]
    ) -> list[Solution]:
        """The models at points that are solved."""
        return [fold.solved[point] for point in points]

    def solve(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> None:
        """Add the points, and the Lasso at their lambdas, to each fold's `solved`.

        Each solve starts from a neighbouring point's answer, and is certified like any.
        """
        plan = plan_warm_starts(folds[0].solved, points, self._rank)
        caches, numbers = [working_sets(f.matrix) for f in folds], range(len(folds))

        def task(fold: int, levels: list[int], both: bool) -> Task:
            working, solved = next(caches[fold]), folds[fold].solved
            start = plan.lassos.get(levels[0], levels[0])
            size = 0 if start is None else len(solved[LASSO, start].support)
            steps = self._solve_levels(working, solved, lambdas, levels, plan, both)
            return Task(steps, working, size)

        # Only a Lasso that another starts from must be solved ahead of the rest.
        if ahead := [level for level in plan.lassos if level in plan.lassos.values()]:
            run_all(self.package, (task(fold, ahead, False) for fold in numbers))
        levels = plan.second_stages
        run_all(self.package, (task(f, [k], True) for k in levels for f in numbers))

    def _solve_levels(
        self,
        working: WorkingSet,
        solved: Solved,
        lambdas: Floats,
        levels: list[int],
        plan: WarmStarts,
        both_stages: bool,
    ) -> Steps[None]:
        for level in levels:
            if (LASSO, level) not in solved:
                yield from _lasso(working, solved, lambdas, level, plan.lassos[level])
            if both_stages:
                lasso = solved[LASSO, level]
                penalty = self.penalties(working, lasso)
                for number, start in plan.second_stages[level].items():
                    setting = self.settings[number]
                    problem = Problem(working, lambdas[level], penalty(setting))
                    final = yield from minimize(problem, solved[start], solve_from)
                    solved[number, level] = final.resting_on(lasso)


def fit_afresh(solver: str, problem: Problem, guess: Solution = EMPTY) -> Solution:
    return run_alone(solver, minimize(problem, guess, solve_afresh))


def _lasso(
    working: WorkingSet, solved: Solved, lambdas: Floats, level: int, start: int | None
) -> Steps[None]:
    top = working.matrix.lambda_max
    lam, above, guess = lambdas[level], top, EMPTY
    if start is not None:
        above, guess = min(top, lambdas[start]), solved[LASSO, start]
    while above > _LONGEST_STEP * lam and above > 1e-8 * top:
        above /= _LONGEST_STEP
        guess = yield from minimize(Problem(working, above), guess, solve_from)
    solved[LASSO, level] = yield from minimize(Problem(working, lam), guess, solve_from)

"""A method whose second Lasso has a quadratic penalty that is built from a first."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import EMPTY, Path, Solution
from ...matrix._working_set import WorkingSet, working_sets
from ...solver._batch import Steps, Task, run_all, run_alone
from ...solver._lasso import solve_afresh, solve_from
from ...solver._newton import minimize
from ...solver._problem import Problem, QuadraticPenalty
from .._method import Fit, Lambdas, Method, Point, Settings, TrainingSet
from ._warm_starts import LASSO, plan_warm_starts
from ._workspace import Stage, Workspace

_LONGEST_JUMP = 3.0  # a start from a lam further off than this factor is no help
_LARGE = 5_000_000  # numbers in X, from which passes over it take most of the time
_PATH_LENGTH = 100  # solutions to lay side by side at a time

Solved = dict[Point, Solution]


class TwoStageMethod(Method):
    """Further `stages` may follow. Each runs if the setting of its name is not 0.

    A solution is kept under the settings that have acted on it, so that candidates
    share all that they can. `plain_candidates` are those of the second Lasso.
    """

    package: str
    steps_per_decade = 20
    stages: ClassVar[Mapping[str, Stage]] = {}

    def __init__(self, candidates: Sequence[Settings], solver: str) -> None:
        self.candidates, self.package = candidates, solver
        self._routes = {settings: self._route(settings) for settings in candidates}
        self.plain_candidates = list(dict.fromkeys(map(self.plain, candidates)))
        self._by_distance = sorted(self.plain_candidates, key=self.distance_from_lasso)

    @abstractmethod
    def penalty(
        self, space: Workspace, lasso: Solution, settings: Settings
    ) -> QuadraticPenalty:
        """The second Lasso's further term."""

    @abstractmethod
    def distance_from_lasso(self, settings: Settings) -> tuple[float, ...]:
        """A key to sort by, so that each solve can start from a similar one."""

    def learnt(
        self, space: Workspace, lasso: Solution, settings: Settings
    ) -> dict[str, Any]:
        """What the estimator shows of the first Lasso."""
        return {}

    def plain(self, settings: Settings) -> Settings:
        """The settings without those of the further stages."""
        return Settings({k: v for k, v in settings.items() if k not in self.stages})

    def _route(self, settings: Settings) -> list[Settings]:
        """The keys of a fit's solutions: the second Lasso's, and then each stage's."""
        route = [self.plain(settings)]
        for name in filter(settings.get, self.stages):
            route.append(Settings(route[-1], **{name: settings[name]}))
        return route

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        """The paper's route: picasso on (X, y), and then on (X*, y*)."""
        lam = float(lambdas[point.step])
        space = Workspace(WorkingSet(whole.matrix), lam, solve_afresh)
        lasso = lasso_afresh(self.package, space.working, lam)
        first, route = Point(LASSO, point.step), self._routes[point.settings]
        solved = {first: lasso}
        steps = self._after_lasso(space, solved, first, {route[0]: first}, [point])
        run_alone(self.package, steps)
        model = whole.matrix.duplicates.share(solved[Point(route[-1], point.step)])
        return Fit(lam, model, self.learnt(space, lasso, point.settings))

    def gains_from_threads(self, design: Design) -> bool:
        return design.regression.X.size >= _LARGE

    def prepare(self, training: TrainingSet) -> TrainingSet:
        _ = training.matrix
        return training

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        self.solve(folds, lambdas[self.candidates[0]], points)
        for number, fold in enumerate(folds):
            for start in range(0, len(points), _PATH_LENGTH):
                some = points[start : start + _PATH_LENGTH]
                yield number, some, Path.of([self.model(fold, point) for point in some])

    def model(self, fold: TrainingSet, point: Point) -> Solution:
        """The model at a point that is solved."""
        last = Point(self._routes[point.settings][-1], point.step)
        return fold.matrix.duplicates.share(fold.solved[last])

    def solve(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> None:
        """Add the points, and the Lasso at their lambdas, to each fold's `solved`.

        Each solve starts from a neighbouring point's answer, and is certified like any.
        """
        plain = {Point(self._routes[settings][0], step) for settings, step in points}
        plan = plan_warm_starts(folds[0].solved, plain, self._by_distance)
        caches, numbers = [working_sets(f.matrix) for f in folds], range(len(folds))
        by_step: dict[int, list[Point]] = {}
        for point in sorted(points, key=lambda point: point.step):
            by_step.setdefault(point.step, []).append(point)

        def work(
            working: WorkingSet, solved: Solved, steps: list[int], goes_on: bool
        ) -> Steps[None]:
            for step in steps:
                if (first := Point(LASSO, step)) not in solved:
                    yield from _lasso(working, solved, lambdas, step, plan.lassos[step])
                if goes_on:
                    space = Workspace(working, lambdas[step], solve_from)
                    starts, here = plan.second_lassos.get(step, {}), by_step[step]
                    yield from self._after_lasso(space, solved, first, starts, here)

        def task(fold: int, steps: list[int], goes_on: bool) -> Task:
            working, solved = next(caches[fold]), folds[fold].solved
            start = plan.lassos.get(steps[0], steps[0])
            size = 0 if start is None else len(solved[Point(LASSO, start)].support)
            return Task(work(working, solved, steps, goes_on), working, size)

        # Only a Lasso that another starts from must be solved ahead of the rest.
        if ahead := [step for step in plan.lassos if step in plan.lassos.values()]:
            run_all(self.package, (task(fold, ahead, False) for fold in numbers))
        run_all(self.package, (task(f, [k], True) for k in by_step for f in numbers))

    def _after_lasso(
        self,
        space: Workspace,
        solved: Solved,
        first: Point,
        starts: Mapping[Settings, Point],
        points: Iterable[Point],
    ) -> Steps[None]:
        """Solve some second Lassos from their `starts`, and then the points' stages."""
        lasso, step = solved[first], first.step
        for settings, start in starts.items():
            penalty = self.penalty(space, lasso, settings)
            problem = Problem(space.working, space.lam, penalty)
            second = yield from minimize(problem, solved[start], space.solve)
            solved[Point(settings, step)] = second.resting_on(lasso)
        for route in (self._routes[point.settings] for point in points):
            for before, after in zip(route, route[1:]):
                if Point(after, step) not in solved:
                    stage, fit = self.stages[[*after][-1]], solved[Point(before, step)]
                    solved[Point(after, step)] = yield from stage(space, fit, after)


def lasso_afresh(solver: str, working: WorkingSet, lam: float) -> Solution:
    return run_alone(solver, minimize(Problem(working, lam), EMPTY, solve_afresh))


def _lasso(
    working: WorkingSet, solved: Solved, lambdas: Floats, step: int, start: int | None
) -> Steps[None]:
    """Solve the first Lasso at a step, in short jumps from the one at `start`."""
    top = working.matrix.lambda_max
    lam, above, guess = lambdas[step], top, EMPTY
    if start is not None:
        above, guess = min(top, lambdas[start]), solved[Point(LASSO, start)]
    while above > _LONGEST_JUMP * lam and above > 1e-8 * top:
        above /= _LONGEST_JUMP
        guess = yield from minimize(Problem(working, above), guess, solve_from)
    lasso = yield from minimize(Problem(working, lam), guess, solve_from)
    solved[Point(LASSO, step)] = lasso

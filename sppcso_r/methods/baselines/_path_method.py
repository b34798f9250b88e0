"""A method whose solver takes a dense copy of X, and returns a whole path of lam."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._util._types import Floats, Indices
from ...core._certificate import kkt_excess, kkt_violation, rounding_error
from ...matrix._design import Design
from ...matrix._solution import Path, Solution
from .._method import Fit, Lambdas, Method, Point, Settings, TrainingSet

PathSolver = Callable[[Settings, Floats], Path]

_LARGEST_EXPANSION = 100_000_000  # numbers that a dense copy may have beyond X's own


class Limits(NamedTuple):
    """The R package's own convergence threshold and iteration limit."""

    tol: float
    max_sweeps: int


class PathMethod(Method):
    has_cheap_tail = False  # whether the smallest lambdas add little to a path's time

    def __init__(self, candidates: Sequence[Settings]) -> None:
        self.candidates = candidates

    @abstractmethod
    def path_solver(self, design: Design) -> PathSolver:
        """Do the work that all settings share, and return a function that fits one."""

    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        asked: dict[Settings, list[int]] = {}
        for settings, step in sorted(points, key=lambda point: point.step):
            asked.setdefault(settings, []).append(step)
        for number, fold in enumerate(folds):
            solver = cache(partial(self.path_solver, fold.design))
            for settings, steps in asked.items():
                some = [Point(settings, step) for step in steps]
                if all(point in fold.solved for point in some):
                    yield number, some, Path.of([fold.solved[point] for point in some])
                    continue
                # No solver resumes a path, so each starts from its largest lam. Once
                # the grid grows, a cheap rest is solved too, for when it grows again.
                grows, end = steps[0] > 0 and len(steps) > 1, steps[-1] + 1
                stop = None if grows and self.has_cheap_tail else end
                path = solver()(settings, lambdas[settings][:stop])
                for step in range(end, len(path.values)):
                    fold.solved[Point(settings, step)] = path.take([step]).last()
                reached = [step for step in steps if step < len(path.values)]
                yield number, some[: len(reached)], path.take(reached)

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        lam, solve = lambdas[point.step], self.path_solver(whole.design)
        return Fit(lam, solve(point.settings, np.array([lam])).last())


class Reached(NamedTuple):
    """R's coefficients: a column for each lam that it reached.

    A path may end, as when two classes are separated; `beyond_end` counts the lambdas
    that were left then. One that is short because its sweeps ran out has not ended.
    """

    beta: Floats
    beyond_end: int = 0


class DenseCopy:
    """A design's varying columns, as R's packages take them.

    Least squares has its weights and its unpenalized columns worked into X, and a y
    near 1. Any other loss keeps them apart, in `weights` and `free`. A model holds the
    coefficients of `free`, and then those of X.
    """

    def __init__(self, design: Design) -> None:
        self.design, self.unit = design, design.y_unit
        self.columns: Indices = np.flatnonzero(design.x_scale > 0)
        size = design.n * len(self.columns)
        if size > design.regression.X.size + _LARGEST_EXPANSION:
            raise ValueError(
                "This comparison method needs a dense copy of X, which would take "
                f"{size * 8e-9:.1f} GB. SPPCSO and SACE read X in place. If there is "
                "room for the copy, pass X as a dense float64 array."
            )
        self.X = np.asfortranarray(design.weighted(design.standardized(self.columns)))
        self.y: Floats = design.weighted(design.y) / self.unit
        sizes = np.abs(self.gradient(None)) / design.penalty_factor[self.columns]
        self.lambda_max = self.unit * float(sizes.max(initial=0))
        self.free, self.weights = np.empty((design.n, 0)), np.ones(design.n)
        self.null_coef, self.intercept = np.empty(0), False
        if not design.loss.is_quadratic:
            self.X /= np.sqrt(design.weights)[:, None]
            self.y, self.weights = design.loss.y, design.weights
            self.free, self.null_coef = design.unpenalized(), design.null_coef
            self.intercept = design.regression.intercept

    @property
    def null(self) -> Floats:
        return np.append(self.null_coef, np.zeros(self.X.shape[1]))

    def follow(self, solve: Callable[[], Any], lambdas: Floats, top: float) -> Reached:
        """The models that `solve` gets from R. From `top` up, nothing is selected."""
        if lambdas[-1] >= top:
            return Reached(np.tile(self.null[:, None], len(lambdas)))
        reply = solve()
        beta, count = reply["beta"], reply["beta"].shape[1]
        beta[:, lambdas[:count] >= top] = self.null[:, None]
        return Reached(beta, 0 if reply["ran_out"][0] else len(lambdas) - count)

    def gradient(self, b: Floats | None) -> Floats:
        residual = self.y if b is None else self.y - self.X @ b
        gradient: Floats = residual @ self.X / len(self.y)
        return gradient

    def path(self, beta: Floats, beyond_end: int = 0) -> Path:
        """Beyond the end of a path its last model stands, as in cv.glmnet."""
        if beyond_end:
            last = beta[:, -1] if beta.size else self.null
            beta = np.column_stack([beta, np.tile(last[:, None], beyond_end)])
        free, beta = np.vsplit(beta, [len(self.null_coef)])
        used = beta.any(axis=1)
        shifts = list(free.T - self.null_coef) if len(free) else ()
        return Path(self.columns[used], beta[used].T * self.unit, shift=shifts)

    def solution(
        self, b: Floats, gradient: Floats, slope: Floats, lam: float
    ) -> Solution:
        """Certify `b`: a penalty with this slope must balance the gradient."""
        excess = kkt_excess(gradient, b, slope)
        violation = kkt_violation(excess, lam, rounding_error(1.0, b))
        return Solution(self.columns[b != 0], b[b != 0] * self.unit, violation)


def approach(lambdas: Floats, step: int, top: float) -> Floats:
    """The path down to ``lambdas[step]``. A lone lam is led up to from `top`."""
    if len(lambdas) > 1 or lambdas[0] >= top:
        return lambdas[: step + 1]
    count = min(np.log10(top) - np.log10(lambdas[0]), 10) * Method.steps_per_decade
    return np.geomspace(top, lambdas[0], int(np.ceil(count)) + 1)

"""A method whose solver returns a whole path of lam at a time."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Floats, Indices
from ...core._certificate import kkt_violation, rounding_error
from .._design import Design
from .._method import Fold, Method, Path, Point, Scores, Setting
from .._problem import Solution

Paths = Callable[[Setting, Floats], Path]


class Limits(NamedTuple):
    """The R package's own convergence threshold and iteration limit."""

    tol: float
    max_sweeps: int


class PathMethod(Method):
    package: str | None = None

    def __init__(self, settings: Sequence[Setting]) -> None:
        self.settings = settings

    @abstractmethod
    def paths(self, design: Design) -> Paths:
        """Do the work that all settings share, and return a function that fits one."""

    def fit(
        self, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        """The final model, at ``lambdas[level]``."""
        path = self.paths(design)(setting, lambdas[level : level + 1])
        return solution_of(last_of(path, design.p))

    def score(
        self, folds: Sequence[Fold], lambdas: Floats, points: Sequence[Point]
    ) -> list[Scores]:
        settings, levels = np.transpose(points)
        scores = []
        for fold in folds:
            table = np.full((len(points), 3), np.nan)
            solve = self.paths(fold.design)
            for setting in np.unique(settings):
                # No solver resumes a path, so each starts from its largest lam.
                mine = settings == setting
                wanted = lambdas[setting, : levels[mine].max() + 1]
                judged = fold.judge(solve(self.settings[setting], wanted))
                reached = mine & (levels < len(judged))
                table[reached] = judged[levels[reached]]
            scores.append(Scores(table, {}))
        return scores


class Sent:
    """A design as it goes to R: its varying columns, and y in a unit near 1."""

    def __init__(self, design: Design) -> None:
        self.columns: Indices = np.flatnonzero(design.x_scale > 0)
        self.X = np.asfortranarray(design.standardized(self.columns))
        self.unit = design.y_unit
        self.y: Floats = design.y / self.unit
        self.lambda_max = self.unit * float(np.abs(self.gradient(None)).max(initial=0))

    def gradient(self, b: Floats | None) -> Floats:
        residual = self.y if b is None else self.y - self.X @ b
        gradient: Floats = residual @ self.X / len(self.y)
        return gradient

    def path(self, beta: Floats) -> Path:
        """From R's matrix, which has a column for each lam."""
        used = beta.any(axis=1)
        return Path(self.columns[used], beta[used].T * self.unit)

    def solution(
        self, b: Floats, gradient: Floats, slope: Floats, lam: float
    ) -> Solution:
        """Certify `b`: a penalty with this slope must balance the gradient."""
        excess = np.where(
            b != 0, np.abs(gradient - slope * np.sign(b)), np.abs(gradient) - slope
        )
        violation = kkt_violation(excess, lam, rounding_error(1.0, b))
        return Solution(self.columns[b != 0], b[b != 0] * self.unit, violation)


def last_of(path: Path, p: int) -> Floats:
    values = np.zeros(p)
    if len(path.values):
        values[path.support] = path.values[-1]
    return values


def solution_of(values: Floats) -> Solution:
    return Solution(np.flatnonzero(values), values[values != 0])


def approach(lambdas: Floats, level: int, top: float) -> Floats:
    """The path down to ``lambdas[level]``. A lone lam is led up to from `top`."""
    if len(lambdas) > 1 or lambdas[0] >= top:
        return lambdas[: level + 1]
    steps = min(np.log10(top) - np.log10(lambdas[0]), 10) * Method.steps_per_decade
    return np.geomspace(top, lambdas[0], int(np.ceil(steps)) + 1)

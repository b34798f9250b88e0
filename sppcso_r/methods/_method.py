"""What tuning needs to know about a method."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._util._types import Floats, cached_property
from ..matrix._background import BackgroundDesign
from ..matrix._components import PrincipalComponents
from ..matrix._design import Design
from ..matrix._forms import matrix_for
from ..matrix._matrix import Matrix
from ..matrix._solution import Path, Solution


class Settings(dict[str, Any]):
    """The parameters of a fit other than lam. They serve as keys, and never change."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Point(NamedTuple):
    """A fit on the grid. `step` counts its settings' lambdas from the largest down."""

    settings: Settings
    step: int


Lambdas = Mapping[Settings, Floats]


class Fit(NamedTuple):
    """A model of all rows. `learnt` holds further attributes for the estimator."""

    lam: float
    solution: Solution
    learnt: Mapping[str, Any] = {}


@dataclass
class TrainingSet:
    """The training rows of one of `n_folds`, and what has been solved on them."""

    design: Design
    n_folds: int = 1
    solved: dict[Point, Solution] = field(default_factory=dict)

    @cached_property
    def matrix(self) -> Matrix:
        return matrix_for(self.design, self.n_folds)

    @cached_property
    def components(self) -> PrincipalComponents:
        return PrincipalComponents(self.design)

    def with_background(self, h: float) -> "TrainingSet":
        design = BackgroundDesign(self.design, self.components, h)
        return TrainingSet(design, self.n_folds)


class Method(ABC):
    """A family of fits: a path of lam for each of its `candidates`."""

    candidates: Sequence[Settings]
    package: str | None = None  # R's, if one solves

    # The default grid, which grows from its first decades until fits are too dense.
    steps_per_decade, first_decades = 33, 3
    most_columns_per_row = np.inf

    def all_lambdas(self, design: Design) -> Floats | None:
        """The whole range of a lam that has no units, to try in place of that grid."""
        return None

    def gains_from_threads(self, design: Design) -> bool:
        """Whether more cores serve better as BLAS threads than as workers for folds."""
        return False

    def prepare(self, training: TrainingSet) -> TrainingSet:
        """The rows as the fits need them, with what those share worked out."""
        return training

    @abstractmethod
    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Lambdas, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        """Fit each point on each fold.

        Yield a fold's number, some points and their fits. Points that fail are absent.
        """

    @abstractmethod
    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        """The certified model at a point. `lambdas` are those of its settings."""

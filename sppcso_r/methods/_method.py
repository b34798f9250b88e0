"""What tuning needs to know about a method."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._util._types import Floats, cached_property
from ..matrix._design import Design
from ..matrix._forms import matrix_for
from ..matrix._matrix import Matrix
from ..matrix._solution import Path, Solution

Setting = dict[str, Any]  # the parameters other than lam
Point = tuple[int, int]  # a setting's number, and a level: the number of a lam


@dataclass
class TrainingSet:
    """The training rows of one of `n_folds`, and what has been solved on them."""

    design: Design
    n_folds: int = 1
    solved: dict[Point, Solution] = field(default_factory=dict)

    @cached_property
    def matrix(self) -> Matrix:
        return matrix_for(self.design, self.n_folds)


class Method(ABC):
    """A family of fits: a path of lam for each of its `settings`."""

    settings: Sequence[Setting]
    package: str | None = None  # R's, if one solves

    # The default grid, which grows from its first decades until fits are too dense.
    steps_per_decade, first_decades = 33, 3
    most_columns_per_row = np.inf

    def all_lambdas(self, design: Design) -> Floats | None:
        """The whole range of a lam that has no units, to try in place of that grid."""
        return None

    def largest_lambdas(self, training: TrainingSet) -> Floats:
        """For each setting, the smallest lam that selects nothing."""
        top = training.matrix.lambda_max
        return np.array([top / setting.get("mixing", 1) for setting in self.settings])

    def gains_from_threads(self, design: Design) -> bool:
        """Whether more cores serve better as BLAS threads than as workers for folds."""
        return False

    def prepare(self, training: TrainingSet) -> None:
        """Work out what a fold's fits share, before it goes to a worker."""

    @abstractmethod
    def paths(
        self, folds: Sequence[TrainingSet], lambdas: Floats, points: Sequence[Point]
    ) -> Iterator[tuple[int, Sequence[Point], Path]]:
        """Fit each point on each fold; `lambdas` has a row for each setting.

        Yield a fold's number, some points and their fits. Points that fail are absent.
        """

    @abstractmethod
    def fit(
        self, training: TrainingSet, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        """The certified model at ``lambdas[level]``."""

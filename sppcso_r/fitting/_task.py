"""A solve is a generator. It yields what it needs, and is sent the answer."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

from .._types import Floats
from ..r._lasso import LassoProblem
from ._columns import Columns
from ._design import LARGE
from ._working_set import WorkingSet

T = TypeVar("T")

_WORTH_A_THREAD = 200  # columns; threads on smaller solves only pass the GIL around
_HEAVY = 1 / 4  # of X; beside a solve that holds this much, a pass costs little


class Correlation(NamedTuple):
    """A request for X'r/n, from a fit of `size` columns."""

    working: WorkingSet
    residual: Floats
    size: int


Steps = Generator[Correlation | LassoProblem, Floats, T]


class Task(NamedTuple):
    """A solve with about `size` columns. Once under way, it waits on a `request`."""

    steps: Steps[None]
    columns: Columns
    size: int
    request: Correlation | None = None

    @property
    def held(self) -> float:
        """Numbers in memory: its columns, a few squares of them, and gradients."""
        columns, size = self.columns, self.size
        return size * (1.5 * len(columns.y) + 9 * size) + 3 * columns.design.p

    @property
    def share(self) -> float:
        """Of the memory that all may hold at once."""
        return self.held / max(LARGE, self.columns.size)

    @property
    def is_worth_a_thread(self) -> bool:
        return self.size >= _WORTH_A_THREAD

    @property
    def is_heavy(self) -> bool:
        return self.is_worth_a_thread and self.held >= _HEAVY * self.columns.size

    def pause(self) -> None:
        if self.request:
            self.request.working.clear()


def resume(
    steps: Steps[None], answer: Floats | None
) -> Correlation | LassoProblem | None:
    try:
        return next(steps) if answer is None else steps.send(answer)
    except StopIteration:
        return None

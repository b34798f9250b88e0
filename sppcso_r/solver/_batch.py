"""Run many solves side by side, so that they share trips into R and passes over X.

A solve is a generator. It yields what it needs, and is sent the answer.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from .._util._types import Floats
from ..matrix._matrix import Matrix, correlate_together
from ..matrix._working_set import WorkingSet
from ..r._lasso import LassoCall, solve_lassos
from ._joining import solve_joined

T = TypeVar("T")

_MOST_AT_ONCE = 64  # a longer pass costs no less for each
_MEMORY = 5_000_000, 20_000_000  # numbers that they may hold: as many as X, within this


class Correlation(NamedTuple):
    """A request for X'r, from a fit of `size` columns."""

    matrix: Matrix
    residual: Floats
    size: int


Steps = Generator[Correlation | LassoCall, Floats, T]


@dataclass
class Task:
    """A solve of about `size` columns. It has a `request` until it is finished."""

    steps: Steps[None]
    working: WorkingSet
    size: int
    request: Correlation | LassoCall | None = None

    def advance(self, answer: Floats | None) -> "Task":
        try:
            steps = self.steps
            self.request = next(steps) if answer is None else steps.send(answer)
        except StopIteration:
            self.request = None
            self.working.clear()
        if isinstance(self.request, Correlation):
            self.size = self.request.size
        return self

    def memory_share(self) -> float:
        """It holds its columns, a few squares of them, and gradients."""
        matrix = self.working.matrix
        size = self.size + int(np.count_nonzero(matrix.design.ridges))
        held = size * (1.5 * len(matrix.y) + 9 * size) + 3 * matrix.design.p
        return held / min(max(matrix.storage.size, _MEMORY[0]), _MEMORY[1])


def run_all(solver: str, tasks: Iterable[Task]) -> None:
    """Finish the tasks, as many at a time as memory allows."""
    waiting = iter(tasks)
    running: list[Task] = []
    while running := _fill(running, waiting):
        active = _that_fit(running)
        lassos = [(t, t.request) for t in active if isinstance(t.request, LassoCall)]
        passes = [(t, t.request) for t in active if isinstance(t.request, Correlation)]
        if lassos:  # first, so that the next pass serves as many as it can
            served = [task for task, _ in lassos]
            answers = solve_joined(solver, [call for _, call in lassos])
        else:
            served = [task for task, _ in passes]
            answers = correlate_together([(c.matrix, c.residual) for _, c in passes])
        for task in reversed(served):
            task.advance(answers.pop())


def run_alone(solver: str, steps: Steps[T]) -> T:
    try:
        request = next(steps)
        while True:
            if isinstance(request, Correlation):
                request = steps.send(request.matrix.correlate(request.residual))
            else:
                request = steps.send(solve_lassos(solver, [request])[0])
    except StopIteration as finished:
        result: T = finished.value
        return result


def _fill(running: list[Task], waiting: Iterable[Task]) -> list[Task]:
    """Drop the finished tasks, and start others while there is room."""
    running = [task for task in running if task.request]
    used = sum(task.memory_share() for task in running)
    if used < 1 and len(running) < _MOST_AT_ONCE:
        for task in waiting:
            if task.advance(None).request:
                running.append(task)
                used += task.memory_share()
            if used >= 1 or len(running) == _MOST_AT_ONCE:
                break
    return running


def _that_fit(running: list[Task]) -> list[Task]:
    """Tasks grow as they run. Those that no longer fit wait, without their columns."""
    used = 0.0
    for count, task in enumerate(running):
        used += task.memory_share()
        if used > 1.5 and count:
            for paused in running[count:]:
                paused.working.clear()
            return running[:count]
    return running

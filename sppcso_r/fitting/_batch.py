"""Run many solves side by side, so that they share trips into R and passes over X.

A solve is a generator. It yields what it needs, and is sent the answer.
"""

from collections import deque
from collections.abc import Generator, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from .._types import Floats
from ..r._lasso import LassoProblem, solve_lassos
from ._columns import Columns, correlate_together
from ._design import LARGE
from ._joining import solve_joined
from ._relay import Relay
from ._working_set import WorkingSet

T = TypeVar("T")

_WORTH_A_THREAD = 200  # columns; threads on smaller solves only pass the GIL around
_HEAVY = 1 / 4  # of X; beside a solve that holds this much, a pass costs little
_GROWTH = 1.5  # solves under way may grow to this much memory before some pause
_MOST_SET_ASIDE = 10  # a paused solve still holds its penalty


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
        return max(self.held / max(LARGE, self.columns.size), 1 / 64)

    @property
    def is_heavy(self) -> bool:
        return self.size >= _WORTH_A_THREAD and self.held >= _HEAVY * self.columns.size

    def pause(self) -> None:
        if self.request:
            self.request.working.clear()


def run_all(solver: str, tasks: Iterable[Task], threads: int) -> None:
    """Finish the tasks, which are all on one X.

    Light ones go in step, and share each pass. What goes into a pass, and so how it
    rounds, depends on their sizes alone, and not on `threads`.
    """
    waiting = deque(tasks)
    heavy: list[Task] = []
    while waiting:
        waiting.extendleft(
            reversed(_advance_together(solver, _admit(waiting, heavy), threads))
        )
        if not waiting or sum(bool(t.request) for t in heavy) >= _MOST_SET_ASIDE:
            _run_apart(solver, heavy, threads)


def run_alone(solver: str, steps: Steps[T]) -> T:
    results: list[T] = []

    def keeping_the_result() -> Steps[None]:
        results.append((yield from steps))

    relay = Relay(partial(solve_lassos, solver), _resume_with_passes)
    relay.run([(keeping_the_result(), None)], 1, 1)
    return results[0]


def _admit(waiting: deque[Task], heavy: list[Task]) -> list[Task]:
    """Take the next light tasks that fit in memory, and set heavy ones aside."""
    light, used = [], 0.0
    while waiting and used < (_GROWTH if waiting[0].request else 1):
        task = waiting.popleft()
        if task.is_heavy:
            task.pause()
            heavy.append(task)
        else:
            light.append(task)
            used += task.share
    for task in waiting:
        if not task.request:
            break
        task.pause()
    return light


def _advance_together(solver: str, tasks: Sequence[Task], threads: int) -> list[Task]:
    """Make one pass over X, and run each task until it needs the next."""
    useful = max(1, sum(task.size >= _WORTH_A_THREAD for task in tasks))
    # With threads, chance decides which Lassos meet, and joining would round by chance.
    solve = partial(solve_joined if useful == 1 else solve_lassos, solver)
    products = _correlate(tasks)
    starts = ((task.steps, products.pop(task.steps, None)) for task in tasks)
    stops = Relay(solve, _resume).run(starts, len(tasks), min(threads, useful))
    return [
        Task(task.steps, task.columns, request.size, request)
        for task in tasks
        if (request := stops[task.steps])
    ]


def _run_apart(solver: str, tasks: list[Task], threads: int) -> None:
    """Each task makes its own passes. It leaves the list, so that its memory can go."""

    def start_largest() -> tuple[Steps[None], Floats | None]:
        steps, columns, _, request = tasks.pop()
        return steps, None if request is None else columns.correlate(request.residual)

    tasks.sort(key=lambda task: task.size)
    count, spare = len(tasks), threads > 1  # a task to take up while another is in R
    relay = Relay(partial(solve_lassos, solver), _resume_with_passes, long_steps=True)
    starts = (start_largest() for _ in range(count))
    relay.run(starts, min(threads + spare, count), threads)


def _resume(
    steps: Steps[None], answer: Floats | None
) -> Correlation | LassoProblem | None:
    try:
        return next(steps) if answer is None else steps.send(answer)
    except StopIteration:
        return None


def _resume_with_passes(
    steps: Steps[None], answer: Floats | None
) -> LassoProblem | None:
    while isinstance(request := _resume(steps, answer), Correlation):
        answer = request.working.columns.correlate(request.residual)
    return request


def _correlate(tasks: Iterable[Task]) -> dict[Steps[None], Floats]:
    by_design: dict[Columns, dict[Steps[None], Floats]] = {}
    for steps, columns, _, request in tasks:
        if request:
            by_design.setdefault(columns, {})[steps] = request.residual
    stacked = {c: np.stack([*rows.values()]) for c, rows in by_design.items()}
    return {
        steps: product
        for asking, products in zip(by_design.values(), correlate_together(stacked))
        for steps, product in zip(asking, products)
    }

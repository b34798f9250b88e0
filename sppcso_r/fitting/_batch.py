"""Run many solves side by side, so that they share trips into R and passes over X."""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar

from .._types import Floats
from ..r._lasso import LassoProblem, solve_lassos
from ._relay import Relay
from ._round import Round
from ._task import Correlation, Steps, Task, resume
from ._threads import Chores

T = TypeVar("T")

_GROWTH = 1.5  # solves under way may grow to this much memory before some pause
_MOST_IN_STEP = 64  # a longer pass costs no less for each
_MOST_SET_ASIDE = 10  # a paused solve still holds its penalty
_COLUMN_COST = 12_000  # steps take as long, per selected column, as a pass this large
_ROOM_AHEAD = 0.7  # share of the memory limit for a round whose pass is made early


def run_all(solver: str, tasks: Iterable[Task], threads: int) -> None:
    """Finish the tasks, which are all on one X.

    Light ones go in rounds. With threads, two rounds may take turns: helpers make the
    pass of one while the caller does the steps of the other. Sizes decide this, and
    never the clock, so that the rounding is the same in every run.
    """
    waiting = deque(tasks)
    heavy: list[Task] = []
    ahead: Round | None = None
    while waiting or ahead:
        current, ahead = ahead or _first_round(waiting, heavy, threads), None
        rest = list(islice(waiting, len(current.tasks)))
        if rest and _gains_from_turns([*current.tasks, *rest], threads):
            ahead = Round(_admit(waiting, heavy, _ROOM_AHEAD))
        meanwhile = ahead.chores if ahead else Chores()
        waiting.extendleft(reversed(current.advance(solver, threads, meanwhile)))
        set_aside = sum(bool(task.request) for task in heavy)
        if not (waiting or ahead) or set_aside >= _MOST_SET_ASIDE:
            _run_apart(solver, heavy, threads)


def run_alone(solver: str, steps: Steps[T]) -> T:
    results: list[T] = []

    def keeping_the_result() -> Steps[None]:
        results.append((yield from steps))

    relay = Relay(partial(solve_lassos, solver), _resume_with_passes)
    relay.run([(keeping_the_result(), None)], 1, 1)
    return results[0]


def _first_round(waiting: deque[Task], heavy: list[Task], threads: int) -> Round:
    """All tasks that fit, or half of them if another round should follow."""
    light = _admit(waiting, heavy, room=1)
    if _gains_from_turns(light, threads):
        for _ in range(len(light) // 2):
            waiting.appendleft(light.pop())
    return Round(light)


def _gains_from_turns(tasks: Sequence[Task], threads: int) -> bool:
    """Whether their steps take long enough to hide a second pass over X."""
    if threads == 1 or len(tasks) < 2 or not tasks[0].columns.is_in_place:
        return False
    if len(tasks) > _MOST_IN_STEP:  # they need two passes anyway
        return True
    return _COLUMN_COST * sum(task.size for task in tasks) > tasks[0].columns.size


def _admit(waiting: deque[Task], heavy: list[Task], room: float) -> list[Task]:
    """Take the next light tasks that fit in `room`, and set heavy ones aside."""
    light: list[Task] = []
    used = 0.0
    while waiting and len(light) < _MOST_IN_STEP:
        if used >= room * (_GROWTH if waiting[0].request else 1):
            break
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


def _resume_with_passes(
    steps: Steps[None], answer: Floats | None
) -> LassoProblem | None:
    while isinstance(request := resume(steps, answer), Correlation):
        answer = request.working.columns.correlate(request.residual)
    return request

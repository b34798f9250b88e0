"""Step generators on several threads, while the caller alone takes their work to R.

R must stay on the caller's thread: under reticulate no other may enter it.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

from .._types import Floats
from ..r._lasso import LassoProblem
from ._threads import Chores, helping

Task = TypeVar("Task")
T = TypeVar("T")


class Relay(Generic[Task, T]):
    """`resume(task, answer)` runs a task up to its next Lasso, or to its outcome.

    The caller leaves `long_steps` to the helpers, who would else wait for it and R.
    """

    def __init__(
        self,
        solve: Callable[[list[LassoProblem]], list[Floats]],
        resume: Callable[[Task, Floats | None], LassoProblem | T],
        long_steps: bool = False,
    ) -> None:
        self._solve, self._resume, self._long_steps = solve, resume, long_steps
        self._ready: SimpleQueue[tuple[Task, Floats | None] | None] = SimpleQueue()
        self._done: SimpleQueue[tuple[Task, LassoProblem | T | BaseException]]
        self._done = SimpleQueue()

    def run(
        self,
        starts: Iterable[tuple[Task, Floats | None]],
        width: int,
        threads: int,
        useful: int | None = None,
        meanwhile: Chores | None = None,
    ) -> dict[Task, T]:
        """Return the outcomes, in no set order. `width` tasks run side by side.

        Only a `useful` number of threads take steps. A thread with no step to take
        does the chores of `meanwhile`, which are short and so fill the gaps.
        """
        chores, sharing = meanwhile or Chores(), min(threads, useful or width)
        stepping = sharing if self._long_steps and sharing > 1 else sharing - 1
        posts = Chores([lambda: self._help(chores)] * stepping)

        def work() -> None:
            posts.take_turns()
            chores.take_turns()

        def stop() -> None:
            chores.cancel()
            self._stop()

        with helping(work, stop, max(stepping, min(threads - 1, len(chores)))) as count:
            outcomes = self._lead(starts, width, min(count, stepping), chores)
            self._stop()
            chores.take_turns()
        return outcomes

    def _lead(
        self,
        starts: Iterable[tuple[Task, Floats | None]],
        width: int,
        helpers: int,
        chores: Chores,
    ) -> dict[Task, T]:
        waiting, under_way = iter(starts), 0
        outcomes: dict[Task, T] = {}
        lassos: dict[Task, LassoProblem] = {}
        takes_steps = not (helpers and self._long_steps)
        while True:
            for start in islice(waiting, width - under_way):
                self._ready.put(start)
                under_way += 1
            if not under_way:
                return outcomes
            if self._done.empty():
                # Lassos gather for one trip, until the helpers would run out of work.
                if lassos and self._ready.qsize() <= helpers:
                    answers = self._solve(list(lassos.values()))
                    for step in zip(lassos, answers):
                        self._ready.put(step)
                    lassos.clear()
                    continue
                if takes_steps and (own := self._next_ready()):
                    self._done.put((own[0], self._resume(*own)))
                elif takes_steps and lassos:
                    continue
            task, result = _wait_for(self._done, chores)
            if isinstance(result, BaseException):
                raise result
            if isinstance(result, LassoProblem):
                lassos[task] = result
            else:
                outcomes[task] = result
                under_way -= 1

    def _next_ready(self) -> tuple[Task, Floats | None] | None:
        with suppress(Empty):
            return self._ready.get_nowait()
        return None

    def _help(self, chores: Chores) -> None:
        while step := _wait_for(self._ready, chores):
            try:
                self._done.put((step[0], self._resume(*step)))
            except BaseException as error:
                self._done.put((step[0], error))
        self._ready.put(None)  # for the next helper

    def _stop(self) -> None:
        while self._next_ready():
            pass  # after an error no step starts
        self._ready.put(None)


def _wait_for(queue: SimpleQueue[T], chores: Chores) -> T:
    chores.take_turns(as_long_as=queue.empty)
    return queue.get()

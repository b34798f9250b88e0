"""Solves that go in step: one pass over X, and then their work up to the next."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from .._types import Floats
from ..r._lasso import solve_lassos
from ._columns import Columns, Pass
from ._joining import solve_joined
from ._relay import Relay
from ._task import Steps, Task, resume
from ._threads import Chores


class Round:
    """Its `chores` are the pass. What is left of them is done in `advance`."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self._asking: dict[Columns, dict[Steps[None], Floats]] = {}
        for steps, columns, _, request in tasks:
            if request:
                self._asking.setdefault(columns, {})[steps] = request.residual
        rows = {c: np.stack([*asked.values()]) for c, asked in self._asking.items()}
        self._pass: Pass | None = Pass(rows)
        self._answers: dict[Steps[None], Floats] = {}
        self.chores = self._pass.chores

    def advance(self, solver: str, threads: int, meanwhile: Chores) -> list[Task]:
        """Run each task until it needs another pass, and return those that do."""
        tasks = self.tasks
        self.chores.finish(threads)
        if not meanwhile:  # else the caller does this while helpers start on those
            self._end_pass()
        useful = max(1, sum(task.is_worth_a_thread for task in tasks))
        # With threads, chance decides which Lassos meet; joined, they round by chance.
        solve = partial(solve_joined if useful == 1 else solve_lassos, solver)
        relay = Relay(solve, resume)
        stops = relay.run(self._starts(), len(tasks), threads, useful, meanwhile)
        return [
            Task(task.steps, task.columns, request.size, request)
            for task in tasks
            if (request := stops[task.steps])
        ]

    def _starts(self) -> Iterator[tuple[Steps[None], Floats | None]]:
        self._end_pass()
        for task in self.tasks:
            yield task.steps, self._answers.pop(task.steps, None)

    def _end_pass(self) -> None:
        if self._pass:
            for asking, rows in zip(self._asking.values(), self._pass.products()):
                self._answers.update(zip(asking, rows))
            self._pass = None  # the products can then go as soon as they are used

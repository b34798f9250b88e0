"""Run many solves side by side, so that they share trips into R and passes over X.

A solve is a generator. It yields what it needs, and is sent the answer.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from .._types import Floats
from ..r._lasso import LassoProblem, solve_lassos
from ._columns import Columns, correlate_together

T = TypeVar("T")


class Correlation(NamedTuple):
    """A request for X'r/n."""

    columns: Columns
    residual: Floats


Steps = Generator[Correlation | LassoProblem, Floats, T]


def run_together(solver: str, tasks: Iterable[Steps[T]], width: int = 64) -> list[T]:
    """Return the tasks' results in order. All are on one X; `width` run at a time."""
    queue = enumerate(tasks)
    results: dict[int, T] = {}
    running: dict[int, Steps[T]] = {}
    requests: dict[int, Correlation | LassoProblem] = {}

    def resume(number: int, answer: Floats | None) -> None:
        task = running[number]
        try:
            requests[number] = next(task) if answer is None else task.send(answer)
        except StopIteration as end:
            results[number] = end.value
            del running[number]
            requests.pop(number, None)

    while True:
        while len(running) < width and (new := next(queue, None)):
            running[new[0]] = new[1]
            resume(new[0], None)
        if not running:
            return [results[number] for number in range(len(results))]
        by_design: dict[Columns, dict[int, Floats]] = {}
        lassos: dict[int, LassoProblem] = {}
        for number, request in requests.items():
            if isinstance(request, Correlation):
                by_design.setdefault(request.columns, {})[number] = request.residual
            else:
                lassos[number] = request
        stacked = {c: np.stack([*rows.values()]) for c, rows in by_design.items()}
        for numbers, products in zip(by_design.values(), correlate_together(stacked)):
            for number, product in zip(numbers, products):
                resume(number, product)
        if lassos:
            for number, answer in zip(lassos, solve_lassos(solver, [*lassos.values()])):
                resume(number, answer)


def run_alone(solver: str, task: Steps[T]) -> T:
    return run_together(solver, [task])[0]

"""Run many solves side by side, so that they share trips into R and passes over X.

A solve is a generator. It yields what it needs, and is sent the answer.
"""

from collections.abc import Generator, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._types import Floats
from ..r._lasso import LassoProblem, solve_lassos
from ._columns import Columns, correlate_together
from ._threads import map_threads

T = TypeVar("T")


class Correlation(NamedTuple):
    """A request for X'r/n."""

    columns: Columns
    residual: Floats


Steps = Generator[Correlation | LassoProblem, Floats, T]
_Answers = dict[Steps[Any], Floats | None]  # None starts a task


class Task(NamedTuple):
    """A solve, and its share of the memory that those under way may hold together."""

    steps: Steps[None]
    share: float = 0.0


def run_together(solver: str, tasks: Iterable[Task], threads: int = 1) -> None:
    """Finish the tasks, which are all on one X.

    A pass over X waits for every task, and new tasks join only then. So what goes
    into a pass, and how it rounds, does not depend on `threads`.
    """
    waiting = iter(tasks)
    shares: dict[Steps[Any], float] = {}
    answers: _Answers = {}
    while True:
        while sum(shares.values()) < 1 and (new := next(waiting, None)):
            answers[new.steps], shares[new.steps] = None, new.share
        if not answers:
            return
        answers = _correlate(_advance(solver, answers, threads))
        shares = {steps: shares[steps] for steps in answers}


def run_alone(solver: str, task: Steps[T]) -> T:
    results: list[T] = []

    def keeping_the_result() -> Steps[None]:
        results.append((yield from task))

    run_together(solver, [Task(keeping_the_result())])
    return results[0]


def _advance(
    solver: str, answers: _Answers, threads: int
) -> dict[Steps[Any], Correlation]:
    """Run each task until it ends or needs a pass. Only this thread calls R."""
    passes: dict[Steps[Any], Correlation] = {}
    while answers:
        lassos: dict[Steps[Any], LassoProblem] = {}
        requests = map_threads(_resume, list(answers.items()), threads)
        for task, request in zip(answers, requests):
            if isinstance(request, Correlation):
                passes[task] = request
            elif request is not None:
                lassos[task] = request
        solved = solve_lassos(solver, list(lassos.values())) if lassos else []
        answers = dict(zip(lassos, solved))
    return passes


def _resume(
    step: tuple[Steps[Any], Floats | None]
) -> Correlation | LassoProblem | None:
    task, answer = step
    try:
        return next(task) if answer is None else task.send(answer)
    except StopIteration:
        return None


def _correlate(requests: dict[Steps[Any], Correlation]) -> _Answers:
    by_design: dict[Columns, dict[Steps[Any], Floats]] = {}
    for task, (columns, residual) in requests.items():
        by_design.setdefault(columns, {})[task] = residual
    stacked = {c: np.stack([*rows.values()]) for c, rows in by_design.items()}
    return {
        task: product
        for tasks, products in zip(by_design.values(), correlate_together(stacked))
        for task, product in zip(tasks, products)
    }

"""Run many solves side by side, so that they share trips into R and passes over X.

A solve is a generator. It yields what it needs, and is sent the answer.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from .._types import Floats
from ..r._lasso import LassoProblem
from ._columns import Columns, correlate_together
from ._relay import Relay

T = TypeVar("T")

_WORTH_A_THREAD = 200  # columns; threads on smaller solves only pass the GIL around


class Correlation(NamedTuple):
    """A request for X'r/n, from a fit of `size` columns."""

    columns: Columns
    residual: Floats
    size: int


Steps = Generator[Correlation | LassoProblem, Floats, T]
_Answers = dict[Steps[None], Floats | None]  # None starts a solve


class Task(NamedTuple):
    """A solve that starts from `size` columns, and holds a `share` of the memory."""

    steps: Steps[None]
    size: int = 0
    share: float = 0.0


def run_together(solver: str, tasks: Iterable[Task], threads: int = 1) -> None:
    """Finish the tasks, which are all on one X.

    A pass over X waits for every task, and new tasks join only then. So what goes
    into a pass, and how it rounds, does not depend on `threads`.
    """
    waiting = iter(tasks)
    shares: dict[Steps[None], float] = {}
    answers: _Answers = {}
    sizes: list[int] = []
    while True:
        while sum(shares.values()) < 1 and (new := next(waiting, None)):
            answers[new.steps], shares[new.steps] = None, new.share
            sizes.append(new.size)
        if not answers:
            return
        useful = max(1, min(threads, sum(size >= _WORTH_A_THREAD for size in sizes)))
        stops = Relay(solver, _resume).run(answers.items(), len(answers), useful)
        requests = {steps: stop for steps in answers if (stop := stops[steps])}
        answers.clear()  # the last pass's products are large
        answers = _correlate(requests)
        shares = {steps: shares[steps] for steps in answers}
        sizes = [request.size for request in requests.values()]


def run_apart(solver: str, tasks: Iterable[Steps[None]], threads: int = 1) -> None:
    """Finish tasks that are too large to wait for each other's passes."""
    width = threads + (threads > 1)  # one to take up while another waits for R
    Relay(solver, _resume_with_passes).run(((t, None) for t in tasks), width, threads)


def run_alone(solver: str, task: Steps[T]) -> T:
    results: list[T] = []

    def keeping_the_result() -> Steps[None]:
        results.append((yield from task))

    run_apart(solver, [keeping_the_result()])
    return results[0]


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
        answer = request.columns.correlate(request.residual)
    return request


def _correlate(requests: dict[Steps[None], Correlation]) -> _Answers:
    by_design: dict[Columns, dict[Steps[None], Floats]] = {}
    for steps, (columns, residual, _) in requests.items():
        by_design.setdefault(columns, {})[steps] = residual
    stacked = {c: np.stack([*rows.values()]) for c, rows in by_design.items()}
    return {
        steps: product
        for tasks, products in zip(by_design.values(), correlate_together(stacked))
        for steps, product in zip(tasks, products)
    }

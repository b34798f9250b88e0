"""Run tasks through joblib, with one BLAS thread each and a progress bar."""

import os
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, parallel_backend
from threadpoolctl import ThreadpoolController

from ._terminal import Progress

T = TypeVar("T")

_lock = threading.Lock()
_limit: Any = None
_users = 0


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController()


@contextmanager
def blas_threads(count: int = 1) -> Iterator[None]:
    """More than one slow small matrices down, and help only with passes over a large X.

    The limit is global: the first to ask sets it, and the last to leave lifts it.
    """
    global _limit, _users
    with _lock:
        if not _users:
            _limit = _thread_pools().limit(limits=count, user_api="blas")
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.restore_original_limits()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=_lock.release,
    )


class Workers(Parallel):  # type: ignore[misc]
    """A joblib pool. Inside one ``with``, a large array goes to the workers once."""

    def __init__(self, n_jobs: int | None, progress: Progress) -> None:
        # joblib's pipes are slow, and a file in shared memory is written only once.
        super().__init__(n_jobs=n_jobs, batch_size=1, max_nbytes="50K")
        self.progress = progress
        self.count: int = effective_n_jobs(n_jobs)
        self._uncounted: list[int] = []

    def print_progress(self) -> None:
        while len(self._uncounted) > self._n_tasks - self.n_completed_tasks:
            self.progress.advance(self._uncounted.pop())

    def run(
        self,
        function: Callable[..., T],
        arguments: Sequence[Sequence[Any]],
        sizes: Sequence[int] | None = None,
    ) -> list[T]:
        """`sizes` says how much each task counts for in the progress."""
        self._n_tasks = len(arguments)
        self._uncounted = list(sizes or [1] * len(arguments))
        replies = self(delayed(_work)(function, a, os.getpid()) for a in arguments)
        for category, text in dict.fromkeys(w for _, heard in replies for w in heard):
            warnings.warn(text, category, stacklevel=2)
        return [result for result, _ in replies]


def _work(
    function: Callable[..., T], arguments: Sequence[Any], caller: int
) -> tuple[T, list[tuple[type[Warning], str]]]:
    heard: list[warnings.WarningMessage] = []
    with blas_threads(), ExitStack() as stack:
        if os.getpid() != caller:
            # A Dask worker would send every inner fold back to the cluster.
            stack.enter_context(parallel_backend("sequential", n_jobs=1))
            # Catching warnings is not safe among threads.
            if threading.current_thread() is threading.main_thread():
                heard = stack.enter_context(warnings.catch_warnings(record=True))
        _keep_freed_memory()
        result = function(*arguments)
    return result, [(w.category, str(w.message)) for w in heard]


@cache
def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses the memory of smaller ones.

    Until then it returns each large temporary to the system, and faults it in again.
    That slows the caller as much as a new worker.
    """
    np.empty(32_000_000, dtype=np.uint8)


def run_tasks(
    function: Callable[..., T],
    arguments: Sequence[Sequence[Any]],
    n_jobs: int | None = None,
    progress: bool = False,
    label: str = "",
) -> list[T]:
    """Return ``function(*a)`` for each `a`, in order, passing workers' warnings on."""
    shown = Progress(label, "fits", len(arguments), progress)
    with shown, Workers(n_jobs, shown) as workers:
        results: list[T] = workers.run(function, arguments)
    return results

"""Share NumPy work among threads. Work that is shared already is not divided again.

The caller works too: if it slept, its helpers would often wake on one core.
"""

import gc
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

Item = TypeVar("Item")
T = TypeVar("T")


class _Role(threading.local):
    is_sharing = False


_role = _Role()


@contextmanager
def helping(
    work: Callable[[], None], stop: Callable[[], None], count: int
) -> Iterator[int]:
    """Run `work` on `count` other threads or on none, and yield how many.

    However the block ends, `stop` must make them return.
    """
    if count < 1 or _role.is_sharing:
        yield 0
        return

    def as_helper() -> None:
        _role.is_sharing = True
        work()

    with _no_collection(), ThreadPoolExecutor(count) as pool:
        try:
            _role.is_sharing = True
            helpers = [pool.submit(as_helper) for _ in range(count)]
            yield count
        finally:
            stop()
            _role.is_sharing = False
    for helper in helpers:
        helper.result()


@contextmanager
def _no_collection() -> Iterator[None]:
    """A collection on a helper could free an rpy2 object, which enters R unlocked."""
    was_enabled = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()


class Chores:
    """Calls that threads take in turn. After an error no other starts."""

    def __init__(self, calls: Iterable[Callable[[], object]] = ()) -> None:
        self._left = deque(calls)

    def __len__(self) -> int:
        return len(self._left)

    def take_turns(self, as_long_as: Callable[[], bool] = lambda: True) -> None:
        try:
            while as_long_as() and (call := self._next()):
                call()
        except BaseException:
            self.cancel()
            raise

    def cancel(self) -> None:
        self._left.clear()

    def finish(self, threads: int) -> None:
        with helping(self.take_turns, self.cancel, min(threads, len(self)) - 1):
            self.take_turns()

    def _next(self) -> Callable[[], object] | None:
        try:
            return self._left.popleft()
        except IndexError:  # asking first would race with the other threads
            return None


def map_threads(
    work: Callable[[Item], T], items: Sequence[Item], threads: int
) -> list[T]:
    """Return ``work(item)`` for each item, in order."""
    if threads == 1 or len(items) < 2:  # many calls are too short to set anything up
        return [work(item) for item in items]
    results: dict[int, T] = {}

    def keep(number: int) -> None:
        results[number] = work(items[number])

    Chores(partial(keep, number) for number in range(len(items))).finish(threads)
    return [results[number] for number in range(len(items))]

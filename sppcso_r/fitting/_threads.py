"""Share NumPy work among threads. Work that is shared already is not divided again.

The caller works too: if it slept, its helpers would often wake on one core.
"""

import gc
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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


def map_threads(
    work: Callable[[Item], T], items: Sequence[Item], threads: int
) -> list[T]:
    """Return ``work(item)`` for each item, in order. After an error no item starts."""
    if threads == 1 or len(items) < 2:
        return [work(item) for item in items]
    results: dict[int, T] = {}
    left = list(reversed(range(len(items))))

    def take_turns() -> None:
        try:
            while (number := _pop(left)) is not None:
                results[number] = work(items[number])
        finally:
            left.clear()

    with helping(take_turns, left.clear, min(threads, len(items)) - 1):
        take_turns()
    return [results[number] for number in range(len(items))]


def _pop(numbers: list[int]) -> int | None:
    try:
        return numbers.pop()
    except IndexError:  # asking first would race with the other threads
        return None

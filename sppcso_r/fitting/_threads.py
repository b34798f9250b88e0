"""Share NumPy work among threads. Work that is shared already is not divided again.

The caller works too: if it slept, its helpers would often wake on one core.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
T = TypeVar("T")


class _Role(threading.local):
    is_sharing = False


_role = _Role()


@contextmanager
def helping(work: Callable[[], None], count: int) -> Iterator[list[Future[None]]]:
    """Run `work` on up to `count` other threads, and wait for them at the end."""
    if count < 1 or _role.is_sharing:
        yield []
        return

    def as_helper() -> None:
        _role.is_sharing = True
        work()

    try:
        _role.is_sharing = True
        with ThreadPoolExecutor(count) as pool:
            helpers = [pool.submit(as_helper) for _ in range(count)]
            yield helpers
    finally:
        _role.is_sharing = False
    for helper in helpers:
        helper.result()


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

    with helping(take_turns, min(threads, len(items)) - 1):
        take_turns()
    return [results[number] for number in range(len(items))]


def _pop(numbers: list[int]) -> int | None:
    try:
        return numbers.pop()
    except IndexError:  # asking first would race with the other threads
        return None

"""Share NumPy work between the calling thread and helpers."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
T = TypeVar("T")


def map_threads(
    work: Callable[[Item], T], items: Sequence[Item], threads: int
) -> list[T]:
    """Return ``work(item)`` for each item, in order. After an error no item starts.

    The caller works too: if it slept, its helpers would often wake on one core.
    """
    helpers = min(threads, len(items)) - 1
    if helpers < 1:
        return [work(item) for item in items]
    results: dict[int, T] = {}
    left = list(reversed(range(len(items))))

    def take_turns() -> None:
        try:
            while (number := _pop(left)) is not None:
                results[number] = work(items[number])
        finally:
            left.clear()

    with ThreadPoolExecutor(helpers) as pool:
        helping = [pool.submit(take_turns) for _ in range(helpers)]
        take_turns()
    for helper in helping:
        helper.result()
    return [results[number] for number in range(len(items))]


def _pop(numbers: list[int]) -> int | None:
    try:
        return numbers.pop()
    except IndexError:  # asking first would race with the other threads
        return None

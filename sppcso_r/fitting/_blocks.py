"""Pass over a large array in blocks, which keeps temporaries small and uses threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_BLOCK = 100_000  # numbers in a temporary array


def map_blocks(
    work: Callable[[slice], T], count: int, width: int, threads: int, least: int = 8
) -> list[T]:
    """Apply `work` to slices of range(count), where an item has `width` numbers.

    The slices do not depend on `threads`, so neither does the result.
    """
    step = max(least, _BLOCK // max(width, 1))
    blocks = [slice(start, start + step) for start in range(0, count, step)]
    if threads == 1 or len(blocks) < 2:
        return [work(block) for block in blocks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, blocks))

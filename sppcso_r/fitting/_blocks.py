"""Pass over a large array in blocks, which keeps temporaries small and uses threads.

The blocks do not depend on the number of threads, so neither does any result.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .._types import Floats
from ._threads import map_threads

T = TypeVar("T")

# Numbers in a temporary array. With fewer, threads mostly wait for the GIL.
BLOCK = 400_000
_TILE_WIDTH = 1000


def map_blocks(
    work: Callable[[slice], T], count: int, width: int, threads: int, least: int = 8
) -> list[T]:
    """Apply `work` to slices of range(count), where an item has `width` numbers."""
    return map_threads(work, slices(count, width, least), threads)


def sum_tiles(
    work: Callable[[slice, slice], Floats], n: int, p: int, threads: int
) -> Floats:
    """Add `work(rows, columns)` up over n rows. Its last axis runs over the columns."""
    across = slices(p, min(n, BLOCK // _TILE_WIDTH))
    down = slices(n, across[0].stop)
    tiles = [(rows, columns) for columns in across for rows in down]
    parts = map_threads(lambda tile: work(*tile), tiles, threads)
    starts = range(0, len(tiles), len(down))
    sums = [np.sum(parts[start : start + len(down)], axis=0) for start in starts]
    return np.concatenate(sums, axis=-1)


def slices(count: int, width: int, least: int = 1) -> list[slice]:
    """Equal slices; of several, an even number, so that two cores end together."""
    if count * width <= BLOCK or count == 1:
        return [slice(0, count)] if count else []
    pairs = -(-count // (2 * max(least, BLOCK // width)))
    parts = min(2 * pairs, count)
    ends = [count * part // parts for part in range(parts + 1)]
    return [slice(*pair) for pair in zip(ends, ends[1:])]

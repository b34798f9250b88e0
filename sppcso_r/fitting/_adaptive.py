"""Search SPPCSO's grid from coarse to fine."""

import numpy as np

from .._types import Floats
from ._error_table import ErrorTable
from ._search import lowest_at_largest_cutoff, search_grid, still_falling, within_one_se


def search_adaptively(table: ErrorTable, thetas: Floats, cutoffs: Floats) -> None:
    grid = table.grid
    size = grid.lambdas.shape[1]
    if grid.lambdas.size <= 40:
        return search_grid(table)
    leads = [int(np.argmax(np.where(cutoffs == c, thetas, 0))) for c in set(cutoffs)]
    stride = max(grid.first // 12, 1)
    depth = grid.first
    while table.evaluate(
        (s, k) for s in leads for k in [*range(0, depth, stride), depth - 1]
    ):
        if any(still_falling(table.mean[s, :depth], grid.decade) for s in leads):
            depth = min(size, depth + grid.decade)
    while True:
        best = lowest_at_largest_cutoff(table.mean, table.se, cutoffs)
        s, k = best
        wide = within_one_se(table.mean, table.se, best)[1]
        near = [(s, j) for j in range(max(k - 3, 0), min(k + 4, depth))]
        near += [(t, k) for t in np.flatnonzero(cutoffs == cutoffs[s])]
        if not table.evaluate([*near, (s, max(wide - 1, 0))]):
            return

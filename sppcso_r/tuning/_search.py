"""Try every grid point, and choose among the points that were tried."""

import numpy as np

from .._util._types import Floats
from ..methods._method import Point
from ..methods.sppcso._sppcso import SPPCSOMethod
from ._error_table import ErrorTable

_IMPROVEMENT = 0.005  # over half a decade of lam; less than this is a plateau


def search_grid(table: ErrorTable) -> None:
    """Evaluate the grid, and extend each setting's path while its error falls."""
    grid = table.grid
    depth = dict.fromkeys(range(len(grid.lambdas)), grid.first)
    while table.evaluate((s, level) for s in depth for level in range(depth[s])):
        depth = {
            setting: min(count + grid.decade // 2, grid.lambdas.shape[1])
            for setting, count in depth.items()
            if still_falling(table.mean[setting, :count], grid.decade)
            and table.nonzero[setting, count - 1] <= table.most_columns
        }


def still_falling(errors: Floats, decade: int) -> bool:
    """Whether the last half decade of a path holds a clearly lower minimum."""
    if not decade or np.isnan(errors[-1]):
        return False
    cut = len(errors) - decade // 2
    earlier = np.fmin.reduce(errors[:cut], initial=np.inf)
    near_the_end = np.nanargmin(errors) >= len(errors) - 1 - decade // 4
    return bool(near_the_end and np.nanmin(errors) < (1 - _IMPROVEMENT) * earlier)


def lowest(mean: Floats) -> Point:
    """The minimum; of equals, the first setting and the largest lam."""
    if np.isnan(mean).all():
        raise ValueError(
            "The solver finished no grid point in all folds; raise max_sweeps."
        )
    setting, level = np.unravel_index(np.nanargmin(mean), mean.shape)
    return int(setting), int(level)


def lowest_at_largest_cutoff(table: ErrorTable, method: SPPCSOMethod) -> Point:
    """The paper's estimator, unless a smaller cutoff beats it by a standard error.

    That is the best point's own, or with a further stage that of their difference.
    """
    mean, best = table.mean, lowest(table.mean)
    for cutoff in np.unique(method.cutoffs)[::-1]:
        errors = np.where((method.cutoffs == cutoff)[:, None], mean, np.nan)
        if not np.isnan(errors).all():
            point = lowest(errors)
            se = (
                table.paired_se(point, best)
                if method.has_further_stages
                else table.se[best]
            )
            if mean[point] <= mean[best] + se:
                return point
    return best


def within_one_se(mean: Floats, se: Floats, best: Point) -> Point:
    """The largest lam within a standard error of `best`, at the same setting."""
    return best[0], int(np.argmax(mean[best[0]] <= mean[best] + se[best]))

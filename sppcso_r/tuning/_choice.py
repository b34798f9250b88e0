"""The rules that choose a grid point from its errors."""

import numpy as np

from .._types import Floats
from ..methods._method import Point
from ..methods._sppcso import SPPCSOMethod
from ._error_table import ErrorTable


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

"""Try every grid point."""

import numpy as np

from .._util._types import Floats
from ..methods._method import Point
from ._curves import Curves

_IMPROVEMENT = 0.005  # over half a decade of lam; less than this is a plateau


def search_grid(curves: Curves) -> None:
    """Evaluate the grid, and extend each candidate's path while its error falls."""
    grid = curves.grid
    depth = dict.fromkeys(curves.candidates, grid.first)
    while curves.evaluate(Point(s, step) for s in depth for step in range(depth[s])):
        depth = {
            settings: min(count + grid.decade // 2, grid.n_steps)
            for settings, count in depth.items()
            if still_falling(curves.errors(settings)[:count], grid.decade)
            and curves.nonzero(Point(settings, count - 1)) <= grid.most_columns
        }


def still_falling(errors: Floats, decade: int) -> bool:
    """Whether the last half decade of a path holds a clearly lower minimum."""
    if not decade or np.isnan(errors[-1]):
        return False
    earlier = np.fmin.reduce(errors[: len(errors) - decade // 2], initial=np.inf)
    limit = earlier * (1 - _IMPROVEMENT * np.sign(earlier))
    near_the_end = np.nanargmin(errors) >= len(errors) - 1 - decade // 4
    return bool(near_the_end and np.nanmin(errors) < limit)

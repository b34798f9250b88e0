"""What a finished search tells the user."""

from typing import Any

import numpy as np
import pandas as pd

from .._util._types import Floats
from ..core._shrinkage import cutoff_value
from ..methods._method import Point
from ._error_table import ErrorTable
from ._search import still_falling


def results_frame(table: ErrorTable) -> pd.DataFrame:
    """`cv_results_`: a row for each point that has an error."""
    scored, name = ~np.isnan(table.mean), table.whole.family.error_name
    settings = pd.DataFrame(table.method.settings)
    if "cutoff" in settings:
        n = table.whole.total_weight
        settings["cutoff"] = [cutoff_value(c, n) for c in settings["cutoff"]]
    rows = scored.nonzero()[0]
    with np.errstate(over="ignore", under="ignore"):
        return pd.DataFrame(
            {
                **{key: settings[key].to_numpy()[rows] for key in settings},
                "lam": table.grid.lambdas[scored],
                f"mean_{name}": table.mean[scored] * table.unit * table.unit,
                f"se_{name}": table.se[scored] * table.unit * table.unit,
                "mean_nonzero": table.nonzero[scored],
                **_mean_measures(table, list(zip(*scored.nonzero()))),
            }
        )


def _mean_measures(table: ErrorTable, points: list[Any]) -> dict[str, Floats]:
    """Each is a weighted mean over the folds in which it exists."""
    means = {}
    for name in table.scores[points[0]][0].measures:
        values = np.array([[s.measures[name] for s in table.scores[p]] for p in points])
        with np.errstate(invalid="ignore"):
            present = ~np.isnan(values) @ table.shares
            means[f"mean_{name}"] = np.nan_to_num(values) @ table.shares / present
    return means


def row_of(table: ErrorTable, point: Point) -> int:
    """The point's row in `results_frame`."""
    before = point[0] * table.mean.shape[1] + point[1]
    return int(np.count_nonzero(~np.isnan(table.mean.ravel()[:before])))


def edge_of(table: ErrorTable, point: Point) -> tuple[str | None, bool]:
    """The end of its path that a point is at, if any, and whether more could help."""
    grid, (setting, level) = table.grid, point
    levels = np.flatnonzero(~np.isnan(table.mean[setting]))
    if len(levels) == 1 or levels[0] < level < levels[-1]:
        return None, False
    if level == levels[0]:
        return "largest", not grid.has_top
    errors = table.mean[setting, : level + 1]
    levelled = grid.decade and not still_falling(errors, grid.decade)
    return "smallest", not (grid.has_bottom or levelled)

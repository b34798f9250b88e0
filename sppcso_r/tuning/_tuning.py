"""A finished search: the point that it chose, and what it tells the user."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._util._types import Indices
from ..core._shrinkage import cutoff_value
from ..methods._method import Point, TrainingSet
from ..methods.sppcso._panel import Projection
from ._criterion import Criterion
from ._curves import Curves
from ._search import still_falling


class Tuning:
    """`whole` has all rows, as the method needs them.

    `held_out` has the rows that were held out, and their linear predictors.
    """

    # For a panel: each fold's model at the chosen point, and its test rows.
    projections: Sequence[Projection] = ()
    tests: Sequence[Indices] = ()

    def __init__(self, whole: TrainingSet, curves: Curves, criterion: Criterion):
        self.whole = whole
        self.curves, self.chosen = curves, criterion.choose(curves)
        self.best, self.cautious = criterion.best(curves), criterion.cautious(curves)
        lambdas, scores = curves.grid.lambdas, curves.scores[self.chosen]
        self.held_out = curves.folds.held_out(lambdas, self.chosen, scores)
        self.points = [
            Point(settings, step)
            for settings in curves.candidates
            for step in np.flatnonzero(~np.isnan(curves.errors(settings))).tolist()
        ]

    def results(self) -> pd.DataFrame:
        """`cv_results_`: a row for each of `points`."""
        curves, folds, whole = self.curves, self.curves.folds, self.curves.folds.whole
        table = pd.DataFrame([point.settings for point in self.points])
        if "cutoff" in table:
            n = whole.total_weight
            table["cutoff"] = [cutoff_value(cutoff, n) for cutoff in table["cutoff"]]
        table["lam"] = list(map(curves.grid.lam, self.points))

        scores = np.array([[s[:2] for s in curves.scores[p]] for p in self.points])
        means, squares = scores.transpose(2, 3, 0, 1)  # by measure, point and fold
        with np.errstate(all="ignore"):
            # A measure's mean is over the folds in which it exists.
            mean = np.nan_to_num(means) @ folds.shares
            mean /= ~np.isnan(means) @ folds.shares
            mean[0] = [folds.measures[0].sign * curves.error(p) for p in self.points]
            se, columns = folds.standard_errors(means, squares), {}
            for at, measure in enumerate(folds.measures):
                name, unit = measure.name, whole.y_unit
                columns[f"mean_{name}"] = measure.in_user_units(mean[at], unit)
                if at == 0 or name == whole.family.error_name:
                    columns[f"se_{name}"] = measure.in_user_units(se[at], unit)
        for name in (f"{kind}_{whole.family.error_name}" for kind in ("mean", "se")):
            table[name] = columns.pop(name)
        table["mean_nonzero"] = list(map(curves.nonzero, self.points))
        return table.assign(**columns)

    def edge(self) -> tuple[str | None, bool]:
        """The end of its path that the best point is at, and if more could help."""
        grid, (settings, step) = self.curves.grid, self.best
        errors = self.curves.errors(settings)
        steps = np.flatnonzero(~np.isnan(errors))
        if len(steps) == 1 or steps[0] < step < steps[-1]:
            return None, False
        if step == steps[0]:
            return "largest", not grid.has_top
        is_flat = grid.decade and not still_falling(errors[: step + 1], grid.decade)
        return "smallest", not (grid.has_bottom or is_flat)

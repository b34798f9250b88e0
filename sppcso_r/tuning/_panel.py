"""Find a panel anew in each fold, to choose its factor and to measure its error."""

from collections.abc import Sequence

import pandas as pd

from .._util._parallel import Workers
from .._util._terminal import Progress
from ..methods._method import Settings, TrainingSet
from ..methods.sppcso._panel import PanelMethod, Projection, Subsets
from ._criterion import Criterion
from ._curves import Curves
from ._folds import CrossValidation, Folds
from ._grid import Grid
from ._search import search_grid
from ._tuning import Tuning


def keep_fold_models(tuning: Tuning, cv: CrossValidation) -> None:
    """Keep what a panel needs of the folds, which are closed before it is found."""
    models = tuning.curves.folds.models(tuning.curves.grid.lambdas, tuning.chosen)
    pairs = zip(cv.splits, models)
    tuning.projections = [Projection(rows.design, model) for (rows, _), model in pairs]
    tuning.tests = [test for _, test in cv.splits]


def tune_panel(
    source: Tuning, method: PanelMethod, subsets: Sequence[Subsets]
) -> Tuning:
    """Its chosen point is the best factor at the panel's own size."""
    whole = TrainingSet(source.whole.design.plain)
    cv = CrossValidation(whole, [], Workers(1, Progress("", "", None, False)))
    cv.splits = list(zip(map(method.solved, source.projections, subsets), source.tests))
    error = whole.design.family.measure(None)
    curves = Curves(Grid.default(method, whole), Folds(method, cv, error))
    search_grid(curves)
    among = [Settings(n_features=method.size)]
    return Tuning(whole, curves, Criterion(error, among=among))


def panel_errors(panel: Tuning) -> pd.DataFrame:
    """The out-of-fold measures at each size, with its best factor."""
    best = [panel.curves.lowest([settings]) for settings in panel.curves.candidates]
    table = panel.results().iloc[list(map(panel.points.index, best))]
    table = table.rename(columns={"lam": "factor"}).drop(columns="mean_nonzero")
    return table.reset_index(drop=True)

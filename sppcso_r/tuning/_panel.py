"""Find a panel anew in each fold, to choose its factor and to measure its error."""

import pandas as pd

from ..methods._method import Settings
from ..methods.sppcso._panel import SOURCE, PanelMethod
from ._criterion import Criterion
from ._curves import Curves
from ._folds import CrossValidation, Folds
from ._grid import Grid
from ._search import search_grid
from ._tuning import Tuning


def tune_panel(source: Tuning, cv: CrossValidation, size: int) -> Tuning:
    """Its chosen point is the best factor at that size."""
    models = source.curves.folds.models(source.curves.grid.lambdas, source.chosen)
    for (training, _), model in zip(cv.splits, models):
        training.solved = {SOURCE: model}
    method = PanelMethod(size, cv.whole.design)
    error = cv.whole.design.family.measure(None)
    curves = Curves(Grid.default(method, cv.whole), Folds(method, cv, error))
    search_grid(curves)
    among = [Settings(n_features=method.size)]
    return Tuning(cv.whole, curves, Criterion(error, among=among))


def panel_errors(panel: Tuning) -> pd.DataFrame:
    """The out-of-fold measures at each size, with its best factor."""
    best = [panel.curves.lowest([settings]) for settings in panel.curves.candidates]
    table = panel.results().iloc[list(map(panel.points.index, best))]
    table = table.rename(columns={"lam": "factor"}).drop(columns="mean_nonzero")
    return table.reset_index(drop=True)

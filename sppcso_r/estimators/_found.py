"""A fit that its estimator has not stored yet, and how it becomes a panel.

Several such fits can wait for each other, so that one panel serves them all.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .._util._types import Floats
from ..inputs._data import Data
from ..matrix._design import Design
from ..methods._method import Fit, Method, Point, Settings, TrainingSet
from ..methods.sppcso._panel import PanelMethod, Projection, Subsets, find_subsets
from ..tuning._panel import panel_errors, tune_panel
from ..tuning._tuning import Tuning


class Panel(NamedTuple):
    """The columns on all rows, or None if the models are small enough; and in folds."""

    columns: list[int] | None
    in_folds: list[Subsets]
    method: PanelMethod


class Found(NamedTuple):
    data: Data
    design: Design
    fit: Fit
    settings: Settings
    package: str | None
    tuning: Tuning | None = None
    tried: Sequence[Tuning] = ()
    panel: Panel | None = None

    @property
    def projection(self) -> Projection:
        return Projection(self.design.plain, self.design.flattened(self.fit.solution))


def fit_at(
    point: Point, lambdas: Floats, method: Method, data: Data, whole: TrainingSet
) -> Found:
    fit = method.fit(whole, lambdas, point)
    return Found(data, whole.design, fit, point.settings, method.package)


def find_panel(fits: Sequence[Found], size: int) -> Panel:
    """Columns that serve all the fits, which were tuned on the same folds, if any."""
    method = PanelMethod(size, fits[0].design)
    whole = find_subsets([fit.projection for fit in fits], size, [size])
    by_fold = zip(*(fit.tuning.projections for fit in fits if fit.tuning))
    in_folds = [find_subsets(own, method.size, method.sizes) for own in by_fold]
    return Panel(whole[size], in_folds, method)


def cut_down(found: Found, size: int) -> Found:
    """The fit's panel. Its tuning's `held_out` becomes that of the panel."""
    columns, in_folds, method = found.panel or find_panel([found], size)
    fit, factor = found.fit, 1.0
    if tuning := found.tuning:
        panel = tune_panel(tuning, method, in_folds)
        fit = fit._replace(learnt={**fit.learnt, "panel_errors": panel_errors(panel)})
        if columns is not None:
            factor, tuning.held_out = (
                panel.curves.grid.lam(panel.chosen),
                panel.held_out,
            )
    if columns is None:
        return found._replace(fit=fit)
    (solution,) = found.projection.onto(columns, [factor])
    return found._replace(
        design=found.design.plain, fit=fit._replace(solution=solution)
    )

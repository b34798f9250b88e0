"""Cross-validation for every tuned estimator: folds, rules and `cv_results_`."""

import warnings
from typing import Any, TypeVar

import numpy as np
from joblib import cpu_count, effective_n_jobs

from .._util._errors import GridEdgeWarning
from .._util._integers import check_n_jobs
from .._util._parallel import Workers, blas_threads
from .._util._terminal import Progress
from .._util._types import Floats, Indices
from ..families._family import Split
from ..inputs._containers import as_values
from ..inputs._data import Data
from ..inputs._parameters import POSITIVE, check_choice, check_flag
from ..matrix._design import Design, Regression
from ..methods._method import Method, Point, TrainingSet
from ..tuning._error_table import ErrorTable
from ..tuning._grid import Grid
from ..tuning._results import edge_of, results_frame, row_of
from ..tuning._search import lowest, search_grid, within_one_se
from ..tuning._splits import make_splits
from ._base import LinearModel

Tuned = TypeVar("Tuned", bound="TunedModel")


class TunedModel(LinearModel):
    """A subclass says which method it tunes, and how to fit it once."""

    lambdas: Any
    cv: Any
    rule: str
    n_jobs: int | None
    random_state: Any
    progress: bool
    _lam_range = POSITIVE
    # With metadata routing on, `fit` gets groups unasked, as GroupKFold does.
    __metadata_request__fit = {"groups": True}

    def fit(
        self: Tuned, X: Any, y: Any, groups: Any = None, *, sample_weight: Any = None
    ) -> Tuned:
        """Tune by cross-validation, then fit all rows.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame, or R matrix or data frame, of shape (n, p)
        y : array, Series or R vector, of shape (n,)
        groups : sequence of n labels, optional
            With a count in `cv`, rows of one group share a fold. A splitter is given
            the labels. A split that divides a group causes a warning.
        sample_weight : sequence of n numbers, optional
            They weight every mean, scale and loss, the held-out errors too.
        """
        return self._fit(X, y, groups=groups, sample_weight=sample_weight)

    def _fit(self: Tuned, X: Any, y: Any, **per_row: Any) -> Tuned:
        check_choice("rule", self.rule, ("min", "1se"))
        n_jobs = check_n_jobs(self.n_jobs)
        progress = check_flag("progress", self.progress)
        with blas_threads():
            data, whole = self._read(X, y, cv=self.cv, **per_row)
        method, threads = self._method(whole.design), 1
        if method.gains_from_threads(whole.design):
            n_jobs, threads = 1, min(effective_n_jobs(n_jobs), cpu_count())
        with blas_threads(threads):
            grid = self._grid(method, whole)
            if self.cv is False:
                self._refit(data, whole, method, grid, _only_point(method, grid))
                return self
            splits = self._splits(data)
            shown = Progress(f"Tuning {type(self).__name__}", "fits", None, progress)
            with shown, Workers(n_jobs, shown) as workers:
                table = ErrorTable(method, grid, whole.design, splits, workers)
                best = self._search(table)
            cautious = within_one_se(table.mean, table.se, best)
            chosen = best if self.rule == "min" else cautious
            held_out = table.held_out(chosen)
            table.close()
            self._refit(data, whole, method, grid, chosen)
        self._store_held_out(whole.design.regression, *held_out)
        self.lam_min_ = float(grid.lambdas[best])
        self.lam_1se_ = float(grid.lambdas[cautious])
        self.best_params_ = {**method.settings[chosen[0]], "lam": self.lam_}
        self.cv_results_, self.best_index_ = results_frame(table), row_of(table, chosen)
        self._report_edge(*edge_of(table, best))
        return self

    def _method(self, design: Design) -> Method:
        raise NotImplementedError

    def _refit(
        self, data: Data, whole: TrainingSet, method: Any, grid: Grid, point: Point
    ) -> None:
        raise NotImplementedError

    def _store_held_out(
        self, regression: Regression, rows: Indices, eta: Floats
    ) -> None:
        """Keep what is needed of the out-of-fold predictions at the chosen point."""

    def _splits(self, data: Data) -> list[Split]:
        family, y, cv = data.family, data.y_for_splitters, as_values(self.cv)
        stratify = family.strata(data.y) is not None
        splits = make_splits(
            cv, data.X, y, data.groups, self.random_state, data.weights, stratify
        )
        family.check_folds(data.y, data.weights, splits)
        return splits

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        if self.lambdas is None:
            return Grid.default(method, whole)
        lambdas: Floats = np.array(self._lam_range.many("lambdas", self.lambdas))
        return Grid.given(lambdas, len(method.settings), has_bottom=not lambdas.min())

    def _search(self, table: ErrorTable) -> Point:
        search_grid(table)
        return lowest(table.mean)

    def _report_edge(self, end: str | None, could_improve: bool) -> None:
        self.at_edge_ = end is not None
        # No larger lam can improve on a model that is empty already.
        if could_improve and (end == "smallest" or self.support_.any()):
            warnings.warn(
                f"The error is lowest at the edge of the grid, at its {end} lam "
                f"({self.lam_min_:.4g}). A wider grid in `lambdas` may do better.",
                GridEdgeWarning,
                stacklevel=4,
            )


def _only_point(method: Method, grid: Grid) -> Point:
    if grid.lambdas.size > 1:
        names = ", ".join(["lam", *method.settings[0]])
        raise ValueError(f"Without tuning, give one value each of: {names}.")
    return 0, 0

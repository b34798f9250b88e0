"""How SPPCSO is fitted and tuned, whatever the kind of response."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeVar

import numpy as np

from .._util._integers import check_count
from .._util._parallel import blas_threads
from .._util._types import Indices, Mask
from ..core._certificate import warn_if_uncertified
from ..core._shrinkage import cutoff_value, sppcr_factors
from ..inputs._data import Data
from ..inputs._parameters import (
    BELOW_ONE,
    CUTOFF,
    POSITIVE,
    UP_TO_ONE,
    check_choice,
    concave_candidates,
    one_concave,
)
from ..matrix._design import Design
from ..matrix._working_set import WorkingSet
from ..methods._method import Method, Point, Setting, TrainingSet
from ..methods.sppcso._sppcso import Components, SPPCSOMethod
from ..methods.sppcso._stages import sppcso_method
from ..r._lasso import SOLVERS, choose_solver
from ..tuning._adaptive import search_adaptively
from ..tuning._error_table import ErrorTable
from ..tuning._grid import Grid
from ..tuning._search import lowest_at_largest_cutoff, search_grid
from ._base import LinearModel
from ._tuned import TunedModel

Fixed = TypeVar("Fixed", bound="FixedSPPCSO")

PAPER_THETAS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)
_CUTOFFS = (1.0, 0.3, 0.1, 0.03, 0.003)


@dataclass(repr=False, eq=False, kw_only=True)
class _SPPCSOModel(LinearModel):
    missing: str = "error"
    covariates: Any = None
    unseen: str = "error"
    penalty_factor: Any = None
    concave: Any = False
    preprocess: Any = None

    concave_ = relax_ = 0.0

    def _concaves(self) -> list[float]:
        return [one_concave(self.concave)]

    def _relaxes(self) -> list[float]:
        return [0.0]

    def _method_of(self, settings: list[Setting], design: Design) -> SPPCSOMethod:
        stages = self._concaves(), self._relaxes()
        solver = choose_solver(check_choice("solver", self.solver, SOLVERS))
        return sppcso_method(settings, design, solver, *stages)

    def _fit_once(
        self,
        data: Data,
        whole: TrainingSet,
        method: SPPCSOMethod,
        setting: Setting,
        lam: float,
    ) -> None:
        design, share = whole.design, whole.matrix.duplicates.share
        working = WorkingSet(whole.matrix)
        lasso, final = method.stages(working, setting, lam)
        self._store(data, design, lam, share(final), method.package)
        self.theta_, self.cutoff_ = setting["theta"], setting["cutoff"]
        for stage in setting.keys() & {"concave", "relax"}:
            setattr(self, f"{stage}_", setting[stage])
        self.lasso_support_ = share(lasso).to_dense(design.p) != 0
        # Each copy of a selected column adds an eigenvalue of 0.
        copies = np.zeros(self.lasso_support_.sum() - len(lasso.support))
        eigenvalues = Components(working, lasso.support).eigenvalues
        self.eigenvalues_ = np.append(eigenvalues, copies)
        cutoff = cutoff_value(self.cutoff_, design.total_weight)
        self.shrinkage_ = sppcr_factors(self.eigenvalues_, self.theta_, cutoff)
        warn_if_uncertified(final.violation, "The model")

    def _summary_columns(self) -> dict[str, Any]:
        return {**super()._summary_columns(), "in_lasso": self.lasso_support_}


@dataclass(repr=False, eq=False)
class FixedSPPCSO(_SPPCSOModel):
    lam: float = 0.1
    theta: float = 0.99
    cutoff: float | str = 1.0
    fit_intercept: bool = True
    solver: str = "auto"

    def fit(self: Fixed, X: Any, y: Any, *, sample_weight: Any = None) -> Fixed:
        """Fit to arrays, sparse matrices, pandas objects, or R objects from rpy2.

        `sample_weight` weights every mean, scale and loss. Whole numbers equal
        repeated rows, except in a Cox model, where repeats would be ties.
        """
        return self._fit(X, y, sample_weight=sample_weight)

    def _fit(self: Fixed, X: Any, y: Any, **per_row: Any) -> Fixed:
        lam, setting = POSITIVE.one("lam", self.lam), self._setting()
        with blas_threads():
            data, whole = self._read(X, y, **per_row)
            method = self._method_of([setting], whole.design)
            self._fit_once(data, whole, method, method.settings[0], lam)
        return self

    def _setting(self) -> Setting:
        theta = UP_TO_ONE.one("theta", self.theta)
        return {"theta": theta, "cutoff": CUTOFF.one("cutoff", self.cutoff)}

    def _supports(self, whole: Design, subsets: Sequence[Indices]) -> Mask:
        """What `fit` would select on each subset of rows, solved side by side."""
        method = self._method_of([self._setting()], whole)
        lambdas = np.array([[POSITIVE.one("lam", self.lam)]])
        parts = [TrainingSet(Design(whole.regression, rows)) for rows in subsets]
        selected = np.zeros((len(subsets), whole.p), bool)
        for number, _, path in method.paths(parts, lambdas, [(0, 0)]):
            warn_if_uncertified(path.violation, "A refit")
            selected[number, path.last().support] = True
        return selected


@dataclass(repr=False, eq=False)
class TunedSPPCSO(_SPPCSOModel, TunedModel):
    lambdas: Any = None
    thetas: Any = None
    cutoffs: Any = None
    cv: Any = 5
    rule: str = "min"
    search: str = "adaptive"
    fit_intercept: bool = True
    solver: str = "auto"
    n_jobs: int | None = None
    random_state: Any = 0
    progress: bool = False
    _: KW_ONLY
    n_lambdas: int | None = None
    lambda_min_ratio: float | None = None

    def _concaves(self) -> list[float]:
        return concave_candidates(self.concave)

    def _method(self, design: Design) -> SPPCSOMethod:
        check_choice("search", self.search, ("adaptive", "grid"))
        thetas = PAPER_THETAS if self.thetas is None else self.thetas
        cutoffs = _CUTOFFS if self.cutoffs is None else self.cutoffs
        is_default = self.thetas is None and self.cutoffs is None
        settings = [
            {"theta": theta, "cutoff": cutoff}
            for cutoff in CUTOFF.distinct("cutoffs", cutoffs)
            for theta in UP_TO_ONE.distinct("thetas", thetas)
            if not is_default or cutoff == 1 or theta == PAPER_THETAS[-1]
        ]
        return self._method_of(settings, design)

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        count, ratio = self.n_lambdas, self.lambda_min_ratio
        if self.lambdas is not None or (count is None and ratio is None):
            return super()._grid(method, whole)
        return Grid.spaced(
            method,
            whole,
            check_count("n_lambdas", 100 if count is None else count),
            BELOW_ONE.one("lambda_min_ratio", 0.001 if ratio is None else ratio),
        )

    def _search(self, table: ErrorTable) -> Point:
        method = table.method
        assert isinstance(method, SPPCSOMethod)
        if self.search == "grid":
            search_grid(table)
        else:
            search_adaptively(table, method)
        return lowest_at_largest_cutoff(table, method)

    def _refit(
        self,
        data: Data,
        whole: TrainingSet,
        method: SPPCSOMethod,
        grid: Grid,
        point: Point,
    ) -> None:
        setting, lam = method.settings[point[0]], float(grid.lambdas[point])
        self._fit_once(data, whole, method, setting, lam)

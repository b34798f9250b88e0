"""How every estimator is fitted: at given settings, or after cross-validation."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from joblib import cpu_count, effective_n_jobs

from .. import __version__
from .._util._docstrings import documented, documented_like
from .._util._errors import GridEdgeWarning
from .._util._integers import check_n_jobs
from .._util._parallel import Workers, blas_threads
from .._util._per_row import PerRow
from .._util._terminal import Progress
from .._util._types import Floats, Mask, Splits
from ..core._certificate import warn_if_uncertified
from ..families._family import Split
from ..families._measures import Measure
from ..inputs._containers import as_values
from ..inputs._covariates import (
    Covariate,
    infinite_levels,
    split_by_covariate,
    warn_of_infinite_levels,
)
from ..inputs._data import Data, check_data
from ..inputs._labels import remember_labels
from ..inputs._parameters import POSITIVE, check_choice, check_flag
from ..inputs._preprocess import check_steps
from ..inputs._settings import LAM, Setting
from ..matrix._design import Coefficients, Design
from ..matrix._solution import EMPTY
from ..methods._method import Fit, Method, Point, TrainingSet
from ..r.session._bridge import require, versions
from ..tuning._criterion import Criterion
from ..tuning._curves import Curves
from ..tuning._folds import CrossValidation, Folds
from ..tuning._grid import Grid
from ..tuning._search import search_grid
from ..tuning._splits import make_splits
from ..tuning._tuning import Tuning
from ._base import LinearModel
from ._covariate_effects import UNSEEN, place_coefficients
from ._found import Found, fit_at
from ._range import column_ranges

Self = TypeVar("Self", bound="Estimator")
Tuned = TypeVar("Tuned", bound="TunedEstimator")

_MOST_SCORES = 10_000  # of the training rows, that a model keeps


class Estimator(LinearModel):
    """A subclass gives its `_method`. A family's class adds to `_read` and `_store`.

    Parameters
    ----------
    fit_intercept : bool
        Without an intercept, the columns are scaled but not centred.
    penalty_factor : mapping by column, or sequence of p numbers
        Multiplies lam for each column. 0 makes a covariate, and infinity leaves the
        column out.
    solver : {"auto", "picasso", "glmnet"}
        "auto" is picasso, else glmnet with a warning. The answers are the same.
    """

    fit_intercept: bool
    _settings: ClassVar[list[Setting]] = []  # the arguments that are settings
    _selects: ClassVar[bool] = True  # whether a larger lam keeps fewer columns

    @documented
    def fit(self: Self, X: Any, y: Any, *, sample_weight: Any = None) -> Self:
        """Fit the model, and return it.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame, or R matrix or data frame, of shape (n, p)
            The predictors. They are standardized inside.
        y : array, Series or R vector, of shape (n,)
            The response. For survival its columns are (time, event) or (entry, time,
            event).
        sample_weight : sequence of n numbers
            They weight every mean, scale and loss, held-out errors too. Whole numbers
            equal repeated rows, except in a Cox model, where repeats would be ties.
        """
        return self._keep(self._find(X, y, PerRow(sample_weight)))

    def _find(self, X: Any, y: Any, per_row: PerRow) -> Found:
        lambdas = np.array([LAM.one(self.lam)])
        with blas_threads():
            data, whole = self._read(X, y, per_row)
            method = self._method(whole.design)
            only = Point(method.candidates[0], 0)
            return fit_at(only, lambdas, method, data, method.prepare(whole))

    def _keep(self: Self, found: Found) -> Self:
        """Replace whatever was learnt before."""
        with blas_threads():
            data, design, fit, settings, package, *_ = self._finished(found)
            self._store(data, design, fit)
        for name, value in settings.items():
            setattr(self, f"{name}_", value)
        self.solver_ = f"{package} {require(package)}" if package else "closed form"
        self.versions_ = {"sppcso-r": __version__, "numpy": np.__version__}
        if package:
            self.versions_ |= {k: versions()[k] for k in ("R", "rpy2", package)}
        warn_if_uncertified(fit.solution.violation, "The model")
        return self

    def _method(self, design: Design) -> Method:
        raise NotImplementedError

    def _read(
        self, X: Any, y: Any, per_row: PerRow, **folds: Splits
    ) -> tuple[Data, TrainingSet]:
        intercept = check_flag("fit_intercept", self.fit_intercept)
        check_choice("unseen", self.unseen, UNSEEN)
        data = self._check_data(X, y, per_row, **folds).prepared(self.preprocess)
        whole = data.training_set(intercept)
        self._check_covariates(data.covariates, whole.design)
        return data, whole

    def _check_data(self, X: Any, y: Any, per_row: PerRow, **options: Any) -> Data:
        return check_data(
            X,
            y,
            self.missing,
            per_row,
            covariates=self.covariates,
            penalty_factor=vars(self).get("penalty_factor"),
            family=self._family_type,
            **options,
        )

    def _check_covariates(self, covariates: list[Covariate], design: Design) -> None:
        warn_of_infinite_levels(covariates, design)

    def _finished(self, found: Found) -> Found:
        """A last step from the method's model to the one that is kept."""
        return found

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        coef, _, _, background = model = design.in_user_units(fit.solution)
        scores, constant = design.fitted(model), self._constant_part(design, model)
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        for name, value in {**fit.learnt, **constant, "coef": coef}.items():
            setattr(self, f"{name}_", value)
        scores = np.sort(scores + self.intercept_)
        self.training_scores_ = scores[:: ceil(len(scores) / _MOST_SCORES)]
        self.support_: Mask = coef != (0 if background is None else background)
        if background is not None:
            self.background_coef_ = background
        self.lam_, self.kkt_violation_ = float(fit.lam), fit.solution.violation
        self.n_samples_, self.n_features_in_ = data.X.shape
        remember_labels(self, data.labels)
        self.x_mean_, self.x_scale_ = design.x_mean.copy(), design.plain.x_scale
        self.selected_min_, self.selected_max_ = column_ranges(
            data.X, design.rows, np.flatnonzero(coef)
        )
        if steps := check_steps(self.preprocess):
            self.preprocess_ = steps
        if data.covariates:
            self._store_covariates(data.covariates, model.covariate_coef, design)

    def _constant_part(self, design: Design, model: Coefficients) -> dict[str, Any]:
        """The fitted attributes that all rows' predictions share."""
        return {"intercept": model.intercept}

    def _store_covariates(
        self, covariates: list[Covariate], coef: Floats, design: Design
    ) -> None:
        self.covariates_ = [covariate.position for covariate in covariates]
        self.level_effects_ = place_coefficients(covariates, coef, self.coef_)
        infinite = {c.position: infinite_levels(c, design) for c in covariates}
        if any(infinite.values()):
            self.infinite_levels_ = {at: own for at, own in infinite.items() if own}
        means = split_by_covariate(covariates, design.covariates.mean)
        for covariate, mean in zip(covariates, means):
            self.x_mean_[covariate.position] = 0.0 if covariate.levels else mean[0]
        alone, own = design.plain.in_user_units(EMPTY), np.zeros(design.p)
        self.covariates_alone_ = {
            "level_effects": place_coefficients(covariates, alone.covariate_coef, own),
            "coef": own[self.covariates_],
            **self._constant_part(design.plain, alone),
        }


@dataclass(repr=False, eq=False, kw_only=True)
class TunedEstimator(Estimator):
    """An estimator that chooses lam and its other settings by cross-validation.

    Parameters
    ----------
    lambdas : sequence of floats
        The candidates for lam. By default they go down from the lam that selects
        nothing, for as long as the error improves.
    cv : int, splitter, index pairs, or a fold label for each row
        The folds, or their number. A number balances them on classes or events. Each
        fold learns means, scales and adjustments from its own training rows.
    rule : {"min", "1se"}
        The best lam, or the largest within one standard error of it.
    n_jobs : int
        The number of cores. The result does not depend on it.
    random_state : int, RandomState or None
        Shuffles the rows when `cv` is a number.
    progress : bool
        Show the progress on standard error.

    Attributes
    ----------
    lam_ : float
        The chosen lam. `lam_min_` and `lam_1se_` hold what each rule would choose.
    best_params_ : dict
        The chosen lam and settings. Each is also an attribute, with a last `_`.
    cv_results_ : DataFrame
        A row for each point that was tried, with the mean of each held-out measure, and
        the standard error of the tuned one. `best_index_` is the chosen row.
    at_edge_ : bool
        Whether the lowest error is at the largest or the smallest lam tried.
    """

    scoring: str | None = None

    _lam_range = POSITIVE
    _usual_seconds = 1.0  # on correlated columns; `compare` runs the quick ones first
    # With metadata routing on, `fit` gets groups unasked, as GroupKFold does.
    __metadata_request__fit = {"groups": True}

    @documented_like(Estimator.fit)
    def fit(
        self: Self, X: Any, y: Any, groups: Any = None, *, sample_weight: Any = None
    ) -> Self:
        """Tune by cross-validation, fit all rows, and return the model.

        Parameters
        ----------
        groups : sequence of n labels
            With a number in `cv`, rows of one group share a fold. A splitter is given
            the labels. A split that divides a group causes a warning.
        """
        return self._keep(self._find(X, y, PerRow(sample_weight, groups)))

    def _find(self, X: Any, y: Any, per_row: PerRow) -> Found:
        rule = check_choice("rule", self.rule, ("min", "1se"))
        criterion = Criterion(self._family_type.measure(self.scoring), rule)
        n_jobs, threads = check_n_jobs(self.n_jobs), 1
        progress = check_flag("progress", self.progress)
        with blas_threads():
            data, whole = self._read(X, y, per_row, cv=self.cv)
        method = self._method(whole.design)
        if method.gains_from_threads(whole.design):
            n_jobs, threads = 1, min(effective_n_jobs(n_jobs), cpu_count())
        with blas_threads(threads):
            if self.cv is False:
                whole = method.prepare(whole)
                only = _only_point(grid := self._grid(method, whole))
                return fit_at(only, grid.lambdas[only.settings], method, data, whole)
            splits = self._splits(data)
            shown = Progress(f"Tuning {type(self).__name__}", "fits", None, progress)
            with shown, Workers(n_jobs, shown) as workers:
                tuning, tried = self._tune(
                    method, CrossValidation(whole, splits, workers), criterion
                )
            for search in tried:
                search.curves.folds.close()
            point, method = tuning.chosen, tuning.curves.folds.method
            lambdas = tuning.curves.grid.lambdas[point.settings]
            found = fit_at(point, lambdas, method, data, tuning.whole)
        return found._replace(tuning=tuning, tried=tried)

    def _keep(self: Tuned, found: Found) -> Tuned:
        super()._keep(found)
        if found.tuning:
            self._store_tuning(found.tuning, found.tried)
            self._report_edge(*found.tuning.edge())
        return self

    @property
    def _tuned_by(self) -> Measure:
        """The measure of the fit, even if `scoring` has been changed since."""
        own = [m for m in self._family.measures if f"se_{m.name}" in self.cv_results_]
        return own[-1]

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        if self.lambdas is None:
            return Grid.default(method, whole)
        lambdas: Floats = np.array(self._lam_range.many("lambdas", self.lambdas))
        return Grid.given(method, lambdas, has_bottom=not lambdas.min())

    def _splits(self, data: Data) -> list[Split]:
        family, y, cv = data.family, data.y_for_splitters, as_values(self.cv)
        stratify = family.balanced_on(data.y) is not None
        splits = make_splits(
            cv, data.X, y, data.groups, self.random_state, data.weights, stratify
        )
        family.check_folds(data.y, data.weights, splits)
        return splits

    def _tune(
        self, method: Method, cv: CrossValidation, criterion: Criterion
    ) -> tuple[Tuning, list[Tuning]]:
        """Return the search that has the chosen point, and all that were made."""
        grid = self._grid(method, cv.whole)
        search_grid(curves := Curves(grid, Folds(method, cv, criterion.measure)))
        tuning = Tuning(cv.whole, curves, criterion)
        return tuning, [tuning]

    def _store_tuning(self, tuning: Tuning, tried: Sequence[Tuning]) -> None:
        lam = tuning.curves.grid.lam
        self.lam_min_, self.lam_1se_ = lam(tuning.best), lam(tuning.cautious)
        self.best_params_ = {**tuning.chosen.settings, "lam": self.lam_}
        self.cv_results_ = pd.concat([t.results() for t in tried], ignore_index=True)
        self.best_index_ = [p for t in tried for p in t.points].index(tuning.chosen)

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


def _only_point(grid: Grid) -> Point:
    first, *others = grid.lambdas
    if others or grid.n_steps > 1:
        names = ", ".join(["lam", *first])
        raise ValueError(f"Without tuning, give one value each of: {names}.")
    return Point(first, 0)

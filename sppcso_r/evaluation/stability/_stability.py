"""How often each column is selected when the model is refitted on half the rows."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from ..._util._docstrings import documented_like
from ..._util._errors import Refusal
from ..._util._integers import check_count, check_n_jobs
from ..._util._parallel import Workers
from ..._util._per_row import PerRow
from ..._util._terminal import Progress
from ..._util._types import Columns, Factors, Mask, Seed, Words
from ...estimators._fitting import Estimator
from ...families._family import Composite
from ...inputs._data import Data
from ...inputs._parameters import POSITIVE, Range
from .._methods import known_name
from .._options import Options
from .._refitting import fit_rows
from .._resampling import Resampler
from .._rows import column_names
from .._setup import set_up
from ..compare._compare import compare
from ._selections import Refit, selections
from ._sets import find_sets, standardized_coef
from ._settings import (
    at_tuned_settings,
    is_panel,
    is_tuned,
    lam_of,
    refit_lam,
    stricter,
)

FEWEST_FOR_HALVES = 4
_THRESHOLD = Range(lambda value: 0.5 < value <= 1, "above 0.5 and at most 1")


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of :func:`stability_selection`.

    Attributes
    ----------
    frequencies : Series
        The share of half-samples that selected each column, in the order of X.
    threshold : float
        The frequency from which a column counts as stable.
    selected : list
        The columns that reach the threshold, most frequent first.
    mean_selected : float
        The mean number of columns that one half-sample selected.
    error_bound : float
        A bound on the expected number of false selections in ``selected``.
    estimator : estimator
        What was fitted on each half-sample.
    model_lam, refit_lam : float or None
        The penalty of the model on all rows, and of the refits. They are known for
        this package's estimators, without ``retune``.
    """

    frequencies: Any
    threshold: float
    selected: list[Any]
    mean_selected: float
    error_bound: float
    estimator: Any
    model_lam: float | None = None
    refit_lam: float | None = None
    _sets: Any = field(default=None, repr=False)

    @property
    def sets(self) -> pd.DataFrame:
        """The sets of near copies around the model's columns, by falling effect.

        Each has a ``name``, a ``leader``, and the ``members`` whose absolute
        correlation with it is at least 0.9, leaving aside a first principal component
        that holds over half the variance. ``frequency`` is the share of half-samples
        that selected any member. ``effect`` is the standard deviation of what the
        members add to the prediction, or to the log odds.
        """
        if self._sets is None:
            raise AttributeError(
                "This result was saved by a version that did not find sets. Rerun "
                "stability_selection to get them."
            )
        return self._sets

    @property
    def is_stricter(self) -> bool:
        """Whether the refits used a larger penalty than the model on all rows."""
        return (self.refit_lam or 0) > (self.model_lam or 0)

    @property
    def bound_is_informative(self) -> bool:
        """Whether the bound allows fewer false columns than are ``selected`` at all."""
        return self.error_bound < len(self.selected)


@documented_like(compare)
def stability_selection(
    X: Any,
    y: Any,
    estimator: Any = "SPPCSO",
    *,
    n_pairs: int = 50,
    threshold: float = 0.75,
    max_false: float | None = None,
    retune: bool = False,
    cv: int = 5,
    groups: Any = None,
    sample_weight: Any = None,
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
    preprocess: Words | None = None,
    family: str | None = None,
    offset: Any = None,
    strata: Any = None,
    missing: str = "error",
    random_state: Seed = 0,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Stability:
    """Refit on complementary halves of the rows, and count the selections.

    A half has half of each class. A covariate is never selected, and is in no set.

    Parameters
    ----------
    estimator : str or estimator
        A method's name, as in :func:`compare`, or any estimator or pipeline that has
        ``get_support()`` or ``coef_`` once fitted.
    n_pairs : int
        The number of random halvings; each gives two fits.
    threshold : float in (0.5, 1]
        The frequency from which a column counts as stable.
    max_false : float
        Raise ``lam`` until ``error_bound`` is at most this. The ``lam`` that predicts
        best often selects so many columns that the bound says little. Only for this
        package's estimators, and not with ``retune``.
    retune : bool
        By default this package's tuned estimators are tuned once, on all rows, and
        refitted at those settings (at ``lam_1se_``, if the tuned model keeps over a
        quarter of the columns). True tunes them in every half-sample, which is
        much slower. Any other estimator is always fitted as it is given.
    groups : array of shape (n_samples,)
        Rows with the same label stay together: a half-sample is half of the groups.
    progress : bool
        Show the count of fits on standard error.

    Returns
    -------
    Stability
        With ``sets``, ``frequencies``, ``selected``, ``error_bound`` and more.

    See Also
    --------
    compare : The held-out error of several methods.
    sppcso_r.plots.plot_stability : Draws the frequencies.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> X, y, _ = datasets.make_example2(random_state=0)
    >>> "x0" in stability_selection(X, y, SPPCSO(1.0), n_pairs=10).selected
    True

    Notes
    -----
    The bound is Meinshausen and Bühlmann's ``q**2 / ((2 * threshold - 1) * p)``, for
    q of p varying columns selected on average. It assumes independent rows (or
    groups), that no irrelevant column is selected more often than q/p, and settings
    that do not depend on rows outside the half-sample. An irrelevant column that is
    correlated with a relevant one breaks the second; tuning once bends the third.
    """
    if isinstance(estimator, str):
        label = estimator = known_name(estimator)
    elif hasattr(estimator, "fit") and not isinstance(estimator, type):
        label = type(estimator).__name__
    else:
        raise ValueError(f"estimator must be a name or an estimator: {estimator!r}.")
    per_row = PerRow(sample_weight, groups, offset, strata)
    options = Options(per_row, covariates, penalty_factor, preprocess)
    data, estimators = set_up(X, y, {label: estimator}, options, family, missing)
    estimator = estimators[label]
    if isinstance(data.family, Composite):
        raise ValueError("stability_selection takes one response, or two classes.")
    if max_false is not None:
        max_false = POSITIVE.one("max_false", max_false)
        is_sparse = isinstance(estimator, Estimator) and estimator._selects
        if retune or not is_sparse or is_panel(estimator):
            raise ValueError(
                "max_false needs one of this package's sparse methods, without retune "
                "or max_features."
            )
    resampler = Resampler(data, random_state)
    halves = _HalfSamples(data, resampler, n_pairs, cv, threshold, n_jobs, progress)
    model = fit_rows(estimator, data, *halves.whole)
    if is_tuned(estimator) and not retune:
        estimator = at_tuned_settings(model, refit_lam(model))
    return halves.assess(model, estimator, max_false)


def stability_of_model(
    model: Estimator,
    data: Data,
    n_pairs: int,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Stability:
    """The same for a model that is fitted on the raw `data`, and is not tuned anew."""
    resampler = Resampler(data, random_state=0)
    halves = _HalfSamples(data, resampler, n_pairs, n_jobs=n_jobs, progress=progress)
    return halves.assess(model, at_tuned_settings(model, refit_lam(model)))


class _HalfSamples:
    def __init__(
        self,
        data: Data,
        resampler: Resampler,
        n_pairs: int,
        cv: int = 5,
        threshold: float = 0.75,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        n_pairs, cv = check_count("n_pairs", n_pairs, 1), check_count("cv", cv, 2)
        self._threshold = _THRESHOLD.one("threshold", threshold)
        self._data, self._n_jobs, self._progress = data, check_n_jobs(n_jobs), progress
        if resampler.n_groups < FEWEST_FOR_HALVES:
            raise Refusal(
                f"stability selection needs at least {FEWEST_FOR_HALVES} "
                f"{resampler.units}, not {resampler.n_groups}."
            )
        seed = resampler.seed()
        self.whole: Refit = resampler.rows, resampler.folds(resampler.rows, cv), seed
        self._halves: list[Refit] = [
            (rows, resampler.folds(rows, cv), resampler.seed())
            for _ in range(n_pairs)
            for rows in resampler.halves()
        ]

    def assess(
        self,
        model: BaseEstimator,
        estimator: BaseEstimator,
        max_false: float | None = None,
    ) -> Stability:
        """Refit `estimator` on every half. The sets are those of `model`."""
        data, limit = self._data, max_false or np.inf
        prepared = data.prepared(getattr(model, "preprocess_", None))
        self._design = design = prepared.training_set(intercept=True).design
        coef = standardized_coef(model, data, design)
        # A few halves find the neighbourhood cheaply.
        while max_false and self._bound(self._select(estimator, 6)) > limit:
            estimator = stricter(estimator)
        while self._bound(masks := self._select(estimator)) > limit:
            estimator = stricter(estimator)
        labels = data.names or column_names(data)
        index = pd.Index(labels, tupleize_cols=False)
        frequencies = pd.Series(masks.mean(axis=0), index, name="frequency")
        stable = frequencies[frequencies >= self._threshold]
        has_lam = isinstance(estimator, Estimator) and not is_tuned(estimator)
        return Stability(
            frequencies=frequencies,
            threshold=self._threshold,
            selected=list(stable.sort_values(ascending=False, kind="stable").index),
            mean_selected=float(frequencies.sum()),
            error_bound=self._bound(masks),
            estimator=estimator,
            model_lam=model.lam_ if has_lam else None,
            refit_lam=lam_of(estimator) if has_lam else None,
            _sets=find_sets(design, coef, masks, labels),
        )

    def _select(self, estimator: Any, count: int | None = None) -> Mask:
        halves = self._halves[:count]
        shown = Progress("Half-samples", "fits", len(halves), self._progress)
        with warnings.catch_warnings(), shown, Workers(self._n_jobs, shown) as workers:
            # A rare level causes these in a half. The fit on all rows has its own.
            warnings.filterwarnings("ignore", "The covariate .* (repeats|separates)")
            regression = self._design.regression
            return selections(estimator, self._data, regression, halves, workers)

    def _bound(self, masks: Mask) -> float:
        # Constant columns and covariates are never candidates, and must not make the
        # bound look better.
        p = max(np.count_nonzero(self._design.x_scale), 1)
        return float(masks.mean(axis=0).sum() ** 2 / ((2 * self._threshold - 1) * p))

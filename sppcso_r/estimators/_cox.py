"""The models of survival times."""

import warnings
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, cast

import numpy as np
import pandas as pd

from .._util._docstrings import documented, documented_like
from .._util._errors import ExtrapolationWarning
from .._util._integers import plain_level
from .._util._per_row import PerRow
from .._util._types import Floats, Indices
from ..families._cohort import Cohort, middle_ranks
from ..families._cox import Cox, usual_times
from ..families._family import Family
from ..families._spells import SAME_TIME, Spells, entries_of, strata_of
from ..families._survival_curves import Baseline
from ..families._survival_scores import concordance, known_to_survive
from ..families._survival_times import stratum_names
from ..inputs._containers import as_values
from ..inputs._data import Data, check_weights
from ..inputs._labels import check_aligned
from ..inputs._parameters import NOT_NEGATIVE
from ..matrix._design import Coefficients, Design
from ..methods._method import Fit
from ._fitting import Estimator, TunedEstimator
from ._model import once_fitted
from ._sppcso_base import FixedSPPCSO
from ._sppcso_tuned import TunedSPPCSO
from .baselines._base import GlmnetElasticNet, GlmnetRidge, SizedLasso

Self = TypeVar("Self", bound="SurvivalModel")


@dataclass(repr=False, eq=False)
class SurvivalModel(Estimator):
    """Cox's model.

    Parameters
    ----------
    scoring : {"deviance", "concordance"}
        The held-out measure to tune by: what the held-out rows add to the partial
        likelihood's deviance, or Harrell's concordance among them.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
        The logarithms of the hazard ratios, which `summary` shows.
    intercept_ : float
        Always 0: the baseline hazard takes its place.
    event_times_, log_baseline_hazard_ : ndarrays
        The logarithm of the cumulative hazard at each time, where `predict` gives 0.
    follow_up_ : float, or with strata an ndarray
        The last time in the training rows, of an event or not.
    has_entry_ : bool
        Whether some row entered too late to be at risk of the first event.
    strata_, event_strata_ : list of str, ndarray
        The names of any strata, and the place among them of each of `event_times_`.

    See Also
    --------
    SPPCSOCox : SPPCSO for survival times, at given settings.
    SPPCSOCoxCV : SPPCSO for survival times, tuned by cross-validation.
    compare : The held-out error of several methods.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(80, 6))
    >>> time = rng.exponential(np.exp(-X[:, 3]))
    >>> y = np.column_stack([np.minimum(time, 3), time < 3])  # time and event
    >>> model = {name}().fit(X, y)
    >>> model.summary().index[0]
    'x3'
    >>> model.predict_survival(X[:5], times=[1, 2]).shape
    (5, 2)
    """

    # No argument: there is no intercept, but the columns are always centred.
    fit_intercept: ClassVar[bool] = True  # type: ignore[misc]
    _family_type = Cox
    follow_up_ = once_fitted(np.inf)  # a model from before 0.4.0 does not know it
    strata_, has_entry_ = once_fitted(()), once_fitted(False)
    event_strata_ = once_fitted(lambda model: np.zeros(len(model.event_times_), int))

    def predict(self, X: Any) -> Floats:
        """The logarithm of the relative hazard: a higher one means an earlier event."""
        return self._linear_predictor(X)

    def predict_survival(self, X: Any, times: Any, *, strata: Any = None) -> Floats:
        """The probability of no event up to each time, of shape (n, len(times)).

        After the last event of the training rows, each curve stays level. A time after
        their follow-up ended causes a warning. A model with strata needs each row's.
        """
        check_aligned(X=X, strata=strata)
        eta = self.predict(X)
        return self._survival(eta, self._codes(strata, len(eta)), times)

    def predict_median(self, X: Any, *, strata: Any = None) -> Floats:
        """The time at which each row's curve reaches a half; NaN if it stays above."""
        check_aligned(X=X, strata=strata)
        eta = self.predict(X)
        return self._baseline.median(eta, self._codes(strata, len(eta)))

    def score(
        self, X: Any, y: Any, sample_weight: Any = None, *, strata: Any = None
    ) -> float:
        """Return Harrell's concordance: 0.5 is a guess, and 1 is a perfect order.

        It compares rows within `strata`, which a model that has them needs.
        """
        X, y, weights = self._aligned(X, y, sample_weight)
        check_aligned(X=X, y=y, strata=strata)
        risks = self.predict(X)
        if len(y) != len(risks):
            raise ValueError(f"X has {len(risks)} rows, but y has {len(y)}.")
        if strata is None:
            self._codes(None, len(y))
        weights = check_weights(weights, len(y))
        y = Cox.read(y, None, strata=as_values(strata)).y
        return concordance(y, risks, np.ones(len(y)) if weights is None else weights)

    @property
    def _baseline(self) -> Baseline:
        hazard = self.log_baseline_hazard_
        return Baseline(self.event_times_, hazard, self.event_strata_)

    def _codes(self, strata: Any, n: int) -> Indices:
        """The place of each new row's stratum among the model's."""
        known = ", ".join(map(repr, self.strata_))
        if (strata := as_values(strata)) is None:
            if self.strata_:
                raise ValueError(
                    f"This model has the strata {known:.300}, so it needs each row's: "
                    "strata= in Python, or --strata COLUMN."
                )
            return np.zeros(n, np.intp)
        if not self.strata_:
            raise ValueError("This model was fitted without strata. Leave them out.")
        names, own = stratum_names(strata, n), pd.Index(self.strata_)
        codes: Indices = own.get_indexer(names)
        if (plain := own.map(plain_level)).is_unique:
            codes = plain.get_indexer(list(map(plain_level, names)))
        for name in names[codes < 0][:1]:
            raise ValueError(
                f"The stratum {name!r} is unknown, so it has no baseline hazard. "
                f"Training saw {known:.300}."
            )
        return codes

    def _survival(self, eta: Floats, codes: Indices, times: Any) -> Floats:
        times = np.array(NOT_NEGATIVE.many("times", times))
        ended = np.take(self.follow_up_, codes).min(initial=np.inf)
        if times.max() > ended * (1 + SAME_TIME):
            warnings.warn(
                f"The time {times.max():g} is after the follow-up ended"
                f"{' in a stratum' * bool(self.strata_)}, at {ended:g}. The data say "
                "nothing of survival there, so the last value is repeated. Check that "
                "the times have the unit of y.",
                ExtrapolationWarning,
                stacklevel=3,
            )
        return self._baseline.survival(eta, codes, times)

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        columns, times = {"risk": eta}, options.get("times")
        if times or options.get("median"):
            codes = self._codes(options.get("strata"), len(eta))
        if times:
            curves = self._survival(eta, codes, times).T
            columns |= {f"survival_{t:.10g}": c for t, c in zip(times, curves)}
        if options.get("median"):
            columns["median"] = self._baseline.median(eta, codes)
        return columns

    def _cohort(self, new: Cohort, family: Family, times: Any) -> Cohort:
        """A new site may be a new stratum. Its risks can be judged, but no curves."""
        if self.has_entry_ and np.isinf(entries_of(new.y)).all():
            warnings.warn(
                "The model was fitted with entry times, but these samples have none, "
                "so each counts as at risk from the start. If they entered later, say "
                "when: --entry COLUMN, or a first column of y.",
                stacklevel=4,
            )
        known, ranks = vars(self).get("training_scores_"), middle_ranks(new.eta)
        if known is not None:
            ranks = known.searchsorted(new.eta - 1e-10 * np.ptp(known)) / len(known)
        new = new._replace(ranks=np.minimum(ranks, 0.999))
        names = np.array(cast(Cox, family).strata, object)
        strata = names[strata_of(new.y)] if len(names) and self.strata_ else None
        try:
            codes = self._codes(strata, len(new.y))
        except ValueError as fault:
            if times is not None:
                raise
            text = f"{fault} So only the order and spread of the risks are judged."
            warnings.warn(text, stacklevel=4)
            return new
        times = (
            usual_times(new.y) if times is None else NOT_NEGATIVE.many("times", times)
        )
        for time in (t for t in times if not known_to_survive(new.y, t).any()):
            raise ValueError(
                f"No new sample is followed up to the time {time:g} without an event. "
                f"Their times run from {new.y[:, 0].min():g} to {new.y[:, 0].max():g}."
            )
        curves: Any = self._survival(new.eta, codes, times).T if len(times) else []
        return new._replace(survival=dict(zip(map(float, times), curves)))

    def _constant_part(self, design: Design, model: Coefficients) -> dict[str, Any]:
        """The baseline hazard takes the place of an intercept."""
        baseline = Baseline.of(design.loss.y, design.weights, design.fitted(model))
        return {"intercept": 0.0, "log_baseline_hazard": baseline.log_hazard}

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        super()._store(data, design, fit)
        spells = Spells(y := design.loss.y)
        self.event_times_, self.follow_up_ = spells.times, float(y[:, 0].max())
        if entries_of(y).max() >= spells.times.min():
            self.has_entry_ = True
        if names := cast(Cox, data.family).strata:
            self.strata_, self.event_strata_ = names, spells.strata
            self.follow_up_ = np.zeros(len(names))
            np.maximum.at(self.follow_up_, strata_of(y), y[:, 0])


@documented
@dataclass(repr=False, eq=False)
class SPPCSOCox(SurvivalModel, FixedSPPCSO):
    """SPPCSO for right-censored survival times: Cox's model, with Efron's ties.

    y has two columns, the time and the event (1, or 0 if the time is censored), after
    any column of entry times. It may be an array, a DataFrame, scikit-survival's
    structured array, or R's ``Surv``.

    This is an extension of the paper's method, and has none of its theory.
    """

    lam: float = 0.05

    @documented_like(Estimator.fit)
    def fit(
        self: Self, X: Any, y: Any, *, sample_weight: Any = None, strata: Any = None
    ) -> Self:
        """Fit the model, and return it.

        Parameters
        ----------
        strata : sequence of n labels
            Each stratum has its own baseline hazard, and rows are compared within it.
        """
        return self._keep(self._find(X, y, PerRow(sample_weight, strata=strata)))


@dataclass(repr=False, eq=False)
class _TunedSurvivalModel(SurvivalModel, TunedEstimator):
    @documented_like(TunedEstimator.fit, SPPCSOCox.fit)
    def fit(
        self: Self,
        X: Any,
        y: Any,
        groups: Any = None,
        *,
        sample_weight: Any = None,
        strata: Any = None,
    ) -> Self:
        """Tune by cross-validation, fit all rows, and return the model."""
        return self._keep(
            self._find(X, y, PerRow(sample_weight, groups, strata=strata))
        )


@documented
@dataclass(repr=False, eq=False)
class SPPCSOCoxCV(_TunedSurvivalModel, TunedSPPCSO):
    """`SPPCSOCox` with lam, theta and the cutoff chosen by cross-validation."""


@documented
@dataclass(repr=False, eq=False)
class CoxLassoCV(_TunedSurvivalModel, SizedLasso):
    """Cox's model with the Lasso, from glmnet."""


@documented
@dataclass(repr=False, eq=False)
class CoxElasticNetCV(_TunedSurvivalModel, GlmnetElasticNet):
    """Cox's model with the elastic net, from glmnet."""


@documented
@dataclass(repr=False, eq=False)
class CoxRidgeCV(_TunedSurvivalModel, GlmnetRidge):
    """Cox's model with the penalty ``lam |b|^2 / 2``, from glmnet."""

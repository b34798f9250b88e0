"""The models of survival times."""

import warnings
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._util._docstrings import documented
from .._util._errors import ExtrapolationWarning
from .._util._types import Floats
from ..families._cox import SAME_TIME, Cox, concordance
from ..families._partial_likelihood import PartialLikelihood
from ..inputs._data import Data, check_weights
from ..inputs._parameters import NOT_NEGATIVE
from ..matrix._design import Design
from ..matrix._solution import Path
from ..methods._method import Fit
from ._base import once_fitted
from ._fitting import Estimator
from ._sppcso_base import FixedSPPCSO
from ._sppcso_tuned import TunedSPPCSO
from .baselines._base import GlmnetElasticNet, GlmnetRidge, SizedLasso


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
    follow_up_ : float
        The last time in the training rows, of an event or not.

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

    def predict(self, X: Any) -> Floats:
        """The logarithm of the relative hazard: a higher one means an earlier event."""
        return self._linear_predictor(X)

    def predict_survival(self, X: Any, times: Any) -> Floats:
        """The probability of no event up to each time, of shape (n, len(times)).

        After the last event of the training rows, each curve stays level. A time after
        their follow-up ended causes a warning.
        """
        return self._survival(self.predict(X), times)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return Harrell's concordance: 0.5 is a guess, and 1 is a perfect order."""
        X, y, weights = self._aligned(X, y, sample_weight)
        risks = self.predict(X)
        weights, pairs = check_weights(weights, len(risks)), Cox.read(y, None).y
        if len(pairs) != len(risks):
            raise ValueError(f"X has {len(risks)} rows, but y has {len(pairs)}.")
        return concordance(
            pairs, risks, np.ones(len(risks)) if weights is None else weights
        )

    def _survival(self, eta: Floats, times: Any) -> Floats:
        times = np.array(NOT_NEGATIVE.many("times", times))
        if times.max() > self.follow_up_ * (1 + SAME_TIME):
            warnings.warn(
                f"The time {times.max():g} is after the follow-up ended, at "
                f"{self.follow_up_:g}. The data say nothing of survival there, so the "
                "last value is repeated. Check that the times have the unit of y.",
                ExtrapolationWarning,
                stacklevel=3,
            )
        steps = self.event_times_.searchsorted(times * (1 + SAME_TIME), "right")
        baseline = np.append(-np.inf, self.log_baseline_hazard_)[steps]
        with np.errstate(over="ignore"):
            chances: Floats = np.exp(-np.exp(eta[:, None] + baseline))
        return chances

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        times = options.get("times") or []
        curves: Any = self._survival(eta, times).T if times else []
        return {"risk": eta, **{f"survival_{t:.10g}": c for t, c in zip(times, curves)}}

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        """The baseline hazard takes the place of an intercept."""
        super()._store(data, design, fit)
        eta = design.predict(design.rows, Path.of([fit.solution]))[0] - self.intercept_
        loss = PartialLikelihood(design.loss.y, design.weights)
        self.event_times_, self.log_baseline_hazard_ = loss.log_cumulative_hazard(eta)
        self.follow_up_ = float(loss.y[:, 0].max())
        self.intercept_: float = 0.0


@documented
@dataclass(repr=False, eq=False)
class SPPCSOCox(SurvivalModel, FixedSPPCSO):
    """SPPCSO for right-censored survival times: Cox's model, with Efron's ties.

    y has two columns, the time and the event (1, or 0 if the time is censored). It may
    be an array, a DataFrame, scikit-survival's structured array, or R's ``Surv``.

    This is an extension of the paper's method, and has none of its theory.
    """

    lam: float = 0.05


@documented
@dataclass(repr=False, eq=False)
class SPPCSOCoxCV(SurvivalModel, TunedSPPCSO):
    """`SPPCSOCox` with lam, theta and the cutoff chosen by cross-validation."""


@documented
@dataclass(repr=False, eq=False)
class CoxLassoCV(SurvivalModel, SizedLasso):
    """Cox's model with the Lasso, from glmnet."""


@documented
@dataclass(repr=False, eq=False)
class CoxElasticNetCV(SurvivalModel, GlmnetElasticNet):
    """Cox's model with the elastic net, from glmnet."""


@documented
@dataclass(repr=False, eq=False)
class CoxRidgeCV(SurvivalModel, GlmnetRidge):
    """Cox's model with the penalty ``lam |b|^2 / 2``, from glmnet."""

"""The models of counts."""

import warnings
from typing import Any, TypeVar, cast

import numpy as np
from sklearn.base import RegressorMixin

from .._util._docstrings import documented, documented_like
from .._util._per_row import PerRow
from .._util._types import Floats
from ..families._cohort import Cohort
from ..families._family import Family
from ..families._poisson import Poisson, PoissonLoss, check_counts, check_offset
from ..inputs._containers import as_values
from ..inputs._data import Data, check_weights
from ..inputs._labels import check_aligned
from ..matrix._design import Design
from ..methods._method import Fit
from ._fitting import Estimator, TunedEstimator
from ._model import once_fitted
from ._range import warn_if_offset_outside
from ._sppcso_base import FixedSPPCSO
from ._sppcso_tuned import TunedSPPCSO
from .baselines._base import GlmnetElasticNet, GlmnetRidge, SizedLasso

Self = TypeVar("Self", bound="_CountModel")


class _CountModel(RegressorMixin, Estimator):  # type: ignore[misc]
    """A Poisson regression.

    Parameters
    ----------
    scoring : {"deviance", "mse", "mae"}
        The held-out measure to tune by: the deviance, or the counts' squared or
        absolute error.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
        With `intercept_`, the logarithm of the mean count. `summary` adds rate ratios.

    See Also
    --------
    SPPCSOPoisson : SPPCSO for counts, at given settings.
    SPPCSOPoissonCV : SPPCSO for counts, tuned by cross-validation.
    compare : The held-out error of several methods.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(80, 6))
    >>> years = rng.uniform(1, 5, size=80)
    >>> y = rng.poisson(years * np.exp(X[:, 3] / 2))
    >>> model = {name}().fit(X, y, offset=np.log(years))
    >>> model.summary().index[0]
    'x3'
    >>> model.predict(X[:5], offset=np.log(years[:5])).shape
    (5,)
    """

    _family_type = Poisson
    has_offset_, offset_range_ = once_fitted(False), once_fitted(())

    def predict(self, X: Any, *, offset: Any = None) -> Floats:
        """The mean count. A model that was fitted with an offset needs one."""
        check_aligned(X=X, offset=offset)
        eta = self._linear_predictor(X)
        mean: Floats = self._prediction_columns(eta, offset=offset)["prediction"]
        return mean

    def score(
        self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None
    ) -> float:
        """Return the share of the Poisson deviance that the model explains.

        That is counted from one rate for all rows, so the offset earns no credit.
        """
        X, y, weights = self._aligned(X, y, sample_weight)
        check_aligned(X=X, y=y, offset=offset)
        eta, counts = self._linear_predictor(X), check_counts(y)
        if len(counts) != len(eta):
            raise ValueError(f"X has {len(eta)} rows, but y has {len(counts)}.")
        weights = check_weights(weights, len(eta))
        loss = PoissonLoss(
            np.column_stack([counts, self._offset(offset, len(eta))]),
            np.ones(len(eta)) if weights is None else weights,
        )
        null = loss.null_value() if loss.penalty_scale else 0.0
        return 1 - loss.value(eta) / null if null else np.nan

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        offset = self._offset(options.get("offset"), len(eta))
        return {"prediction": np.exp(eta + offset)}

    def _cohort(self, new: Cohort, family: Family, times: Any) -> Cohort:
        self._offset(
            new.y[:, 1] if cast(Poisson, family).has_offset else None, len(new.y)
        )
        return super()._cohort(new, family, times)

    def _offset(self, given: Any, n: int) -> Floats:
        """Check the offset of new rows against what the model was fitted with."""
        if (given := as_values(given)) is None and self.has_offset_:
            raise ValueError(
                "This model was fitted with an offset, so it needs one to predict: "
                "offset= in Python, or --exposure or --offset COLUMN. An offset of "
                "zeros gives the rate."
            )
        offset = check_offset(given, n)
        if offset.any() and not self.has_offset_:
            warnings.warn(
                "This model was fitted without an offset, so it predicts counts and "
                "not rates. The offset multiplies them all the same: leave it out, or "
                "refit with one.",
                stacklevel=4,
            )
        elif len(self.offset_range_):
            warn_if_offset_outside(offset, *self.offset_range_)
        return offset

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        super()._store(data, design, fit)
        self.has_offset_ = cast(Poisson, data.family).has_offset
        if self.has_offset_:
            offset = design.loss.y[:, 1]
            self.offset_range_ = np.array([offset.min(), offset.max()])

    def _more_tags(self) -> dict[str, bool]:
        return {"requires_positive_y": True}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags


@documented
class SPPCSOPoisson(_CountModel, FixedSPPCSO):
    """SPPCSO for counts: a Poisson regression with the logarithmic link.

    This is an extension of the paper's method, and has none of its theory.
    """

    @documented_like(Estimator.fit)
    def fit(
        self: Self, X: Any, y: Any, *, sample_weight: Any = None, offset: Any = None
    ) -> Self:
        """Fit the model, and return it.

        Parameters
        ----------
        offset : sequence of n numbers
            The logarithm of each row's exposure, such as its time at risk.
        """
        return self._keep(self._find(X, y, PerRow(sample_weight, offset=offset)))


class _TunedCountModel(_CountModel, TunedEstimator):
    @documented_like(TunedEstimator.fit, SPPCSOPoisson.fit)
    def fit(
        self: Self,
        X: Any,
        y: Any,
        groups: Any = None,
        *,
        sample_weight: Any = None,
        offset: Any = None,
    ) -> Self:
        """Tune by cross-validation, fit all rows, and return the model."""
        return self._keep(self._find(X, y, PerRow(sample_weight, groups, offset)))


@documented
class SPPCSOPoissonCV(_TunedCountModel, TunedSPPCSO):
    """`SPPCSOPoisson` with lam, theta and the cutoff chosen by cross-validation."""


@documented
class PoissonLassoCV(_TunedCountModel, SizedLasso):
    """The Poisson Lasso, from glmnet."""


@documented
class PoissonElasticNetCV(_TunedCountModel, GlmnetElasticNet):
    """The Poisson elastic net, from glmnet."""


@documented
class PoissonRidgeCV(_TunedCountModel, GlmnetRidge):
    """Poisson regression with the penalty ``lam |b|^2 / 2``, from glmnet."""

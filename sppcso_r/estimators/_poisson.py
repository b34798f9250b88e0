"""The models of counts."""

from typing import Any, TypeVar, cast

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.metrics import d2_tweedie_score

from .._util._types import Floats
from ..families._poisson import Poisson, check_offset
from ..inputs._containers import as_values
from ..inputs._data import Data
from ..inputs._labels import check_aligned
from ._base import LinearModel
from ._sppcso_base import FixedSPPCSO, TunedSPPCSO
from ._tuned import TunedModel
from .baselines._base import GlmnetElasticNet, GlmnetLasso, GlmnetRidge

Self = TypeVar("Self", bound="_CountModel")


class _CountModel(RegressorMixin, LinearModel):  # type: ignore[misc]
    _family_type = Poisson
    has_offset_ = False

    def predict(self, X: Any, *, offset: Any = None) -> Floats:
        """The mean count. A model that was fitted with an offset needs one."""
        check_aligned(X=X, offset=offset)
        eta = self._linear_predictor(X)
        mean: Floats = self._prediction_columns(eta, offset=offset)["prediction"]
        return mean

    def score(
        self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None
    ) -> float:
        """Return the share of the Poisson deviance that the model explains."""
        X, y, weights = self._aligned(X, y, sample_weight)
        mean = self.predict(X, offset=offset)
        return float(d2_tweedie_score(y, mean, sample_weight=weights, power=1))

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        if (offset := as_values(options.get("offset"))) is None and self.has_offset_:
            raise ValueError(
                "This model was fitted with an offset, so it needs one to predict: "
                "offset= in Python, or --offset COLUMN. An offset of zeros gives the "
                "rate."
            )
        return {"prediction": np.exp(eta + check_offset(offset, len(eta)))}

    def _store(self, data: Data, *fit: Any) -> None:
        super()._store(data, *fit)
        self.has_offset_ = cast(Poisson, data.family).has_offset

    def _more_tags(self) -> dict[str, bool]:
        return {"requires_positive_y": True}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags


class _TunedCountModel(_CountModel, TunedModel):
    def fit(
        self: Self,
        X: Any,
        y: Any,
        groups: Any = None,
        *,
        sample_weight: Any = None,
        offset: Any = None,
    ) -> Self:
        """As `SPPCSOCV.fit`. `offset` is the logarithm of each row's exposure."""
        self._fit(X, y, groups=groups, sample_weight=sample_weight, offset=offset)
        return self


class SPPCSOPoisson(_CountModel, FixedSPPCSO):
    """SPPCSO for counts: a Poisson regression with the logarithmic link.

    The parameters and attributes are those of `SPPCSO`, without `relax`. `coef_` and
    `intercept_` give the logarithm of the mean count, and `summary` adds rate ratios.
    This is an extension of the paper's method, and has none of its theory.
    """

    def fit(
        self: Self, X: Any, y: Any, *, sample_weight: Any = None, offset: Any = None
    ) -> Self:
        """As `SPPCSO.fit`. `offset` is the logarithm of each row's exposure."""
        self._fit(X, y, sample_weight=sample_weight, offset=offset)
        return self


class SPPCSOPoissonCV(_TunedCountModel, TunedSPPCSO):
    """`SPPCSOPoisson`, tuned by held-out deviance as `SPPCSOCV` is by its error."""


class PoissonLassoCV(_TunedCountModel, GlmnetLasso):
    """The Poisson Lasso, from glmnet."""


class PoissonElasticNetCV(_TunedCountModel, GlmnetElasticNet):
    """The Poisson elastic net, from glmnet. `mixing` is its ``alpha``."""


class PoissonRidgeCV(_TunedCountModel, GlmnetRidge):
    """Poisson regression with the penalty ``lam |b|^2 / 2``, from glmnet."""

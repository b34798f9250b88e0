"""What a model of a numeric response adds to a linear model."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from sklearn.base import RegressorMixin

from .._util._types import Floats
from ..families._gaussian import Gaussian
from ..inputs._parameters import BELOW_ONE
from ..tuning._tuning import Tuning
from ._fitting import Estimator, TunedEstimator
from ._model import Model


class Regressor(RegressorMixin, Estimator):  # type: ignore[misc]
    """A model of a measurement.

    Parameters
    ----------
    scoring : {"mse", "mae"}
        The held-out measure to tune by: the squared error, or the absolute error.

    See Also
    --------
    SPPCSO : SPPCSO at given settings.
    SPPCSOCV : SPPCSO, tuned by cross-validation.
    compare : The held-out error of several methods.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(80, 6))
    >>> y = 2 * X[:, 3] + rng.normal(size=80)
    >>> model = {name}().fit(X, y)
    >>> model.summary().index[0]
    'x3'
    >>> model.score(X, y) > 0.7
    True
    """

    _family_type = Gaussian

    def predict(self, X: Any) -> Floats:
        """Predict y. A DataFrame must have the fitted columns, in their order."""
        return self._linear_predictor(X)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return R squared."""
        return float(super().score(*self._aligned(X, y, sample_weight)))


class TunedRegressor(Regressor, TunedEstimator):
    """A tuned model of a measurement.

    Attributes
    ----------
    cv_residuals_ : ndarray
        The out-of-fold residuals at the chosen point, for `predict_interval`.
    """

    def predict_interval(self, X: Any, level: float = 0.9) -> Floats:
        """Return the lower and upper end of a prediction interval for each row.

        It is the prediction, plus and minus a quantile of the absolute residuals that
        cross-validation left at the chosen settings (`cv_residuals_`). It covers about
        `level` of new rows that are like the old, on average and not for each row.

        Returns
        -------
        ndarray of shape (n, 2)
        """
        predictions: Floats = self.predict(X)[:, None]
        return predictions + float(half_width(self, level)) * np.array([-1.0, 1.0])

    def _store_tuning(self, tuning: Tuning, tried: Sequence[Tuning]) -> None:
        super()._store_tuning(tuning, tried)
        regression, (rows, eta) = tuning.whole.design.regression, tuning.held_out
        self.cv_residuals_ = regression.y[rows] - eta
        if regression.weights is not None:
            self.cv_weights_ = regression.weights[rows]


def half_width(model: Model, level: float) -> Any:
    """Half the width of a prediction interval; of several responses, an array."""
    level = BELOW_ONE.one("level", level)
    if not isinstance(model._single, Regressor):
        raise ValueError(
            "an interval is for a numeric target; this model's is "
            f"{model._family.description}"
        )
    if model._single is not model:
        return np.array([half_width(part, level) for part in model._parts])
    if "cv_residuals_" not in vars(model):
        raise ValueError(
            "This model has no held-out residuals to make intervals from: it was "
            "saved without them, or fitted without cross-validation. Refit it."
        )
    sizes = np.abs(model.cv_residuals_)
    order, weights = sizes.argsort(), getattr(model, "cv_weights_", np.ones(len(sizes)))
    shares = weights[order] / weights.sum()
    # Kish's effective count. An older model has a residual for each repeat of a row.
    n = min(1 / (shares @ shares), model.n_samples_)
    rank = np.searchsorted(n * shares.cumsum(), level * (n + 1) - 1e-9 * n)
    if rank == len(sizes):
        raise ValueError(
            f"level={level:g} needs {ceil(level / (1 - level) - 1e-9)} held-out "
            f"rows, and the model has {n:.4g}. Choose a lower level."
        )
    return float(sizes[order[rank]])


def usual_margin(model: Model) -> Any:
    """The same for 90%, or None if the model has no such interval."""
    try:
        return half_width(model, 0.9)
    except ValueError:
        return None

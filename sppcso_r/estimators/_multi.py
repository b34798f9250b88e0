"""Several classes, and several responses."""

import warnings
from itertools import compress
from statistics import fmean
from typing import Any, cast

import numpy as np
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.metrics import r2_score

from .._util._docstrings import documented
from .._util._per_row import PerRow
from .._util._types import Floats
from ..families._classes import Classes, log_chances
from ..families._cohort import Cohort
from ..families._responses import Responses, read_columns
from ..inputs._data import Data, check_response, check_weights
from ._classifier import accuracy, weigh_classes
from ._regressor import half_width
from ._several import Several, Task


@documented
class MultiClass(ClassifierMixin, Several):  # type: ignore[misc]
    """Fit each class against the rest. The probabilities are the log odds' softmax.

    The folds are balanced on all the classes. Two classes need only one model.

    Parameters
    ----------
    estimator : classifier
        Any of this package's, such as ``SPPCSOClassifierCV.auto()``. Its `class_weight`
        refers to the classes of y.

    Attributes
    ----------
    classes_ : ndarray
        The labels, sorted.

    See Also
    --------
    SPPCSOClassifierCV : SPPCSO for two classes.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sppcso_r import SPPCSOClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = MultiClass(SPPCSOClassifier(0.01)).fit(X, y)
    >>> model.predict_proba(X[:5]).shape
    (5, 3)
    """

    _family_type, _part_name, _names_attribute = Classes, "class", "classes_"

    def decision_function(self, X: Any) -> Floats:
        """Each class's log odds against the rest; of two classes, the second's."""
        eta = self._linear_predictor(X)
        return eta[:, 0] if eta.shape[1] == 1 else eta

    def predict_log_proba(self, X: Any) -> Floats:
        """The logarithm of `predict_proba`, exact where that rounds to 0 or 1."""
        return log_chances(self._linear_predictor(X))

    def predict_proba(self, X: Any) -> Floats:
        """The probability of each of `classes_`, with a row for each row of X."""
        chances: Floats = np.exp(self.predict_log_proba(X))
        return chances

    def predict(self, X: Any) -> Any:
        """The most probable class."""
        codes = self.predict_log_proba(X).argmax(axis=1)
        return self.classes_[codes]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the share of rows that are classified correctly."""
        return accuracy(self, X, y, sample_weight)

    def _check_data(self, X: Any, y: Any, per_row: PerRow, **folds: Any) -> Data:
        data = super()._check_data(X, y, per_row, **folds)
        classes = cast(Classes, data.family).names.tolist()
        return weigh_classes(data, classes, vars(self.estimator).get("class_weight"))

    def _tasks(self, data: Data, y: Any) -> list[Task]:
        members = list(data.family.needed_rows(data.y).values())
        cases = members[1:] if len(members) == 2 else members
        return [(case, data.weights) for case in cases]

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        chances = np.exp(log_chances(eta.reshape(len(eta), len(self.estimators_))))
        labels = np.array(list(map(str, self.classes_)), object)
        return {
            "class": labels[chances.argmax(axis=1)],
            "probability": chances.max(axis=1),
            **{f"probability_{label}": own for label, own in zip(labels, chances.T)},
        }


@documented
class MultiResponse(RegressorMixin, Several):  # type: ignore[misc]
    """Fit each column of y. A row that lacks one response still serves the others.

    Parameters
    ----------
    estimator : regressor
        Any of this package's for a measurement, such as ``SPPCSOCV.auto()``.

    Attributes
    ----------
    responses_ : ndarray
        The names of y's columns, or their positions.

    See Also
    --------
    SPPCSOCV : SPPCSO for one measurement.

    Examples
    --------
    >>> from sklearn.datasets import load_linnerud
    >>> from sppcso_r import SPPCSO
    >>> X, y = load_linnerud(return_X_y=True, as_frame=True)
    >>> MultiResponse(SPPCSO(0.5)).fit(X, y).coef_.shape
    (3, 3)
    """

    _family_type, _part_name, _names_attribute = Responses, "response", "responses_"

    def predict(self, X: Any) -> Floats:
        """A column for each of `responses_`."""
        return self._linear_predictor(X)

    def predict_interval(self, X: Any, level: float = 0.9) -> Floats:
        """Each response's prediction interval, in an array of shape (n, k, 2)."""
        predictions = self.predict(X)[..., None]
        ends: Floats = predictions + np.outer(half_width(self, level), [-1, 1])
        return ends

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the mean of the responses' R squared, each on its own rows."""
        X, y, weights = self._aligned(X, y, sample_weight)
        eta, family = self.predict(X), Responses(self.responses_)
        weights = check_weights(weights, len(eta))
        y = check_response(family, y, len(eta), weights, PerRow()).y
        new = Cohort(y, np.ones(len(eta)) if weights is None else weights, eta)
        parts = (family.one(new, at) for at in range(eta.shape[1]))
        known = [part for part in parts if part.weights.any()]
        return fmean(r2_score(p.y, p.eta, sample_weight=p.weights) for p in known)

    def _tasks(self, data: Data, y: Any) -> list[Task]:
        """A missing value gets the weight 0."""
        tasks: list[Task] = []
        for name, column in zip(cast(Responses, data.family).names, read_columns(y).T):
            is_known = ~np.isnan(column)
            weights = is_known * (1.0 if data.weights is None else data.weights)
            if not weights.any():
                raise ValueError(f"The response {name!r} has only missing values.")
            _warn_of_lacking_levels(name, data, weights)
            own = data.weights if is_known.all() else weights
            tasks.append((np.nan_to_num(column), own))
        return tasks

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        eta, width = eta.reshape(len(eta), len(self.estimators_)), options.get("width")
        columns = {}
        for at, name in enumerate(self.responses_):
            columns[f"prediction_{name}"] = eta[:, at]
            if width is not None:
                columns[f"lower_{name}"] = eta[:, at] - width[at]
                columns[f"upper_{name}"] = eta[:, at] + width[at]
        return columns

    def _more_tags(self) -> dict[str, bool]:
        return {"multioutput": True, "multioutput_only": True}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.single_output, tags.target_tags.multi_output = False, True
        return tags


def _warn_of_lacking_levels(response: Any, data: Data, weights: Floats) -> None:
    for covariate in data.covariates:
        is_lacking = weights @ covariate.values == 0
        if levels := sorted(compress(covariate.levels or (), is_lacking)):
            warnings.warn(
                f"The response {response!r} has no value where {covariate.name!r} is "
                f"{', '.join(map(repr, levels)):.300}. There it is predicted at the "
                "average of the other levels.",
                stacklevel=4,
            )

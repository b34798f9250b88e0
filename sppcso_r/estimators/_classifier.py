"""The models of a binary response: what they share, and SPPCSO."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from scipy.special import expit, log_expit
from sklearn.base import ClassifierMixin
from sklearn.metrics import accuracy_score

from .._util._docstrings import documented
from .._util._errors import Refusal
from .._util._per_row import PerRow
from .._util._types import Floats
from ..families._binomial import Binomial, is_sorted
from ..families._family import Family
from ..inputs._covariates import Covariate
from ..inputs._data import Data
from ..inputs._parameters import POSITIVE
from ..matrix._design import Design
from ..methods._method import Fit
from ._fitting import Estimator
from ._model import Model, once_fitted
from ._sppcso_base import FixedSPPCSO
from ._sppcso_tuned import TunedSPPCSO

Self = TypeVar("Self", bound="Classifier")


class Classifier(ClassifierMixin, Estimator):  # type: ignore[misc]
    """A logistic model of the second of its two `classes_`.

    Parameters
    ----------
    class_weight : "balanced" or mapping by class
        Multiplies the rows' weights.
    positive : label
        The class that is the case. By default it is the second of `classes_`.
    scoring : {"deviance", "auc", "error_rate"}
        The held-out measure to tune by: the deviance, the area under the ROC curve, or
        the share that is misclassified.

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
        With `intercept_`, the log odds of the second class, as in scikit-learn.
    classes_ : ndarray of shape (2,)
        The labels, sorted. Without `positive`, a categorical y gives its own order.

    See Also
    --------
    SPPCSOClassifier : SPPCSO for two classes, at given settings.
    SPPCSOClassifierCV : SPPCSO for two classes, tuned by cross-validation.
    compare : The held-out error of several methods.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(80, 6))
    >>> y = np.where(2 * X[:, 3] > rng.logistic(size=80), "tumour", "normal")
    >>> model = {name}().fit(X, y)
    >>> model.summary().index[0]
    'x3'
    >>> model.predict_proba(X[:5]).shape
    (5, 2)
    """

    case_index_ = once_fitted(1)
    _family_type = Binomial

    @property
    def _family(self) -> Family:
        return Binomial(self._for_reading().classes_)

    @property
    def case_(self) -> Any:
        """The class that summaries, plots and the report speak of."""
        return self.classes_[self.case_index_]

    def decision_function(self, X: Any) -> Floats:
        """The log odds of the second class."""
        return self._linear_predictor(X)

    def predict_log_proba(self, X: Any) -> Floats:
        """The logarithm of `predict_proba`, exact where that rounds to 0 or 1."""
        logs: Floats = log_expit(np.outer(self.decision_function(X), [-1, 1]))
        return logs

    def predict_proba(self, X: Any) -> Floats:
        """The probability of each of `classes_`, in an array of shape (n, 2)."""
        chances: Floats = expit(np.outer(self.decision_function(X), [-1, 1]))
        return chances

    def predict(self, X: Any) -> Any:
        """The more probable class."""
        is_case = self.decision_function(X) > 0
        return self.classes_[is_case.astype(int)]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the share of rows that are classified correctly."""
        return accuracy(self, X, y, sample_weight)

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        labels = np.array(list(map(str, self.classes_)), object)
        return {
            "class": labels[(eta > 0).astype(int)],
            "probability": expit(np.abs(eta)),
            "case_probability": expit(eta),
        }

    def _more_tags(self) -> dict[str, bool]:
        return {"binary_only": True}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _check_data(self, X: Any, y: Any, per_row: PerRow, **options: Any) -> Data:
        data = super()._check_data(X, y, per_row, positive=self.positive, **options)
        classes = list(data.family.labels.values())
        return weigh_classes(data, classes, self.class_weight)

    def _check_covariates(self, covariates: list[Covariate], design: Design) -> None:
        _check_separation(covariates, design)
        super()._check_covariates(covariates, design)

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        super()._store(data, design, fit)
        self.classes_ = cast(Binomial, data.family).classes
        if is_sorted(self.classes_):
            return
        if self.positive is not None:
            self._swap_classes()
        else:
            warnings.warn(
                "classes_ follows the order of y's categories, but scikit-learn's "
                "scorers take it to be sorted, and would invert the AUC. Choose the "
                f"case with positive={self.classes_.tolist()[1]!r} instead.",
                stacklevel=5,
            )

    def _for_reading(self: Self) -> Self:
        if self.case_index_ == 1:
            return self
        mirrored = copy(self)
        mirrored._swap_classes()
        return mirrored

    def _swap_classes(self) -> None:
        """The same model, written for the other class."""
        self.classes_, self.case_index_ = self.classes_[::-1], 1 - self.case_index_
        self.coef_: Floats = 0.0 - self.coef_  # so that no zero becomes -0.0
        self.intercept_: float = 0.0 - self.intercept_
        for name in vars(self).keys() & {"background_coef_", "z_scores_"}:
            setattr(self, name, 0.0 - getattr(self, name))
        self.level_effects_ = [
            effects and {level: 0.0 - effect for level, effect in effects.items()}
            for effects in self.level_effects_
        ]


@dataclass(repr=False, eq=False, kw_only=True)
class WeightedClassifier(Classifier):
    class_weight: str | Mapping[Hashable, float] | None = None
    positive: Hashable | None = None


def accuracy(model: Model, X: Any, y: Any, sample_weight: Any) -> float:
    """As lists, since scikit-learn refuses pandas' Int64 and boolean labels."""
    X, y, weights = model._aligned(X, y, sample_weight)
    labels, calls = np.asarray(y).tolist(), model.predict(X).tolist()
    return float(accuracy_score(labels, calls, sample_weight=weights))


def weigh_classes(data: Data, classes: list[Any], class_weight: Any) -> Data:
    """Multiply the rows' weights by their class's, as scikit-learn does."""
    if class_weight is None:
        return data
    weights = np.ones(len(data.y)) if data.weights is None else data.weights
    codes = data.y.astype(int)
    if isinstance(class_weight, Mapping):
        for label in [label for label in class_weight if label not in classes]:
            raise ValueError(f"class_weight names {label!r}, but y has only {classes}.")
        factors = np.array(
            POSITIVE.many("class_weight", [class_weight.get(c, 1) for c in classes])
        )
    elif isinstance(class_weight, str) and class_weight == "balanced":
        factors = weights.sum() / (len(classes) * np.bincount(codes, weights))
    else:
        raise ValueError(
            'class_weight must be None, "balanced" or a dictionary by class, not '
            f"{class_weight!r}."
        )
    return replace(data, weights=weights * factors[codes])


def _check_separation(covariates: Sequence[Covariate], design: Design) -> None:
    """Name the covariates that tell the classes apart without any other column."""
    is_case = design.regression.y[design.rows] == 1
    gaps = [_widest_gap(c.values[design.rows], is_case) for c in covariates]
    if covariates and np.abs(design.y).max() < 1e-6:
        alone = [c.name for c, gap in zip(covariates, gaps) if gap >= 0]
        names = ", ".join(map(repr, alone or [c.name for c in covariates]))
        raise Refusal(
            f"The classes are separated completely by the covariates alone ({names}), "
            "so nothing is left for the other columns to explain."
        )
    for covariate, gap in zip(covariates, gaps):
        if gap >= 0 and not covariate.level_names:
            warnings.warn(
                f"The covariate {covariate.name!r} separates some rows: one of its "
                "ranges holds only one class. Its coefficient there has no "
                "finite estimate, and those rows do not inform the other columns.",
                stacklevel=5,
            )


def _widest_gap(values: Floats, is_case: Any) -> float:
    """The largest gap that a column leaves between the classes; below 0 if none."""
    values = values[:, np.fmax.reduce(values) > np.fmin.reduce(values)]
    cases, controls = values[is_case], values[~is_case]
    above = np.fmin.reduce(cases) - np.fmax.reduce(controls)
    below = np.fmin.reduce(controls) - np.fmax.reduce(cases)
    return float(np.fmax(above, below).max(initial=-np.inf))


@documented
@dataclass(repr=False, eq=False)
class SPPCSOClassifier(WeightedClassifier, FixedSPPCSO):
    """SPPCSO with the logistic loss, for a response of two classes.

    This is an extension of the paper's method, and has none of its theory. At a lam
    above 0.5 nothing can be selected.
    """

    lam: float = 0.05


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOClassifierCV(WeightedClassifier, TunedSPPCSO):
    """`SPPCSOClassifier` with lam, theta and the cutoff chosen by cross-validation."""

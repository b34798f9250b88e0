"""What a model of a binary response adds to a linear model."""

import warnings
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit
from sklearn.base import ClassifierMixin

from .._types import Floats
from ..inputs._classes import (
    binary_response,
    check_folds,
    check_separation,
    is_sorted,
    weigh_classes,
)
from ..inputs._containers import as_values
from ..inputs._data import Data, Response
from ..matrix._design import Design
from ..matrix._solution import Solution
from ..methods._method import TrainingSet
from ..tuning._splits import Split, make_splits
from ._base import LinearModel
from ._compat import BinaryTags
from ._tuned import TunedModel


class Classifier(BinaryTags, ClassifierMixin, LinearModel):  # type: ignore[misc]
    """A logistic model of the second of its two `classes_`."""

    class_weight: Any
    positive: Any
    case_index_ = 1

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
        return float(super().score(*self._aligned(X, y, sample_weight)))

    def summary(self) -> pd.DataFrame:
        """The selected columns, with the case's odds ratio for one unit and one SD."""
        table = LinearModel.summary(self._for_reading())
        with np.errstate(over="ignore"):
            table.insert(2, "odds_ratio", np.exp(table["coef"]))
            table.insert(3, "odds_ratio_per_sd", np.exp(table["standardized_coef"]))
        return table

    def _read_response(self, y: Any, weights: Floats | None) -> Response:
        return binary_response(y, weights, self.positive)

    def _check_data(self, X: Any, y: Any, **per_row: Any) -> Data:
        return weigh_classes(super()._check_data(X, y, **per_row), self.class_weight)

    def _read(self, X: Any, y: Any, **per_row: Any) -> tuple[Data, TrainingSet]:
        data, whole = super()._read(X, y, **per_row)
        check_separation(data.covariates, whole.design)
        return data, whole

    def _store(
        self, data: Data, design: Design, lam: float, fit: Solution, package: str | None
    ) -> None:
        super()._store(data, design, lam, fit, package)
        self.classes_ = data.response.classes
        if is_sorted(self.classes_):
            return
        if self.positive is not None:
            self._swap_classes()
        else:
            warnings.warn(
                "classes_ follows the order of y's categories, but scikit-learn's "
                "scorers take it to be sorted, and would invert the AUC. Choose the "
                f"case with positive={self.classes_.tolist()[1]!r} instead.",
                stacklevel=4,
            )

    def _for_reading(self) -> LinearModel:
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
        self.level_effects_ = [
            effects and {level: 0.0 - effect for level, effect in effects.items()}
            for effects in self.level_effects_
        ]


class TunedClassifier(Classifier, TunedModel):
    def _splits(self, data: Data) -> list[Split]:
        arguments = data.X, data.y, data.groups, self.random_state, data.weights
        splits = make_splits(as_values(self.cv), *arguments, stratify=True)
        check_folds(data, splits)
        return splits

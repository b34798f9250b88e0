"""Two classes: y is 1 for the case, and the linear predictor is its log odds."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from sklearn.dummy import DummyClassifier
from sklearn.metrics import brier_score_loss

from .._util._errors import Refusal
from .._util._integers import level_name
from .._util._numbers import as_vector, is_r_na, place, refuse_non_finite
from .._util._types import Floats, Mask
from ._cohort import Cohort, Statistic
from ._family import Family, Response, is_a
from ._loss import RowLoss
from ._measures import Measure, ScoredRows

_SUREST = -logit(1e-5)  # as in cv.glmnet, so that one row cannot decide the tuning
_LEAST_PROBABILITY = 0.01  # a row whose own class gets less is an outlier


class LogisticLoss(RowLoss):
    def __init__(self, y: Floats, weights: Floats) -> None:
        super().__init__(y, weights)
        share = float(self.shares @ y)
        self.penalty_scale = share * (1 - share)

    @staticmethod
    def of_rows(y: Floats, eta: Floats) -> Floats:
        values: Floats = np.logaddexp(0.0, (1 - 2 * y) * eta)
        return values

    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        sign = 2 * self.y - 1
        wrong = expit(-sign * eta)  # exact where y - p would cancel
        return sign * wrong, wrong * (1 - wrong)


def _deviances(rows: ScoredRows, etas: Floats) -> Floats:
    return 2 * LogisticLoss.of_rows(rows.y, np.clip(etas, -_SUREST, _SUREST))


def _wrong_calls(rows: ScoredRows, etas: Floats) -> Floats:
    return np.where((etas > 0) == rows.y, 0.0, 1.0)


def auc(y: Floats, scores: Floats, weights: Floats) -> float:
    """The chance that a case scores above a control; NaN if either is absent.

    scikit-learn's takes fifty times as long, which is longer than a fit.
    """
    _, rank = np.unique(scores, return_inverse=True)
    cases, controls = (np.bincount(rank, weights * share) for share in (y, 1 - y))
    if not (pairs := cases.sum() * controls.sum()):
        return np.nan
    return float(cases @ (controls.cumsum() - controls / 2) / pairs)


def _aucs(rows: ScoredRows, etas: Floats) -> Floats:
    values = [auc(rows.y, eta, rows.shares) for eta in etas]
    return np.outer(values, np.ones(rows.n_test))


def _brier(new: Cohort) -> float:
    chances = expit(new.eta)
    return float(brier_score_loss(new.y, chances, sample_weight=new.weights))


def _calibration_intercept(new: Cohort) -> float:
    """What must be added to all the log odds, to expect as many cases as there are."""
    if not np.ptp(new.y):
        return np.nan
    loss, ones = LogisticLoss(new.y, new.weights), np.ones((len(new.y), 1))
    return float(loss.minimize(ones, new.eta, tolerance=1e-10)[0])


class Binomial(Family):
    """`classes` holds the control's label, and then the case's."""

    name, description, loss, file_version = "binomial", "binary", LogisticLoss, 2
    options = ("positive",)
    measures = (
        Measure("deviance", "deviance", _deviances),
        Measure("auc", "area under the ROC curve", _aucs, -1),
        Measure("error_rate", "share of wrong calls", _wrong_calls),
    )
    compared = in_cv_results = ("deviance", "auc", "error_rate")
    ratio, linear_method = "odds", "decision_function"
    level_fault = "holds only one class"

    def __init__(self, classes: Any = ()) -> None:
        self.classes = classes

    @property
    def scale(self) -> str:
        return f"log odds of {self.classes[1]}"

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        """The case is `positive`, else the last in y's own or in sorted order."""
        y, values = read_labels(y)
        found = classes_in(values, weights)
        if len(found) > 2:
            listed = ", ".join(map(repr, found[:5])) + ", ..." * (len(found) > 5)
            raise ValueError(
                f"Only binary classification is supported. y has {len(found)} classes"
                f"{' among the rows with weight' * (weights is not None)}: {listed}. "
                "MultiClass(estimator) fits them all."
            )
        levels = getattr(getattr(y, "dtype", None), "categories", None)
        if levels is not None:
            found.sort(key=list(levels).index)
        else:
            found.sort(key=sort_key)
        if (positive := options.get("positive")) is not None:
            if np.ndim(positive) or positive not in found:
                raise ValueError(f"positive is {positive!r}, but y has only {found}.")
            found.sort(key=lambda label: bool(label == positive))
        classes = np.array(found, dtype=values.dtype)
        return Response((values == classes[1]).astype(float), cls(classes))

    def read_new(self, y: Any, weights: Floats | None, **options: Any) -> Response:
        return Response(codes_among(self.classes, y, weights), self)

    @classmethod
    def claims(cls, y: Any) -> bool:
        types = y.dtypes if isinstance(y, pd.DataFrame) else [getattr(y, "dtype", None)]
        if any(isinstance(dtype, pd.CategoricalDtype) for dtype in types):
            return True
        values = pd.Series(np.asarray(y, dtype=object).ravel(), dtype=object).dropna()
        return len(values) > 0 and all(isinstance(value, str) for value in values)

    @property
    def labels(self) -> dict[str, Any]:
        return dict(zip(("control", "case"), self.classes.tolist()))

    def observed(self, y: Floats) -> Any:
        return pd.Categorical.from_codes(y.astype(int), self.classes)

    def balanced_on(self, y: Floats) -> Floats:
        return y

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        labels = enumerate(self.classes.tolist())
        return {f"The class {label!r}": y == code for code, label in labels}

    def residuals(self, y: Floats, predictions: Floats) -> Floats:
        return y - predictions

    def outlier_limit(self, residuals: Floats) -> float:
        return 1 - _LEAST_PROBABILITY

    def confusion(
        self, y: Floats, chances: Floats, weights: Floats | None
    ) -> list[tuple[Any, float]]:
        """For controls and for cases: the calls of each, and the correct share."""
        cells = 2 * y.astype(int) + (chances > 0.5)
        counts = np.bincount(cells, minlength=4).reshape(2, 2)
        totals = np.bincount(cells, weights, minlength=4).reshape(2, 2)
        with np.errstate(invalid="ignore"):  # a new cohort may lack a class
            return list(zip(counts, totals.diagonal() / totals.sum(axis=1)))

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        return [
            Statistic("auc", lambda new: auc(new.y, new.eta, new.weights), better=1),
            Statistic("brier", _brier, better=-1),
            Statistic("calibration_intercept", _calibration_intercept),
            self._calibration_slope,
        ]

    def mean(self, y: Floats, eta: Floats) -> Floats:
        chances: Floats = expit(eta)
        return chances

    def glmnet_arguments(self, y: Floats) -> dict[str, Any]:
        return {"y": np.column_stack([1 - y, y])}

    def check_estimator(self, label: str, estimator: Any) -> None:
        if is_a("regressor", estimator):
            raise ValueError(f"{label} is a regressor, but the response is binary.")

    def dummy(self) -> Any:
        return DummyClassifier()

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        """A classifier gets the labels, which its `class_weight` may name."""
        return self.classes[y.astype(int)] if is_a("classifier", estimator) else y, {}

    def predictions(self, model: Any, X: Any, y: Floats) -> Any:
        return model.predict_proba(X)[:, list(model.classes_).index(self.classes[1])]

    def link(self, y: Floats, predictions: Floats) -> Floats:
        log_odds: Floats = logit(np.clip(predictions, 0, 1))
        return log_odds


def is_sorted(classes: Any) -> bool:
    """Whether two labels are in the order that scikit-learn takes for granted."""
    return bool(sort_key(classes[0]) < sort_key(classes[1]))


def sort_key(label: Any) -> Any:
    return isinstance(label, str), label


def codes_among(classes: Any, y: Any, weights: Floats | None) -> Floats:
    """Each label's place. It may be spelt as a file would: "1" is the class 1."""
    (y, values), known = read_labels(y), classes.tolist()
    codes = {level_name(label): code for code, label in enumerate(known)}
    codes |= {label: code for code, label in enumerate(known)}
    found = [codes.get(v, codes.get(level_name(v))) for v in values.tolist()]
    if weights is not None:  # a row that does not count may have any label
        found = [code if weight else 0 for code, weight in zip(found, weights)]
    if None in found:
        row, (*others, last) = found.index(None), map(repr, known)
        raise ValueError(
            f"y has the label {values.tolist()[row]!r}{place(y, (row,))}, but the "
            f"model's classes are {', '.join(others)} and {last}."
        )
    return np.array(found, float)


def read_labels(y: Any) -> tuple[Any, Any]:
    """y as one column, and its values."""
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = pd.Series(as_vector(y.to_numpy()), y.index, y.dtypes.iloc[0])
    values = as_vector(np.asarray(y))
    if values.dtype.kind == "f":
        refuse_non_finite(values, y, "y", allow_nan=False)
    if values.dtype.kind == "U":  # a list's NaN has become text
        _refuse_missing(np.asarray(y, dtype=object).ravel(), y)
    _refuse_missing(values, y)
    return y, values


def _refuse_missing(values: Any, y: Any) -> None:
    for row, value in enumerate(values.tolist()):
        if is_r_na(value) or pd.isna(value):
            raise ValueError(f"y has a missing label{place(y, (row,))}.")


def classes_in(values: Any, weights: Floats | None) -> list[Any]:
    """The labels of the rows that have weight, if they can be classes."""
    found: list[Any] = pd.unique(
        values if weights is None else values[weights > 0]
    ).tolist()
    if len(found) == 1:
        where = "" if weights is None else " among the rows with weight"
        raise Refusal(f"y has only one class{where}, {found[0]!r}; it needs two.")
    if len(found) > 2 and any(isinstance(v, float) and v % 1 for v in found):
        raise ValueError(
            f"Unknown label type: y is continuous, with {len(found)} different values. "
            "A classifier needs two classes; SPPCSOCV fits a numeric response."
        )
    return found

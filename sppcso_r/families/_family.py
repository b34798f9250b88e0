"""All that the rest of the package may ask about a kind of response."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import stats
from sklearn import base

from .._util._errors import Refusal
from .._util._types import Floats, Indices, Mask
from ._cohort import Cohort, Statistic, calibration_slope
from ._loss import Loss
from ._measures import Measure, ScoredRows

Split = tuple[Indices, Indices]  # training rows and test rows

_FALSE_ALARMS = 0.01  # the chance that normal noise alone makes some row an outlier


class Response(NamedTuple):
    """y as numbers, with the rows first, in the layout that its family chooses."""

    y: Floats
    family: "Family"


class Family(ABC):
    """A subclass may hold what it learnt from y, such as the labels of two classes."""

    name: ClassVar[str]  # as R spells it
    description: ClassVar[str]  # completes "the response is ..."
    loss: ClassVar[type[Loss]]
    options: ClassVar[tuple[str, ...]] = ()  # the arguments that are for it alone
    file_version: ClassVar[int] = 3  # the oldest format that can hold such a model
    # The most rows or columns, whichever are fewer, for a background.
    most_components: ClassVar[int] = 600

    # The held-out measures. The first is the error, which tuning lowers by default.
    measures: ClassVar[tuple[Measure, ...]]
    # The names of those that `compare` shows, and of those in every `cv_results_`.
    compared: ClassVar[tuple[str, ...]]
    in_cv_results: ClassVar[tuple[str, ...]]
    ratio: ClassVar[str | None] = None  # what exp(coefficient) is the ratio of
    # Completes "its level 'IV' ...", for one that `finite_levels` leaves out.
    level_fault: ClassVar[str] = ""
    linear_method: ClassVar[str] = "predict"  # by which any estimator gives its eta

    @property
    @abstractmethod
    def scale(self) -> str:
        """What a coefficient adds to, for the label of an axis."""

    # Reading y

    @classmethod
    @abstractmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        """Check the user's y, and turn it into numbers. It gets its own `options`."""

    def read_new(self, y: Any, weights: Floats | None, **options: Any) -> Response:
        """The same for new rows, whose y must mean what that of a fitted model did."""
        return self.read(y, weights, **options)

    @classmethod
    def claims(cls, y: Any) -> bool:
        """Whether y can only be meant as this kind of response."""
        return False

    @property
    def labels(self) -> dict[str, Any]:
        """The values of y that have a role, such as "case"."""
        return {}

    def name_of(self, y: Any) -> Any:
        """What the user's y is called, if anything."""
        return getattr(y, "columns", [getattr(y, "name", None)])[-2:][0]

    def observed(self, y: Floats) -> Any:
        """One value for each row, as people know it."""
        return y if y.ndim == 1 else y[:, 0]

    # Fitting

    def loss_of(self, y: Floats, weights: Floats) -> Loss:
        return self.loss(y, weights)

    def absorbed(self, y: Floats) -> Indices | None:
        """Each row's stratum, if adding a constant to one leaves the loss as it is."""
        return None

    # Folds

    def balanced_on(self, y: Floats) -> Floats | None:
        """Each row's kind, numbered from 0, if the folds should be balanced on them."""
        return None

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        """The kinds of row that every fit needs some of, by what to call them."""
        return {}

    def check_folds(
        self, y: Floats, weights: Floats | None, splits: Sequence[Split]
    ) -> None:
        for kind, members in self.needed_rows(y).items():
            members = members & (weights is None or weights > 0)
            for number, (train, _) in enumerate(splits):
                if not members[train].any():
                    raise Refusal(
                        f"{kind} is too small for the folds: split {number} has none "
                        f"of its {members.sum()} rows to train on. It needs rows, and "
                        "groups, in two folds at least."
                    )

    def finite_levels(self, y: Floats, codes: Indices, count: int) -> Mask:
        """Which of a covariate's `count` levels these rows give a finite effect."""
        finite: Mask = np.bincount(codes, minlength=count) > 0
        for members in self.needed_rows(y).values():
            finite &= np.bincount(codes, members, count) > 0
        return finite

    def most_decades(self, n: int, p: int) -> int:
        """How far the default grid goes: further down, a fit explains every row."""
        return 3 if p >= n else 4

    # Scoring a fold

    @property
    def error_name(self) -> str:
        return self.measures[0].name

    @classmethod
    def measure(cls, scoring: str | None) -> Measure:
        """The measure of that name, or else the error."""
        for measure in cls.measures:
            if scoring is None or isinstance(scoring, str) and scoring == measure.name:
                return measure
        names = ", ".join(repr(measure.name) for measure in cls.measures)
        raise ValueError(
            f"For a {cls.description} response, scoring must be one of {names}, not "
            f"{scoring!r}."
        )

    def quoted_error(self, error: Any) -> Any:
        """The error in the form that a report quotes."""
        return error

    def scored_rows(self, train: Indices, test: Indices) -> Indices:
        """The rows whose predictions score a fold, beginning with its test rows."""
        return test

    def row_errors(self, y: Floats, eta: Floats, weights: Floats) -> Floats:
        """An error of its own for each test row, to compare two methods row by row."""
        rows = ScoredRows(y, weights, len(y))
        errors: Floats = self.measures[0].of_rows(rows, eta[None])[0]
        return errors

    def residuals(self, y: Floats, predictions: Floats) -> Floats:
        """How badly each row is predicted: 0 if one row cannot show that."""
        return np.zeros(len(y))

    def outlier_limit(self, residuals: Floats) -> float:
        """Bonferroni's limit, on a scale that the extreme rows cannot inflate."""
        sizes, n = np.abs(residuals), len(residuals)
        # Where most rows are predicted exactly, as with counts, the median says little.
        scale = max(np.quantile(sizes, q) / stats.halfnorm.ppf(q) for q in (0.5, 0.8))
        # A quantile gives the scale as exactly as half the rows would.
        return float(scale * stats.t.isf(_FALSE_ALARMS / (2 * n), df=n / 2))

    # Judging a finished model

    @abstractmethod
    def statistics(self, cohort: Cohort) -> list[Statistic]:
        """What `evaluate` and the reports give for it."""

    @property
    def _calibration_slope(self) -> Statistic:
        def slope(new: Cohort) -> float:
            if not all(rows.any() for rows in self.needed_rows(new.y).values()):
                return np.nan
            return calibration_slope(self.loss_of(new.y, new.weights), new.eta)

        return Statistic("calibration_slope", slope)

    def held_out(self, rows: ScoredRows, eta: Floats) -> Cohort:
        """The test rows of one split, in a form that can be pooled with others."""
        return Cohort(rows.y, rows.weights, eta)

    def mean(self, y: Floats, eta: Floats) -> Floats:
        """Undo `link`."""
        return eta

    # Other libraries

    def glmnet_arguments(self, y: Floats) -> dict[str, Any] | None:
        """None if glmnet has no quick path for this y."""
        return {"y": y}

    def check_estimator(self, label: str, estimator: Any) -> None:
        """Refuse another library's estimator that cannot fit this response."""
        if is_a("classifier", estimator):
            raise ValueError(f'{label} is a classifier, but family is "{self.name}".')

    def dummy(self) -> Any:
        """scikit-learn's model without any column, if it has one for this response."""
        return None

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        """Undo `read`: the y, and the other arguments, for any estimator's `fit`."""
        return y, {}

    def predictions(self, model: Any, X: Any, y: Floats) -> Any:
        """Any fitted estimator's predictions. Of y, only an offset is used."""
        return np.reshape(model.predict(X), len(y))

    def link(self, y: Floats, predictions: Floats) -> Floats:
        """Turn such predictions into the linear predictor."""
        return predictions


class Composite(Family):
    """Fitted as several models of the family `part`. `names` is an array of theirs."""

    part: ClassVar[type[Family]]
    file_version = 4

    def __init__(self, names: Any = ()) -> None:
        self.names = names


def is_a(kind: str, estimator: Any) -> bool:
    """Whether scikit-learn takes it for a "classifier", or for a "regressor"."""
    try:
        return bool(getattr(base, f"is_{kind}")(estimator))
    except AttributeError:  # from scikit-learn 1.8 on, for an object without tags
        return False

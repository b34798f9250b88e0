"""Counts. y has two columns, the count and the offset; eta + offset is the log mean."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy.special import logsumexp

from .._util._errors import Refusal
from .._util._numbers import finite_vector, place
from .._util._types import Floats, Mask
from ._cohort import Cohort, Statistic, bins_of
from ._family import Family, Response
from ._loss import RowLoss
from ._measures import Measure, ScoredRows

_LARGEST_LOG = 300.0  # so that a mean, and its square, stay finite
_WIDEST_OFFSET = 40.0  # no two exposures differ by a factor of exp(40)
_FEWEST_TO_JUDGE = 20  # rows, below which an offset can fit badly by chance


class PoissonLoss(RowLoss):
    def __init__(self, y: Floats, weights: Floats) -> None:
        super().__init__(y, weights)
        self.penalty_scale = float(self.shares @ y[:, 0])

    def null_value(self) -> float:
        """The loss of one rate for all rows, which keep their offsets."""
        return self.value(np.full(len(self.y), self.first_guess()))

    def first_guess(self) -> float:
        exposure = logsumexp(self.y[:, 1], b=self.shares)
        return float(np.log(self.penalty_scale or 1.0) - exposure)

    @staticmethod
    def of_rows(y: Floats, eta: Floats) -> Floats:
        counts, log_mean = y[:, 0], np.minimum(eta + y[:, 1], _LARGEST_LOG)
        sizes = np.where(counts > 0, counts, 1.0)
        miss = log_mean - np.log(sizes)
        return np.where(counts > 0, sizes * (np.expm1(miss) - miss), np.exp(log_mean))

    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        mean = np.exp(np.minimum(eta + self.y[:, 1], _LARGEST_LOG))
        return self.y[:, 0] - mean, mean


def _deviances(rows: ScoredRows, etas: Floats) -> Floats:
    return 2 * PoissonLoss.of_rows(rows.y, etas)


def _misses(power: int, rows: ScoredRows, etas: Floats) -> Floats:
    means = np.exp(np.minimum(etas + rows.y[:, 1], _LARGEST_LOG / power))
    misses: Floats = np.abs(rows.y[:, 0] - means) ** power
    return misses


class Poisson(Family):
    name, description, loss, options = "poisson", "count", PoissonLoss, ("offset",)
    measures = (
        Measure("deviance", "deviance", _deviances),
        Measure("mse", "mean squared error", partial(_misses, 2)),
        Measure("mae", "mean absolute error", partial(_misses, 1)),
    )
    compared = in_cv_results = ("deviance",)
    scale, ratio = "log of the mean count", "rate"
    level_fault = "has only counts of zero"

    def __init__(self, has_offset: bool = False) -> None:
        self.has_offset = has_offset

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        counts, offset = check_counts(y), options.get("offset")
        if not (counts if weights is None else counts * weights).any():
            raise Refusal("Every count in y is zero, so there is nothing to fit.")
        offsets = check_offset(offset, len(counts))
        _warn_if_not_logged(counts, offsets, weights)
        return Response(np.column_stack([counts, offsets]), cls(offset is not None))

    def balanced_on(self, y: Floats) -> Floats:
        return (y[:, 0] > 0).astype(float)

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        return {"The set of counts above zero": y[:, 0] > 0}

    def residuals(self, y: Floats, predictions: Floats) -> Floats:
        """The deviance residuals."""
        sizes = np.sqrt(2 * PoissonLoss.of_rows(y, self.link(y, predictions)))
        return np.where(y[:, 0] < predictions, -sizes, sizes)

    def dispersion(
        self, y: Floats, predictions: Floats, weights: Floats | None
    ) -> float:
        """Pearson's estimate of the variance over the mean: 1 for a Poisson."""
        squares = (y[:, 0] - predictions) ** 2 / np.maximum(predictions, 1e-300)
        return float(np.average(squares, weights=weights))

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        def deviance(new: Cohort) -> float:
            return new.mean(2 * PoissonLoss.of_rows(new.y, new.eta))

        def ratio(new: Cohort) -> float:
            return new.mean(new.y[:, 0]) / new.mean(self.mean(new.y, new.eta))

        return [
            Statistic("deviance", deviance, better=-1),
            Statistic("observed_over_expected", ratio),
        ]

    def tenths(self, cohort: Cohort) -> Floats:
        """For bins of rows: the expected mean, the observed one, and its interval."""
        expected, table = self.mean(cohort.y, cohort.eta), []
        for rows in bins_of(expected, min(10, len(expected) // 3 + 1)):
            some, counts = cohort.take(rows), cohort.y[rows, 0]
            observed, shares = some.mean(counts), some.weights / some.weights.sum()
            # The counts' own spread, or a Poisson's if that is larger.
            variance = max(some.mean((counts - observed) ** 2), observed)
            margin = 1.96 * np.sqrt(variance * shares @ shares)
            ends = max(observed - margin, 0), observed + margin
            table.append((some.mean(expected[rows]), observed, *ends))
        return np.array(table)

    def mean(self, y: Floats, eta: Floats) -> Floats:
        means: Floats = np.exp(np.minimum(eta + y[:, 1], _LARGEST_LOG))
        return means

    def glmnet_arguments(self, y: Floats) -> dict[str, Any]:
        return {"y": y[:, 0], "offset": y[:, 1]}

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        return y[:, 0], {"offset": y[:, 1]} if self.has_offset else {}

    def predictions(self, model: Any, X: Any, y: Floats) -> Any:
        return np.reshape(model.predict(X, **self.fit_arguments(y, model)[1]), len(y))

    def link(self, y: Floats, predictions: Floats) -> Floats:
        eta: Floats = np.log(np.maximum(predictions, 1e-300)) - y[:, 1]
        return eta


def check_counts(y: Any) -> Floats:
    counts = finite_vector(y, "y")
    for row in np.flatnonzero(counts < 0)[:1]:
        raise ValueError(
            f"Counts cannot be negative, but y is {counts[row]:g}{place(y, (row,))}."
        )
    return counts


def check_offset(given: Any, n: int) -> Floats:
    if given is None:
        return np.zeros(n)
    offset = finite_vector(given, "offset")
    if len(offset) != n:
        raise ValueError(f"There are {n} rows, but offset has {len(offset)} values.")
    if n and np.ptp(offset) > _WIDEST_OFFSET:
        raise ValueError(
            f"The offset runs from {offset.min():g} to {offset.max():g}. It is added "
            "to the logarithm of the mean count, so give the logarithm of the "
            "exposure. In a command, --exposure takes it for you."
        )
    return offset


def _warn_if_not_logged(counts: Floats, offset: Floats, weights: Floats | None) -> None:
    """The counts then follow the offset's logarithm far better than the offset."""
    if len(counts) < _FEWEST_TO_JUDGE or offset.min() <= 0:
        return
    weights = np.ones(len(counts)) if weights is None else weights
    as_given, logged, without = (
        PoissonLoss(np.column_stack([counts, values]), weights).null_value()
        for values in (offset, np.log(offset), np.zeros(len(counts)))
    )
    if as_given > 1.3 * logged and logged < without:
        warnings.warn(
            "The offset looks like the exposure itself, where it must be the "
            "exposure's logarithm. Pass np.log(exposure), or in a command use "
            "--exposure in place of --offset.",
            stacklevel=7,
        )

"""What a reviewer asks of a model's predictions for rows that it never saw."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._util._types import Floats, Indices
from ._loss import Loss


class Cohort(NamedTuple):
    """Such rows. A model may say more of them than their linear predictor `eta`."""

    y: Floats
    weights: Floats
    eta: Floats
    survival: Mapping[float, Floats] = {}  # by time, each row's chance of no event
    margin: Any = None  # half the width of a prediction interval, for each response
    ranks: Floats | None = None  # of the risks among the training rows', from 0 to 1

    def take(self, rows: Indices) -> "Cohort":
        survival = {time: chances[rows] for time, chances in self.survival.items()}
        y, weights, eta = self.y[rows], self.weights[rows], self.eta[rows]
        ranks = None if self.ranks is None else self.ranks[rows]
        return Cohort(y, weights, eta, survival, self.margin, ranks)

    def mean(self, values: Floats) -> float:
        return float(values @ self.weights / self.weights.sum())


class Statistic(NamedTuple):
    """A figure for a whole cohort. It is NaN if the cohort cannot show it."""

    kind: str
    of: Callable[[Cohort], float]
    better: int = 0  # 1 if more is better, -1 if less is, and 0 if neither is
    about: Any = None  # a time, a class or a response

    @property
    def name(self) -> str:
        about = f"{self.about:.10g}" if isinstance(self.about, float) else self.about
        return self.kind if about is None else f"{self.kind}_{about}"


def calibration_slope(loss: Loss, eta: Floats) -> float:
    """The coefficient of eta, if a model is fitted with it as the only column."""
    if not np.ptp(eta):
        return np.nan
    centred = eta - loss.shares @ eta
    scale = float(np.sqrt(loss.shares @ centred**2))
    columns = np.column_stack([np.ones(len(eta)), centred / scale])
    if loss.is_quadratic:
        return float(loss.null_model(columns)[0][1] / scale)
    coef = loss.minimize(columns, tolerance=1e-10)
    # Where eta puts all rows in order, the loss falls for as long as the slope grows.
    is_flat = loss.value(columns @ (2 * coef)) < loss.value(columns @ coef) + 1e-9
    return float(coef[1] * (np.inf if is_flat and abs(coef[1]) > 1 else 1 / scale))


def bins_of(predicted: Floats, count: int) -> list[Indices]:
    """About equally many rows each, from the lowest up. Equal ones share a bin."""
    edges = np.quantile(predicted, np.arange(1, count) / count)
    codes = edges.searchsorted(predicted)
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]


def middle_ranks(values: Floats) -> Floats:
    ranks: Floats = (stats.rankdata(values) - 0.5) / len(values)
    return ranks

"""A measurement, fitted by least squares: the paper's own case."""

from typing import Any

import numpy as np
from sklearn import metrics
from sklearn.dummy import DummyRegressor

from .._util._numbers import finite_vector
from .._util._types import Floats
from ..core._standardize import ROUNDING, unit_of
from ._cohort import Cohort, Statistic
from ._family import Family, Response
from ._loss import RowLoss
from ._measures import Measure, ScoredRows


class SquaredError(RowLoss):
    is_quadratic = True

    @staticmethod
    def of_rows(y: Floats, eta: Floats) -> Floats:
        return (y - eta) ** 2 / 2

    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        return self.y - eta, np.ones_like(eta)

    def null_model(self, basis: Floats) -> tuple[Floats, Floats]:
        unit = unit_of(self.y)
        y, coef = self.y / unit, np.zeros(basis.shape[1])
        residual = y
        for _ in range(2):  # the second turn recovers what the first rounded off
            coef += (self.shares * residual) @ basis
            residual = y - basis @ coef
        if np.linalg.norm(residual) <= ROUNDING * np.linalg.norm(y):
            residual[:] = 0.0
        return coef * unit, residual * unit

    def unit(self, residual: Floats) -> float:
        return float(unit_of(residual))


def _squared_errors(rows: ScoredRows, etas: Floats) -> Floats:
    return (rows.y - etas) ** 2


def _absolute_errors(rows: ScoredRows, etas: Floats) -> Floats:
    return abs(rows.y - etas)


def _rmse(new: Cohort) -> float:
    mse = metrics.mean_squared_error(new.y, new.eta, sample_weight=new.weights)
    return float(np.sqrt(mse))


def _r_squared(new: Cohort) -> float:
    if not np.ptp(new.y):
        return np.nan
    return float(metrics.r2_score(new.y, new.eta, sample_weight=new.weights))


def _coverage(new: Cohort) -> float:
    return new.mean(np.where(abs(new.y - new.eta) <= new.margin, 1.0, 0.0))


class Gaussian(Family):
    name, description, loss, file_version = "gaussian", "numeric", SquaredError, 1
    measures = (
        Measure("mse", "mean squared error", _squared_errors, power=2),
        Measure("mae", "mean absolute error", _absolute_errors, power=1),
    )
    compared, in_cv_results = ("mse", "mae"), ("mse",)
    scale, most_components = "coefficient", 2000

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        if getattr(y, "ndim", 1) == 2 and y.shape[1] > 1:
            raise ValueError(
                f"y must be a 1d array, but has shape {y.shape}. "
                "MultiResponse(estimator) fits each of several responses."
            )
        return Response(finite_vector(y, "y"), cls())

    def most_decades(self, n: int, p: int) -> int:
        return 6

    def quoted_error(self, error: Any) -> Any:
        return np.sqrt(error)

    def residuals(self, y: Floats, predictions: Floats) -> Floats:
        return y - predictions

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        return [
            Statistic("rmse", _rmse, better=-1),
            Statistic("r2", _r_squared, better=1),
            Statistic("bias", lambda new: new.mean(new.eta - new.y)),
            self._calibration_slope,
            *[Statistic("coverage", _coverage)] * (cohort.margin is not None),
        ]

    def dummy(self) -> Any:
        return DummyRegressor()

"""A measurement, fitted by least squares: the paper's own case."""

from typing import Any

import numpy as np
from sklearn.dummy import DummyRegressor

from .._util._numbers import finite_vector
from .._util._types import Floats
from ..core._standardize import ROUNDING, unit_of
from ._family import Family, Response
from ._loss import RowLoss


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


class Gaussian(Family):
    name, description, loss, file_version = "gaussian", "numeric", SquaredError, 1
    measures = {"mse": "mean squared error", "mae": "mean absolute error"}
    scale = "coefficient"

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        return Response(finite_vector(y, "y"), cls())

    def most_decades(self, n: int, p: int) -> int:
        return 6

    def quoted_error(self, error: Any) -> Any:
        return np.sqrt(error)

    def errors(self, y: Floats, etas: Floats, weights: Floats, n_test: int) -> Floats:
        return (y - etas) ** 2

    def other_measures(
        self, y: Floats, eta: Floats, shares: Floats
    ) -> dict[str, float]:
        return {"mae": float(shares @ np.abs(y - eta))}

    def tuning_measures(
        self, y: Floats, eta: Floats, shares: Floats
    ) -> dict[str, float]:
        return {}

    def residuals(self, y: Floats, predictions: Floats) -> Floats:
        return y - predictions

    def dummy(self) -> Any:
        return DummyRegressor()

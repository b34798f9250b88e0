"""What a fit minimizes, row by row. `eta` is the linear predictor."""

from abc import ABC, abstractmethod

import numpy as np

from .._types import Floats
from ._standardize import ROUNDING, unit_of

_MOST_STEPS = 60


class Loss(ABC):
    name: str  # of the held-out error, in `cv_results_`
    is_quadratic: bool  # then one least-squares step is the whole fit
    has_measures = False

    @abstractmethod
    def value(self, y: Floats, eta: Floats) -> Floats:
        """Each row's loss."""

    @abstractmethod
    def derivatives(self, y: Floats, eta: Floats) -> tuple[Floats, Floats]:
        """Each row's residual (the negative slope), and its curvature."""

    @abstractmethod
    def null_model(
        self, y: Floats, basis: Floats, weights: Floats
    ) -> tuple[Floats, Floats]:
        """The coefficients and residuals of the unpenalized columns alone.

        Under the weights, which have mean 1, ``basis' basis / n`` is the identity.
        """

    def best_shift(
        self, y: Floats, eta: Floats, basis: Floats, shares: Floats
    ) -> Floats:
        """The combination of `basis` that, added to `eta`, makes the loss least."""
        shift = np.zeros(len(y))
        for _ in range(_MOST_STEPS):
            residual, curvature = self.derivatives(y, eta + shift)
            gradient = (shares * residual) @ basis
            hessian = (basis.T * (shares * curvature)) @ basis
            step = basis @ np.linalg.lstsq(hessian, gradient, rcond=None)[0]
            before = shares @ self.value(y, eta + shift)
            while (after := shares @ self.value(y, eta + shift + step)) > before:
                step /= 2
            shift += step
            if self.is_quadratic or before - after < 1e-12:
                break
        return shift

    def penalty_scale(self, y: Floats, weights: Floats) -> float:
        """What multiplies SPPCSO's second penalty: the curvature at b = 0."""
        return 1.0

    def unit(self, residual: Floats) -> float:
        """The unit of y in which held-out errors can neither overflow nor vanish."""
        return 1.0

    def held_out(self, y: Floats, eta: Floats) -> Floats:
        """Each row's held-out error."""
        return 2 * self.value(y, eta)

    def measures(self, y: Floats, eta: Floats, shares: Floats) -> dict[str, float]:
        """What else to report of held-out rows, whose weights are `shares`."""
        return {}

    def most_decades(self, n: int, p: int) -> int:
        """How far the default grid may go below the largest lam."""
        return 6


class SquaredError(Loss):
    name, is_quadratic = "mse", True

    def value(self, y: Floats, eta: Floats) -> Floats:
        return (y - eta) ** 2 / 2

    def derivatives(self, y: Floats, eta: Floats) -> tuple[Floats, Floats]:
        return y - eta, np.ones_like(eta)

    def null_model(
        self, y: Floats, basis: Floats, weights: Floats
    ) -> tuple[Floats, Floats]:
        unit = unit_of(y)
        y, coef = y / unit, np.zeros(basis.shape[1])
        residual = y
        for _ in range(2):  # the second turn recovers what the first rounded off
            coef += (weights * residual) @ basis / len(y)
            residual = y - basis @ coef
        if np.linalg.norm(residual) <= ROUNDING * np.linalg.norm(y):
            residual[:] = 0.0
        return coef * unit, residual * unit

    def unit(self, residual: Floats) -> float:
        return float(unit_of(residual))

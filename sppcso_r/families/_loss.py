"""What a fit minimizes on some rows. `eta` is the linear predictor."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats

_MOST_STEPS = 60  # where a covariate separates some rows, a step gains one unit of eta
_LEAST_CURVATURE = 1e-12  # a step divides by it


class Expansion(NamedTuple):
    """Near an eta, the loss at ``eta + d`` is a constant plus ``|target - A d|^2 / 2``.

    `whiten` multiplies a vector, or each row of a table, by A. `spread` multiplies a
    vector by A's transpose. If A's rows have `signs`, some of the squares are taken off
    the sum, and `spread` applies the signs first.
    """

    gradient: Floats  # downhill
    target: Floats
    whiten: Callable[[Floats], Floats]
    spread: Callable[[Floats], Floats]
    signs: Floats | None = None

    def hessian(self, whitened: Floats) -> Floats:
        """The Hessian on some columns, which were whitened as rows."""
        return (whitened if self.signs is None else whitened * self.signs) @ whitened.T


class Loss(ABC):
    """The weighted mean loss. It is a total, since not every loss has rows."""

    is_quadratic = False  # if so, one least-squares step is the whole fit
    penalty_scale = 1.0  # multiplies SPPCSO's second penalty: the curvature at b = 0

    def __init__(self, y: Floats, weights: Floats) -> None:
        self.y, self.shares = y, weights / weights.sum()

    @abstractmethod
    def value(self, eta: Floats) -> float:
        ...

    @abstractmethod
    def expand(self, eta: Floats) -> Expansion:
        ...

    def value_and_expansion(self, eta: Floats) -> tuple[float, Expansion]:
        """Some losses share work between the two."""
        return self.value(eta), self.expand(eta)

    @abstractmethod
    def total_curvature(self, eta: Floats) -> float:
        """The trace of the expansion's Hessian."""

    @property
    def size(self) -> float:
        """The size of the loss's numbers, to which its rounding is proportional."""
        return max(self.penalty_scale, 1.0)

    def unit(self, residual: Floats) -> float:
        """The unit of y in which held-out errors can neither overflow nor vanish."""
        return 1.0

    def first_guess(self) -> Floats | float:
        """An eta from which Newton's method has not far to go."""
        return 0.0

    def null_model(self, basis: Floats) -> tuple[Floats, Floats]:
        """The coefficients and residuals of the unpenalized columns alone.

        Under the weights, the columns of `basis` are orthonormal.
        """
        coef = self.minimize(basis, start=(self.shares * self.first_guess()) @ basis)
        return coef, self.expand(basis @ coef).gradient / self.shares

    def minimize(
        self,
        columns: Floats,
        offset: Floats | float = 0.0,
        ridge: Floats | float = 0.0,
        start: Floats | float = 0.0,
        tolerance: float = 1e-15,
    ) -> Floats:
        """Newton's method for a few columns, with a `ridge` weight for each."""
        coef = start + np.zeros(columns.shape[1])
        ridges = ridge + np.zeros_like(coef)

        def at(b: Floats) -> tuple[float, Expansion]:
            value, quadratic = self.value_and_expansion(offset + columns @ b)
            return value + float(ridges @ b**2) / 2, quadratic

        objective, quadratic = at(coef)
        for _ in range(_MOST_STEPS):
            gradient = quadratic.gradient @ columns - ridges * coef
            if np.abs(gradient).max(initial=0) < tolerance * self.size:
                break
            hessian = quadratic.hessian(quadratic.whiten(columns.T)) + np.diag(ridges)
            _, step, is_singular = lapack.dposv(hessian, gradient)
            if is_singular or not ridges.any():  # then columns may be dependent
                step = np.linalg.lstsq(hessian, gradient, rcond=1e-15)[0]
            limit = objective + 1e-14 * self.size
            while (there := at(coef + step))[0] > limit:
                step /= 2
            coef, (objective, quadratic) = coef + step, there
        return coef


class RowLoss(Loss):
    """A loss that is a sum over the rows."""

    @staticmethod
    @abstractmethod
    def of_rows(y: Floats, eta: Floats) -> Floats:
        """Half of each row's deviance."""

    @abstractmethod
    def derivatives(self, eta: Floats) -> tuple[Floats, Floats]:
        """Each row's residual, which is the negative slope, and its curvature."""

    def value(self, eta: Floats) -> float:
        return float(self.shares @ self.of_rows(self.y, eta))

    def total_curvature(self, eta: Floats) -> float:
        curvature = np.maximum(self.derivatives(eta)[1], _LEAST_CURVATURE)
        return float(self.shares @ curvature)

    def expand(self, eta: Floats) -> Expansion:
        residual, curvature = self.derivatives(eta)
        root = np.sqrt(self.shares * np.maximum(curvature, _LEAST_CURVATURE))
        gradient, scale = self.shares * residual, partial(np.multiply, root)
        return Expansion(gradient, gradient / root, scale, scale)

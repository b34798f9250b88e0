"""MCP, SCAD and Mnet, from ncvreg."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.optimize import root

from ..._util._types import Floats, Mask
from ...core._certificate import (
    KKT_TOLERANCE,
    kkt_excess,
    kkt_violation,
    penalty_slope,
    rounding_error,
)
from ...families._binomial import LogisticLoss
from ...matrix._design import Design
from ...matrix._solution import EMPTY, Solution
from ...r.session._bridge import call
from .._method import Fit, Lambdas, Point, Settings, TrainingSet
from ._path_method import DenseCopy, Limits, PathMethod, PathSolver, Reached, approach

_LEAST_CURVATURE = 1e-4  # ncvreg's, for a row
_MOST_TURNS = 20


class NcvregMethod(PathMethod):
    """Its settings hold `gamma`, and may hold `mixing`, ncvreg's alpha."""

    package = "ncvreg"

    def __init__(
        self, candidates: Sequence[Settings], limits: Limits, penalty: str = "MCP"
    ) -> None:
        super().__init__(candidates)
        self.limits, self.penalty = limits, penalty

    def path_solver(self, design: Design) -> PathSolver:
        dense = DenseCopy(design)
        return lambda settings, lambdas: dense.path(
            *self._follow(dense, settings, lambdas)
        )

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        dense, (settings, step) = DenseCopy(whole.design), point
        top = dense.lambda_max / settings.get("mixing", 1)
        if clear_of(top, lambdas)[step] >= top:
            return Fit(lambdas[step], EMPTY)
        return Fit(lambdas[step], self._fit(dense, settings, lambdas, step))

    def _follow(self, dense: DenseCopy, settings: Settings, lambdas: Floats) -> Reached:
        design, (factor, alpha) = dense.design, _in_unit(dense, settings)
        top = dense.lambda_max / settings.get("mixing", 1)
        lambdas = clear_of(top, lambdas)
        is_centred = design.regression.intercept and design.regression.weights is None
        solve = partial(
            call,
            *("concave.R", "ncvreg_path"),
            *(dense.X, dense.free, dense.intercept, dense.y),
            *(lambdas * factor, self.penalty, settings["gamma"], alpha, *self.limits),
            *(design.family.name, is_centred),
        )
        return dense.follow(solve, lambdas, top)

    def _fit(
        self, dense: DenseCopy, settings: Settings, lambdas: Floats, step: int
    ) -> Solution:
        """Follow the path as the folds did, then converge within that local minimum."""
        path = approach(lambdas, step, dense.lambda_max / settings.get("mixing", 1))
        beta = self._follow(dense, settings, path).beta
        start = beta[:, -1] if beta.shape[1] else np.zeros(len(beta))
        factor, alpha = _in_unit(dense, settings)
        lam, gamma = float(lambdas[step] * factor), settings["gamma"]
        b = call(
            *("concave.R", "ncvreg_finish", dense.X, dense.y, start, lam, self.penalty),
            *(gamma, alpha, *finishing_limits(lam * alpha)),
        )
        gradient = dense.gradient(b) - lam * (1 - alpha) * b
        slope = penalty_slope(self.penalty, np.abs(b), lam * alpha, gamma)
        return dense.solution(b, gradient, slope, lam * alpha)


def clear_of(top: float, lambdas: Floats) -> Floats:
    """Raise a lam that is `top` but for rounding, so that no column enters there.

    One that did, however slightly, could lead the path into another local minimum.
    """
    return np.where(np.isclose(lambdas, top, 1e-9, 0), top * (1 + 1e-9), lambdas)


def finishing_limits(lam: float) -> Limits:
    return Limits(max(1e-10 * min(lam, 1.0), 2e-15), 1_000_000)


def _in_unit(dense: DenseCopy, settings: Settings) -> tuple[float, float]:
    """A factor for lam, and the alpha, that give the same problem for the copy's y.

    The L1 part of lam has the units of y, and the ridge part has none.
    """
    mixing = settings.get("mixing", 1)
    factor = mixing / dense.unit + (1 - mixing)
    return factor, mixing / dense.unit / factor


class LogisticNcvregMethod(NcvregMethod):
    """Its paths can end early, and its last model is found as a root."""

    def path_length(self, design: Design, lambdas: Lambdas) -> int:
        """How many lambdas come before the end of the longest candidate's path."""
        dense, paths = DenseCopy(design), lambdas.items()
        return max(len(v) - self._follow(dense, s, v).beyond_end for s, v in paths)

    def fit(self, whole: TrainingSet, lambdas: Floats, point: Point) -> Fit:
        """The last stationary model on the path down to the point, with its own lam."""
        dense, (settings, step) = DenseCopy(whole.design), point
        path = approach(lambdas, step, dense.lambda_max)
        beta, beyond_end = self._follow(dense, settings, path)
        if beta.shape[1] + beyond_end < len(path):
            raise ValueError(
                f"ncvreg's sweeps ran out before lam={path[-1]:.4g}; raise max_sweeps."
            )
        for lam, start in reversed(list(zip(path, beta.T))):
            if clear_of(dense.lambda_max, lam) >= dense.lambda_max:
                return Fit(lam, EMPTY)
            conditions = _Conditions(dense, self.penalty, lam, settings["gamma"])
            model, violation = conditions.solve(start)
            if violation <= KKT_TOLERANCE:
                solution = dense.path(model[:, None]).last()
                return Fit(lam, solution._replace(violation=violation))
        return Fit(dense.lambda_max, EMPTY)


class _Conditions:
    """What holds where ncvreg has converged: the penalty's slope meets the gradient.

    It takes that slope at each coefficient times its column's curvature, so it
    minimizes no objective, and we look for a root.
    """

    def __init__(
        self, dense: DenseCopy, penalty: str, lam: float, gamma: float
    ) -> None:
        self._dense, self._lam = dense, lam
        self._loss = LogisticLoss(dense.y, dense.weights)
        self._columns = np.hstack([dense.free, dense.X])
        self._is_free = np.arange(len(dense.null)) < dense.free.shape[1]
        self._slope = partial(penalty_slope, penalty, lam=lam, gamma=gamma)

    def solve(self, start: Floats) -> tuple[Floats, float]:
        """The root near `start`, and its certificate. A few columns may come or go."""
        model, signs, violation = start.copy(), np.sign(start), np.inf
        for _ in range(_MOST_TURNS):
            used = self._is_free | (signs != 0)
            model[~used] = 0.0
            if used.any():
                model[used] = self._root(model[used], signs[used], used)
            if (crossed := ~self._is_free & (model * signs < 0)).any():
                signs[crossed] = 0
                continue
            gradient, slope = self._sides(self._columns, model, signs, self._is_free)
            excess = kkt_excess(gradient, model, slope)
            violation = kkt_violation(excess, self._lam, rounding_error(1.0, model))
            worst = excess.argmax()
            if violation <= KKT_TOLERANCE or used[worst]:
                break
            signs[worst] = np.sign(gradient[worst])
        return model, violation

    def _root(self, start: Floats, signs: Floats, used: Mask) -> Floats:
        columns, is_free = self._columns[:, used], self._is_free[used]

        def imbalance(values: Floats) -> Floats:
            gradient, slope = self._sides(columns, values, signs, is_free)
            return gradient - slope * signs

        found: Floats = root(imbalance, start, tol=1e-14).x
        return found

    def _sides(
        self, columns: Floats, values: Floats, signs: Floats, is_free: Mask
    ) -> tuple[Floats, Floats]:
        y = self._dense.y
        residual, curvature = self._loss.derivatives(columns @ values)
        scales = np.maximum(curvature, _LEAST_CURVATURE) @ columns**2 / len(y)
        slope = self._slope(signs * values * scales) * ~is_free
        return residual @ columns / len(y), slope

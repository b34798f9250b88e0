"""MCP, SCAD, Mnet and GSACE, from ncvreg."""

from collections.abc import Sequence

import numpy as np

from ..._types import Floats
from ...core._concave import penalty_slope
from ...r._bridge import call
from .._design import Design
from .._method import Path, Setting
from .._problem import NOTHING, Solution
from ._path_method import Limits, PathMethod, Paths, Sent, approach, last_of

_FINISHING_SWEEPS = 1_000_000


class NcvregMethod(PathMethod):
    """A setting holds `gamma`, and may hold `mixing`, ncvreg's alpha."""

    package = "ncvreg"

    def __init__(
        self, settings: Sequence[Setting], limits: Limits, penalty: str = "MCP"
    ) -> None:
        super().__init__(settings)
        self.limits, self.penalty = limits, penalty

    def paths(self, design: Design) -> Paths:
        sent = Sent(design)
        return lambda s, lambdas: sent.path(self._solve(sent, design, s, lambdas))

    def _solve(
        self, sent: Sent, design: Design, setting: Setting, lambdas: Floats
    ) -> Floats:
        if lambdas[-1] * setting.get("mixing", 1) >= sent.lambda_max:
            return np.zeros((len(sent.columns), len(lambdas)))
        factor, alpha = _in_unit(sent, setting)
        beta: Floats = call(
            *("concave.R", "ncvreg_path", sent.X, sent.y, lambdas * factor),
            *(self.penalty, setting["gamma"], alpha, *self.limits, design.centre),
        )
        return beta

    def fit(
        self, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        sent = Sent(design)
        if lambdas[level] * setting.get("mixing", 1) >= sent.lambda_max:
            return NOTHING
        return self._fit(sent, design, setting, lambdas, level)

    def _fit(
        self, sent: Sent, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        """Follow the path as the folds did, then converge within that local minimum."""
        path = approach(lambdas, level, sent.lambda_max / setting.get("mixing", 1))
        beta = self._solve(sent, design, setting, path)
        start = beta[:, -1] if beta.shape[1] else np.zeros(len(beta))
        factor, alpha = _in_unit(sent, setting)
        lam, gamma = float(lambdas[level] * factor), setting["gamma"]
        b = call(
            *("concave.R", "ncvreg_finish", sent.X, sent.y, start, lam, self.penalty),
            *(gamma, alpha, _finishing_eps(lam * alpha), _FINISHING_SWEEPS),
        )
        gradient = sent.gradient(b) - lam * (1 - alpha) * b
        slope = penalty_slope(self.penalty, np.abs(b), lam * alpha, gamma)
        return sent.solution(b, gradient, slope, lam * alpha)


def _in_unit(sent: Sent, setting: Setting) -> tuple[float, float]:
    """A factor for lam, and the alpha, that give the same problem for the y sent.

    The L1 part of lam has the units of y, and the ridge part has none.
    """
    mixing = setting.get("mixing", 1)
    factor = mixing / sent.unit + (1 - mixing)
    return factor, mixing / sent.unit / factor


def _finishing_eps(lam: float) -> float:
    return max(1e-10 * min(lam, 1.0), 2e-15)


class GSACEMethod(NcvregMethod):
    """A setting holds `gamma` and `d`."""

    steps_per_decade = 20
    most_columns_per_row = 2  # as for SACE

    def paths(self, design: Design) -> Paths:
        sent = Sent(design)
        firsts: dict[tuple[float, int], Floats] = {}

        def solve(setting: Setting, lambdas: Floats) -> Path:
            key = setting["gamma"], len(lambdas)
            if key not in firsts:
                firsts[key] = self._solve(sent, design, setting, lambdas)
            return sent.path(_second(sent, setting, firsts[key], lambdas, self.limits))

        return solve

    def _fit(
        self, sent: Sent, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        path = approach(lambdas, level, sent.lambda_max)
        start = last_of(self.paths(design)(setting, path), design.p)[sent.columns]
        mcp = super()._fit(sent, design, setting, lambdas, level)
        first = np.zeros(len(sent.columns))
        first[sent.columns.searchsorted(mcp.support)] = mcp.values / sent.unit
        lam = float(lambdas[level] / sent.unit)
        limits = Limits(_finishing_eps(lam), _FINISHING_SWEEPS)
        beta = _second(
            sent, setting, first[:, None], lambdas[level:], limits, start / sent.unit
        )
        b = beta[:, 0] if beta.size else first  # the certificate then says so
        gradient = sent.gradient(b) - (b - setting["d"] * first) / design.n
        slope = penalty_slope("MCP", np.abs(b), lam, setting["gamma"])
        final = sent.solution(b, gradient, slope, lam)
        return final._replace(violation=max(final.violation, mcp.violation))


def _second(
    sent: Sent,
    setting: Setting,
    first: Floats,
    lambdas: Floats,
    limits: Limits,
    start: Floats | None = None,
) -> Floats:
    """Each lam starts from the one before, and the first from `start` or its b0."""
    if not first.size or lambdas[-1] >= sent.lambda_max:
        return first
    start = first[:, 0] if start is None else start
    beta: Floats = call(
        *("concave.R", "gsace_path", sent.X, sent.y, first, lambdas / sent.unit),
        *(setting["d"], setting["gamma"], *limits, start),
    )
    return beta

"""The Lasso, the elastic net and the adaptive Lasso, from glmnet."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..._types import Floats
from ...r._bridge import call
from .._batch import run_alone
from .._certify import certify
from .._columns import Columns
from .._design import Design
from .._grid import Grid
from .._method import Fold, Setting
from .._problem import Problem, Solution
from .._working_set import WorkingSet
from ._path_method import (
    Limits,
    PathMethod,
    Paths,
    Sent,
    approach,
    last_of,
    solution_of,
)
from ._ridge_penalty import RidgePenalty
from ._spectral import leave_one_out_ridge


class GlmnetMethod(PathMethod):
    """A setting may hold `mixing`, glmnet's alpha."""

    package = "glmnet"

    def __init__(self, settings: Sequence[Setting], limits: Limits) -> None:
        super().__init__(settings)
        self.limits = limits

    def paths(self, design: Design) -> Paths:
        sent = Sent(design)
        return lambda s, lambdas: sent.path(
            self._solve(sent, lambdas, s.get("mixing", 1))
        )

    def _solve(
        self,
        sent: Sent,
        lambdas: Floats,
        mixing: float = 1.0,
        strengths: Floats | None = None,
    ) -> Floats:
        """Column j's penalty is divided by ``strengths[j]``; at 0 it stays out."""
        beta = np.zeros((len(sent.columns), len(lambdas)))
        if lambdas[-1] * mixing >= sent.lambda_max:
            return beta
        X, used = sent.X, np.arange(len(beta))
        if strengths is not None:
            used = np.flatnonzero(strengths)
            X = X[:, used] * strengths[used]
        if X.size:
            arguments = X, sent.y, lambdas / sent.unit, *self.limits, float(mixing)
            reached = call("solvers.R", "glmnet_fit", *arguments)
            beta = beta[:, : reached.shape[1]]
            beta[used] = reached
        return beta if strengths is None else beta * strengths[:, None]

    def fit(
        self, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        lam, mixing = float(lambdas[level]), setting.get("mixing", 1)
        path = approach(lambdas, level, design.lambda_max / mixing)
        start = last_of(self.paths(design)(setting, path), design.p)
        return _certified(Columns(design), lam, mixing, start)


def _certified(columns: Columns, lam: float, mixing: float, start: Floats) -> Solution:
    """glmnet's own threshold leaves coefficients of correlated columns well off."""
    design, ridge = columns.design, None
    if mixing < 1 and design.y.any():
        # glmnet scales y inside, which divides its ridge term by the spread of y.
        spread = design.y_unit * np.sqrt(np.mean((design.y / design.y_unit) ** 2))
        ridge = RidgePenalty(columns, lam * (1 - mixing) / spread)
    start[columns.twins.followers] = 0.0
    guess = solution_of(start)
    problem = Problem(WorkingSet(columns), lam * mixing, ridge)
    return run_alone("glmnet", certify(problem, guess)).shared(columns)


class AdaptiveLassoMethod(GlmnetMethod):
    """A setting's `initial` names the first fit b0. Weights are max|b0| / |b0|."""

    # A weak column's weight is large, so the useful lambdas reach further down.
    steps_per_decade, first_decades = 20, 5

    def paths(self, design: Design) -> Paths:
        sent = Sent(design)
        strengths = cache(lambda initial: self._strengths(design, sent, initial))
        return lambda setting, lambdas: sent.path(
            self._solve(sent, lambdas, strengths=strengths(setting["initial"]))
        )

    def fit(
        self, design: Design, setting: Setting, lambdas: Floats, level: int
    ) -> Solution:
        sent, lam = Sent(design), float(lambdas[level])
        strengths = np.zeros(design.p)
        strengths[sent.columns] = self._strengths(design, sent, setting["initial"])
        path = approach(lambdas, level, design.lambda_max)
        beta = self._solve(sent, path, strengths=strengths[sent.columns])
        start = last_of(sent.path(beta), design.p) / np.where(strengths, strengths, 1)
        # Weighting a column's penalty is the same as scaling the column.
        scaled = _certified(Columns(design.rescaled(strengths)), lam, 1.0, start)
        return scaled._replace(values=scaled.values * strengths[scaled.support])

    def _strengths(self, design: Design, sent: Sent, initial: str) -> Floats:
        if not sent.lambda_max:
            return np.zeros(len(sent.columns))
        if initial == "ridge":
            first = leave_one_out_ridge(sent.X, sent.y, design.centre)
        else:
            first = self._tuned_lasso(design, sent)[sent.columns]
        sizes: Floats = np.abs(first) / (np.abs(first).max() or 1.0)
        return np.where(sizes > 1e-12, sizes, 0.0)

    def _tuned_lasso(self, design: Design, sent: Sent) -> Floats:
        """Tuned on five inner folds that follow the rank of y, not the row order."""
        lasso = GlmnetMethod([{}], self.limits)
        lambdas = Grid.spaced(np.array([sent.lambda_max]), 46, 0.001).lambdas[0]
        labels = np.argsort(np.argsort(sent.y, kind="stable")) % 5
        errors = np.zeros(len(lambdas))
        for label in np.unique(labels) if design.n > 1 else ():
            test = np.flatnonzero(labels == label)
            inner = Design(
                sent.X, design.y, design.centre, np.flatnonzero(labels != label)
            )
            fold = Fold(inner, design.y, test, design.y_unit)
            sums = fold.judge(lasso.paths(inner)({}, lambdas))[:, 0]
            errors[: len(sums)] += sums
            errors[len(sums) :] = np.inf
        first = np.zeros(design.p)
        support, values, _ = lasso.fit(design, {}, lambdas, int(errors.argmin()))
        first[support] = values
        return first

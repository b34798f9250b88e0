"""Hand Lasso problems to picasso or glmnet."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util._errors import RUnavailableError, SolverFallbackWarning
from .._util._types import Floats
from .session._bridge import call, require, versions

SOLVERS = ("auto", "picasso", "glmnet")
MAGNIFY = 1e6  # a penalty to rescale to, since picasso ignores violations below 1e-8


class LassoCall(NamedTuple):
    """Minimize |y - Xb|^2 / (2 rows) + lambdas[-1] |b|, by way of the other lambdas."""

    X: Floats
    y: Floats
    lambdas: Sequence[float]
    precision: float
    sweeps: int


def choose_solver(solver: str) -> str:
    """Resolve "auto", and make sure that the package loads."""
    if solver != "auto":
        require(solver)
        return solver
    versions()  # if R itself is missing, glmnet is no way out
    try:
        require("picasso")
        return "picasso"
    except RUnavailableError as absent:
        try:
            require("glmnet")
        except RUnavailableError:
            raise absent from None
        message = f"{absent} Until then glmnet solves, with the same coefficients."
        warnings.warn(message, SolverFallbackWarning, stacklevel=2)
        return "glmnet"


def solve_lassos(solver: str, problems: Sequence[LassoCall]) -> list[Floats]:
    """Solve all the problems in one trip into R. An answer may be unconverged."""
    if len(problems) == 1:  # it may be large, and packing would copy it twice more
        X, y, lambdas, *limits = problems[0]
        return [
            call("solvers.R", "solve_lasso", solver, X, y, np.array(lambdas), *limits)
        ]
    parts: list[Floats | Sequence[float]] = []
    for X, y, lambdas, precision, sweeps in problems:
        header = (*X.shape, len(lambdas), precision, sweeps, *lambdas)
        parts += [header, y, X.ravel(order="F")]
    joined = call("solvers.R", "solve_lassos", solver, np.concatenate(parts))
    answers, start = [], 0
    for problem in problems:
        answers.append(joined[start : start + problem.X.shape[1]])
        start += problem.X.shape[1]
    return answers

"""Remove a solver's last error with a linear solve on its support and signs."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices, Mask
from ..core._certificate import rounding_error
from ._cholesky import cholesky, solve_factored
from ._problem import Problem

_NEGLIGIBLE = 1e-11  # times lam: a coefficient this small is a tie, and counts as 0


class Polished(NamedTuple):
    """The optimum on `support`, with the Gram factor that gave it."""

    support: Indices
    values: Floats
    factor: Floats
    needed_ridge: bool = False


def polish(problem: Problem, support: Indices, values: Floats) -> Polished:
    """Solve the optimality equations for the signs of `values`.

    A column whose sign cannot hold leaves. None enters: that is the solver's work.
    A column without a penalty may take either sign, and stays.
    """
    lambdas = problem.lambdas(support)
    signs = np.where(lambdas > 0, np.sign(values), 0.0)
    gram = problem.gram(support)
    right_side = problem.working.xty(support) - lambdas * signs
    if problem.penalty is not None:
        problem.penalty.add_linear(right_side, support)
    tiny = _NEGLIGIBLE * float(
        problem.full_lambdas(support).min(initial=problem.matrix.design.y_unit)
    )
    if problem.penalty is None:  # or rounding alone could put a column into S
        tiny = max(tiny, rounding_error(0.0, values))
    while len(support):
        factor, lifted = cholesky(gram)
        if lifted:  # stay by `values`, or run along the flat direction
            target = values + solve_factored(factor, right_side - gram @ values)
        else:
            target = solve_factored(factor, right_side)
        if not ((target * signs <= tiny) & (signs != 0)).any():
            return Polished(support, target, factor, lifted)
        stay, values = _retreat(factor, values, target, signs, tiny)
        support, values, signs = support[stay], values[stay], signs[stay]
        right_side = right_side[stay]
        gram = gram.compress(stay, axis=0).compress(stay, axis=1)
    return Polished(support, values, gram)


def _retreat(
    factor: Floats, values: Floats, target: Floats, signs: Floats, tiny: float
) -> tuple[Mask, Floats]:
    """Walk towards the target, dropping each coefficient as it reaches zero."""
    size = len(values)
    stay = np.ones(size, dtype=bool)
    inverse: dict[int, Floats] = {}  # some columns of the Gram's inverse
    removed = np.empty((size, size))  # rank-one corrections to it
    for count in range(size):
        crossing = ((target * signs <= tiny) & stay & (signs != 0)).nonzero()[0]
        if not len(crossing):
            return stay, target
        ahead = np.abs(values[crossing])
        shares = ahead / (ahead + np.abs(target[crossing]) + tiny)
        first = shares.argmin()
        leaving = crossing[first]
        values = values + shares[first] * (target - values)
        stay[leaving] = False

        if leaving not in inverse:  # the others that cross will mostly follow
            new = [at for at in crossing.tolist() if at not in inverse]
            units = np.zeros((len(new), size))
            units[range(len(new)), new] = 1.0
            inverse.update(zip(new, solve_factored(factor, units.T).T))
        column = inverse[leaving]
        if count:
            column -= removed[:count, leaving] @ removed[:count]
        pivot = float(column[leaving])
        if not pivot > 0:  # rounding has eaten the corrections; factor afresh
            break
        target = target - column * (target[leaving] / pivot)
        removed[count] = column / pivot**0.5
    return stay, values

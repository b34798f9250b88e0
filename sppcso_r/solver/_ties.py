"""Of many Lasso solutions take the shortest, so that no order of columns decides.

Exactly collinear columns, such as a balanced set of dummies, can trade coefficients at
no cost. The solution of least norm is unique, and gives equal columns equal shares.
"""

import numpy as np
from scipy.optimize import nnls

from .._util._types import Floats, Indices
from ..core._shrinkage import spectrum
from ._optimality import Optimality
from ._polish import Polished
from ._problem import Problem

_TIE = 1e-10  # times lam
_HOLD = 1e6  # how much more it matters to keep the fit than to be short


def shortest_equivalent(
    problem: Problem, point: Polished, kkt: Optimality
) -> tuple[Indices, Floats] | None:
    """Given a solution, return the shortest with the same fit; None if it is unique."""
    if not len(point.support):
        return None
    # The support is tied by definition: its excess shows what rounding does to a tie.
    tied = kkt.excess > -_TIE - 10 * kkt.excess[kkt.inside].max()
    if np.count_nonzero(tied) == len(point.support) and not point.needed_ridge:
        if point.factor.diagonal().min() > 1e-5:  # the columns are independent
            return None
    columns = kkt.columns[tied]
    # In these units the coefficients are positive, and the norm counts every copy.
    counts = problem.matrix.duplicates.counts(columns)
    unit = np.sign(kkt.gradient[tied])
    unit[columns.searchsorted(point.support)] = np.sign(point.values)
    unit *= np.sqrt(counts)
    gram = problem.gram(columns)
    eigenvalues, vectors = spectrum(gram * np.outer(unit, unit))
    held = vectors[:, eigenvalues > 1e-12 * eigenvalues[0]].T
    if len(held) == len(columns):
        return None

    size = np.abs(point.values).max()
    start = np.zeros(len(columns))
    start[columns.searchsorted(point.support)] = point.values / size
    fit = held @ (start / unit)
    target = np.concatenate([_HOLD * fit, np.zeros(len(columns))])
    try:
        shortest = nnls(np.vstack([_HOLD * held, np.eye(len(columns))]), target)[0]
    except RuntimeError:  # its iteration limit; the solution at hand is still one
        return None
    # That finds the columns, but gives up more of the fit than a small lam allows.
    kept = shortest > 1e-9
    shortest[~kept] = 0.0
    miss = fit - held @ shortest
    shortest[kept] += np.linalg.lstsq(held[:, kept], miss, rcond=1e-9)[0]
    kept = shortest > 1e-9
    return columns[kept], (shortest * unit * size)[kept]

"""The concave stage: passes that lift the L1 penalty from large coefficients."""

import numpy as np

from ...matrix._solution import Solution
from ...solver._batch import Steps
from ...solver._newton import minimize
from ...solver._problem import Problem
from .._method import Settings
from ._components import ComponentPenalty
from ._workspace import Workspace

_PASSES = 3


def concave_passes(
    space: Workspace, fit: Solution, settings: Settings
) -> Steps[Solution]:
    """Each pass takes Z, and the slope of MCP for its L1 weights, from the fit before.

    The setting `concave` is 1 over MCP's gamma.
    """
    design, duplicates = space.working.matrix.design, space.working.matrix.duplicates
    rate, before = design.loss.penalty_scale * settings["concave"], None
    for _ in range(_PASSES if len(fit.support) else 0):
        support, discount = fit.support, np.zeros(design.p)
        discount[support] = rate * np.abs(fit.values) / duplicates.counts(support)
        problem = Problem(space.working, space.lam, None, discount)
        if (now := support.tobytes() + problem.lambdas(support).tobytes()) == before:
            break
        penalty = ComponentPenalty(space.components(support), settings)
        found = yield from minimize(problem._replace(penalty=penalty), fit, space.solve)
        fit, before = found.resting_on(fit), now
    return fit

"""The relaxed stage: mix a fit with an SPPCR fit on the columns that it selected."""

import numpy as np

from ...core._certificate import kkt_violation, rounding_error
from ...core._shrinkage import cutoff_value, penalty_weights
from ...matrix._solution import Solution
from ...solver._batch import Steps
from .._method import Settings
from ._workspace import Workspace


def relaxed_refit(
    space: Workspace, fit: Solution, settings: Settings
) -> Steps[Solution]:
    """Solve (X'X + Z'Z) r = X'y on the fit's columns, certify r, and mix it in."""
    yield from ()  # it asks nothing of the solver
    working, support = space.working, fit.support
    components, design = space.components(support), working.matrix.design
    cutoff = cutoff_value(settings["cutoff"], design.total_weight)
    added = penalty_weights(components.eigenvalues, settings["theta"], cutoff)
    vectors, xty = components.vectors[:-1], working.xty(support)
    inverse = vectors * components.counts[:, None]
    refit = np.dot(inverse, np.dot(xty, inverse) / (components.eigenvalues + added))

    gradient = xty - working.gram(support) @ refit
    gradient -= vectors @ (refit @ vectors * added)
    # An eigendecomposition rounds in proportion to the largest eigenvalue.
    rounding = rounding_error(design.y_unit, refit) * (len(support) + 1)
    violation = kkt_violation(np.abs(gradient), space.lam, rounding)
    mixed = (1 - settings["relax"]) * fit.values + settings["relax"] * refit
    return Solution(support, mixed, violation).resting_on(fit)

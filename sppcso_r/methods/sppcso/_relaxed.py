"""The relaxed fit: SPPCSO, mixed with an SPPCR fit on the columns that it selected."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..._util._types import Floats
from ...core._certificate import kkt_violation, rounding_error
from ...core._shrinkage import cutoff_value, penalty_weights
from ...matrix._solution import EMPTY, Solution
from ...matrix._working_set import WorkingSet, working_sets
from .._method import Point, Setting, TrainingSet
from ._sppcso import Components, Variants


class RelaxedMethod(Variants):
    """A setting also holds `relax`."""

    def stages(
        self, working: WorkingSet, setting: Setting, lam: float
    ) -> tuple[Solution, Solution]:
        lasso, final = self.inner.stages(working, setting, lam)
        refit = _refit(working, Components(working, final.support), setting, lam)
        return lasso, _mix(final, refit, setting["relax"])

    def models(
        self, fold: TrainingSet, lambdas: Floats, points: Sequence[Point]
    ) -> list[Solution]:
        working, models = next(working_sets(fold.matrix)), {}
        components = Components(working, EMPTY.support)
        by_level = sorted(points, key=lambda point: point[::-1])
        for (number, level), variants in groupby(by_level, self.inner_point):
            (final,) = self.inner.models(fold, lambdas, [(number, level)])
            # Neighbouring points often select the same columns.
            if not np.array_equal(components.support, final.support):
                components = Components(working, final.support)
            refit = _refit(
                working, components, self.inner.settings[number], lambdas[level]
            )
            for point in variants:
                models[point] = _mix(final, refit, self.settings[point[0]]["relax"])
        return [models[point] for point in points]


def _refit(
    working: WorkingSet, components: Components, setting: Setting, lam: float
) -> Solution:
    """Solve (X'X + Z'Z) r = X'y on the components' columns, and certify that."""
    support, design = components.support, components.design
    cutoff = cutoff_value(setting["cutoff"], design.total_weight)
    added = penalty_weights(components.eigenvalues, setting["theta"], cutoff)
    vectors, xty = components.vectors[:-1], working.xty(support)
    inverse = vectors * components.counts[:, None]
    values = np.dot(inverse, np.dot(xty, inverse) / (components.eigenvalues + added))

    gradient = xty - working.gram(support) @ values
    gradient -= vectors @ (values @ vectors * added)
    # An eigendecomposition rounds in proportion to the largest eigenvalue.
    rounding = rounding_error(design.y_unit, values) * (len(support) + 1)
    return Solution(support, values, kkt_violation(np.abs(gradient), lam, rounding))


def _mix(final: Solution, refit: Solution, relax: float) -> Solution:
    values = (1 - relax) * final.values + relax * refit.values
    return Solution(final.support, values, max(final.violation, refit.violation))

"""SPPCSO: the paper's two Lassos, then the concave passes, then the relaxed refit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core._shrinkage import cutoff_value, sppcr_factors
from ...matrix._design import Design
from ...matrix._solution import Solution
from .._method import Settings, TrainingSet
from ._components import ComponentPenalty
from ._concave import concave_passes
from ._relaxed import relaxed_refit
from ._two_stage import TwoStageMethod
from ._workspace import Workspace


class SPPCSOMethod(TwoStageMethod):
    """Its settings are `theta` and `cutoff`, and those of the extensions that are used.

    All its candidates have the same `background`.
    """

    first_decades = 2
    stages = {"concave": concave_passes, "relax": relaxed_refit}

    def __init__(
        self, candidates: Sequence[Settings], whole: Design, solver: str
    ) -> None:
        self._n = whole.total_weight
        super().__init__(candidates, solver)

    def prepare(self, training: TrainingSet) -> TrainingSet:
        if h := self.candidates[0].get("background"):
            training = training.with_background(h)
        return super().prepare(training)

    def cutoffs(self) -> list[Settings]:
        """The candidates' cutoffs, from the largest down."""
        values = dict.fromkeys(s["cutoff"] for s in reversed(self._by_distance))
        return [Settings(cutoff=value) for value in values]

    def lead(self) -> Settings:
        """The settings that stand for the rest: the middle cutoff, and beside a
        background, where fits cost more, the first value of each stage.
        """
        first, cutoffs = self.candidates[0], self.cutoffs()
        stages = first.keys() & self.stages.keys() if first.get("background") else ()
        return Settings(cutoffs[len(cutoffs) // 2], **{k: first[k] for k in stages})

    def distance_from_lasso(self, settings: Settings) -> tuple[float, ...]:
        return cutoff_value(settings["cutoff"], self._n), -settings["theta"]

    def penalty(
        self, space: Workspace, lasso: Solution, settings: Settings
    ) -> ComponentPenalty:
        return ComponentPenalty(space.components(lasso.support), settings)

    def learnt(
        self, space: Workspace, lasso: Solution, settings: Settings
    ) -> dict[str, Any]:
        matrix = space.working.matrix
        in_lasso = matrix.duplicates.share(lasso).to_dense(matrix.design.p) != 0
        # Each copy of a selected column adds an eigenvalue of 0.
        copies = np.zeros(in_lasso.sum() - len(lasso.support))
        eigenvalues = np.append(space.components(lasso.support).eigenvalues, copies)
        cutoff = cutoff_value(settings["cutoff"], self._n)
        return {
            "lasso_support": in_lasso,
            "eigenvalues": eigenvalues,
            "shrinkage": sppcr_factors(eigenvalues, settings["theta"], cutoff),
        }

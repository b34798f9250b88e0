"""The comparison methods for a binary response."""

from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from ..._util._types import Floats
from ...matrix._design import Design
from ...matrix._solution import Solution
from ...methods._method import Method, Setting, TrainingSet
from ...methods.baselines._ncvreg import LogisticNcvregMethod
from ...tuning._grid import Grid
from .._classifier import Classifier, WeightedClassifier
from ._base import Baseline, GlmnetElasticNet, GlmnetLasso, GlmnetRidge
from ._gaussian import ABOVE_ONE, ABOVE_TWO

Self = TypeVar("Self", bound="_FromNcvreg")


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(Classifier, Baseline):
    positive: Any = None
    gamma: Any = 3.0
    tol: float = 1e-4
    max_sweeps: int = 30_000

    class_weight = None
    _penalty: ClassVar[str]

    # sample_weight is not in the signature, where scikit-learn looks for support.
    def fit(self: Self, X: Any, y: Any, groups: Any = None, **refused: Any) -> Self:
        """Tune by cross-validation, then fit all rows. Weights are refused."""
        if refused.get("sample_weight") is not None or self.class_weight is not None:
            raise ValueError(
                f"{type(self).__name__} cannot take weights, because ncvreg has none "
                "for a binary response. Leave out sample_weight and class_weight, or "
                "use the logistic Lasso, elastic net or ridge."
            )
        return super().fit(X, y, groups, **refused)

    def _method(self, design: Design) -> Method:
        limits = self._limits("ncvreg")
        return LogisticNcvregMethod(self._settings(), limits, self._penalty)

    def _grid(self, method: Any, whole: TrainingSet) -> Grid:
        """As in cv.ncvreg, it ends where the path of all rows does."""
        grid = super()._grid(method, whole)
        if self.cv is False:
            return grid
        count = max(method.path_length(whole.design, grid.lambdas), 1)
        if count == grid.lambdas.shape[1]:
            return grid
        lambdas, first = grid.lambdas[:, :count], min(grid.first, count)
        return grid._replace(lambdas=lambdas, first=first, has_bottom=True)

    def _fit_at(
        self, method: Any, whole: TrainingSet, setting: Setting, lambdas: Floats, k: int
    ) -> tuple[float, Solution]:
        lam, fit = method.last_fit(whole, setting, lambdas, k)
        return lam, fit


@dataclass(repr=False, eq=False, kw_only=True)
class LogisticLassoCV(WeightedClassifier, GlmnetLasso):
    """The logistic Lasso, from glmnet. `tol` and `max_sweeps` are as in `LassoCV`."""


@dataclass(repr=False, eq=False, kw_only=True)
class LogisticElasticNetCV(WeightedClassifier, GlmnetElasticNet):
    """The logistic elastic net, from glmnet. `mixing` is its ``alpha``."""


@dataclass(repr=False, eq=False, kw_only=True)
class LogisticRidgeCV(WeightedClassifier, GlmnetRidge):
    """Logistic regression with the penalty ``lam |b|^2 / 2``, from glmnet."""


class LogisticMCPCV(_FromNcvreg):
    """Logistic regression with the minimax concave penalty, from ncvreg.

    `gamma` is above 1. `tol` and `max_sweeps` are ncvreg's ``eps`` and ``max.iter``.
    ncvreg has no weights for a binary response, so there is no `class_weight`.
    Below the end of its path the last model stands, and `lam_` is that model's.
    """

    _penalty = "MCP"
    _tunable = {"gamma": ABOVE_ONE}


@dataclass(repr=False, eq=False, kw_only=True)
class LogisticSCADCV(_FromNcvreg):
    """`LogisticMCPCV` with the SCAD penalty. `gamma` is above 2."""

    gamma: Any = 3.7

    _penalty = "SCAD"
    _tunable = {"gamma": ABOVE_TWO}

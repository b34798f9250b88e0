"""The comparison methods for a binary response."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from ..._util._docstrings import documented
from ..._util._types import Numbers
from ...inputs._settings import GAMMA, SCAD_GAMMA
from ...matrix._design import Design
from ...methods._method import Method, TrainingSet
from ...methods.baselines._ncvreg import LogisticNcvregMethod
from ...tuning._grid import Grid
from .._classifier import Classifier, WeightedClassifier
from ._base import Baseline, GlmnetElasticNet, GlmnetRidge, SizedLasso

Self = TypeVar("Self", bound="_FromNcvreg")


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(Classifier, Baseline):
    positive: Hashable | None = None
    gamma: Numbers = 3.0
    tol: float = 1e-4
    max_sweeps: int = 30_000

    class_weight, _usual_seconds = None, 3.0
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
        return LogisticNcvregMethod(self._candidates(), limits, self._penalty)

    def _grid(self, method: Any, whole: TrainingSet) -> Grid:
        """As in cv.ncvreg, it ends where the path of all rows does."""
        grid = super()._grid(method, whole)
        if self.cv is False:
            return grid
        return grid.cut(max(method.path_length(whole.design, grid.lambdas), 1))


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class LogisticLassoCV(WeightedClassifier, SizedLasso):
    """The logistic Lasso, from glmnet."""


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class LogisticElasticNetCV(WeightedClassifier, GlmnetElasticNet):
    """The logistic elastic net, from glmnet."""


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class LogisticRidgeCV(WeightedClassifier, GlmnetRidge):
    """Logistic regression with the penalty ``lam |b|^2 / 2``, from glmnet."""


@documented
class LogisticMCPCV(_FromNcvreg):
    """Logistic regression with the minimax concave penalty, from ncvreg.

    `gamma` is above 1. ncvreg has no weights for a binary response, so this has none.
    Below the end of its path the last model stands, and `lam_` is that model's.
    """

    _penalty, _settings = "MCP", [GAMMA]


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class LogisticSCADCV(_FromNcvreg):
    """`LogisticMCPCV` with the SCAD penalty. `gamma` is above 2."""

    gamma: Numbers = 3.7

    _penalty, _settings = "SCAD", [SCAD_GAMMA]

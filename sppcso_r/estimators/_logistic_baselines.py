"""The comparison methods for a binary response."""

from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from .._types import Floats
from ..inputs._parameters import UP_TO_ONE
from ..matrix._design import Design
from ..matrix._solution import Solution
from ..methods._logistic_glmnet import LogisticGlmnetMethod, LogisticRidgeMethod
from ..methods._logistic_ncvreg import LogisticNcvregMethod
from ..methods._method import Method, Setting, TrainingSet
from ..tuning._grid import Grid
from ._baseline_base import Baseline
from ._baselines import ABOVE_ONE, ABOVE_TWO, MIXINGS
from ._classifier import TunedClassifier

Self = TypeVar("Self", bound="_FromNcvreg")


@dataclass(repr=False, eq=False, kw_only=True)
class _FromGlmnet(TunedClassifier, Baseline):
    class_weight: Any = None
    positive: Any = None
    tol: float = 1e-7
    max_sweeps: int = 10_000_000

    def _method(self, design: Design) -> Method:
        return LogisticGlmnetMethod(self._settings(), self._limits("glmnet"))


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(TunedClassifier, Baseline):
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
class LogisticLassoCV(_FromGlmnet):
    """The logistic Lasso, from glmnet. `tol` and `max_sweeps` are as in `LassoCV`."""

    penalty_factor: Any = None


@dataclass(repr=False, eq=False, kw_only=True)
class LogisticElasticNetCV(_FromGlmnet):
    """The logistic elastic net, from glmnet. `mixing` is its ``alpha``."""

    mixing: Any = MIXINGS
    penalty_factor: Any = None

    _tunable = {"mixing": UP_TO_ONE}


class LogisticRidgeCV(_FromGlmnet):
    """Logistic regression with the penalty ``lam |b|^2 / 2``, from glmnet."""

    def _method(self, design: Design) -> Method:
        return LogisticRidgeMethod(self._settings(), self._limits("glmnet"))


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

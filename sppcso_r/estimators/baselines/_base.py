"""What the comparison methods share beyond cross-validation."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, ClassVar, TypeVar

from ..._util._integers import check_count
from ..._util._types import Floats
from ...core._certificate import warn_if_uncertified
from ...inputs._data import Data
from ...inputs._parameters import POSITIVE, UP_TO_ONE, Range
from ...matrix._design import Design
from ...matrix._solution import Solution
from ...methods._method import Method, Point, Setting, TrainingSet
from ...methods.baselines._glmnet import GlmnetMethod, GlmnetRidgeMethod
from ...methods.baselines._path_method import Limits
from ...r.session._bridge import require
from ...tuning._grid import Grid
from .._regressor import TunedRegressor
from .._tuned import TunedModel

Self = TypeVar("Self", bound="Baseline")

MIXINGS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(repr=False, eq=False)
class Baseline(TunedModel):
    """A subclass is a dataclass whose fields are its arguments, with a `_method`.

    `_tunable` names the arguments that may hold several candidates.
    """

    lambdas: Any = None
    cv: Any = 5
    rule: str = "min"
    _: KW_ONLY
    fit_intercept: bool = True
    n_jobs: int | None = None
    random_state: Any = 0
    progress: bool = False
    missing: str = "error"
    covariates: Any = None
    unseen: str = "error"
    preprocess: Any = None

    _tunable: ClassVar[Mapping[str, Range]] = {}

    @classmethod
    def fixed(cls: type[Self], lam: float, **parameters: Any) -> Self:
        """Return the estimator that fits at `lam`, with no cross-validation.

        Give one value for each setting that is tuned by default, such as `mixing`.
        """
        arguments: dict[str, Any] = {"lambdas": [lam], "cv": False, **parameters}
        return cls(**arguments)

    def _settings(self) -> list[Setting]:
        candidates = [
            allowed.distinct(name, getattr(self, name))
            for name, allowed in self._tunable.items()
        ]
        return [dict(zip(self._tunable, values)) for values in product(*candidates)]

    def _limits(self, package: str) -> Limits:
        require(package)
        tol = POSITIVE.one("tol", self.tol)
        max_sweeps = check_count("max_sweeps", self.max_sweeps)
        return Limits(tol, min(max_sweeps, 2**31 - 1))

    def _refit(
        self, data: Data, whole: TrainingSet, method: Any, grid: Grid, point: Point
    ) -> None:
        setting, lambdas = method.settings[point[0]], grid.lambdas[point[0]]
        lam, fit = self._fit_at(method, whole, setting, lambdas, point[1])
        self._store(data, whole.design, lam, fit, method.package)
        for name, value in setting.items():
            setattr(self, f"{name}_", value)
        warn_if_uncertified(fit.violation, "The model")

    def _fit_at(
        self, method: Any, whole: TrainingSet, setting: Setting, lambdas: Floats, k: int
    ) -> tuple[float, Solution]:
        """The model for ``lambdas[k]``, and the lam at which it is certified."""
        return lambdas[k], method.fit(whole, setting, lambdas, k)


class BaselineRegressor(TunedRegressor, Baseline):
    """A comparison method for a numeric response."""


@dataclass(repr=False, eq=False, kw_only=True)
class FromGlmnet(Baseline):
    tol: float = 1e-7
    max_sweeps: int = 10_000_000

    def _method(self, design: Design) -> Method:
        return GlmnetMethod(self._settings(), self._limits("glmnet"))


@dataclass(repr=False, eq=False, kw_only=True)
class GlmnetLasso(FromGlmnet):
    penalty_factor: Any = None


@dataclass(repr=False, eq=False, kw_only=True)
class GlmnetElasticNet(GlmnetLasso):
    mixing: Any = MIXINGS

    _tunable = {"mixing": UP_TO_ONE}


class GlmnetRidge(FromGlmnet):
    def _method(self, design: Design) -> Method:
        return GlmnetRidgeMethod(self._settings(), self._limits("glmnet"))

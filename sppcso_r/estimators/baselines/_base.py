"""What the comparison methods share beyond cross-validation."""

from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, TypeVar

from ..._util._integers import check_count
from ..._util._types import Factors, Numbers, Seed, Splits
from ...inputs._parameters import POSITIVE
from ...inputs._settings import MIXING
from ...matrix._design import Design
from ...methods._method import Method, Settings, TrainingSet
from ...methods.baselines._glmnet import GlmnetMethod, GlmnetRidgeMethod, steps_within
from ...methods.baselines._path_method import Limits
from ...r.session._bridge import require
from ...tuning._grid import Grid
from .._fitting import TunedEstimator

Self = TypeVar("Self", bound="Baseline")

MIXINGS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(repr=False, eq=False)
class Baseline(TunedEstimator):
    """A subclass is a dataclass whose fields are its arguments, with a `_method`.

    Parameters
    ----------
    mixing : float or sequence of floats in (0, 1]
        The candidates for R's ``alpha``: the share of the penalty that is not ridge's.
    gamma : float or sequence of floats
        The candidates for the penalty's concavity. A larger one is closer to the Lasso.
    d : float or sequence of floats in [0, 1]
        The candidates for the pull toward the first estimate.
    cutoff : float, "gram" or a sequence of them
        The eigenvalues e are those of ``X'X / n`` over it. "gram" gives ``X'X``'s.
    tol : float
        The folds' threshold of convergence: glmnet's ``thresh``, ncvreg's ``eps``.
    max_sweeps : int
        The limit for a whole path: glmnet's ``maxit``, ncvreg's ``max.iter``.
    """

    lambdas: Numbers | None = None
    cv: Splits = 5
    rule: str = "min"
    _: KW_ONLY
    fit_intercept: bool = True
    n_jobs: int | None = None
    random_state: Seed = 0
    progress: bool = False

    @classmethod
    def fixed(cls: type[Self], lam: float, **parameters: Any) -> Self:
        """Return the estimator that fits at `lam`, with no cross-validation.

        Give one value for each setting that is tuned by default, such as `mixing`.
        """
        arguments: dict[str, Any] = {"lambdas": [lam], "cv": False, **parameters}
        return cls(**arguments)

    def _candidates(self) -> list[Settings]:
        lists = {s.name: s.several(vars(self)[s.name]) for s in self._settings}
        return [Settings(zip(lists, values)) for values in product(*lists.values())]

    def _limits(self, package: str) -> Limits:
        require(package)
        tol = POSITIVE.one("tol", self.tol)
        max_sweeps = check_count("max_sweeps", self.max_sweeps)
        return Limits(tol, min(max_sweeps, 2**31 - 1))


@dataclass(repr=False, eq=False, kw_only=True)
class FromGlmnet(Baseline):
    tol: float = 1e-7
    max_sweeps: int = 10_000_000

    _usual_seconds = 0.5

    def _method(self, design: Design) -> Method:
        return GlmnetMethod(self._candidates(), self._limits("glmnet"))


@dataclass(repr=False, eq=False, kw_only=True)
class GlmnetLasso(FromGlmnet):
    penalty_factor: Factors | None = None


@dataclass(repr=False, eq=False, kw_only=True)
class SizedLasso(GlmnetLasso):
    """The Lasso itself.

    Parameters
    ----------
    max_features : int
        End the grid before the first model of more columns, as glmnet's ``dfmax`` does.
    """

    max_features: int | None = None

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        grid = super()._grid(method, whole)
        if self.max_features is None:
            return grid
        most = check_count("max_features", self.max_features)
        (lambdas,) = grid.lambdas.values()
        if not (count := steps_within(most, whole, lambdas)):
            raise ValueError(f"Every lam selects over max_features={most} columns.")
        return grid.cut(count)


@dataclass(repr=False, eq=False, kw_only=True)
class GlmnetElasticNet(GlmnetLasso):
    mixing: Numbers = MIXINGS

    _settings, _usual_seconds = [MIXING], 5.0


class GlmnetRidge(FromGlmnet):
    _selects, _usual_seconds = False, 0.1

    def _method(self, design: Design) -> Method:
        return GlmnetRidgeMethod(self._candidates(), self._limits("glmnet"))

"""The paper's comparison methods. `sppcso_r.baselines` describes what they share."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..._util._docstrings import documented
from ..._util._errors import GridEdgeWarning
from ..._util._integers import check_count
from ..._util._types import Cutoffs, Factors, Numbers, Words
from ...inputs._parameters import NOT_NEGATIVE, ZERO_TO_ONE, Range, check_choice
from ...inputs._settings import CUTOFF, GAMMA, INITIAL, MIXING, PULL, SCAD_GAMMA
from ...matrix._design import Design
from ...methods._method import Method, TrainingSet
from ...methods.baselines import _spectral
from ...methods.baselines._adaptive_lasso import AdaptiveLassoMethod
from ...methods.baselines._ncvreg import NcvregMethod
from ...methods.baselines._pls import PLSMethod, component_counts
from ...methods.baselines._sace import GSACEMethod, SACEMethod
from ...r._lasso import SOLVERS, choose_solver
from ...tuning._grid import Grid
from .._regressor import TunedRegressor
from ._base import MIXINGS, Baseline, GlmnetElasticNet, GlmnetLasso, SizedLasso

_DS = (0.0, 0.25, 0.5, 0.75, 1.0)


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(TunedRegressor, Baseline):
    gamma: Numbers = 3.0
    tol: float = 1e-4
    max_sweeps: int = 10_000_000

    _settings, _usual_seconds = [GAMMA], 3.0

    def _method(self, design: Design) -> Method:
        return NcvregMethod(self._candidates(), self._limits("ncvreg"))


@documented
class LassoCV(TunedRegressor, SizedLasso):
    """The Lasso, from glmnet."""


@documented
class ElasticNetCV(TunedRegressor, GlmnetElasticNet):
    """The elastic net, from glmnet. `mixing` is its ``alpha``: 1 is the Lasso.

    As in glmnet, the ridge term is divided by the standard deviation of y, and
    a `penalty_factor` multiplies both terms.
    """


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class AdaptiveLassoCV(TunedRegressor, GlmnetLasso):
    """The Lasso with weights ``max|b0| / |b0|``, from glmnet.

    Parameters
    ----------
    initial : "lasso", "ridge" or a sequence of them
        The candidates for the first fit b0, which each fold makes and tunes for itself:
        the Lasso by inner cross-validation, and ridge by leaving one out.
    """

    initial: Words = ("lasso", "ridge")

    _settings, _usual_seconds = [INITIAL], 2.0

    def _method(self, design: Design) -> Method:
        return AdaptiveLassoMethod(self._candidates(), self._limits("glmnet"))


@documented
class MCPCV(_FromNcvreg):
    """The minimax concave penalty, from ncvreg. `gamma` is above 1."""


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SCADCV(_FromNcvreg):
    """The smoothly clipped absolute deviation, from ncvreg. `gamma` is above 2."""

    gamma: Numbers = 3.7

    _settings = [SCAD_GAMMA]

    def _method(self, design: Design) -> Method:
        return NcvregMethod(self._candidates(), self._limits("ncvreg"), "SCAD")


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class MnetCV(_FromNcvreg):
    """MCP plus ridge, from ncvreg. `mixing` is its ``alpha``: 1 is MCP.

    As in ncvreg, the balance of the two terms depends on the units of y.
    """

    mixing: Numbers = MIXINGS

    _settings, _usual_seconds = [GAMMA, MIXING], 20.0


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SACECV(TunedRegressor, Baseline):
    """SACE: ``|y - Xb|^2/2 + |b|^2/2 - d b0'b + n lam |b|``.

    b0 is the Lasso at the same lam.
    """

    d: Numbers = _DS
    solver: str = "auto"
    penalty_factor: Factors | None = None

    _settings, _usual_seconds = [PULL], 4.0

    def _method(self, design: Design) -> Method:
        solver = choose_solver(check_choice("solver", self.solver, SOLVERS))
        return SACEMethod(self._candidates(), solver)


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class GSACECV(_FromNcvreg):
    """SACE with MCP in place of the L1 term and for b0, from ncvreg."""

    d: Numbers = _DS

    _settings, _usual_seconds = [GAMMA, PULL], 10.0

    def _method(self, design: Design) -> Method:
        return GSACEMethod(self._candidates(), self._limits("ncvreg"))


class _Dense(TunedRegressor, Baseline):
    _selects, _usual_seconds = False, 0.1


@documented
class RidgeCV(_Dense):
    """Ridge regression: least squares times ``d / (d + lam)``.

    d is an eigenvalue of ``X'X / n``, so the paper's k is ``n * lam``.
    """

    _lam_range = NOT_NEGATIVE

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._candidates(), _spectral.ridge)


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class LiuCV(_Dense):
    """Liu's estimator: least squares times ``(e + h) / (e + 1)``, with h = 1 - lam.

    Where p > n, it starts from the minimum-norm least squares.
    """

    cutoff: Cutoffs = 1.0

    _settings = [CUTOFF]
    _lam_range = ZERO_TO_ONE

    @property
    def h_(self) -> float:
        """The chosen value of Liu's parameter."""
        return 1 - self.lam_

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._candidates(), _spectral.liu, 1.0)


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SPPCRCV(_Dense):
    """Single-parametric principal component regression, with theta = 1 - lam.

    Least squares times ``(e - 1 + theta) / e`` for e >= 1, and ``theta * e`` below.
    Where p > n, it starts from the minimum-norm least squares.
    """

    cutoff: Cutoffs = 1.0

    _settings = [CUTOFF]
    _lam_range = Range(lambda v: 0 <= v < 1, "0 or more, and below 1")

    @property
    def theta_(self) -> float:
        """The chosen theta."""
        return 1 - self.lam_

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._candidates(), _spectral.sppcr, 0.99)


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class PLSCV(_Dense):
    """Partial least squares on the standardized columns, from scikit-learn.

    `lam` is 1 over the number of components, so that a larger one is a simpler model:
    ``PLSCV.fixed(1 / 8)`` fits eight. Where the data have fewer, all are used.

    Parameters
    ----------
    max_components : int
        The largest number of components to try.
    """

    max_components: int = 50

    @property
    def n_components_(self) -> int:
        """The chosen number of components."""
        return int(component_counts(self.lam_))

    def _method(self, design: Design) -> Method:
        return PLSMethod(self._candidates())

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        most, design = check_count("max_components", self.max_components), whole.design
        free_rows = design.n - len(design.null_coef)
        rank = max(min(free_rows, int(np.count_nonzero(design.x_scale))), 1)
        if self.lambdas is None:
            counts = np.arange(min(most, rank)) + 1
        else:
            counts = component_counts(self._lam_range.many("lambdas", self.lambdas))
        ends = {"has_top": counts.min() == 1, "has_bottom": counts.max() >= rank}
        return Grid.given(method, 1 / np.minimum(counts, rank), **ends)

    def _report_edge(self, end: str | None, could_improve: bool) -> None:
        super()._report_edge(end, could_improve and self.lambdas is not None)
        if could_improve and self.lambdas is None:
            warnings.warn(
                f"The error is lowest at max_components={self.max_components}. More "
                "components may do better.",
                GridEdgeWarning,
                stacklevel=4,
            )

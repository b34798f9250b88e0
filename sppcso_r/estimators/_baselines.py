"""The paper's comparison methods. `sppcso_r.baselines` describes what they share."""

from dataclasses import dataclass
from typing import Any

from ..inputs._parameters import CUTOFF, UP_TO_ONE, ZERO_TO_ONE, Range, check_choice
from ..matrix._design import Design
from ..methods import _spectral
from ..methods._adaptive_lasso import AdaptiveLassoMethod
from ..methods._glmnet import GlmnetMethod
from ..methods._gsace import GSACEMethod
from ..methods._method import Method
from ..methods._ncvreg import NcvregMethod
from ..methods._sace import SACEMethod
from ..r._lasso import SOLVERS, choose_solver
from ._baseline_base import BaselineRegressor

MIXINGS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_DS = (0.0, 0.25, 0.5, 0.75, 1.0)
ABOVE_ONE = Range(lambda v: v > 1, "above 1")
ABOVE_TWO = Range(lambda v: v > 2, "above 2")
_FIRST_FITS = Range(lambda v: False, '"lasso" or "ridge"', ("lasso", "ridge"))


@dataclass(repr=False, eq=False, kw_only=True)
class _FromGlmnet(BaselineRegressor):
    tol: float = 1e-7
    max_sweeps: int = 10_000_000

    def _method(self, design: Design) -> Method:
        return GlmnetMethod(self._settings(), self._limits("glmnet"))


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(BaselineRegressor):
    gamma: Any = 3.0
    tol: float = 1e-4
    max_sweeps: int = 10_000_000

    _tunable = {"gamma": ABOVE_ONE}

    def _method(self, design: Design) -> Method:
        return NcvregMethod(self._settings(), self._limits("ncvreg"))


@dataclass(repr=False, eq=False, kw_only=True)
class LassoCV(_FromGlmnet):
    """The Lasso, from glmnet. `tol` and `max_sweeps` are its thresh and maxit."""

    penalty_factor: Any = None


@dataclass(repr=False, eq=False, kw_only=True)
class ElasticNetCV(_FromGlmnet):
    """The elastic net, from glmnet. `mixing` is its ``alpha``: 1 is the Lasso.

    As in glmnet, the ridge term is divided by the standard deviation of y, and
    a `penalty_factor` multiplies both terms.
    """

    mixing: Any = MIXINGS
    penalty_factor: Any = None

    _tunable = {"mixing": UP_TO_ONE}


@dataclass(repr=False, eq=False, kw_only=True)
class AdaptiveLassoCV(_FromGlmnet):
    """The Lasso with weights ``max|b0| / |b0|``, from glmnet.

    `initial` names the first fit b0, which each fold makes and tunes for itself:
    ``"lasso"`` by inner cross-validation, or ``"ridge"`` by leaving one out.
    """

    initial: Any = ("lasso", "ridge")
    penalty_factor: Any = None

    _tunable = {"initial": _FIRST_FITS}

    def _method(self, design: Design) -> Method:
        return AdaptiveLassoMethod(self._settings(), self._limits("glmnet"))


class MCPCV(_FromNcvreg):
    """The minimax concave penalty, from ncvreg.

    `gamma` is above 1. `tol` and `max_sweeps` are ncvreg's ``eps`` and ``max.iter``.
    """


@dataclass(repr=False, eq=False, kw_only=True)
class SCADCV(_FromNcvreg):
    """The smoothly clipped absolute deviation, from ncvreg. `gamma` is above 2."""

    gamma: Any = 3.7

    _tunable = {"gamma": ABOVE_TWO}

    def _method(self, design: Design) -> Method:
        return NcvregMethod(self._settings(), self._limits("ncvreg"), "SCAD")


@dataclass(repr=False, eq=False, kw_only=True)
class MnetCV(_FromNcvreg):
    """MCP plus ridge, from ncvreg. `mixing` is its ``alpha``: 1 is MCP.

    As in ncvreg, the balance of the two terms depends on the units of y.
    """

    mixing: Any = MIXINGS

    _tunable = {"gamma": ABOVE_ONE, "mixing": UP_TO_ONE}


@dataclass(repr=False, eq=False, kw_only=True)
class SACECV(BaselineRegressor):
    """SACE: ``|y - Xb|^2/2 + |b|^2/2 - d b0'b + n lam |b|``.

    b0 is the Lasso at the same lam, and `d` is from 0 to 1. `solver` is SPPCSO's.
    """

    d: Any = _DS
    solver: str = "auto"
    penalty_factor: Any = None

    _tunable = {"d": ZERO_TO_ONE}

    def _method(self, design: Design) -> Method:
        solver = choose_solver(check_choice("solver", self.solver, SOLVERS))
        return SACEMethod(self._settings(), solver)


@dataclass(repr=False, eq=False, kw_only=True)
class GSACECV(_FromNcvreg):
    """SACE with MCP in place of the L1 term and for b0, from ncvreg."""

    d: Any = _DS

    _tunable = {"gamma": ABOVE_ONE, "d": ZERO_TO_ONE}

    def _method(self, design: Design) -> Method:
        return GSACEMethod(self._settings(), self._limits("ncvreg"))


class RidgeCV(BaselineRegressor):
    """Ridge regression: least squares times ``d / (d + lam)``.

    d is an eigenvalue of ``X'X / n``, so the paper's k is ``n * lam``.
    """

    _lam_range = Range(lambda v: v >= 0, "0 or more")

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._settings(), _spectral.ridge)


@dataclass(repr=False, eq=False, kw_only=True)
class LiuCV(BaselineRegressor):
    """Liu's estimator: least squares times ``(e + h) / (e + 1)``, with h = 1 - lam.

    e is an eigenvalue of ``X'X / n`` over `cutoff`; ``"gram"`` gives those of ``X'X``.
    Where p > n, it starts from the minimum-norm least squares.
    """

    cutoff: Any = 1.0

    _tunable = {"cutoff": CUTOFF}
    _lam_range = ZERO_TO_ONE

    @property
    def h_(self) -> float:
        """The chosen value of Liu's parameter."""
        return 1 - self.lam_

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._settings(), _spectral.liu, 1.0)


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCRCV(BaselineRegressor):
    """Single-parametric principal component regression, with theta = 1 - lam.

    Least squares times ``(e - 1 + theta) / e`` for e >= 1, and ``theta * e`` below.
    e is an eigenvalue of ``X'X / n`` over `cutoff`; ``"gram"`` gives those of ``X'X``.
    Where p > n, it starts from the minimum-norm least squares.
    """

    cutoff: Any = 1.0

    _tunable = {"cutoff": CUTOFF}
    _lam_range = Range(lambda v: 0 <= v < 1, "0 or more, and below 1")

    @property
    def theta_(self) -> float:
        """The chosen theta."""
        return 1 - self.lam_

    def _method(self, design: Design) -> Method:
        return _spectral.SpectralMethod(self._settings(), _spectral.sppcr, 0.99)

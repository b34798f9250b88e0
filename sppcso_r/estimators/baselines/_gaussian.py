"""The paper's comparison methods. `sppcso_r.baselines` describes what they share."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._util._errors import GridEdgeWarning
from ..._util._integers import check_count
from ...inputs._parameters import (
    CUTOFF,
    NOT_NEGATIVE,
    UP_TO_ONE,
    ZERO_TO_ONE,
    Range,
    check_choice,
)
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
from ._base import MIXINGS, BaselineRegressor, GlmnetElasticNet, GlmnetLasso

_DS = (0.0, 0.25, 0.5, 0.75, 1.0)
ABOVE_ONE = Range(lambda v: v > 1, "above 1")
ABOVE_TWO = Range(lambda v: v > 2, "above 2")
_FIRST_FITS = Range(lambda v: False, '"lasso" or "ridge"', ("lasso", "ridge"))


@dataclass(repr=False, eq=False, kw_only=True)
class _FromNcvreg(BaselineRegressor):
    gamma: Any = 3.0
    tol: float = 1e-4
    max_sweeps: int = 10_000_000

    _tunable = {"gamma": ABOVE_ONE}

    def _method(self, design: Design) -> Method:
        return NcvregMethod(self._settings(), self._limits("ncvreg"))


class LassoCV(TunedRegressor, GlmnetLasso):
    """The Lasso, from glmnet. `tol` and `max_sweeps` are its thresh and maxit."""


class ElasticNetCV(TunedRegressor, GlmnetElasticNet):
    """The elastic net, from glmnet. `mixing` is its ``alpha``: 1 is the Lasso.

    As in glmnet, the ridge term is divided by the standard deviation of y, and
    a `penalty_factor` multiplies both terms.
    """


@dataclass(repr=False, eq=False, kw_only=True)
class AdaptiveLassoCV(TunedRegressor, GlmnetLasso):
    """The Lasso with weights ``max|b0| / |b0|``, from glmnet.

    `initial` names the first fit b0, which each fold makes and tunes for itself:
    ``"lasso"`` by inner cross-validation, or ``"ridge"`` by leaving one out.
    """

    initial: Any = ("lasso", "ridge")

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

    _lam_range = NOT_NEGATIVE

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


@dataclass(repr=False, eq=False, kw_only=True)
class PLSCV(BaselineRegressor):
    """Partial least squares on the standardized columns, from scikit-learn.

    Every number of components up to `max_components` is tried, and the choice is in
    `n_components_`. `lam` is 1 over that number, so that a larger one is a simpler
    model, as elsewhere: ``PLSCV.fixed(1 / 8)`` fits eight components, and `lambdas`
    replaces the grid. Where the data have fewer components, all are used.
    """

    max_components: int = 50

    @property
    def n_components_(self) -> int:
        """The chosen number of components."""
        return int(component_counts(self.lam_))

    def _method(self, design: Design) -> Method:
        return PLSMethod(self._settings())

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        most, design = check_count("max_components", self.max_components), whole.design
        free_rows = design.n - len(design.null_coef)
        rank = max(min(free_rows, int(np.count_nonzero(design.x_scale))), 1)
        if self.lambdas is None:
            counts = np.arange(min(most, rank)) + 1
        else:
            counts = component_counts(self._lam_range.many("lambdas", self.lambdas))
        ends = {"has_top": counts.min() == 1, "has_bottom": counts.max() >= rank}
        return Grid.given(1 / np.minimum(counts, rank), 1, **ends)

    def _report_edge(self, end: str | None, could_improve: bool) -> None:
        super()._report_edge(end, could_improve and self.lambdas is not None)
        if could_improve and self.lambdas is None:
            warnings.warn(
                f"The error is lowest at max_components={self.max_components}. More "
                "components may do better.",
                GridEdgeWarning,
                stacklevel=4,
            )

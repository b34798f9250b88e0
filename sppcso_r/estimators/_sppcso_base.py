"""SPPCSO's arguments and its method, whatever the kind of response."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._util._errors import Refusal
from .._util._types import Factors, Indices, Mask, Numbers
from ..core._certificate import warn_if_uncertified
from ..inputs._parameters import check_choice
from ..inputs._settings import BACKGROUND, CONCAVE, CUTOFF, LAM, THETA
from ..matrix._components import why_too_large
from ..matrix._design import Design, Regression
from ..methods._method import Point, Settings, TrainingSet
from ..methods.sppcso._sppcso import SPPCSOMethod
from ..r._lasso import SOLVERS, choose_solver
from ._fitting import Estimator
from ._model import once_fitted


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOModel(Estimator):
    """Its `_settings` are the extensions that it has.

    Attributes
    ----------
    background_coef_ : ndarray of shape (p,)
        The background's part of `coef_`. It is 0 where `background_` is.
    lasso_support_ : boolean ndarray of shape (p,)
        The columns that the first Lasso selected.
    eigenvalues_, shrinkage_ : ndarrays of shape (q,)
        Those columns' eigenvalues, and the share of least squares that each keeps.
    """

    penalty_factor: Factors | None = None
    concave: bool | Numbers = False
    background: bool | str | Numbers = False

    _settings = [CONCAVE, BACKGROUND]
    concave_ = relax_ = background_ = once_fitted(0.0)
    background_coef_ = once_fitted(lambda model: np.zeros(model.n_features_in_))

    def _method_of(self, candidates: list[Settings], design: Design) -> SPPCSOMethod:
        if candidates[0].get("background"):
            self._check_size(design)
        solver = choose_solver(check_choice("solver", self.solver, SOLVERS))
        return SPPCSOMethod(candidates, design, solver)

    def _check_size(self, design: Design) -> None:
        if reason := why_too_large(design):
            raise Refusal(f"These data are too large for a background: {reason}.")

    def _summary_columns(self) -> dict[str, Any]:
        columns = {**super()._summary_columns(), "in_lasso": self.lasso_support_}
        return columns | ({"q_value": self.q_values_} if self._is_rated else {})


@dataclass(repr=False, eq=False)
class FixedSPPCSO(SPPCSOModel):
    """SPPCSO at given settings.

    Parameters
    ----------
    lam : float
        The weight of the L1 penalty: glmnet's ``lambda``, scikit-learn's ``alpha``.
    theta : float in (0, 1]
        The smaller it is, the more every direction is shrunk.
    cutoff : float or "gram"
        Directions with a smaller eigenvalue of ``X_S'X_S / n`` are shrunk hard.
        1 gives the paper's tables, and "gram" (1/n) its text.
    concave : bool or float in [0, 1)
        Three more passes take the L1 penalty off large coefficients, as MCP does with
        gamma = 1 / `concave`. True is 1/3, and 0 is the paper's estimator.
    background : float
        Above 0, every column also gets a ridge coefficient, with the penalty
        ``|delta|^2 / (2 * background)``. The model then needs all columns to predict.
    """

    lam: float = 0.1
    theta: float = 0.99
    cutoff: float | str = 1.0
    fit_intercept: bool = True
    solver: str = "auto"

    def _method(self, design: Design) -> SPPCSOMethod:
        values = {s.name: s.one(vars(self)[s.name]) for s in (THETA, CUTOFF)}
        values |= {s.name: s.one(vars(self)[s.name]) for s in self._settings}
        used = Settings({name: value for name, value in values.items() if value})
        return self._method_of([used], design)

    def _supports(self, regression: Regression, subsets: Sequence[Indices]) -> Mask:
        """What `fit` would select on each subset of rows, solved side by side."""
        parts = [TrainingSet(Design(regression, rows)) for rows in subsets]
        method = self._method(parts[0].design)
        only, parts = Point(method.candidates[0], 0), list(map(method.prepare, parts))
        lambdas = {only.settings: np.array([LAM.one(self.lam)])}
        selected = np.zeros((len(subsets), regression.X.shape[1]), bool)
        for number, _, path in method.paths(parts, lambdas, [only]):
            warn_if_uncertified(path.violation, "A refit")
            selected[number, path.last().support] = True
        return selected

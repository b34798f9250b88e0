"""SPPCSO's arguments and its method, whatever the kind of response."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, cast

import numpy as np

from .._util._integers import check_count
from .._util._types import Cutoffs, Factors, Indices, Mask, Numbers, Seed, Splits
from ..core._certificate import warn_if_uncertified
from ..inputs._parameters import BELOW_ONE, check_choice
from ..inputs._settings import CONCAVE, CUTOFF, LAM, THETA
from ..matrix._design import Design, Regression
from ..methods._method import Method, Point, Settings, TrainingSet
from ..methods.sppcso._sppcso import SPPCSOMethod
from ..r._lasso import SOLVERS, choose_solver
from ..tuning._adaptive import search_adaptively
from ..tuning._criterion import Criterion
from ..tuning._curves import Curves
from ..tuning._grid import Grid
from ..tuning._search import search_grid
from ..tuning._tuning import Tuning
from ._base import once_fitted
from ._fitting import Estimator, TunedEstimator


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOModel(Estimator):
    """Its `_settings` are the extensions that it has.

    Attributes
    ----------
    lasso_support_ : boolean ndarray of shape (p,)
        The columns that the first Lasso selected.
    eigenvalues_, shrinkage_ : ndarrays of shape (q,)
        Those columns' eigenvalues, and the share of least squares that each keeps.
    """

    penalty_factor: Factors | None = None
    concave: bool | Numbers = False

    _settings = [CONCAVE]
    concave_ = relax_ = once_fitted(0.0)

    def _candidates(self) -> list[Settings]:
        raise NotImplementedError

    def _method(self, design: Design) -> SPPCSOMethod:
        solver = choose_solver(check_choice("solver", self.solver, SOLVERS))
        return SPPCSOMethod(self._candidates(), design, solver)

    def _summary_columns(self) -> dict[str, Any]:
        return {**super()._summary_columns(), "in_lasso": self.lasso_support_}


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
    """

    lam: float = 0.1
    theta: float = 0.99
    cutoff: float | str = 1.0
    fit_intercept: bool = True
    solver: str = "auto"

    def _candidates(self) -> list[Settings]:
        values = {s.name: s.one(vars(self)[s.name]) for s in (THETA, CUTOFF)}
        values |= {s.name: s.one(vars(self)[s.name]) for s in self._settings}
        return [Settings({name: value for name, value in values.items() if value})]

    def _supports(self, regression: Regression, subsets: Sequence[Indices]) -> Mask:
        """What `fit` would select on each subset of rows, solved side by side."""
        parts = [TrainingSet(Design(regression, rows)) for rows in subsets]
        method = self._method(parts[0].design)
        only = Point(method.candidates[0], 0)
        lambdas = {only.settings: np.array([LAM.one(self.lam)])}
        selected = np.zeros((len(subsets), regression.X.shape[1]), bool)
        for number, _, path in method.paths(parts, lambdas, [only]):
            warn_if_uncertified(path.violation, "A refit")
            selected[number, path.last().support] = True
        return selected


@dataclass(repr=False, eq=False)
class TunedSPPCSO(SPPCSOModel, TunedEstimator):
    """SPPCSO, tuned.

    Parameters
    ----------
    lambdas : sequence of floats
        The candidates for lam. By default there are 20 for each factor of ten, down
        from the lam that selects nothing, for as long as the error improves.
    thetas : sequence of floats in (0, 1]
        The candidates for theta. By default they are 0.1, 0.2, ..., 0.9 and 0.99.
    cutoffs : sequence of floats or "gram"
        The candidates for the cutoff. By default they are 1, 0.3, 0.1, 0.03 and 0.003.
        Each goes with every theta; if neither list is given, those below 1 go with 0.99
        alone. The largest whose error is within a standard error of the lowest wins.
    search : {"adaptive", "grid"}
        Go from coarse to fine, or evaluate every grid point.
    concave : bool, float or sequence of floats in [0, 1)
        The candidates for `concave`, which takes the L1 penalty off large coefficients.
        True is 0 and 1/3. That finds a few strong signals much more exactly.
    n_lambdas : int
        Fixes the grid at so many values. With `lambda_min_ratio` alone, it is 100.
    lambda_min_ratio : float in (0, 1)
        Fixes the grid's smallest lam over its largest. With `n_lambdas` alone, 0.001.
    """

    lambdas: Numbers | None = None
    thetas: Numbers | None = None
    cutoffs: Cutoffs | None = None
    cv: Splits = 5
    rule: str = "min"
    search: str = "adaptive"
    fit_intercept: bool = True
    solver: str = "auto"
    n_jobs: int | None = None
    random_state: Seed = 0
    progress: bool = False
    _: KW_ONLY
    n_lambdas: int | None = None
    lambda_min_ratio: float | None = None

    _usual_seconds = 0.3

    def _candidates(self) -> list[Settings]:
        check_choice("search", self.search, ("adaptive", "grid"))
        thetas = THETA.candidates if self.thetas is None else self.thetas
        cutoffs = CUTOFF.candidates if self.cutoffs is None else self.cutoffs
        is_default = self.thetas is None and self.cutoffs is None
        plain = [
            Settings(theta=theta, cutoff=cutoff)
            for cutoff in CUTOFF.several(cutoffs, "cutoffs")
            for theta in THETA.several(thetas, "thetas")
            if not is_default or cutoff == 1 or theta == THETA.candidates[-1]
        ]
        further = {s.name: s.several(vars(self)[s.name]) for s in self._settings}
        further = {name: values for name, values in further.items() if any(values)}
        return [
            Settings(settings, **dict(zip(further, values)))
            for settings, *values in product(plain, *further.values())
        ]

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        count, ratio = self.n_lambdas, self.lambda_min_ratio
        if self.lambdas is not None or (count is None and ratio is None):
            return super()._grid(method, whole)
        return Grid.spaced(
            method,
            whole,
            check_count("n_lambdas", 100 if count is None else count),
            BELOW_ONE.one("lambda_min_ratio", 0.001 if ratio is None else ratio),
        )

    def _search(self, curves: Curves, criterion: Criterion) -> Tuning:
        """The paper's cutoff stands, unless the data show that a smaller is better."""
        method = cast(SPPCSOMethod, curves.folds.method)
        has_stages = method.plain_candidates != method.candidates
        criterion = criterion._replace(preferred=method.cutoffs(), is_paired=has_stages)
        if self.search == "grid":
            search_grid(curves)
        else:
            search_adaptively(curves, criterion, method.plain_candidates)
        return Tuning(curves, criterion)

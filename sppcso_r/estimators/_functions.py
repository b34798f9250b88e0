"""The paper's construction and the solution path, as plain functions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._util._parallel import blas_threads
from .._util._types import Floats, Mask
from ..core._certificate import warn_if_uncertified
from ..core._shrinkage import (
    augmented_design,
    cutoff_value,
    penalty_root,
    solver_lambda,
    spectrum,
    sppcr_factors,
)
from ..inputs._data import Data, check_data
from ..inputs._parameters import (
    CUTOFF,
    POSITIVE,
    UP_TO_ONE,
    ZERO_TO_ONE,
    check_choice,
    check_flag,
    one_concave,
)
from ..matrix._working_set import WorkingSet
from ..methods._method import TrainingSet
from ..methods.sppcso._stages import sppcso_method
from ..methods.sppcso._two_stage import fit_afresh
from ..methods.sppcso._warm_starts import LASSO
from ..r._lasso import SOLVERS, choose_solver
from ..r.session._bridge import require
from ..solver._problem import Problem
from ..tuning._grid import Grid
from ._covariate_effects import covariate_series, place_coefficients


@dataclass(frozen=True, eq=False)
class Augmented:
    """What `augment` returns. It unpacks as ``X_star, y_star``."""

    X_star: Floats
    y_star: Floats
    Z: Floats
    solver_lam: float
    eigenvalues: Floats
    shrinkage: Floats
    lasso_support: Mask
    x_mean: Floats
    x_scale: Floats
    y_mean: float

    def __iter__(self) -> Any:
        return iter((self.X_star, self.y_star))


@dataclass(frozen=True, eq=False)
class SPPCSOPath:
    """What `sppcso_path` returns. The last axis of each array follows `lambdas`."""

    lambdas: Floats
    coefs: Floats
    intercepts: Floats
    lasso_supports: Mask
    kkt_violations: Floats
    feature_names: list[Any] | None
    x_scale: Floats
    solver: str
    covariate_coefs: pd.DataFrame | None = None


def augment(
    X: Any,
    y: Any,
    lam: float,
    theta: float = 0.99,
    cutoff: float | str = 1.0,
    fit_intercept: bool = True,
    solver: str = "auto",
    *,
    sample_weight: Any = None,
    covariates: Any = None,
    penalty_factor: Any = None,
) -> Augmented:
    """Build the design (X*, y*) on which SPPCSO is a Lasso.

    The parameters are those of `SPPCSO`.

    Returns
    -------
    Augmented
        `X_star` is the standardized X above `Z`, and `y_star` the centred y above
        zeros. Z has a row for each column of `lasso_support`; the paper's other rows
        are zero and left out. `eigenvalues` and `shrinkage` belong to those rows.
        Give `solver_lam` to a Lasso that divides by its number of rows, with no
        intercept and no standardizing. Its coefficients over `x_scale` are SPPCSO's.

        All options are built in, so that Lasso is a plain one. Rows are multiplied by
        the roots of their weights, and left out at weight 0. Columns are adjusted for
        the covariates, whose own columns are 0. `x_scale` includes the penalty factors.
    """
    lam, theta = POSITIVE.one("lam", lam), UP_TO_ONE.one("theta", theta)
    cutoff = CUTOFF.one("cutoff", cutoff)
    with blas_threads():
        data = check_data(
            X,
            y,
            sample_weight=sample_weight,
            covariates=covariates,
            penalty_factor=penalty_factor,
        )
        whole, solver = _prepare(data, fit_intercept, solver)
        lasso = fit_afresh(solver, Problem(WorkingSet(whole.matrix), lam))
    warn_if_uncertified(lasso.violation, "The first Lasso")
    design, S = whole.design, whole.matrix.duplicates.share(lasso).support

    n, standardized = design.n, design.weighted(design.standardized())
    c = cutoff_value(cutoff, design.total_weight)
    d, U = spectrum(standardized[:, S].T @ standardized[:, S] / n)
    Z = np.zeros((len(S), design.p))
    Z[:, S] = np.sqrt(n) * penalty_root(d, U, theta, c)
    X_star, y_star = augmented_design(standardized, design.weighted(design.y), Z)
    factors = np.where(design.x_scale > 0, design.penalty_factor, 1.0)
    X_star /= factors
    Z /= factors
    return Augmented(
        X_star=X_star,
        y_star=y_star,
        Z=Z,
        solver_lam=solver_lambda(lam, n, len(y_star)),
        eigenvalues=d,
        shrinkage=sppcr_factors(d, theta, c),
        lasso_support=np.isin(np.arange(design.p), S),
        x_mean=design.x_mean if fit_intercept else np.zeros(design.p),
        x_scale=np.where(design.x_scale > 0, design.x_scale, 1.0) * factors,
        y_mean=float(design.null_coef[0]) if fit_intercept else 0.0,
    )


def sppcso_path(
    X: Any,
    y: Any,
    lambdas: Any = None,
    theta: float = 0.99,
    cutoff: float | str = 1.0,
    fit_intercept: bool = True,
    solver: str = "auto",
    *,
    sample_weight: Any = None,
    covariates: Any = None,
    penalty_factor: Any = None,
    concave: float = 0.0,
    relax: float = 0.0,
) -> SPPCSOPath:
    """Fit SPPCSO at each lam. Z is rebuilt for each, so the path can jump.

    Parameters
    ----------
    X, y, sample_weight
        As in `SPPCSO.fit`.
    lambdas : sequence of floats, optional
        In any order, repeats allowed; the results keep that order. By default 100
        values from ``max|X'y|/n`` down to 0.01 of it.
    theta, cutoff, and the other parameters
        As in `SPPCSO`.

    Returns
    -------
    SPPCSOPath
        `coefs` and `lasso_supports` have a row for each column of X, and a column for
        each of `lambdas`. The coefficients and `intercepts` are in the units of the
        data, and `kkt_violations` certify them.
        With covariates, `covariate_coefs` has the rows of `SPPCSO.covariate_coef_`.
    """
    setting = {"theta": UP_TO_ONE.one("theta", theta)}
    setting["cutoff"] = CUTOFF.one("cutoff", cutoff)
    stages = [one_concave(concave)], [ZERO_TO_ONE.one("relax", relax)]
    asked = None if lambdas is None else np.array(POSITIVE.many("lambdas", lambdas))
    with blas_threads():
        data = check_data(
            X,
            y,
            sample_weight=sample_weight,
            covariates=covariates,
            penalty_factor=penalty_factor,
        )
        whole, solver = _prepare(data, fit_intercept, solver)
        design, share = whole.design, whole.matrix.duplicates.share
        method = sppcso_method([setting], design, solver, *stages)
        if asked is None:
            asked = Grid.spaced(method, whole, 100, 0.01).lambdas[0]
        negated, levels = np.unique(-asked, return_inverse=True)
        points = [(0, level) for level in range(len(negated))]
        method.solve([whole], -negated, points)
        models = method.models(whole, -negated, points)

    coefs = np.zeros((design.p, len(asked)))
    supports = np.zeros(coefs.shape, dtype=bool)
    intercepts, violations = np.zeros((2, len(asked)))
    adjustments, positions = [], [c.position for c in data.covariates]
    for at, level in enumerate(levels):
        coef, joined, intercepts[at] = design.in_user_units(share(models[level]))
        effects = place_coefficients(data.covariates, joined, coef)
        adjustments.append(covariate_series(positions, effects, coef, data.names))
        coefs[:, at], violations[at] = coef, models[level].violation
        supports[share(whole.solved[LASSO, level]).support, at] = True
    warn_if_uncertified(violations.max(), "A model on the path")
    table = pd.concat(adjustments, axis=1, ignore_index=True) if positions else None
    fits = asked, coefs, intercepts, supports, violations
    return SPPCSOPath(
        *fits, data.names, design.x_scale, f"{solver} {require(solver)}", table
    )


def _prepare(data: Data, fit_intercept: bool, solver: str) -> tuple[TrainingSet, str]:
    whole = data.training_set(check_flag("fit_intercept", fit_intercept))
    return whole, choose_solver(check_choice("solver", solver, SOLVERS))

"""The paper's construction and the solution path, as plain functions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._util._docstrings import documented_like
from .._util._parallel import blas_threads
from .._util._per_row import PerRow
from .._util._types import Columns, Factors, Floats, Mask, Numbers
from ..core._certificate import warn_if_uncertified
from ..core._shrinkage import (
    augmented_design,
    cutoff_value,
    penalty_root,
    solver_lambda,
    spectrum,
    sppcr_factors,
)
from ..inputs._parameters import POSITIVE
from ..inputs._settings import LAM
from ..matrix._working_set import WorkingSet
from ..methods._method import Point
from ..methods.sppcso._two_stage import lasso_afresh
from ..methods.sppcso._warm_starts import LASSO
from ..r.session._bridge import require
from ..tuning._grid import Grid
from ._covariate_effects import covariate_series, place_coefficients
from ._sppcso import SPPCSO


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


@documented_like(SPPCSO, SPPCSO.fit)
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
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
) -> Augmented:
    """Build the design (X*, y*) on which SPPCSO is a Lasso.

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

    See Also
    --------
    SPPCSO : The estimator, which solves that Lasso too.

    Examples
    --------
    >>> from sppcso_r.datasets import load_eye
    >>> X_star, y_star = augment(*load_eye(), lam=0.05)
    >>> X_star.shape  # the 120 rats, and a row for each column of the first Lasso
    (131, 200)
    """
    model = SPPCSO(lam, theta, cutoff, fit_intercept, solver)
    model.set_params(covariates=covariates, penalty_factor=penalty_factor)
    with blas_threads():
        lam, (_, whole) = LAM.one(lam), model._read(X, y, PerRow(sample_weight))
        method = model._method(whole.design)
        lasso = lasso_afresh(method.package, WorkingSet(whole.matrix), lam)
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


@documented_like(SPPCSO, SPPCSO.fit)
def sppcso_path(
    X: Any,
    y: Any,
    lambdas: Numbers | None = None,
    theta: float = 0.99,
    cutoff: float | str = 1.0,
    fit_intercept: bool = True,
    solver: str = "auto",
    *,
    sample_weight: Any = None,
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
    concave: float = 0.0,
    relax: float = 0.0,
) -> SPPCSOPath:
    """Fit SPPCSO at each lam. Z is rebuilt for each, so the path can jump.

    Parameters
    ----------
    lambdas : sequence of floats
        In any order, repeats allowed; the results keep that order. By default 100
        values from ``max|X'y|/n`` down to 0.01 of it.

    Returns
    -------
    SPPCSOPath
        `coefs` and `lasso_supports` have a row for each column of X, and a column for
        each of `lambdas`. The coefficients and `intercepts` are in the units of the
        data, and `kkt_violations` certify them.
        With covariates, `covariate_coefs` has the rows of `SPPCSO.covariate_coef_`.

    See Also
    --------
    SPPCSO : The model at one lam.
    sppcso_r.plots.plot_path : Draws the result.

    Examples
    --------
    >>> from sppcso_r.datasets import load_eye
    >>> sppcso_path(*load_eye(), lambdas=[0.1, 0.05, 0.02]).coefs.shape
    (200, 3)
    """
    model = SPPCSO(1.0, theta, cutoff, fit_intercept, solver, concave=concave)
    model.set_params(covariates=covariates, penalty_factor=penalty_factor, relax=relax)
    asked = None if lambdas is None else np.array(POSITIVE.many("lambdas", lambdas))
    with blas_threads():
        data, whole = model._read(X, y, PerRow(sample_weight))
        design, method = whole.design, model._method(whole.design)
        (settings,), solver = method.candidates, method.package
        if asked is None:
            asked = Grid.spaced(method, whole, 100, 0.01).lambdas[settings]
        negated, steps = np.unique(-asked, return_inverse=True)
        method.solve([whole], -negated, [Point(settings, k) for k in set(steps)])

    coefs = np.zeros((design.p, len(asked)))
    supports = np.zeros(coefs.shape, dtype=bool)
    intercepts, violations = np.zeros((2, len(asked)))
    adjustments, positions = [], [c.position for c in data.covariates]
    for at, step in enumerate(steps):
        fit = method.model(whole, Point(settings, step))
        coef, joined, intercepts[at], _ = design.in_user_units(fit)
        effects = place_coefficients(data.covariates, joined, coef)
        adjustments.append(covariate_series(positions, effects, coef, data.names))
        coefs[:, at], violations[at] = coef, fit.violation
        lasso = whole.matrix.duplicates.share(whole.solved[Point(LASSO, step)])
        supports[lasso.support, at] = True
    warn_if_uncertified(violations.max(), "A model on the path")
    table = pd.concat(adjustments, axis=1, ignore_index=True) if positions else None
    fits = asked, coefs, intercepts, supports, violations
    return SPPCSOPath(
        *fits, data.names, design.x_scale, f"{solver} {require(solver)}", table
    )

"""How far each column stands out from noise: its debiased coefficient."""

import numpy as np
from scipy import linalg, stats

from ..._util._types import Floats, Indices
from ...core._shrinkage import cutoff_value, penalty_root, spectrum
from ...matrix._design import Design
from ...matrix._forms import InPlaceMatrix
from ...matrix._solution import Path, Solution
from .._method import Settings


def z_scores(
    design: Design, fit: Solution, settings: Settings, held_out: tuple[Indices, Floats]
) -> Floats:
    """About N(0, 1) for a column of noise, and NaN for one that cannot be selected.

    `settings` are empty for a fit without SPPCSO's penalty. `held_out` has rows and
    their out-of-fold linear predictors, which keep an overfit from looking sure.
    """
    plain, loss, unit = design.plain, design.loss, design.y_unit
    eta = design.predict(design.rows, Path.of([fit]))[0]
    gradient, total = loss.expand(eta).gradient / unit, loss.total_curvature(eta)
    left = max(total - _curvature_used(design, fit.support, settings, eta), 0.0)

    (rows, eta), regression = held_out, design.regression
    unseen = design.family.loss_of(regression.y[rows], regression.weights_of(rows))
    honest = unseen.expand(eta).gradient / unit * np.sqrt(len(rows) / design.n)
    sizes = np.array([linalg.norm(gradient), np.linalg.norm(honest) * left / total])

    scores = InPlaceMatrix(plain).correlate(unit * gradient / np.sqrt(loss.shares))
    scores += left * design.flattened(fit).to_dense(design.p)
    scores /= unit * (np.nanmax(sizes) or 1.0)
    return np.where(plain.x_scale > 0, scores, np.nan)


def q_values(z: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment, over the columns that have a score."""
    order = np.argsort(-np.abs(z))[: np.count_nonzero(~np.isnan(z))]  # NaN sorts last
    adjusted = 2 * stats.norm.sf(np.abs(z[order])) * len(order)
    adjusted /= np.arange(len(order)) + 1
    q = np.full(len(z), np.nan)
    q[order] = np.minimum.accumulate(adjusted[::-1])[::-1]
    return q


def _curvature_used(
    design: Design, support: Indices, settings: Settings, eta: Floats
) -> float:
    """``tr((M'HM + P)^-1 M'HHM)``, for the model's columns M and their penalty P."""
    free, selected = design.free_columns(design.rows), design.standardized(support)
    if not (count := free.shape[1] + len(support)):
        return 0.0
    quadratic = design.loss.expand(eta)
    whitened = quadratic.whiten(np.hstack([free, selected]).T)
    square = quadratic.hessian(whitened)
    square[np.diag_indices(free.shape[1])] += design.ridges
    if settings and len(support):
        columns = design.weighted(selected) / np.sqrt(design.n)
        columns = columns if design.rotation is None else design.rotation.T @ columns
        cutoff = cutoff_value(settings["cutoff"], design.total_weight)
        root = penalty_root(*spectrum(columns.T @ columns), settings["theta"], cutoff)
        own = slice(free.shape[1], count)
        square[own, own] += design.loss.penalty_scale * root.T @ root
    curved = np.array([quadratic.spread(vector) for vector in whitened])
    square.flat[:: count + 1] *= 1 + 1e-12  # for columns that depend on each other
    return float(np.trace(linalg.lu_solve(linalg.lu_factor(square), curved @ curved.T)))

"""Plots of a path and of one fitted model. None needs the data, or R."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from .._util._docstrings import documented_like
from ..core._shrinkage import cutoff_value
from ..estimators._base import LinearModel
from ..estimators._functions import Augmented
from ..inputs._columns import column_name
from ._style import (
    BLUE,
    GREY,
    ORANGE,
    PLAIN,
    axes,
    check_top,
    fitted,
    label_rows,
    lam_axis,
    legend,
    say,
    short,
    title,
)


@documented_like(axes)
def plot_path(path: Any, ax: Any = None, *, top: int = 10) -> Any:
    """Plot each coefficient against ``lam``, leaving out the covariates.

    Parameters
    ----------
    path : SPPCSOPath
        The result of `sppcso_path`.
    top : int
        How many columns are coloured and named: those selected along most of the
        path, and among equals the largest. The others are grey.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_cv : The held-out error at every lam.

    Examples
    --------
    >>> from sppcso_r import sppcso_path, datasets
    >>> ax = plot_path(sppcso_path(*datasets.load_eye(), [0.1, 0.05, 0.02]))
    """
    coefs = fitted(path, "coefs", "the result of sppcso_path")
    order = np.argsort(path.lambdas)
    lambdas, coefs = np.asarray(path.lambdas)[order], coefs[:, order]
    coefs[_covariates_of(path)] = 0
    sizes = np.abs(coefs).mean(axis=1)
    active = np.lexsort((-sizes, -np.count_nonzero(coefs, axis=1)))
    named, others = np.split(active[: np.count_nonzero(sizes)], [check_top(top)])
    ax = axes(ax)
    lam_axis(ax, lambdas)
    ax.axhline(0, color="black", linewidth=0.6)
    marker = "o" if lambdas[0] == lambdas[-1] else None
    handles = [ax.plot(lambdas, coefs[j], marker=marker)[0] for j in named]
    names = path.feature_names
    labels = [f"x{j}" if names is None else short(names[j]) for j in named]
    if len(others):
        curves = [np.column_stack([lambdas, coefs[j]]) for j in others]
        rest = LineCollection(curves, colors="#c4c8cc", linewidths=0.7, zorder=1)
        handles.append(ax.add_collection(rest, autolim=False))
        labels.append(f"{len(others):,} more")
        ax.update_datalim([(lambdas[0], coefs.min()), (lambdas[-1], coefs.max())])
        ax.autoscale_view()
    if handles:
        legend(ax, handles, labels)
    else:
        say(ax, "No predictor is selected\n")
    ax.set_ylabel("coefficient")
    return ax


def _covariates_of(path: Any) -> list[int]:
    """The positions of the covariates that are numbers, which have a coefficient."""
    table = getattr(path, "covariate_coefs", None)
    if table is None:
        return []
    active = np.flatnonzero(path.coefs.any(axis=1)).tolist()
    return [j for j in active if column_name(path.feature_names, j) in table.index]


@documented_like(axes)
def plot_eigenvalues(model: LinearModel | Augmented, ax: Any = None) -> Any:
    """Plot how much SPPCSO shrinks each principal direction of the Lasso's columns.

    Parameters
    ----------
    model : estimator or Augmented
        A fitted SPPCSO model, or the result of `augment`.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_coefficients : The model that results.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> ax = plot_eigenvalues(SPPCSO(0.05).fit(*datasets.load_eye()))
    """
    if isinstance(model, Augmented):
        values, factors = model.eigenvalues, model.shrinkage
    else:
        values = fitted(model, "eigenvalues_", "a fitted SPPCSO or SPPCSOCV")
        factors = model.shrinkage_
    ax = axes(ax)
    ax.set(xlabel="principal direction", ylabel="eigenvalue")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if not len(values):
        say(ax, "No predictor is selected")
        return ax
    # Duplicate columns give eigenvalues of zero, which a log axis cannot show.
    shown = values > 1e-12 * values.max()
    ranks = np.flatnonzero(shown) + 1
    lifted = values[shown] / factors[shown]
    ax.vlines(ranks, values[shown], lifted, color=GREY, linewidth=0.7)
    handles = ax.plot(ranks, values[shown], "o", color=BLUE, markersize=4)
    handles += ax.plot(ranks, lifted, "_", color=ORANGE, markersize=8)
    labels = ["eigenvalue", "with the penalty"]
    if not isinstance(model, Augmented):
        cutoff = cutoff_value(model.cutoff_, model.n_samples_)
        handles.append(ax.axhline(cutoff, color="black", linestyle=":", linewidth=0.8))
        labels.append(f"cutoff, {cutoff:.3g}")
    ax.set_yscale("log")
    legend(ax, handles, labels)
    least, most = (f"{end(factors[shown]):.3g}" for end in (np.min, np.max))
    kept = least if least == most else f"from {least} to {most}"
    text = f"Directions keep {kept} of their size"
    if not shown.all():
        text += f"\n{np.sum(~shown):,} zero eigenvalues are not drawn"
    title(ax, text)
    return ax


@documented_like(axes)
def plot_coefficients(
    model: LinearModel, ax: Any = None, *, top: int = 25, standardized: bool = True
) -> Any:
    """Plot the largest coefficients as bars. Covariates are not among them.

    Parameters
    ----------
    model : estimator
        Any of this package's, fitted or loaded.
    top : int
        The most columns to show.
    standardized : bool
        Show the effect of one standard deviation of a column, not of one unit.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_path : The coefficients at every lam.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> ax = plot_coefficients(SPPCSO(0.05).fit(*datasets.load_eye()))
    """
    fitted(model, "x_scale_", "one of this package's estimators, fitted")
    coefs = model.summary()["standardized_coef" if standardized else "coef"]
    shown = coefs.sort_values(key=abs, ascending=False, kind="stable")
    shown = shown.iloc[: check_top(top)]
    ax = axes(ax, len(shown))
    colors = [BLUE if value > 0 else ORANGE for value in shown]
    ax.barh(range(len(shown)), shown.to_numpy(), color=colors)
    label_rows(ax, list(shown.index))
    unit = "standard deviation" if standardized else "unit"
    ax.set_xlabel(f"{short(model._family.scale, 44)} per {unit}", **PLAIN)
    if shown.empty:
        say(ax, "No predictor is selected")
    else:
        ax.axvline(0, color="black", linewidth=0.6)
    if len(shown) < len(coefs):
        title(ax, f"The {len(shown)} largest of {len(coefs):,} coefficients")
    return ax

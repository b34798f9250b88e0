"""The curve that chose a tuned model's settings."""

from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from .._util._docstrings import documented_like
from ..estimators._fitting import TunedEstimator
from ..inputs._settings import COMPONENTS
from ._style import BLUE, GREY, axes, fitted, lam_axis, legend, title

_MOST_CURVES = 6


@documented_like(axes)
def plot_cv(model: TunedEstimator, ax: Any = None, *, zoom: bool = True) -> Any:
    """Plot the cross-validated measure that tuned a model, against ``lam``.

    The chosen setting has bars of one standard error; the best few others are thin.

    Parameters
    ----------
    model : estimator
        Any of this package's tuned ones, fitted or loaded.
    zoom : bool
        Show the region of the minimum: errors up to twice the chosen one, or to five
        standard errors above it if that is more.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_path : The coefficients at every lam.

    Examples
    --------
    >>> from sppcso_r import SPPCSOCV, datasets
    >>> ax = plot_cv(SPPCSOCV().fit(*datasets.load_eye()))
    """
    results = fitted(model, "cv_results_", "a model tuned by cross-validation")
    measure = model._tuned_by
    error, se = (results[f"{kind}_{measure.name}"] for kind in ("mean", "se"))
    results = results.assign(error=error, se=se)
    best = results.iloc[model.best_index_]
    results = results[np.isfinite(results["error"])].sort_values("lam")
    settings = [name for name in model.best_params_ if name != "lam"]
    varied = [name for name in settings if results[name].nunique() > 1]

    def describe(row: Any) -> str:
        return ", ".join(f"{name} {_setting(row[name])}" for name in varied)

    curves = dict(list(results.groupby(results.apply(describe, axis=1))))
    chosen = curves.pop(describe(best))
    zoom = zoom and measure.sign > 0  # an AUC has no wild values to cut off
    ceiling = best["error"] + max(best["error"], 5 * best["se"]) if zoom else np.inf
    lowest = {name: min(measure.sign * c["error"]) for name, c in curves.items()}
    others = [name for name in curves if lowest[name] <= ceiling]
    others = sorted(others, key=lowest.__getitem__)[: _MOST_CURVES - 1]
    ax = axes(ax)
    lam_axis(ax, results["lam"])
    if COMPONENTS in model._chosen:
        ax.set_xlabel("lam (1 over the number of components)")
    handles = [
        ax.errorbar(
            *(chosen[name].to_numpy() for name in ("lam", "error", "se")),
            color="black",
            ecolor=GREY,
            elinewidth=0.7,
            marker=".",
            zorder=3,
        )
    ]
    for name in others:
        lam, error = curves[name][["lam", "error"]].to_numpy().T
        handles += ax.plot(lam, error, linewidth=0.9, marker=".", markersize=2)
    handles.append(ax.axvline(model.lam_, color="black", linestyle=":"))
    first = describe(best) or "mean ± standard error"
    legend(ax, handles, [first, *others, f"chosen lam, {model.lam_:.3g}"])
    if len(others) < len(curves):
        title(
            ax, f"The chosen setting (black) and {len(others)} of {len(curves)} others"
        )
    elif curves:
        title(ax, "The chosen setting is black")
    if zoom and ceiling > 0:
        _zoom(ax, [chosen, *(curves[name] for name in others)], ceiling)
    elif chosen["error"].max() > 30 * chosen["error"].min() > 0:
        ax.set_yscale("log")
    ax.set_ylabel(f"cross-validated {measure.words}")
    return ax


@documented_like(axes)
def plot_panel(model: TunedEstimator, ax: Any = None) -> Any:
    """Plot a panel's out-of-fold error against its size, beside the whole model's.

    Parameters
    ----------
    model : estimator
        A tuned SPPCSO model with `max_features`, fitted or loaded.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_cv : The errors that chose the whole model.

    Examples
    --------
    >>> from sppcso_r import SPPCSOCV, datasets
    >>> ax = plot_panel(SPPCSOCV.auto(max_features=5).fit(*datasets.load_eye()))
    """
    table = fitted(model, "panel_errors_", "a model tuned with max_features")
    error, ax = model._family.measures[0], axes(ax)
    curve = table[["n_features", f"mean_{error.name}", f"se_{error.name}"]].to_numpy().T
    whole = model.cv_results_[f"mean_{error.name}"].iloc[model.best_index_]
    handles = [
        ax.errorbar(*curve, color="black", ecolor=GREY, elinewidth=0.7, marker="."),
        ax.axhline(whole, color=BLUE),
        ax.axvline(model.support_.sum(), color="black", linestyle=":"),
    ]
    legend(ax, handles, ["panel ± standard error", "whole model", "this panel"])
    if curve[1].max() > 10 * whole > 0:
        ax.set_yscale("log")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="predictors in the panel", ylabel=f"cross-validated {error.words}")
    return ax


def _setting(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"


def _zoom(ax: Any, curves: list[Any], ceiling: float) -> None:
    """Frame the points under `ceiling`, and let each curve climb out of the frame."""
    corners = []
    for rank, curve in enumerate(curves):
        near = curve["error"] <= ceiling
        near = near.rolling(3, center=True, min_periods=1).max() > 0
        lam, error, se = curve.loc[near, ["lam", "error", "se"]].to_numpy().T
        bar = np.nan_to_num(se) if rank == 0 else 0
        for end in (error - bar, error + bar):
            corners.append(np.column_stack([lam, np.minimum(end, ceiling)]))
    ax.ignore_existing_data_limits = True
    ax.update_datalim(np.vstack(corners))
    ax.autoscale_view()
    left, right = ax.get_xlim()
    if ax.get_xscale() == "log" and right < 200 * left:  # too few decades
        is_wide = right > 4 * left
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if is_wide else MaxNLocator(4)
        )
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())

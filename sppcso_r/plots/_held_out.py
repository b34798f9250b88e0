"""Plots of how well a method predicts."""

from typing import Any

import numpy as np
from matplotlib.ticker import FixedLocator

from .._util._docstrings import documented_like
from .._util._types import Floats
from ..evaluation.compare._scoring import is_too_slow
from ..evaluation.compare._summary import measures_of
from ..inputs._containers import as_values
from ..inputs._labels import check_aligned
from ._style import BLUE, GREY, ORANGE, PLAIN, axes, fitted, label_rows, short


@documented_like(axes)
def plot_predictions(observed: Any, predicted: Any, ax: Any = None) -> Any:
    """Plot predicted against observed values, with the line of perfect prediction.

    Parameters
    ----------
    observed : array of shape (n_samples,)
        The true values.
    predicted : array of shape (n_samples,)
        Paired by position. Predict rows that the model has not seen: on its own
        training rows it looks better than it is.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_calibration : The same for two classes.

    Examples
    --------
    >>> ax = plot_predictions([1.0, 2.0, 3.0], [1.2, 1.9, 2.7])
    """
    observed, predicted = as_values(observed), as_values(predicted)
    check_aligned(observed=observed, predicted=predicted)
    name = getattr(observed, "name", None)
    x, y = (np.asarray(values, dtype=float).ravel() for values in (observed, predicted))
    if len(x) != len(y) or not len(x):
        raise ValueError(f"observed has {len(x)} values and predicted has {len(y)}.")
    if not np.isfinite([x, y]).all():
        raise ValueError("observed and predicted must not hold NaN or infinity.")
    ax = axes(ax)
    ends = [np.min([x, y]), np.max([x, y])]
    ax.plot(ends, ends, color=GREY, linewidth=1, zorder=1)
    size = 22 if len(x) < 1000 else 4
    ax.scatter(x, y, s=size, color=BLUE, alpha=0.6, linewidths=0)
    ax.set_aspect("equal")
    ax.locator_params(nbins=5)  # so that long numbers do not touch
    suffix = "" if name is None else f" {short(name)}"
    ax.set_xlabel(f"observed{suffix}", **PLAIN)
    ax.set_ylabel(f"predicted{suffix}", **PLAIN)
    return ax


def plot_bins(bins: Floats, what: str, ax: Any) -> None:
    """Each row of `bins` has a prediction, what was observed, and its two ends."""
    ends = [0, 1.05 * np.nanmax(bins, initial=0.01)]
    ax.plot(ends, ends, color=GREY, linewidth=1, zorder=1)
    ax.vlines(bins[:, 0], bins[:, 2], bins[:, 3], color=BLUE, linewidth=1)
    ax.plot(bins[:, 0], bins[:, 1], "o", color=BLUE)
    ax.set(xlabel=f"predicted {what}", ylabel=f"observed {what}", aspect="equal")


@documented_like(axes)
def plot_comparison(table: Any, ax: Any = None) -> Any:
    """Plot each method's error minus the reference's, with its 95% interval.

    If the reference failed, plot the errors themselves, with one standard error.

    Parameters
    ----------
    table : DataFrame
        The result of ``compare``, or some of its rows.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    sppcso_r.compare : Makes the table.

    Examples
    --------
    >>> from sppcso_r import compare, datasets
    >>> ax = plot_comparison(compare(*datasets.load_eye(), ["Ridge", "Mean"]))
    """
    reference = fitted(table, "reference", "the table from compare").iloc[0]
    loss, error = next(iter(measures_of(table).items()))
    error = error.removeprefix("mean ")
    table = table.sort_values(loss, kind="stable")
    ax = axes(ax, len(table) + 2)
    if table["diff"].notna().any():
        centre, low, high = table[["diff", "diff_low", "diff_high"]].to_numpy().T
        colors = np.select([high < 0, low > 0], [BLUE, ORANGE], "#555555")
        ax.axvline(0, color="black", linewidth=0.6)
        ax.locator_params(axis="x", nbins=4)  # so that long numbers do not touch
        label = f"held-out {error} minus that of {short(reference)}"
        label += (
            f"\n({table.attrs.get('level', 0.95):.0%} interval; left of zero is better)"
        )
        # One hopeless method must not squeeze the close ones into a dot.
        sizes = np.fmax(np.abs(low), np.abs(high))
        sizes = sizes[np.nan_to_num(sizes) > 0]
        if len(sizes) and sizes.max() > 30 * sizes.min():
            linear = 10 ** np.ceil(np.log10(max(sizes.min(), sizes.max() / 1e4)))
            ax.set_xscale("symlog", linthresh=linear)
            decades = linear * 10.0 ** np.arange(6)
            ax.xaxis.set_major_locator(FixedLocator([*-decades, 0, *decades]))
            ax.xaxis.set_major_formatter("{x:g}")
            label = f"{label[:-1]};\nlogarithmic beyond ±{linear:g})"
    else:
        centre, se = table[[loss, f"{loss}_se"]].to_numpy().T
        low, high, colors = centre - se, centre + se, np.full(len(table), BLUE)
        label = f"held-out {error} ± standard error"
    for row, failed in enumerate(table["failed"]):
        if failed:
            place = ax.get_yaxis_transform()
            text = f"failed in {failed} of the splits"
            text = "too slow" if is_too_slow(table["message"].iloc[row]) else text
            ax.text(0.98, row, text, transform=place, ha="right", va="center")
        else:
            ax.plot([low[row], high[row]], [row, row], color=colors[row])
            ax.plot(centre[row], row, "o", color=colors[row])
    label_rows(ax, list(table.index))
    ax.set_xlabel(label, **PLAIN)
    return ax

"""Plots of what is selected, and how often: by column, by set and along a spectrum."""

from typing import Any

import numpy as np
from matplotlib.patches import Patch

from .._util._docstrings import documented_like
from ..evaluation._spectrum import ordered_numbers
from ._style import (
    BLUE,
    GREY,
    ORANGE,
    axes,
    check_top,
    fitted,
    label_rows,
    legend,
    say,
    short,
    title,
)

_NEEDED = "the result of stability_selection"
_BAND_COLORS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


@documented_like(axes)
def plot_sets(result: Any, ax: Any = None, *, top: int = 15) -> Any:
    """Plot the effect of each set of correlated columns, and how often it is selected.

    Sets that reach the threshold are blue, and the others grey.

    Parameters
    ----------
    result : Stability
        The result of `stability_selection`.
    top : int
        The most sets to show.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_stability : The same for single columns.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets, stability_selection
    >>> ax = plot_sets(stability_selection(*datasets.load_eye(), SPPCSO(0.05)))
    """
    sets = fitted(result, "sets", _NEEDED)
    shown = sets.iloc[: check_top(top)]
    ax = axes(ax, len(shown))
    colors = [BLUE if f >= result.threshold else GREY for f in shown["frequency"]]
    bars = ax.barh(range(len(shown)), shown["effect"].to_numpy(float), color=colors)
    shares = [f"{share:.0%}" for share in shown["frequency"]]
    ax.bar_label(bars, shares, padding=3, fontsize="small")
    label_rows(ax, list(shown["name"]))
    ax.margins(x=0.18)
    ax.set_xlabel("effect, and share of refits")
    if shown.empty:
        say(ax, "No predictor is selected")
    elif len(shown) < len(sets):
        title(ax, f"The {len(shown)} largest of {len(sets):,} sets")
    return ax


@documented_like(axes)
def plot_spectrum(spectrum: Any, result: Any, ax: Any = None) -> Any:
    """Plot a spectrum, with the bands of the selected sets shaded.

    The six largest stable sets are coloured and named, and the others are marked along
    the foot. A dot marks each leader.

    Parameters
    ----------
    spectrum : Series
        Indexed by the columns' labels, which are ordered numbers: ``X.mean()``.
    result : Stability
        The result of `stability_selection`.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_sets : The sets by their effect.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets, stability_selection
    >>> X, y = datasets.load_eye()
    >>> X.columns = range(900, 1300, 2)  # as if they were wavelengths
    >>> ax = plot_spectrum(X.mean(), stability_selection(X, y, SPPCSO(0.05)))
    """
    sets = fitted(result, "sets", _NEEDED)
    labels = fitted(spectrum, "index", "a Series such as X.mean()")
    places = ordered_numbers(list(labels))
    if places is None:
        raise ValueError("The labels of spectrum must be numbers, rising or falling.")
    edges = np.interp(np.arange(len(places) + 1) - 0.5, range(len(places)), places)
    ax = axes(ax)
    ax.plot(places, spectrum.to_numpy(), color="black", linewidth=1.2)
    stable = np.flatnonzero(sets["frequency"] >= result.threshold)
    colors = dict(zip(stable.tolist(), _BAND_COLORS))
    key = {}
    for rank, row in enumerate(sets.itertuples()):
        color, height = (colors[rank], 1) if rank in colors else (GREY, 0.03)
        inside = labels.isin(row.members)
        ends = edges[np.flatnonzero(np.diff(inside, prepend=False, append=False))]
        for start, stop in ends.reshape(-1, 2):
            ax.axvspan(start, stop, ymax=height, color=color, alpha=0.35, linewidth=0)
        leader = labels.isin([row.leader])
        ax.plot(places[leader], spectrum[leader].to_numpy(), "o", color=color, ms=4)
        key[color] = short(row.name) if rank in colors else "other sets"
    order = [color for color in (*_BAND_COLORS, GREY) if color in key]
    if order:
        handles = [Patch(color=color, alpha=0.35, linewidth=0) for color in order]
        legend(ax, handles, [key[color] for color in order])
    ax.set(xlabel="position in the spectrum", ylabel="intensity")
    ax.set(xlim=(places[0], places[-1]))
    return ax


@documented_like(axes)
def plot_stability(result: Any, ax: Any = None, *, top: int = 25) -> Any:
    """Plot the highest selection frequencies, and the threshold.

    Parameters
    ----------
    result : Stability
        The result of `stability_selection`.
    top : int
        The most columns to show.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_sets : The same for sets of near copies.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets, stability_selection
    >>> ax = plot_stability(stability_selection(*datasets.load_eye(), SPPCSO(0.05)))
    """
    frequencies = fitted(result, "frequencies", _NEEDED)
    seen = frequencies[frequencies > 0].sort_values(ascending=False, kind="stable")
    shown = seen.iloc[: check_top(top)]
    ax = axes(ax, len(shown))
    colors = [BLUE if value >= result.threshold else GREY for value in shown]
    ax.barh(range(len(shown)), shown.to_numpy(), color=colors)
    ax.axvline(result.threshold, color="black", linestyle=":")
    label_rows(ax, list(shown.index))
    ax.set(xlim=(0, 1), xlabel="share of refits that select it")
    text = f"Predictors that reach {result.threshold:.0%}: {len(result.selected):,}"
    if len(shown) < len(seen):
        text += f" (the top {len(shown)} are shown)"
    title(ax, text)
    if shown.empty:
        say(ax, "No predictor is ever selected")
    return ax

"""Kaplan-Meier curves."""

from typing import Any

import numpy as np
import pandas as pd

from .._util._docstrings import documented_like
from .._util._types import Floats
from ..families._cox import Cox
from ..families._spells import entries_of
from ..families._survival_curves import KaplanMeier
from ..inputs._containers import as_values
from ..inputs._data import check_weights
from ..inputs._labels import check_aligned
from ._style import PLAIN, axes, legend, short


@documented_like(axes)
def plot_survival(
    y: Any,
    groups: Any,
    ax: Any = None,
    *,
    sample_weight: Any = None,
    at_risk: bool = False,
) -> Any:
    """Plot each group's Kaplan-Meier curve. A tick marks a censored time.

    Parameters
    ----------
    y : array of shape (n_samples, 2) or (n_samples, 3)
        Times and events, as `SPPCSOCox` takes them.
    groups : labels of shape (n_samples,)
        Form risk groups from predictions for rows that the model has not seen. On its
        own training rows even a model of pure noise pulls the curves apart.
    sample_weight : array of shape (n_samples,)
        The rows' weights.
    at_risk : bool
        Put each group's numbers at risk under the axis, in place of the legend.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    sppcso_r.SPPCSOCoxCV : Predicts the risks to form groups from.

    Examples
    --------
    >>> ax = plot_survival([[2, 1], [5, 0], [1, 1], [3, 1]], ["a", "a", "b", "b"])
    """
    y, groups = as_values(y), as_values(groups)
    check_aligned(y=y, groups=groups, sample_weight=sample_weight)
    weights = check_weights(sample_weight, len(y))
    y, weights = Cox.read(y, weights).y, np.ones(len(y)) if weights is None else weights
    groups, ax, handles, members = pd.Categorical(groups), axes(ax), [], {}
    for name in groups[weights > 0].remove_unused_categories().categories:
        own = (groups == name) & (weights > 0)
        members[name], curve = y[own], KaplanMeier(y[own], weights[own])
        times = np.r_[0, np.unique(y[own, 0])]
        heights = curve.values[
            np.r_[0, curve.spells.times.searchsorted(times[1:], "right")]
        ]
        handles += ax.step(times, heights, where="post")
        censored = y[own, 0][y[own, 1] == 0]
        ticks = heights[1:][times[1:].searchsorted(censored)]
        ax.plot(censored, ticks, "|", color=handles[-1].get_color())
    start = max(entries_of(y).min(), 0)
    ax.set(xlim=(start, None), ylim=(0, 1.02), xlabel="time")
    ax.set_ylabel("share without an event")
    if at_risk:
        _numbers_at_risk(ax, members, [handle.get_color() for handle in handles])
    else:
        legend(ax, handles, [f"{short(k)} ({len(v):,})" for k, v in members.items()])
    return ax


def _numbers_at_risk(ax: Any, members: dict[Any, Floats], colors: list[Any]) -> None:
    """A line for each group, with a count under each tick."""
    ax.locator_params(axis="x", nbins=6)
    low, high = ax.get_xlim()
    ticks = [tick for tick in ax.get_xticks() if low <= tick <= high]

    def write(line: int, text: str, time: float | None = None, **style: Any) -> None:
        place = {"ha": "right" if time is None else "center", "fontsize": "small"}
        offset = -16 if time is None else 0, -42 - 13 * line
        at, system = (low if time is None else time, 0), ax.get_xaxis_transform()
        ax.annotate(
            text, at, offset, system, "offset points", **place, **style, **PLAIN
        )

    write(0, "at risk")
    for line, ((name, y), color) in enumerate(zip(members.items(), colors), start=1):
        write(line, short(name), color=color)
        for tick in ticks:
            count = np.sum((entries_of(y) <= tick) & (y[:, 0] >= tick))
            write(line, f"{count:,}", tick, color=color)

"""Kaplan-Meier curves."""

from typing import Any

import numpy as np
import pandas as pd

from .._util._docstrings import documented_like
from ..families._cox import Cox
from ..inputs._containers import as_values
from ..inputs._data import check_weights
from ..inputs._labels import check_aligned
from ._style import axes, legend, short


@documented_like(axes)
def plot_survival(
    y: Any, groups: Any, ax: Any = None, *, sample_weight: Any = None
) -> Any:
    """Plot each group's Kaplan-Meier curve. A tick marks a censored time.

    Parameters
    ----------
    y : array of shape (n_samples, 2)
        Times and events, as `SPPCSOCox` takes them.
    groups : labels of shape (n_samples,)
        Form risk groups from predictions for rows that the model has not seen. On its
        own training rows even a model of pure noise pulls the curves apart.
    sample_weight : array of shape (n_samples,)
        The rows' weights.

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
    table = pd.DataFrame(Cox.read(y, weights).y, columns=["time", "event"])
    table["weight"] = 1.0 if weights is None else weights
    table["ended"] = table["weight"] * table["event"]
    table["group"] = pd.Series(groups).array
    ax, handles, names = axes(ax), [], []
    for name, rows in table[table["weight"] > 0].groupby("group", observed=True):
        steps = rows.groupby("time")[["weight", "ended"]].sum()
        curve = (1 - steps["ended"] / steps["weight"][::-1].cumsum()).cumprod()
        handles += ax.step(np.r_[0, curve.index], np.r_[1, curve], where="post")
        censored = rows.loc[rows["event"] == 0, "time"].to_numpy()
        ax.plot(
            censored, curve[censored].to_numpy(), "|", color=handles[-1].get_color()
        )
        names.append(f"{short(name)} ({len(rows):,})")
    ax.set(
        xlim=(0, None), ylim=(0, 1.02), xlabel="time", ylabel="share without an event"
    )
    legend(ax, handles, names)
    return ax

"""The predictors of several classes or responses, side by side."""

from typing import Any

import numpy as np

from .._util._docstrings import documented_like
from ..inputs._columns import column_name
from ..inputs._labels import as_names, fitted_labels
from ._style import PLAIN, axes, check_top, fitted, label_rows, say, short, title


@documented_like(axes)
def plot_effects(model: Any, ax: Any = None, *, top: int = 30) -> Any:
    """Plot the selected columns against the classes or responses that selected them.

    A colour is a standardized coefficient, as a share of the largest in its column.

    Parameters
    ----------
    model : MultiClass or MultiResponse
        A fitted model.
    top : int
        The most predictors to show: those with the largest shares.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_coefficients : The coefficients of one of its `estimators_`.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from sppcso_r import MultiClass, SPPCSOClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> ax = plot_effects(MultiClass(SPPCSOClassifier()).fit(X, y))
    """
    parts = fitted(model, "estimators_", "a model of several classes or responses")
    effects = np.array([p.coef_ * p.x_scale_ * p.support_ for p in parts]).T
    effects /= np.maximum(np.abs(effects).max(axis=0), 1e-300)
    sizes, count = np.abs(effects).max(axis=1), int(model.support_.sum())
    shown = np.argsort(-sizes, kind="stable")[: min(count, check_top(top))]
    shown = shown[np.abs(effects[shown]).argmax(axis=1).argsort(kind="stable")]
    ax, names = axes(ax, len(shown) + 4), as_names(fitted_labels(model))
    if not count:
        say(ax, "No column was selected")
        return ax
    image = ax.imshow(effects[shown], "RdBu_r", vmin=-1, vmax=1, aspect="auto")
    ax.figure.colorbar(image, ax=ax, ticks=[-1, 0, 1], label="relative effect")
    label_rows(ax, [column_name(names, at) for at in shown.tolist()])
    labels = [short(label, 16) for label in model._labels]
    ax.set_xticks(range(len(parts)), labels, rotation=45, ha="right", **PLAIN)
    if len(shown) < count:
        title(ax, f"{len(shown)} of the {count:,} selected")
    return ax

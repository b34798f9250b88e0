"""Plots of predicted probabilities against the classes that were observed."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.metrics import auc, roc_curve

from .._util._docstrings import documented_like
from .._util._integers import check_count
from .._util._types import Floats
from ..families._binomial import Binomial, is_sorted
from ..inputs._containers import as_values
from ..inputs._data import check_weights
from ..inputs._labels import check_aligned
from ._style import BLUE, GREY, PLAIN, axes, short, title

_Z = 1.96


class _Predictions(NamedTuple):
    is_case: Floats
    probability: Floats
    weights: Floats
    control: str
    case: str


@documented_like(axes)
def plot_roc(
    observed: Any,
    probability: Any,
    ax: Any = None,
    *,
    sample_weight: Any = None,
    positive: Any = None,
) -> Any:
    """Plot the share of cases found against the share of false alarms.

    Parameters
    ----------
    observed : labels of two classes, of shape (n_samples,)
        The true classes.
    probability : array of shape (n_samples,) or (n_samples, 2)
        That of the case, or the result of ``predict_proba``. Predict rows that the
        model has not seen.
    sample_weight : array of shape (n_samples,)
        The rows' weights.
    positive : label
        The case. By default it is the second class, as in a classifier's ``classes_``.
        If it is given, two columns of probabilities must be in sorted order.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_calibration : Whether the probabilities are right.

    Examples
    --------
    >>> ax = plot_roc([0, 0, 1, 1], [0.1, 0.6, 0.4, 0.9])
    """
    given = _read(observed, probability, sample_weight, positive)
    false, true, _ = roc_curve(
        given.is_case, given.probability, sample_weight=given.weights
    )
    ax = _unit_square(ax)
    ax.plot(false, true, color=BLUE, linewidth=2)
    ax.set_xlabel(f"share of {given.control} called {given.case}", **PLAIN)
    ax.set_ylabel(f"share of {given.case} found", **PLAIN)
    title(ax, f"The area under the curve is {auc(false, true):.2f}")
    return ax


@documented_like(axes, plot_roc)
def plot_calibration(
    observed: Any,
    probability: Any,
    ax: Any = None,
    *,
    sample_weight: Any = None,
    bins: int = 5,
    positive: Any = None,
) -> Any:
    """Plot the share of cases against the mean probability, in bins of rows.

    The bars are Wilson's 95% intervals, which take the rows to be independent.

    Parameters
    ----------
    bins : int
        The number of bins, of about equally many rows.

    Returns
    -------
    matplotlib axes

    See Also
    --------
    plot_roc : How well they tell the classes apart.

    Examples
    --------
    >>> ax = plot_calibration([0, 0, 1, 1], [0.1, 0.6, 0.4, 0.9], bins=2)
    """
    is_case, chance, weights, _, case = _read(
        observed, probability, sample_weight, positive
    )
    edges = np.quantile(chance, np.linspace(0, 1, check_count("bins", bins, 1) + 1))
    _, codes = np.unique(np.searchsorted(edges[1:-1], chance), return_inverse=True)
    total = np.bincount(codes, weights)
    predicted, share = (
        np.bincount(codes, weights * values) / total for values in (chance, is_case)
    )
    n = total**2 / np.bincount(codes, weights**2)  # Kish's effective number of rows
    centre = (n * share + _Z**2 / 2) / (n + _Z**2)
    margin = _Z * np.sqrt(n * share * (1 - share) + _Z**2 / 4) / (n + _Z**2)
    ax = _unit_square(ax)
    ax.vlines(predicted, centre - margin, centre + margin, color=BLUE, linewidth=1)
    ax.plot(predicted, share, "o", color=BLUE)
    ax.set_xlabel(f"predicted probability of {case}", **PLAIN)
    ax.set_ylabel(f"observed share of {case}", **PLAIN)
    return ax


def _read(
    observed: Any, probability: Any, sample_weight: Any, positive: Any
) -> _Predictions:
    """Check the arguments, and leave out the rows of weight 0."""
    observed, probability = as_values(observed), as_values(probability)
    check_aligned(
        observed=observed, probability=probability, sample_weight=sample_weight
    )
    given = check_weights(sample_weight, len(observed))
    is_case, family = Binomial.read(observed, given, positive=positive)
    classes = list(family.labels.values())
    chance = np.asarray(probability, dtype=float)
    if chance.shape[1:] == (2,):
        chance = chance[:, int(positive is None or is_sorted(classes))]
    if chance.shape != (len(observed),):
        raise ValueError(
            f"observed has {len(observed)} values and probability has shape "
            f"{chance.shape}."
        )
    if not ((chance >= 0) & (chance <= 1)).all():
        raise ValueError("probability must lie between 0 and 1.")
    weights = np.ones(len(chance)) if given is None else given
    kept = weights > 0
    return _Predictions(
        is_case[kept], chance[kept], weights[kept], *map(short, classes)
    )


def _unit_square(ax: Any) -> Any:
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], color=GREY, linewidth=1, zorder=1)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")
    return ax

"""Folds drawn by R's random number generator."""

from numbers import Real

import numpy as np

from .._types import Indices
from ._bridge import call

_LARGEST_R_INTEGER = 2**31 - 1


def glmnet_folds(n_samples: int, n_folds: int = 10, *, seed: int) -> Indices:
    """Return the folds that R's ``cv.glmnet`` draws after ``set.seed(seed)``.

    R's default generator is used, and the state of a running R is left as it was.

    Parameters
    ----------
    n_samples : int
        The number of rows.
    n_folds : int
        ``nfolds`` in R.
    seed : int
        The argument of ``set.seed``.

    Returns
    -------
    ndarray of shape (n_samples,)
        Each row's fold, from 1 to `n_folds`: ``cv`` here and ``foldid`` in R.
    """
    n_samples = _whole("n_samples", n_samples, 2, _LARGEST_R_INTEGER)
    n_folds = _whole("n_folds", n_folds, 2, n_samples)
    seed = _whole("seed", seed, -_LARGEST_R_INTEGER, _LARGEST_R_INTEGER)
    folds = call("folds.R", "draw_folds", n_samples, n_folds, seed)
    return np.asarray(folds, dtype=np.intp)


def _whole(name: str, value: object, low: int, high: int) -> int:
    # Whole floats count, because reticulate sends R's 10 as 10.0.
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and low <= number <= high:
            return int(number)
    raise ValueError(
        f"{name} must be a whole number from {low} to {high}, not {value!r}."
    )

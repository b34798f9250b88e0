"""Folds drawn by R's random number generator."""

import numpy as np

from .._util._docstrings import documented
from .._util._integers import check_count
from .._util._types import Indices
from .session._bridge import call

_LARGEST_R_INTEGER = 2**31 - 1


@documented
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

    See Also
    --------
    SPPCSOCV : Takes them as `cv`.

    Examples
    --------
    >>> glmnet_folds(6, 3, seed=1).tolist()
    [1, 1, 3, 3, 2, 2]
    """
    n_samples = check_count("n_samples", n_samples, 2, _LARGEST_R_INTEGER)
    n_folds = check_count("n_folds", n_folds, 2, n_samples)
    seed = check_count("seed", seed, -_LARGEST_R_INTEGER, _LARGEST_R_INTEGER)
    folds = call("folds.R", "draw_folds", n_samples, n_folds, seed)
    return np.asarray(folds, dtype=np.intp)

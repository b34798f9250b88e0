"""Simulated regression problems with known coefficients."""


import numpy as np

from .._util._docstrings import documented, documented_like
from .._util._integers import check_count
from .._util._types import Floats

N_SIGNALS = 15
Seed = int | np.random.Generator | np.random.RandomState | None
Simulated = tuple[Floats, Floats, Floats]


@documented
def make_example1(
    n_samples: int = 200,
    sigma: float = 1.0,
    random_state: Seed = None,
    *,
    n_features: int = 600,
) -> Simulated:
    """Draw the paper's Example 1: two independent AR(0.95) blocks of columns.

    The first block holds the 15 signals, whose coefficients are uniform on (2, 3).

    Parameters
    ----------
    n_samples : int
        The paper's 200 rows are 100 to train on and 100 to test on.
    sigma : float
        The standard deviation of the noise; 0.5, 1 and 2 in the paper.
    random_state : int, Generator, RandomState or None
        The seed.
    n_features : int
        At least 15.

    Returns
    -------
    X : ndarray of shape (n_samples, n_features)
    y : ndarray of shape (n_samples,)
    coef : ndarray of shape (n_features,)
        The true coefficients.

    See Also
    --------
    make_example2 : The paper's other design.

    Examples
    --------
    >>> X, y, coef = make_example1(random_state=0)
    >>> X.shape, int((coef != 0).sum())
    ((200, 600), 15)
    """
    n_samples = check_count("n_samples", n_samples)
    n_features = check_count("n_features", n_features, N_SIGNALS)
    if not 0 <= sigma < np.inf:
        raise ValueError(f"sigma must be a finite number of at least 0, not {sigma}.")
    rng = _generator(random_state)
    widths = (N_SIGNALS, n_features - N_SIGNALS)
    X = np.hstack([autoregressive(rng, n_samples, width, 0.95) for width in widths])
    coef = draw_coef(rng, n_features)
    return X, X @ coef + sigma * rng.standard_normal(n_samples), coef


@documented_like(make_example1)
def make_example2(
    n_samples: int = 200,
    rho: float = 0.5,
    random_state: Seed = None,
    *,
    n_features: int = 600,
) -> Simulated:
    """Draw the paper's Example 2: three groups of five nearly equal columns.

    A group's columns are one standard normal plus noise of variance 0.01. Their
    coefficients are uniform on (2, 3), and the noise in y has variance 1.

    Parameters
    ----------
    rho : float
        The other columns are AR(rho); 0.5, 0.75 and 0.95 in the paper.

    Returns
    -------
    X : ndarray of shape (n_samples, n_features)
    y : ndarray of shape (n_samples,)
    coef : ndarray of shape (n_features,)
        The true coefficients.

    See Also
    --------
    make_example1 : The paper's other design.

    Examples
    --------
    >>> X, y, coef = make_example2(random_state=0)
    >>> X.shape, int((coef != 0).sum())
    ((200, 600), 15)
    """
    n_samples = check_count("n_samples", n_samples)
    n_features = check_count("n_features", n_features, N_SIGNALS)
    if not -1 < rho < 1:
        raise ValueError(f"rho must lie strictly between -1 and 1, not {rho}.")
    rng = _generator(random_state)
    groups = np.repeat(rng.standard_normal((n_samples, 3)), 5, axis=1)
    groups += 0.1 * rng.standard_normal(groups.shape)
    others = autoregressive(rng, n_samples, n_features - N_SIGNALS, rho)
    X = np.hstack([groups, others])
    coef = draw_coef(rng, n_features)
    return X, X @ coef + rng.standard_normal(n_samples), coef


def autoregressive(rng: np.random.Generator, n: int, p: int, rho: float) -> Floats:
    """Draw standard normal columns whose correlations are rho ** |j - k|."""
    columns = rng.standard_normal((p, n))
    for j in range(1, p):
        columns[j] = rho * columns[j - 1] + np.sqrt(1 - rho**2) * columns[j]
    return columns.T


def draw_coef(rng: np.random.Generator, p: int) -> Floats:
    coef = np.zeros(p)
    coef[:N_SIGNALS] = rng.uniform(2, 3, N_SIGNALS)
    return coef


def _generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31 - 1))
    return np.random.default_rng(seed)

"""Cholesky factors, through LAPACK's thin wrappers: most of ours are tiny."""

from scipy.linalg import lapack

from .._util._types import Floats


def cholesky(
    gram: Floats, ridge: float = 0.0, scale: Floats | None = None
) -> tuple[Floats, bool]:
    """The lower factor, and whether dependent columns made it need a ridge.

    The ridge is a share of `scale`, or else of the diagonal.
    """
    while ridge < 1:
        lifted = gram.copy()
        if ridge:
            lift = ridge * (gram.diagonal() if scale is None else scale)
            lifted.flat[:: len(gram) + 1] += lift
        factor, failed = lapack.dpotrf(lifted.T, lower=1, overwrite_a=1)
        if not failed:
            return factor, ridge > 0
        ridge = max(100 * ridge, 1e-11)
    raise ValueError("theta and cutoff make a penalty too large to compute with.")


def solve_factored(factor: Floats, sides: Floats) -> Floats:
    """Solve LL'x = `sides`, a vector or columns."""
    solved: Floats = lapack.dpotrs(factor, sides, lower=1)[0]
    return solved


def solve_lower(factor: Floats, sides: Floats, transposed: bool = False) -> Floats:
    """Solve Lx = `sides`, or L'x."""
    if not len(factor):
        return sides
    solved: Floats = lapack.dtrtrs(factor, sides, lower=1, trans=transposed)[0]
    return solved

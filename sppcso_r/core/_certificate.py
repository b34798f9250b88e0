"""How far a solution is from the Lasso's optimality (KKT) conditions."""

import numpy as np

from .._types import Floats, Indices

KKT_TOLERANCE = 1e-8


def kkt_excess(gradient: Floats, support: Indices, coef: Floats, lam: float) -> Floats:
    """Each column's violation; negative where a zero coefficient has slack.

    `gradient` is X'(y - Xb)/n - Z'Zb/n, and `coef` holds b on `support`.
    """
    excess: Floats = np.abs(gradient) - lam
    excess[support] = np.abs(gradient[support] - lam * np.sign(coef))
    return excess


def rounding_error(y_size: float, coef: Floats) -> float:
    """A bound on what rounding alone adds to a gradient of standardized columns."""
    return 2.0**-49 * (y_size + float(np.abs(coef).sum()))


def kkt_violation(excess: Floats, lam: float, rounding: float) -> float:
    """The certificate: the largest violation, over lam.

    Where lam is so small that rounding error would count, it is taken off.
    """
    rounding = rounding if rounding > 1e-11 * lam else 0.0
    return float((excess.max(initial=rounding) - rounding) / lam)

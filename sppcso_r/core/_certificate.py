"""How far a solution is from the Lasso's optimality (KKT) conditions."""

import warnings

import numpy as np

from .._util._errors import CertificateWarning
from .._util._types import Floats

KKT_TOLERANCE = 1e-8


def kkt_excess(gradient: Floats, coef: Floats, slope: Floats | float) -> Floats:
    """Each column's violation; negative where a zero coefficient has slack.

    `gradient` is X'(y - Xb)/n - Z'Zb/n. The penalty's `slope` is lam for the Lasso.
    """
    excess: Floats = np.abs(gradient - slope * np.sign(coef)) - slope * (coef == 0)
    return excess


def rounding_error(y_size: float, coef: Floats) -> float:
    """A bound on what rounding alone adds to a gradient of standardized columns."""
    return 2.0**-49 * (y_size + float(np.abs(coef).sum()))


def kkt_violation(excess: Floats, lam: Floats | float, rounding: float) -> float:
    """The certificate: the largest violation, each over its column's lam.

    Where lam is so small that rounding error would count, it is taken off.
    """
    excused = rounding * (lam < 1e11 * rounding)
    return float(((excess - excused) / lam).max(initial=0.0))


def warn_if_uncertified(violation: float, what: str) -> None:
    if not violation <= KKT_TOLERANCE:
        warnings.warn(
            f"{what} misses its optimality conditions by {violation:.2g} of lam "
            f"(the limit is {KKT_TOLERANCE:g}). A larger lam is easier to solve.",
            CertificateWarning,
            stacklevel=3,
        )


def penalty_slope(penalty: str, size: Floats, lam: float, gamma: float) -> Floats:
    """The derivative of the penalty at coefficients of absolute value `size`."""
    if penalty == "MCP":
        return np.maximum(lam - size / gamma, 0.0)
    return np.clip((gamma * lam - size) / (gamma - 1), 0.0, lam)

"""The slopes of the MCP and SCAD penalties, for their optimality conditions."""

import numpy as np

from .._types import Floats


def penalty_slope(penalty: str, size: Floats, lam: float, gamma: float) -> Floats:
    """The derivative of the penalty at coefficients of absolute value `size`."""
    if penalty == "MCP":
        return np.maximum(lam - size / gamma, 0.0)
    return np.clip((gamma * lam - size) / (gamma - 1), 0.0, lam)

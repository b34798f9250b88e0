"""How wary the adaptive search is. benchmarks/search_margins.py tests each margin."""

from typing import NamedTuple


class Margins(NamedTuple):
    """They are in standard errors, since noisier folds make a rougher curve."""

    # Between two tried lambdas a curve may dip by this, times the root of their gap.
    dip: float = 0.25
    # With little noise it dips all the same: by this share of the error.
    least_dip: float = 0.003
    # A curve's end is followed until it has risen so far, lest it fall again.
    rise: float = 1.0
    # A preferred cutoff this close to the rule's limit has its minimum pinned down.
    contender: float = 1.5
    # Closer still, the limit itself must be exact, so the other cutoffs are searched.
    close_call: float = 0.3
    # A cutoff this close to what it must beat has its other thetas tried.
    theta_reach: float = 2.0
    # Where a second theta is this close, the smallest one may win at a distant lam.
    other_theta: float = 0.5
    # Other thetas are tried at each lam this close to the best, once one has won...
    theta_gain: float = 0.3
    # ... and at each lam this close, until then.
    first_theta_gain: float = 0.09
    # Both neighbours of a winning theta are tried within this share of the best error.
    neighbours: float = 0.01

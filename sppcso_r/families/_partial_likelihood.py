"""Cox's partial likelihood without strata or entry times, whose risk sets are nested.

Rows are put in order of falling time, so that each risk set is a run of rows from the
first. All sums of risks are kept as logarithms, since a column that orders the events
perfectly spreads eta over thousands.
"""

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats
from ._loss import Expansion, Loss

_LEAST_CURVATURE = 1e-12  # a step divides by it


class RiskSets:
    """A block is the events at one time, or one censored row."""

    def __init__(self, y: Floats, weights: Floats) -> None:
        self.order = np.lexsort((y[:, 1], -y[:, 0]))
        time, self.event = y[self.order].T
        self.weights = weights[self.order]
        is_tied = (np.diff(time) == 0) & (self.event[:-1] == 1)
        self.is_start = np.append(True, ~is_tied)
        self.starts = np.flatnonzero(self.is_start)
        self.block = self.is_start.cumsum() - 1
        self.sizes = np.diff(self.starts, append=len(y))
        # Efron takes tied events in turn, each with less of their risk left in the set.
        turn = np.arange(len(y)) - self.starts[self.block]
        self.left = 1 - turn / self.sizes[self.block]
        self.deaths = (self.block_sums(self.weights * self.event) / self.sizes)[
            self.block
        ]

    def block_sums(self, values: Floats) -> Floats:
        sums: Floats = np.add.reduceat(values, self.starts, axis=-1)
        return sums


class PartialLikelihood(Loss):
    """With Efron's ties and weights as in R's coxph."""

    def __init__(self, y: Floats, weights: Floats) -> None:
        super().__init__(y, weights)
        self.sets = RiskSets(y, self.shares)
        self.penalty_scale = float(self.shares @ y[:, 1])

    def value(self, eta: Floats) -> float:
        return float(self.half_deviances(eta))

    def half_deviances(self, etas: Floats) -> Floats:
        """Each fit's loss, counted from that of a perfect order of the events."""
        sets, risks = self.sets, _Risks(self.sets, etas)
        at_best = np.log(sets.left * sets.block_sums(sets.weights)[sets.block])
        own = etas[..., sets.order] @ (sets.weights * sets.event)
        values: Floats = (risks.at_risk - at_best) @ sets.deaths - own
        return values

    def total_curvature(self, eta: Floats) -> float:
        """Each event adds 1 minus the sum of its risk set's squared shares."""
        sets, risks = self.sets, _Risks(self.sets, eta)
        blocks = np.logaddexp.reduceat(2 * risks.rows, sets.starts)
        before = np.append(-np.inf, np.logaddexp.accumulate(blocks)[:-1])
        own = blocks[sets.block] + 2 * np.log(sets.left)
        squares = np.exp(np.logaddexp(before[sets.block], own) - 2 * risks.at_risk)
        return float(sets.deaths @ (1 - squares) + self.shares @ self.shares)

    def expand(self, eta: Floats) -> Expansion:
        """The Hessian is a sum of variances over nested sets, so it has an exact root.

        A set's variance splits into one contrast for each merge that builds the set: of
        a row into its block, and of a block into the blocks before it.
        """
        sets, risks, n = self.sets, _Risks(self.sets, eta), len(eta)
        hazards, block = risks.hazards(), sets.block
        from_here = np.logaddexp.accumulate(hazards[::-1])[::-1][sets.starts]
        earlier = np.append(from_here[1:], -np.inf)  # the hazard before a block's time
        own = np.logaddexp.reduceat(hazards + np.log(sets.left), sets.starts)
        expected = np.exp(risks.rows + np.logaddexp(earlier, own)[block])
        gradient = sets.weights * sets.event - expected

        in_block = np.maximum(np.exp(risks.rows - risks.blocks[block]), 1e-300)
        rows = _Merges(in_block / np.maximum(_running(in_block, sets), in_block))
        blocks = _Merges(np.exp(risks.blocks - risks.through))
        tied = sets.left * np.exp(risks.blocks[block] - risks.at_risk)
        curvature = expected * (1 - rows.shares)
        curvature[sets.starts] = np.exp(risks.blocks + earlier) * (1 - blocks.shares)
        curvature[sets.starts] += sets.block_sums(sets.deaths * tied * (1 - tied))
        root = np.sqrt(np.maximum(curvature, _LEAST_CURVATURE * sets.weights))
        ends = sets.starts + sets.sizes - 1

        # The loss is flat along a constant. The first row has no contrast, so its place
        # holds the mean of eta: that keeps the intercept where it is.
        def whiten(vectors: Floats) -> Floats:
            contrasts, means = rows.contrasts(vectors[..., sets.order])
            contrasts[..., sets.starts] = blocks.contrasts(means[..., ends])[0]
            contrasts *= root
            contrasts[..., 0] = vectors @ self.shares
            return contrasts

        def spread(vector: Floats) -> Floats:
            flows, at_ends = root * vector, np.zeros(n)
            flows[0] = 0.0
            at_ends[ends] = blocks.transposed(flows[sets.starts], 0.0)
            flows[sets.starts] = 0.0
            on_mean: Floats = vector[0] * self.shares
            return unsorted(rows.transposed(flows, at_ends)) + on_mean

        def unsorted(values: Floats) -> Floats:
            return np.asarray(np.bincount(sets.order, values, n), float)

        totals = sets.block_sums(gradient)
        target = gradient - rows.shares * _running(gradient, sets)
        target[sets.starts] = totals - blocks.shares * totals.cumsum()
        return Expansion(unsorted(gradient), target / root, whiten, spread)


class _Risks:
    """The logarithms of the sums of weight * exp(eta), for each row of eta."""

    def __init__(self, sets: RiskSets, eta: Floats) -> None:
        self._sets = sets
        self.rows = eta[..., sets.order] + np.log(sets.weights)
        self.blocks = np.logaddexp.reduceat(self.rows, sets.starts, axis=-1)
        self.through = np.logaddexp.accumulate(self.blocks, axis=-1)
        before = np.insert(self.through[..., :-1], 0, -np.inf, axis=-1)
        self.at_risk = np.logaddexp(
            before[..., sets.block], self.blocks[..., sets.block] + np.log(sets.left)
        )

    def hazards(self) -> Floats:
        """Each event's step in the baseline hazard."""
        with np.errstate(divide="ignore"):
            steps: Floats = np.log(self._sets.deaths) - self.at_risk
        return steps


class _Merges:
    """A running mean that gives each new value its share. A share of 1 restarts it."""

    def __init__(self, shares: Floats) -> None:
        self.shares = shares
        self._bands = np.array([np.ones(len(shares)), np.append(shares[1:] - 1, 0)])

    def contrasts(self, vectors: Floats) -> tuple[Floats, Floats]:
        """Each value minus the mean before it, and the means."""
        means = self._solve(vectors * self.shares, "N")
        contrasts = vectors.copy()
        contrasts[..., 1:] -= means[..., :-1]
        return contrasts, means

    def transposed(self, on_contrasts: Floats, on_means: Floats | float) -> Floats:
        flows = self._solve(on_means - np.append(on_contrasts[1:], 0), "T")
        return on_contrasts + self.shares * flows

    def _solve(self, vectors: Floats, trans: str) -> Floats:
        if not vectors.size:
            return vectors
        sides = np.atleast_2d(vectors).T
        solved: Floats = lapack.dtbtrs(self._bands, sides, "L", trans, "U")[0]
        return solved.T.reshape(vectors.shape)


def _running(values: Floats, sets: RiskSets) -> Floats:
    """Cumulative sums that restart with each block."""
    sums = values.cumsum()
    return np.where(
        sets.is_start, values, sums - (sums - values)[sets.starts][sets.block]
    )

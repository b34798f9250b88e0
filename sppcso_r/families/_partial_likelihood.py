"""Cox's partial likelihood without strata or entry times, whose risk sets are nested.

Rows are put in order of falling time, so that each risk set is a run of rows from the
first. All sums of risks are kept as logarithms, since a column that orders the events
perfectly spreads eta over thousands.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .._util._types import Floats
from ._loss import Expansion, Loss

_LEAST_CURVATURE = 1e-12  # a step divides by it


class _Logs(NamedTuple):
    weights: Floats
    left: Floats
    deaths: Floats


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
        self.events = self.weights * self.event
        self.deaths = (self.block_sums(self.events) / self.sizes)[self.block]
        self.later_turns = np.flatnonzero(turn)
        self.has_ties = bool(len(self.later_turns))
        self.ends = self.starts + self.sizes - 1
        # Every evaluation of the loss needs these.
        with np.errstate(divide="ignore"):
            self.logs = _Logs(*np.log([self.weights, self.left, self.deaths]))

    def block_sums(self, values: Floats) -> Floats:
        sums: Floats = np.add.reduceat(values, self.starts, axis=-1)
        return sums


class PartialLikelihood(Loss):
    """With Efron's ties and weights as in R's coxph."""

    def __init__(self, y: Floats, weights: Floats) -> None:
        super().__init__(y, weights)
        self.sets = sets = RiskSets(y, self.shares)
        self.penalty_scale = float(self.shares @ y[:, 1])
        at_best = np.log(sets.left * sets.block_sums(sets.weights)[sets.block])
        self._least = at_best @ sets.deaths

    def value(self, eta: Floats) -> float:
        return float(self.half_deviances(eta))

    def half_deviances(self, etas: Floats) -> Floats:
        """Each fit's loss, counted from that of a perfect order of the events."""
        return self._value(_Risks(self.sets, etas))

    def value_and_expansion(self, eta: Floats) -> tuple[float, Expansion]:
        return float(self._value(risks := _Risks(self.sets, eta))), self._expand(risks)

    def expand(self, eta: Floats) -> Expansion:
        return self._expand(_Risks(self.sets, eta))

    def _value(self, risks: "_Risks") -> Floats:
        at_risk, own = risks.at_risk @ self.sets.deaths, risks.etas @ self.sets.events
        values: Floats = at_risk - own - self._least
        return values

    def total_curvature(self, eta: Floats) -> float:
        """Each event adds 1 minus the sum of its risk set's squared shares."""
        sets, risks = self.sets, _Risks(self.sets, eta)
        blocks = np.logaddexp.reduceat(2 * risks.rows, sets.starts)
        before = np.append(-np.inf, np.logaddexp.accumulate(blocks)[:-1])
        own = blocks[sets.block] + 2 * sets.logs.left
        squares = np.exp(np.logaddexp(before[sets.block], own) - 2 * risks.at_risk)
        return float(sets.deaths @ (1 - squares) + self.shares @ self.shares)

    def _expand(self, risks: "_Risks") -> Expansion:
        """The Hessian is a sum of variances over nested sets, so it has an exact root.

        A set's variance splits into one contrast for each merge that builds the set: of
        a row into its block, and of a block into the blocks before it.
        """
        sets, n = self.sets, len(self.shares)
        hazards, block, starts = (
            sets.logs.deaths - risks.at_risk,
            sets.block,
            sets.starts,
        )
        from_here = np.logaddexp.accumulate(hazards[::-1])[::-1][starts]
        earlier = _shifted(from_here, -np.inf)  # the hazard before a block's time
        own = np.logaddexp.reduceat(hazards + sets.logs.left, starts)
        expected = np.exp(risks.rows + np.logaddexp(earlier, own)[block])
        gradient = sets.events - expected

        blocks = _Merges(np.exp(risks.blocks - risks.through))
        totals = sets.block_sums(gradient)
        curvature, target = np.empty((2, n))
        if sets.has_ties:
            in_block = np.maximum(np.exp(risks.rows - risks.blocks[block]), 1e-300)
            rows = _Merges(in_block / np.maximum(_running(in_block, sets), in_block))
            curvature = expected * (1 - rows.shares)
            target = gradient - rows.shares * _running(gradient, sets)
        tied = sets.left * np.exp(risks.blocks[block] - risks.at_risk)
        between = np.exp(risks.blocks + earlier) * (1 - blocks.shares)
        curvature[starts] = between + sets.block_sums(sets.deaths * tied * (1 - tied))
        target[starts] = totals - blocks.shares * totals.cumsum()
        root = np.sqrt(np.maximum(curvature, _LEAST_CURVATURE * sets.weights))

        # The loss is flat along a constant. The first row has no contrast, so its place
        # holds the mean of eta: that keeps the intercept where it is.
        def whiten(vectors: Floats) -> Floats:
            ordered = vectors.take(sets.order, axis=-1)
            if sets.has_ties:
                contrasts, means = rows.contrasts(ordered)
                contrasts[..., starts] = blocks.contrasts(means[..., sets.ends])[0]
            else:
                contrasts = blocks.contrasts(ordered)[0]
            contrasts *= root
            contrasts[..., 0] = vectors @ self.shares
            return contrasts

        def spread(vector: Floats) -> Floats:
            flows, on_rows = root * vector, np.zeros(n)
            flows[0] = 0.0
            on_rows[sets.ends] = blocks.transposed(flows[starts], 0.0)
            if sets.has_ties:
                flows[starts] = 0.0
                on_rows = rows.transposed(flows, on_rows)
            on_mean: Floats = vector[0] * self.shares
            return unsorted(on_rows) + on_mean

        def unsorted(values: Floats) -> Floats:
            return np.asarray(np.bincount(sets.order, values, n), float)

        return Expansion(unsorted(gradient), target / root, whiten, spread)


class _Risks:
    """The logarithms of the sums of weight * exp(eta), for each row of `etas`."""

    def __init__(self, sets: RiskSets, etas: Floats) -> None:
        self.etas = etas.take(sets.order, axis=-1)
        self.rows = self.etas + sets.logs.weights
        self.blocks = np.logaddexp.reduceat(self.rows, sets.starts, axis=-1)
        self.at_risk = self.through = np.logaddexp.accumulate(self.blocks, axis=-1)
        if sets.has_ties:
            self.at_risk = self.through.take(sets.block, axis=-1)
            # Only the later turns of a tie lack a part of their block.
            at, block = sets.later_turns, sets.block[sets.later_turns]
            before = np.where(block > 0, self.through[..., block - 1], -np.inf)
            own = self.blocks[..., block] + sets.logs.left[at]
            self.at_risk[..., at] = np.logaddexp(before, own)


class _Merges:
    """A running mean that gives each new value its share. A share of 1 restarts it."""

    def __init__(self, shares: Floats) -> None:
        self.shares = shares
        self._bands = np.ones((2, len(shares)), order="F")
        self._bands[1] = _shifted(shares, 1.0) - 1

    def contrasts(self, vectors: Floats) -> tuple[Floats, Floats]:
        """Each value minus the mean before it, and the means."""
        means = self._solve(vectors * self.shares, "N")
        contrasts = vectors.copy()
        contrasts[..., 1:] -= means[..., :-1]
        return contrasts, means

    def transposed(self, on_contrasts: Floats, on_means: Floats | float) -> Floats:
        flows = self._solve(on_means - _shifted(on_contrasts, 0.0), "T")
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


def _shifted(values: Floats, last: float) -> Floats:
    """Each place gets the next one's value."""
    shifted = np.empty(len(values))
    shifted[:-1], shifted[-1] = values[1:], last
    return shifted

"""Cox's partial likelihood where the risk sets are not nested.

A binary tree stands over the slots. A row's spell is a few of its nodes, and a risk set
is the nodes above one slot. So no sum needs a subtraction, in which a large risk that
has left would round away the small ones that stay.
"""

import numpy as np
from scipy import sparse

from .._util._types import Floats, Indices
from ._loss import Expansion, Loss
from ._spells import Spells

_LEAST_CURVATURE = 1e-12  # a step divides by it
_MARGIN = 1 + 1e-10  # keeps the Hessian, which is a difference, positive in rounding


class RiskShares:
    """Each row's share of each event's risk set, as a product of sparse matrices."""

    def __init__(self, in_nodes: sparse.csr_matrix, in_events: sparse.csr_matrix):
        self.in_nodes, self.in_events = in_nodes, in_events
        self._back = in_nodes.T, in_events.T

    def means(self, columns: Floats) -> Floats:
        """Their means over each event's risk set."""
        means: Floats = self.in_events @ (self.in_nodes @ columns)
        return means

    def spread(self, by_event: Floats) -> Floats:
        """Share out a value for each event among its risk set."""
        by_row: Floats = self._back[0] @ (self._back[1] @ by_event)
        return by_row


class SpellLikelihood(Loss):
    """With Efron's ties and weights as in R's coxph. `deaths` follows the events.

    Without turns, the ties are Breslow's.
    """

    def __init__(self, y: Floats, weights: Floats, has_turns: bool = True) -> None:
        super().__init__(y, weights)
        self.penalty_scale = float(self.shares @ y[:, 1])
        self.spells = spells = Spells(y)
        slot, ties = spells.slot, np.bincount(spells.slot)
        tied_weight = np.bincount(slot, self.shares[spells.events])[slot]
        self.deaths = tied_weight / ties[slot]
        # Efron takes tied events in turn, each with less of their risk left in the set.
        turn = slot.argsort().argsort() - (ties.cumsum() - ties)[slot]
        left = 1 - has_turns * turn / ties[slot]
        self._at_best = np.log(left * tied_weight)
        self._nodes, self._sets = _tree(spells, np.log(left))

    def value(self, eta: Floats) -> float:
        return float(self.half_deviances(eta))

    def half_deviances(self, etas: Floats) -> Floats:
        """Each fit's loss, counted from that of a perfect order of the events."""
        return self._value(etas, self.log_at_risk(etas))

    def log_at_risk(self, etas: Floats) -> Floats:
        """The logarithm of the sum of share * exp(eta) over each event's risk set."""
        return self._sets.of(self._nodes.of(etas + np.log(self.shares)))

    def risk_shares(self, eta: Floats) -> tuple[RiskShares, Floats]:
        """They come with `log_at_risk`."""
        in_nodes, nodes = self._nodes.shares(eta + np.log(self.shares))
        in_events, log_at_risk = self._sets.shares(nodes)
        return RiskShares(in_nodes, in_events), log_at_risk

    def total_curvature(self, eta: Floats) -> float:
        sets = self.risk_shares(eta)[0]
        squares = RiskShares(sets.in_nodes.power(2), sets.in_events.power(2))
        spread = 1 - squares.means(np.ones(len(eta)))
        return float(self.deaths @ spread + self.shares @ self.shares)

    def expand(self, eta: Floats) -> Expansion:
        return self.value_and_expansion(eta)[1]

    def value_and_expansion(self, eta: Floats) -> tuple[float, Expansion]:
        """The Hessian is the rows' expected events, less each risk set's squared mean.

        The loss is flat along a constant. A last row holds the mean of eta, which keeps
        the intercept where it is.
        """
        (sets, log_at_risk), n = self.risk_shares(eta), len(eta)
        roots = np.sqrt(self.deaths)
        expected = sets.spread(self.deaths)
        gradient = self.shares * self.y[:, 1] - expected
        root = np.sqrt(_MARGIN * np.maximum(expected, _LEAST_CURVATURE * self.shares))

        def whiten(vectors: Floats) -> Floats:
            parts = root * vectors, roots * sets.means(vectors.T).T
            return np.concatenate([*parts, vectors @ self.shares[:, None]], axis=-1)

        def spread(vector: Floats) -> Floats:
            own: Floats = root * vector[:n] + vector[-1] * self.shares
            return own - sets.spread(roots * vector[n:-1])

        target = np.append(gradient / root, np.zeros(len(roots) + 1))
        signs = np.repeat([1.0, -1.0, 1.0], [n, len(roots), 1])
        value = float(self._value(eta, log_at_risk))
        return value, Expansion(gradient, target, whiten, spread, signs)

    def _value(self, etas: Floats, log_at_risk: Floats) -> Floats:
        own = etas @ (self.shares * self.y[:, 1])
        values: Floats = (log_at_risk - self._at_best) @ self.deaths - own
        return values


class _LogSums:
    """Each target is a sum of some sources, each with a factor; all are logarithms."""

    def __init__(self, targets: Indices, sources: Indices, factors: Floats) -> None:
        order = targets.argsort(kind="stable")
        self._targets, self._sources = targets[order], sources[order]
        self._factors = factors[order]
        self._ends = np.append(0, np.bincount(targets).cumsum())

    def of(self, logs: Floats) -> Floats:
        terms = logs[..., self._sources] + self._factors
        sums: Floats = np.logaddexp.reduceat(terms, self._ends[:-1], axis=-1)
        return sums

    def shares(self, logs: Floats) -> tuple[sparse.csr_matrix, Floats]:
        """Each source's share of each target, and the sums."""
        sums = self.of(logs)
        values = np.exp(logs[self._sources] + self._factors - sums[self._targets])
        shape = len(sums), len(logs)
        return sparse.csr_matrix((values, self._sources, self._ends), shape), sums


def _tree(spells: Spells, log_left: Floats) -> tuple[_LogSums, _LogSums]:
    """The sums from rows to nodes, and from nodes to the events' risk sets.

    Node k has the children 2k and 2k + 1. The events of each slot form a further node.
    """
    leaves = 1 << len(spells.times).bit_length()
    low, high = spells.first + leaves, spells.end + leaves
    high[spells.events] -= 1
    nodes, rows = [2 * leaves + spells.slot], [spells.events]
    for _ in range(depth := leaves.bit_length()):
        at_low = np.flatnonzero((low < high) & (low % 2 == 1))
        at_high = np.flatnonzero((low < high) & (high % 2 == 1))
        nodes, rows = [*nodes, low[at_low], high[at_high] - 1], [*rows, at_low, at_high]
        low, high = (low + 1) // 2, high // 2
    used, members = np.unique(np.concatenate(nodes), return_inverse=True)
    above = (leaves + spells.slot)[:, None] >> np.arange(depth)
    above = np.column_stack([nodes[0], above])
    events, place = np.nonzero(np.isin(above, used))
    factors = np.where(place == 0, log_left[events], 0.0)
    return (
        _LogSums(members, np.concatenate(rows), np.zeros(len(members))),
        _LogSums(events, used.searchsorted(above[events, place]), factors),
    )

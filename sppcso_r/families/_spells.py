"""When each row is at risk, if there are strata or entry times.

y has the time and the event. It may go on with the entry time, which is minus infinity
where there is none, and the number of the stratum.
"""

import numpy as np

from .._util._types import Floats, Indices

SAME_TIME = 1.5e-8  # times that differ by a smaller share are tied, as in R's coxph


def entries_of(y: Floats) -> Floats:
    return y[:, 2] if y.shape[1] > 2 else np.full(len(y), -np.inf)


def strata_of(y: Floats) -> Indices:
    return y[:, 3].astype(np.intp) if y.shape[1] > 3 else np.zeros(len(y), np.intp)


class Spells:
    """A slot is a time at which a stratum has events. They go stratum by stratum, and
    so each row is at risk in one run of them, from its `first` to before its `end`.

    `events` are the rows that have one, and `slot` is where.
    """

    def __init__(self, y: Floats) -> None:
        self.events = np.flatnonzero(y[:, 1])
        times = np.unique(y[self.events, 0])
        entry, end = (
            strata_of(y) * (len(times) + 1) + times.searchsorted(values, "right")
            for values in (entries_of(y), y[:, 0])
        )
        keys = np.unique(end[self.events])
        self.first, self.end = keys.searchsorted([entry, end], "right")
        self.slot = self.end[self.events] - 1
        self.strata, places = np.divmod(keys, len(times) + 1)
        self.times = times[places - 1]

    def counts(
        self, weights: Floats, codes: Indices | int = 0, count: int = 1
    ) -> tuple[Floats, Floats]:
        """The weight of the events, and that at risk, by a row's code and by slot."""
        shape = count, len(self.times) + 1

        def totals(slots: Indices, values: Floats) -> Floats:
            sums = np.bincount(codes * shape[1] + slots, values, count * shape[1])
            return np.asarray(sums, float).reshape(shape)

        ended = np.zeros(len(weights))
        ended[self.events] = weights[self.events]
        changes = totals(self.end, weights) - totals(self.first, weights)
        at_risk = changes[:, ::-1].cumsum(axis=1)[:, ::-1]
        return totals(self.end, ended)[:, 1:], at_risk[:, 1:]

"""The selected sets and columns, as the rows and lists that the templates show."""

from itertools import compress

from ..evaluation._evidence import Evidence
from ..evaluation.stability._sets import MOST_SETS, NEAR_COPY

_SHOWN = 10


class Selection:
    """What the model selected, and which of it is stable."""

    least_correlation = NEAR_COPY

    def __init__(self, evidence: Evidence) -> None:
        model, stability = evidence.model, evidence.stability
        columns, sets = model.summary(), evidence.sets.assign(stable=False)
        stable = [] if stability is None else stability.selected
        if stability is not None:
            columns["frequency"] = stability.frequencies[model.support_]
            sets["stable"] = sets["frequency"] >= stability.threshold
        if model._is_rated:
            columns = columns.sort_values("q_value", kind="stable")
        self.size = len(columns)
        self.n_candidates = model.n_features_in_ - len(model.covariates_)
        self.columns, self.sets = list(columns.itertuples()), list(sets.itertuples())
        self.has_more_sets = len(self.sets) == MOST_SETS
        self.stable_sets = [row for row in self.sets if row.stable]
        self.cancelling = [row for row in self.sets if row.cancels]
        self.without_first_component = evidence.sets.attrs["without_first_component"]
        self.stable_outside = [name for name in stable if name not in columns.index]
        self.set_of = {
            member: row.name
            for row in self.sets
            if len(row.members) > 1
            for member in row.members
        }
        self.has_sets = bool(self.set_of)
        alone = set(stable)
        self.taking_turns = [
            row.name for row in self.stable_sets if alone.isdisjoint(row.members)
        ]
        self.keeps_all = (
            stability is not None
            and self.size == stability.mean_selected == self.n_candidates > 1
        )
        # A stable set is never folded out of sight, unless every set is one.
        is_shown = [
            at < _SHOWN or (row.stable and not self.keeps_all)
            for at, row in enumerate(self.sets)
        ]
        self.shown = list(compress(self.sets, is_shown))
        self.folded = [row for row, shown in zip(self.sets, is_shown) if not shown]

"""The selected columns and their sets, as the rows and lists that templates show."""

from ..evaluation._evidence import Evidence
from ..evaluation.stability._sets import NEAR_COPY


class Selection:
    """What the model selected, and which of it is stable. A set has several members."""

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
        self.size, self.columns = len(columns), list(columns.itertuples())
        self.n_candidates = model.n_features_in_ - len(model.covariates_)
        self.stable = [name for name in stable if name in columns.index]
        self.stable_outside = [name for name in stable if name not in columns.index]
        self.keeps_all = (
            stability is not None
            and self.size == stability.mean_selected == self.n_candidates > 1
        )

        rows, alone = list(sets.itertuples()), set(stable)
        self.sets = [row for row in rows if len(row.members) > 1]
        self.set_of = {member: row.name for row in self.sets for member in row.members}
        self.has_sets = bool(self.sets)
        self.without_first_component = evidence.sets.attrs["without_first_component"]
        self.cancelling = any(row.cancels for row in rows)
        self.corrections = {row.leader for row in rows if row.rises != row.raises}
        self.corrections -= self.set_of.keys()
        self.taking_turns = [
            row.name
            for row in self.sets
            if row.stable and alone.isdisjoint(row.members)
        ]

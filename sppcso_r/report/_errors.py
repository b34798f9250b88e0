"""The held-out errors, as the tables and counts that the templates put into words."""

from typing import Any

import numpy as np
from scipy import stats

from ..evaluation._evidence import Evidence
from ..evaluation._held_out import HeldOut
from ..evaluation.compare._scoring import is_too_slow


class Errors:
    """How the model, its rivals and the baseline predict rows that they never saw."""

    def __init__(self, evidence: Evidence, held_out: HeldOut) -> None:
        self._evidence, method = evidence, evidence.method
        table, per_split, baseline, self.left_out = held_out
        family = evidence.response.family
        loss = family.error_name
        self.table = table.assign(
            error=family.quoted_error(table[loss]),
            explained=1 - table[loss] / (table.loc["Mean", loss] or np.nan),
            standing=table.apply(_standing, axis=1),
            too_slow=table["message"].map(is_too_slow),
        ).sort_values("error", kind="stable")
        self.own = self.table.loc[method]
        self.baseline = self.table.loc[baseline]
        self.rivals = self.table.drop([method, baseline, "Mean"])
        beaten_by = self.rivals[self.rivals["standing"] == "worse"]
        self.better_rivals = list(beaten_by.itertuples())
        self.measured = bool(np.isfinite(self.own["error"]))

        losses = per_split.pivot(index="split", columns="method", values=loss)
        self.wins_over_baseline = (losses[method] < (1 - 1e-9) * losses[baseline]).sum()
        splits = per_split[per_split["method"] == method]
        self.n_splits, self.n_test = len(splits), splits["n_test"].mean()
        self._keep_one_prediction_a_row(splits)

    def _keep_one_prediction_a_row(self, splits: Any) -> None:
        """Take each row's first: a mean over repeats would flatter the model."""
        rows, first = np.unique(np.concatenate(list(splits["test_rows"])), True)
        y, weights = self._evidence.y, self._evidence.weights
        if weights is not None:
            rows, first = rows[weights[rows] > 0], first[weights[rows] > 0]
        self.observed, self.y = y.iloc[rows], self._evidence.response.y[rows]
        self.predicted = np.concatenate(list(splits["predictions"]))[first]
        # The splits' models differ in level, so a row is ranked within its own split.
        ranks = [(stats.rankdata(p) - 0.5) / len(p) for p in splits["predictions"]]
        self.ranks = np.concatenate(ranks)[first]
        self.weights = None if weights is None else weights[rows]

        family = self._evidence.response.family
        residuals = family.residuals(self.y, self.predicted)
        self.residual_limit = family.outlier_limit(residuals)
        table = self.observed.to_frame("observed")
        table = table.assign(predicted=self.predicted, residual=residuals)
        table = table[np.abs(residuals) > self.residual_limit]
        self.extremes = table.sort_values(
            "residual", key=abs, ascending=False, kind="stable"
        )


def _standing(rival: Any) -> str:
    """How the model stands against a rival, claiming only what the interval shows."""
    if np.isnan(rival["diff"]):
        return "unknown"
    if rival["diff_low"] > 0:
        return "better"
    return "worse" if rival["diff_high"] < 0 else "unclear"

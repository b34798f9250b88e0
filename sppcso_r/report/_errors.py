"""The held-out errors, as the tables and counts that the templates put into words."""

from typing import Any

import numpy as np
import pandas as pd

from ..evaluation._evidence import ErrorEvidence
from ..evaluation._held_out import HeldOut
from ..evaluation._paired import BASELINES, RIVAL_LEVEL
from ..evaluation.compare._scoring import is_too_slow
from ..evaluation.unseen._unseen import Unseen
from ..families._family import Family

_WIDE_GAP = 1.3  # a ratio of errors that nobody would call alike


class Errors:
    """How the model, its rivals and the baseline predict rows that they never saw."""

    def __init__(self, evidence: ErrorEvidence, held_out: HeldOut) -> None:
        method = evidence.method
        table, per_split, baseline, self.left_out = held_out
        family = evidence.response.family
        loss = family.error_name
        self.table = table.assign(
            error=family.quoted_error(table[loss]),
            explained=1 - table[loss] / (table.loc["Mean", loss] or np.nan),
            standing=standings(table, method, family),
            too_slow=table["message"].map(is_too_slow),
        ).sort_values("error", kind="stable")
        self.own = self.table.loc[method]
        self.baseline = self.table.loc[baseline]
        self.contenders = self.table.drop(list(BASELINES), errors="ignore")
        self.contenders.attrs["level"] = RIVAL_LEVEL
        self.rivals = self.contenders.drop(method)
        beaten_by = self.rivals[self.rivals["standing"] == "worse"]
        self.better_rivals = list(beaten_by.itertuples())
        self.measured = bool(np.isfinite(self.own["error"]))

        self.digits = _digits_to_tell_apart(self.own["error"], self.table["error"])
        self.is_useless = self.own["error"] >= (1 - 1e-9) * self.baseline["error"]
        self.is_doubtful = self.measured and self.baseline["standing"] != "better"
        small, large = sorted([self.own["n_selected"], evidence.model.support_.sum()])
        self.is_of_another_size = large > max(2 * small, small + 10)
        splits = per_split[per_split["method"] == method]
        self.n_splits, self.n_test = len(splits), splits["n_test"].mean()
        self.extremes = pd.DataFrame()
        if evidence.unseen and evidence.unseen.cohort.eta.ndim == 1:
            self._find_extremes(evidence.unseen)

    def _find_extremes(self, unseen: Unseen) -> None:
        residuals = unseen.family.residuals(unseen.cohort.y, unseen.predicted)
        self.residual_limit = unseen.family.outlier_limit(residuals)
        table = unseen.observed.to_frame("observed")
        table = table.assign(predicted=unseen.predicted, residual=residuals)
        table = table[np.abs(residuals) > self.residual_limit]
        self.extremes = table.sort_values(
            "residual", key=abs, ascending=False, kind="stable"
        )


def standings(table: Any, method: str, family: Family) -> Any:
    """How the model stands against each row: no more than the figures show."""
    errors = family.quoted_error(table[family.error_name])
    own, gaps = errors[method], errors - errors[method]
    # A gap can be sure and yet too small to matter, beside the error and the gain.
    least = min(0.05 * own, 0.2 * (errors["Mean"] - errors.min()))
    matters = gaps.abs() > np.maximum(least * ~table.index.isin(BASELINES), 1e-9 * own)
    cases = {
        "unknown": gaps.isna(),
        "better": matters & (gaps > 0) & (table["diff_low"] > 0),
        "worse": matters & (gaps < 0) & (table["diff_high"] < 0),
        "ahead": errors > _WIDE_GAP * own,
        "behind": own > _WIDE_GAP * errors,
    }
    return np.select(list(cases.values()), list(cases), "unclear")


def _digits_to_tell_apart(own: float, others: Any) -> str:
    """The format in which a verdict's figures show which one is lower."""
    differing = others[np.abs(others - own) > 1e-4 * own]
    digits = (f".{count}g" for count in (3, 4))
    return next(
        (d for d in digits if all(format(x, d) != format(own, d) for x in differing)),
        ".5g",
    )

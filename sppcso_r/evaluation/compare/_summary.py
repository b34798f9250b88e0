"""Reduce the results of every split to one row for each method."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ..._util._types import Floats, Indices
from ...estimators._registry import ALL_FAMILIES
from ...families._family import Family
from ._scoring import is_too_slow


def measures_of(table: Any) -> dict[str, str]:
    """The measures in a table of `compare`, with their words; its error is first."""
    errors = [family.measures[0] for family in ALL_FAMILIES.values()]
    others = [
        measure for family in ALL_FAMILIES.values() for measure in family.measures
    ]
    return {m.name: m.words for m in [*errors, *others] if m.name in table}


def summarize(per_split: Any, family: Family) -> Any:
    """Return one row a method. A failed split's NaN spreads, on purpose."""
    runs = dict(list(per_split.groupby("method", sort=False)))
    in_time = [m for m, run in runs.items() if not any(map(is_too_slow, run["error"]))]
    reference = "SPPCSO" if "SPPCSO" in in_time else [*in_time, *runs][0]
    loss = family.error_name
    rows = {}
    for label, run in runs.items():
        errors = [text for text in run["error"] if text]
        warned = [text for text in run["warning"] if text]
        overlap = run["n_test"].sum() / run["n_train"].sum()
        row: dict[str, Any] = {}
        for name in family.compared:
            # A split may lack a measure, as one with a single class lacks the AUC.
            values = run[name] if errors else run[name].dropna()
            row[name], row[f"{name}_se"] = _mean_and_se(values.to_numpy(), overlap)
        differences = run[loss].to_numpy() - runs[reference][loss].to_numpy()
        diff, se = _mean_and_se(differences, overlap)
        margin = stats.t.ppf(0.975, len(run) - 1) * se
        rows[label] = {
            **row,
            "reference": reference,
            "diff": diff,
            "diff_low": diff - margin,
            "diff_high": diff + margin,
            "n_selected": run["n_selected"].mean(skipna=False),
            "agreement": _agreement(list(run["selected"])),
            # The median leaves out R's start, which falls on a worker's first fit.
            "seconds": run["seconds"].median() if run["seconds"].count() else np.nan,
            "failed": len(errors),
            "warned": len(warned),
            "message": [*errors, *warned, ""][0],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def _mean_and_se(values: Floats, overlap: float) -> tuple[float, float]:
    """With Nadeau and Bengio's correction; `overlap` is n_test / n_train."""
    if len(values) < 2:
        return (values[0] if len(values) else np.nan), np.nan
    return values.mean(), np.sqrt(1 / len(values) + overlap) * values.std(ddof=1)


def _agreement(selections: list[Indices]) -> float:
    if any(selection is None for selection in selections):
        return np.nan
    pairs = combinations([set(selection.tolist()) for selection in selections], 2)
    return float(np.mean([len(a & b) / len(a | b) if a | b else 1 for a, b in pairs]))

"""Lay cells out as tables of text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..run._plan import PUBLISHED_STUDIES
from ..run._readings import READINGS
from ._results import Results, published_cells
from ._verdict import Published, estimate, judge

LABELS = {
    "estimation_error": "estimation error",
    "estimation_error_sd": "its sd",
    "prediction_error": "test MSE",
    "prediction_error_sd": "its sd",
    "model_error": "without noise",
    "tpr": "TPR",
    "tnr": "TNR",
    "tmr": "TMR",
    "train_mae": "training MAE",
    "test_mae": "test MAE",
    "nonzeros": "non-zeros",
    "error_over_rate": "error / rate",
    "exact_signs": "exact recovery",
    "noise_condition": "noise",
    "penalty_condition": "penalty",
    "lasso_finds_support": "Lasso finds S",
    "in_cone": "conclusion",
    "smallest_lifted_eigenvalue": "Λmin(C₁₁ + Z′Z/n)",
    "largest_eigenvalue": "Λmax(C₁₁)",
    "largest_z_eigenvalue": "Λmax(Z′Z)",
    **{f"bound_{i}": f"T{i}" for i in range(1, 7)},
}
# As in the paper; other metrics get three.
_DECIMALS = {"nonzeros": 2, **{m: 4 for m in LABELS if "n_error" in m or "_mae" in m}}
_VERDICTS = ["agrees", "better", "worse"]
_OUTCOMES = ["wins", "ties", "loses"]
_STUDIES = ("example1", "example2", "signs")


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def number(value: float, metric: str, se: float = np.nan) -> str:
    decimals = _DECIMALS.get(metric, 3)
    if np.isnan(value):
        return "–"
    return f"{value:.{decimals}f}" + ("" if np.isnan(se) else f" ± {se:.{decimals}f}")


def cell_grid(cells: pd.DataFrame, keys: Sequence[str], se: bool = True) -> TextTable:
    """A row for each value of `keys`, and one or three columns for each metric."""
    judged = cells["published"].notna().groupby(cells["metric"], sort=False).any()
    header = list(keys)
    for metric, is_judged in judged.items():
        label = LABELS[metric]
        header += [f"{label}: published", "ours", "verdict"] if is_judged else [label]
    groups: dict[tuple[str, ...], dict[str, Any]] = {}
    for cell in cells.itertuples():
        key = tuple(getattr(cell, name) for name in keys)
        groups.setdefault(key, {})[cell.metric] = cell
    rows = [
        [*key, *(t for m in judged.index for t in _texts(found.get(m), judged[m], se))]
        for key, found in groups.items()
    ]
    return TextTable(header, rows)


def _texts(cell: Any, judged: bool, se: bool) -> list[str]:
    if cell is None:
        return ["–"] * (3 if judged else 1)
    ours = number(cell.ours, cell.metric, cell.se if se else np.nan)
    failed = f"failed in {cell.failed} of {cell.runs}" if cell.failed else ""
    if judged:
        return [number(cell.published, cell.metric), ours, failed or cell.verdict]
    return [f"{failed}; the rest {ours}" if failed else ours]


def verdict_counts(cells: pd.DataFrame) -> TextTable:
    """How many published cells get each verdict, by method."""
    kinds = list(dict.fromkeys([*_VERDICTS, *cells["verdict"]]))
    groups = [*cells.groupby("method", sort=False), ("all", cells)]
    rows = [
        [name, str(len(group)), *(str((group["verdict"] == k).sum()) for k in kinds)]
        for name, group in groups
    ]
    return TextTable(["method", "published cells", *kinds], rows)


def inferred_counts(results: Results) -> TextTable:
    """How many published cells agree with the inferred readings, and without them."""
    counts = pd.DataFrame(
        {
            "published cells": results.cells["published"].notna(),
            "agree with the readings": results.cells["verdict"] == "agrees",
            "agree without them": results.baseline_cells["verdict"] == "agrees",
        }
    )
    by_method = counts.groupby(results.cells["method"], sort=False).sum()
    labels = {
        method: reading.label
        for study in results.plan.studies
        for method, reading in results.plan.inferred(study).items()
    }
    rows = [
        [method, label, *map(str, by_method.loc[method])]
        for method, label in labels.items()
    ]
    rows.append(["all methods", "", *map(str, counts.sum())])
    return TextTable(["method", "reading", *counts], rows)


def outcome_counts(standings: pd.DataFrame) -> TextTable:
    """In how many settings each tuning of SPPCSO wins, ties and loses."""
    rows: dict[tuple[str, ...], list[str]] = {}
    standings = standings.assign(beyond=~standings["study"].isin(PUBLISHED_STUDIES))
    keys = ["beyond", "metric", "method"]
    for (beyond, metric, method), group in standings.groupby(keys):
        key = ("other designs" if beyond else "the paper's", LABELS[metric], method)
        for against in ("Lasso", "best"):
            outcomes = list(group.loc[group["against"] == against, "outcome"])
            counts = " / ".join(str(outcomes.count(kind)) for kind in _OUTCOMES)
            rows.setdefault(key, []).append(counts if outcomes else "–")
    header = ["settings", "measure", "tuning", "against the Lasso", "against the best"]
    return TextTable(header, [[*key, *counts] for key, counts in rows.items()])


def standings_grid(standings: pd.DataFrame) -> TextTable:
    """Each tuning beside the best other method, setting by setting."""
    best = standings[standings["against"] == "best"]
    tunings, rows = best["method"].unique(), []
    for (study, setting, metric), group in best.groupby(
        ["study", "setting", "metric"], sort=False
    ):
        first = group.iloc[0]
        rival = f"{first['rival']} {number(first['theirs'], metric)}"
        found = {
            row.method: f"{row.outcome} ({number(row.ours, metric)})"
            for row in group.itertuples()
        }
        ours = [found.get(tuning, "–") for tuning in tunings]
        rows.append([study, setting, LABELS[metric], rival, *ours])
    header = ["study", "setting", "measure", "best other", *tunings]
    return TextTable(header, rows)


def reading_counts(readings: pd.DataFrame) -> TextTable:
    """For each reading, the verdicts on the cells of the first metric."""
    metric = readings["metric"].iloc[0]
    rows = []
    for label, group in readings[readings["metric"] == metric].groupby(
        "reading", sort=False
    ):
        counts = [str((group["verdict"] == kind).sum()) for kind in _VERDICTS]
        rows.append([label, str(group["runs"].max()), str(len(group)), *counts])
    return TextTable(["reading", "runs", f"{LABELS[metric]} cells", *_VERDICTS], rows)


def rival_counts(readings: pd.DataFrame) -> TextTable:
    """For each method and reading, the verdicts on all its published cells."""
    rows = [
        [method, label, str(group["runs"].max()), str(len(group))]
        + [str((group["verdict"] == kind).sum()) for kind in _VERDICTS]
        for method, cells in readings.groupby("method", sort=False)
        for label, group in cells.groupby("reading", sort=False)
    ]
    return TextTable(["method", "reading", "runs", "published cells", *_VERDICTS], rows)


def lead_grid(results: Results) -> TextTable:
    """The Lasso's test error minus SPPCSO's on the same splits, in each reading."""
    lasso, sppcso = (
        published_cells()["rat", "", method, "test_mae"]
        for method in ("Lasso", "SPPCSO")
    )
    lead = Published(lasso.value - sppcso.value, 2 * lasso.rounding, lasso.runs)
    words = {"better": "smaller", "worse": "larger"}
    rows = []
    for reading in READINGS["lead"]:
        if any(("rat", fit) in results.plan.left_out for fit in reading.fits.values()):
            continue
        theirs, ours = (
            results.values("rat", "", reading.fits[method], "test_mae")
            for method in ("Lasso", "SPPCSO")
        )
        gaps = theirs - ours
        verdict = "failed" if np.isnan(gaps).any() else judge("lead", gaps, lead)
        mean, se = estimate("lead", gaps)
        printed = [number(lead.value, "test_mae"), number(mean, "test_mae", se)]
        rows.append([reading.label, *printed, words.get(verdict, verdict)])
    return TextTable(["reading", "SPPCSO's lead: published", "ours", "verdict"], rows)


def _published(study: str, setting: str, metric: str) -> float:
    cell = published_cells().get((study, setting, "SPPCSO", metric))
    return cell.value if cell else np.nan


def error_grid(standings: pd.DataFrame) -> TextTable:
    """Each tuning's test error, beside the published one and the best rival's."""
    errors = standings.query(
        "study in @_STUDIES and metric == 'prediction_error' and against == 'best'"
    )
    metric, tunings = "prediction_error", errors["method"].unique()
    rows = []
    for (study, setting), group in errors.groupby(["study", "setting"], sort=False):
        rival, best = group.iloc[0][["rival", "theirs"]]
        ours = {
            row.method: f"{number(row.ours, metric)} ({row.ours / best:.2f})"
            for row in group.itertuples()
            if row.outcome != "failed"
        }
        published = number(_published(study, setting, metric), metric)
        rows.append(
            [study, setting, published, f"{rival} {number(best, metric)}"]
            + [ours.get(tuning, "–") for tuning in tunings]
        )
    return TextTable(
        ["study", "setting", "published SPPCSO", "best other", *tunings], rows
    )


def recovery_grid(cells: pd.DataFrame) -> TextTable:
    rates = cells.query("study in @_STUDIES and metric == 'tmr'")
    settings = rates[["study", "setting"]].drop_duplicates()
    published = settings.assign(
        method="published SPPCSO",
        ours=[_published(study, name, "tmr") for study, name in settings.to_numpy()],
    )
    ours = rates.assign(ours=rates["ours"].where(rates["failed"] == 0))
    both = pd.concat([published, ours], ignore_index=True)
    pooled = f"mean of the paper's {published['ours'].count()} settings"
    places = ("random signs, " + both["setting"]).where(
        both["study"] == "signs", pooled
    )
    rows = [
        [method]
        + [
            number(group["ours"][places == place].mean(skipna=False), "tmr")
            for place in places.unique()
        ]
        for method, group in both.groupby("method", sort=False)
    ]
    return TextTable(["method", *places.unique()], rows)


def trouble_counts(runs: pd.DataFrame, column: str) -> TextTable:
    found = runs[runs[column] != ""].groupby(["study", "method", column]).size()
    rows = [[*key, str(count)] for key, count in found.items()]
    return TextTable(["study", "method", column, "fits"], rows)

"""The page: a summary, a section for each study, and how it was made."""

from collections import Counter

import pandas as pd

from . import _tables
from ._document import Alert, Block, Heading, TextTable
from ._readings import FEW_RUNS
from ._results import Results
from ._study_sections import SECTIONS
from ._tunings import describe_tunings

_MISMATCHES = {
    "rivals": "How the rivals were fitted",
    "recovery": "SPPCSO's rates of exact recovery",
    "concave": "MCP and SCAD in Example 1",
    "lead": "SPPCSO's lead on the rat data",
}
_RIVAL_METRICS = ("estimation_error", "prediction_error", "test_mae", "nonzeros")


def describe(results: Results, versions: dict[str, str]) -> list[Block]:
    studies = [block for s in results.plan.studies for block in SECTIONS[s](results, s)]
    return [
        *_summary(results),
        *studies,
        *_readings(results),
        *_troubles(results),
        *_origin(results, versions),
    ]


def _summary(results: Results) -> list[Block]:
    blocks: list[Block] = []
    failed = (results.runs["failure"] != "").sum()
    if failed:
        blocks.append(Alert(f"{failed} of {len(results.runs)} fits failed; see below."))
    plan = results.plan
    runs = [plan.n_runs(study) for study in plan.studies if study != "figures"]
    if runs and min(runs) < FEW_RUNS:
        blocks.append(
            Alert(
                f"With so few runs ({min(runs)} a setting) only gross differences "
                "show: “agrees” and “ties” say little here."
            )
        )
    if plan.left_out:
        names = ", ".join(f"{name} in {study}" for study, name in plan.left_out)
        blocks.append(
            Alert(
                "These runs were made with other versions than those installed, so "
                f"none can be added. The fits that they lack are left out: {names}."
            )
        )
    judged = results.cells[results.cells["published"].notna()]
    if len(judged):
        count = Counter(judged["verdict"])
        blocks += [
            f"{count['agrees']} of {len(judged)} published cells agree with ours; ours "
            f"is better in {count['better']} and worse in {count['worse']}.",
            _tables.verdict_counts(judged),
            "A cell agrees unless a test at the 1% level tells the two values apart, "
            "allowing for the sampling error of both and for the paper's rounding. "
            "“Better” is a lower error, sd or number of non-zeros, or a higher rate; "
            "it is a mismatch, as “worse” is. Our values stand with ± one Monte Carlo "
            "standard error. The authors' code was not found, so the protocol is "
            "inferred from their tables.",
        ]
    if any(map(plan.inferred, plan.studies)):
        blocks += [
            Heading("With and without the inferred readings", 3),
            "The methods below follow readings that the paper does not state. They "
            "were inferred from the published figures, so their agreement is weaker "
            "evidence than the other methods'. d = 1 is used in the two examples only. "
            "Without the readings, each method is fitted by its class in "
            "sppcso_r.baselines.",
            _tables.inferred_counts(results),
        ]
    if len(results.standings):
        blocks += [
            Heading("Where SPPCSO wins and loses", 3),
            "The settings in which it wins / ties / loses, by a paired t test at the "
            "1% level on our own runs. SPPCSO is the paper's tuning, SPPCSO-default "
            "is SPPCSOCV(), Relaxed is SPPCSOCV(relax=True) and Concave is "
            "SPPCSOCV(concave=True). The best other method is picked afterwards in "
            "each setting, which works against SPPCSO. The other methods are the classes "
            "in sppcso_r.baselines, without the inferred readings.",
            _tables.outcome_counts(results.standings),
            _tables.standings_grid(results.standings),
            *describe_tunings(results),
        ]
    return [Heading("Summary"), *blocks] if blocks else []


def _readings(results: Results) -> list[Block]:
    if results.readings.empty:
        return []
    blocks: list[Block] = [
        Heading("Other readings of the paper"),
        "The list is fixed and shown whole. Only the readings that the summary names "
        f"count there. A costly reading uses at most {FEW_RUNS} runs, so it agrees "
        "more easily.",
    ]
    for mismatch, cells in results.readings.groupby("mismatch", sort=False):
        blocks.append(Heading(_MISMATCHES[mismatch], 3))
        if mismatch == "rivals":
            blocks += _rivals(cells)
            continue
        if mismatch != "lead":
            blocks.append(_tables.reading_counts(cells))
        elif cells["method"].nunique() == 2:
            blocks.append(_tables.lead_grid(results))
        keys = [key for key in ("setting", "method") if cells[key].nunique() > 1]
        blocks.append(_tables.cell_grid(cells, ["reading", *keys]))
    return blocks


def _rivals(cells: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = [
        "A cold refit starts from zero at the lam that cross-validation chose, and can "
        "end in another local minimum than the path does. At d = 1, SACE is the Lasso. "
        "readings.csv has every cell.",
        _tables.rival_counts(cells),
    ]
    shown = cells[cells["metric"].isin(_RIVAL_METRICS)]
    for _, group in shown.groupby(shown["study"] == "rat"):
        ordered = group.sort_values(["study", "setting", "method"], kind="stable")
        keys = ["setting"] if group["setting"].any() else []
        blocks.append(_tables.cell_grid(ordered, [*keys, "method", "reading"]))
    return blocks


def _troubles(results: Results) -> list[Block]:
    runs = results.runs
    blocks: list[Block] = [
        Heading("Failures and warnings"),
        f"Of {len(runs)} fits, {(runs['failure'] != '').sum()} failed and "
        f"{(runs['warnings'] != '').sum()} warned. runs.csv has a row for each.",
    ]
    for column in ("failure", "warnings"):
        found = runs[runs[column] != ""].groupby(["study", "method", column]).size()
        if len(found):
            rows = [[*key, str(count)] for key, count in found.items()]
            blocks.append(TextTable(["study", "method", column, "fits"], rows))
    return blocks


def _origin(results: Results, versions: dict[str, str]) -> list[Block]:
    plan = results.plan
    words = ["sppcso reproduce", "all" if len(plan.studies) > 1 else plan.studies[0]]
    words += [f"--seed {plan.seed}"] + ["--quick"] * plan.quick
    words += [f"--runs {plan.runs}"] if plan.runs else []
    words += [f"--at-most {plan.at_most}"] if plan.at_most else []
    words += [f"--methods {','.join(plan.methods)}"] if plan.methods else []
    facts = {
        "command": " ".join(words),
        "seed": str(plan.seed),
        "runs a setting": ", ".join(f"{s} {plan.n_runs(s)}" for s in plan.studies),
        "processor time in fits": f"{results.runs['seconds'].sum() / 60:.1f} minutes",
        **versions,
    }
    rows = [list(pair) for pair in facts.items()]
    return [Heading("How this was made"), TextTable(["item", "value"], rows)]

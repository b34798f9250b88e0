"""`sppcso compare`: the held-out error of several methods on a table."""

import argparse
import json
import math
import textwrap
from typing import Any

from .._util._terminal import printable
from ..inputs._parameters import POSITIVE
from ..inputs._settings import EXTENSIONS
from ._data import add_data_arguments, add_study_arguments, print_notes, read_data
from ._numbers import add_extension_arguments, number_type


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_arguments(parser)
    add_study_arguments(parser)
    add = parser.add_argument
    add(
        "--methods",
        metavar="A,B",
        help="some of SPPCSO, Lasso, AdaptiveLasso, Enet, MCP, SCAD, Mnet, SACE, "
        "GSACE, Ridge, Liu, SPPCR (default: these twelve), Auto, Concave, Relaxed, "
        "Background, PLS and Mean; other kinds of target have fewer",
    )
    add("--splits", type=int, default=10, metavar="N", help="outer splits (default 10)")
    add("--seed", type=int, default=0, help="seed of the splits (default 0)")
    add("--jobs", type=int, metavar="N", help="worker processes; -1 for one a core")
    add(
        "--time-limit",
        type=number_type(POSITIVE, " of seconds"),
        metavar="SECONDS",
        help="stop a method that takes longer than this for all its splits",
    )
    further = parser.add_argument_group("each of these adds a method")
    further.add_argument("--auto", action="store_true", help="the recommended tuning")
    add_extension_arguments(further)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--csv", action="store_true", help="print the full table as CSV")
    add("--json", action="store_true", help="print it, and every split, as JSON")


def run(args: argparse.Namespace) -> int:
    from ..estimators._registry import ALL_FAMILIES
    from ..evaluation._methods import (
        AUTO,
        default_methods,
        label_methods,
        make_estimator,
    )
    from ..evaluation.compare._compare import ComparisonInterrupted, compare

    listed = None if args.methods is None else label_methods(args.methods.split(","))
    data = read_data(args)
    family = ALL_FAMILIES[data.family]
    methods = listed or default_methods(family)
    if args.auto:
        methods[AUTO] = AUTO
    for setting in EXTENSIONS:
        if (value := vars(args)[setting.name]) is not None:
            added = make_estimator(setting.method, setting.method, family, False)
            added._single.set_params(**{setting.name: value})
            methods[setting.method] = added
    try:
        table, per_split = compare(
            data.X,
            data.y,
            methods,
            splits=args.splits,
            covariates=data.covariates,
            preprocess=args.preprocess,
            family=data.family,
            missing=data.missing,
            random_state=args.seed,
            n_jobs=args.jobs,
            time_limit=args.time_limit,
            progress=True,
            return_splits=True,
            **data.per_row.given(),
        )
    except ComparisonInterrupted as interrupt:
        _print_result(args, interrupt.table, interrupt.per_split)
        print_notes([f"Not finished: {', '.join(interrupt.unfinished) or 'none'}."])
        raise
    _print_result(args, table, per_split)
    return int(table["failed"].all())


def _print_result(args: argparse.Namespace, table: Any, per_split: Any) -> None:
    from ..tables._write_table import table_to_csv

    if args.json:
        scores = per_split.drop(columns=["test_rows", "predictions", "selected"])
        both = {"methods": _records(table.reset_index()), "splits": _records(scores)}
        print(json.dumps({**both, **table.attrs}, allow_nan=False))
    elif args.csv:
        print(table_to_csv(table), end="")
    else:
        print(describe(table, is_weighted=args.weights is not None))


def _records(frame: Any) -> list[dict[str, Any]]:
    return [
        {
            key: None
            if isinstance(value, float) and not math.isfinite(value)
            else value
            for key, value in row.items()
        }
        for row in frame.to_dict("records")
    ]


def describe(table: Any, is_weighted: bool = False) -> str:
    """Return a comparison as text for a terminal."""
    import pandas as pd

    from ..evaluation.compare._scoring import is_too_slow
    from ..evaluation.compare._summary import measures_of
    from ..tables._write_table import table_to_text

    reference, measures = table["reference"].iloc[0], measures_of(table)
    error = next(iter(measures))
    formats = {
        **{f"{m} (se)": f"{{{m}:.3g}} ({{{m}_se:.2g}})" for m in measures},
        "diff [95% CI]": "{diff:+.2g} [{diff_low:.2g}, {diff_high:.2g}]",
        "selected": "{n_selected:.1f}",
        "agreement": "{agreement:.2f}",
        "seconds": "{seconds:.2f}",
    }
    rows, messages = {}, []
    for name, row in table.iterrows():
        cells = {title: form.format(**row) for title, form in formats.items()}
        rows[name] = {t: "-" if "nan" in cell else cell for t, cell in cells.items()}
        if name == reference:
            rows[name]["diff [95% CI]"] = "reference"
        if row["failed"]:
            outcome = "too slow" if is_too_slow(row["message"]) else "failed"
            rows[name][f"{error} (se)"] = outcome
        if row["failed"] or row["warned"]:
            kind = "failed" if row["failed"] else "warned"
            said = printable(row["message"])
            messages.append(f"{name} {kind} in {row[kind]} of the splits: {said}")
    meaning = ", ".join(
        name if name == word else f"{name} ({word})" for name, word in measures.items()
    )
    key = (
        f"On held-out rows{', with their weights' * is_weighted}: {meaning}. diff is a "
        f"method's {error} minus {reference}'s: negative is better, and an "
        "interval that holds 0 shows no clear difference. agreement is the overlap of "
        "two splits' selections, from 0 to 1."
    )
    shown = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    text = table_to_text(shown)
    return "\n".join([text, "", textwrap.fill(key, 88), *messages])

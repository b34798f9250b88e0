"""`sppcso predict`: apply a saved model to a table."""

import argparse
import io
import sys

from ..inputs._parameters import BELOW_ONE, NOT_NEGATIVE
from ._data import (
    FILE_HELP,
    add_offset_arguments,
    add_reading_arguments,
    comma_list,
    print_notes,
    read_options,
)
from ._numbers import number_type


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file from `sppcso fit --save`, or an R fit")
    add("file", metavar="FILE", help=FILE_HELP)
    add(
        "--missing",
        choices=["error", "drop", "mean"],
        help="at a missing value: stop, give that sample no prediction, or fill in "
        "the training mean (default: as the model was fitted)",
    )
    add(
        "--unseen",
        choices=["error", "average"],
        help="at a covariate's level that training lacked: stop, or predict at the "
        "average level (default: as the model was fitted)",
    )
    add(
        "--interval",
        type=number_type(BELOW_ONE, ", as 0.9 is"),
        metavar="LEVEL",
        help="add a prediction interval that covers this share of new samples, such "
        "as 0.9; the model must have been tuned",
    )
    add(
        "--times",
        type=_times,
        default=[],
        metavar="A,B",
        help="for survival: add the chance of no event up to each of these times",
    )
    add_offset_arguments(parser)
    add(
        "--lam", type=_lam, help="for a fit made in R: a number, lambda.min, lambda.1se"
    )
    add_reading_arguments(parser, "covariates or other columns")


def run(args: argparse.Namespace) -> int:
    from ..estimators._load import load
    from ..estimators._predict_file import predict_file
    from ..tables._write_table import table_to_csv

    if [args.model, args.file, args.response].count("-") > 1:
        raise ValueError("only one of MODEL, FILE and --response can be standard input")
    table, notes = predict_file(
        load(args.model, args.lam),
        args.file,
        read_options(args),
        response=args.response,
        response_options=read_options(args, "response_"),
        missing=args.missing,
        unseen=args.unseen,
        interval=args.interval,
        times=args.times,
        offset=args.offset,
        exposure=args.exposure,
    )
    print_notes(notes)
    if table.index.name in table.columns:
        table = table.rename_axis("sample")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The file must hold the same names whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    print(table_to_csv(table, index=table.index.name is not None), end="")
    return 0


def _times(text: str) -> list[float]:
    return list(map(number_type(NOT_NEGATIVE), comma_list(text)))


def _lam(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text

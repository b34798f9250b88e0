"""`sppcso predict`: apply a saved model to a table."""

import argparse
import io
import sys

from ..inputs._parameters import BELOW_ONE
from ._data import (
    add_per_row_arguments,
    add_reading_arguments,
    beside_target,
    files_of,
    print_notes,
)
from ._numbers import number_type
from ._saved_model import add_model_arguments, load_model, times_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "give that sample no prediction")
    add = parser.add_argument
    add(
        "--interval",
        type=number_type(BELOW_ONE, ", as 0.9 is"),
        metavar="LEVEL",
        help="add a prediction interval that covers this share of new samples, such "
        "as 0.9; the model must have been tuned",
    )
    add(
        "--times",
        type=times_list,
        default=[],
        metavar="A,B",
        help="for survival: add the chance of no event up to each of these times",
    )
    add("--median", action="store_true", help="for survival: add the median time")
    add_per_row_arguments(parser)
    add_reading_arguments(parser, "covariates or other columns")


def run(args: argparse.Namespace) -> int:
    from ..estimators._predict_file import predict_file
    from ..tables._write_table import table_to_csv

    table, notes = predict_file(
        load_model(args),
        files_of(args),
        beside_target(args),
        missing=args.missing,
        unseen=args.unseen,
        interval=args.interval,
        times=args.times,
        median=args.median,
    )
    print_notes(notes)
    if table.index.name in table.columns:
        table = table.rename_axis("sample")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The file must hold the same names whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    print(table_to_csv(table, index=table.index.name is not None), end="")
    return 0

"""The arguments of the commands that apply a saved model to a file."""

import argparse
from typing import TYPE_CHECKING

from ..inputs._parameters import NOT_NEGATIVE
from ._data import FILE_HELP, comma_list
from ._numbers import number_type

if TYPE_CHECKING:
    from ..estimators._model import Model


def add_model_arguments(parser: argparse.ArgumentParser, drop_means: str) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file from `sppcso fit --save`, or an R fit")
    add("file", metavar="FILE", help=FILE_HELP)
    add(
        "--missing",
        choices=["error", "drop", "mean"],
        help=f"at a missing value: stop, {drop_means}, or fill in the training mean "
        "(default: as the model was fitted)",
    )
    add(
        "--unseen",
        choices=["error", "average"],
        help="at a covariate's level that training lacked: stop, or predict at the "
        "average level (default: as the model was fitted)",
    )
    add(
        "--lam", type=_lam, help="for a fit made in R: a number, lambda.min, lambda.1se"
    )


def load_model(args: argparse.Namespace) -> "Model":
    from ..estimators._load import load

    if [args.model, args.file, args.response].count("-") > 1:
        raise ValueError("only one of MODEL, FILE and --response can be standard input")
    model: Model = load(args.model, args.lam)
    return model


def times_list(text: str) -> list[float]:
    return list(map(number_type(NOT_NEGATIVE), comma_list(text)))


def _lam(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text

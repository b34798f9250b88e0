"""Flags that take a number, and those that SPPCSO's settings make."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..inputs._parameters import Range
from ..inputs._settings import EXTENSIONS


def number_type(allowed: Range, advice: str = "") -> Callable[[str], Any]:
    """Return a parser for a flag's value."""

    def parse(text: str) -> Any:
        with suppress(ValueError):
            return allowed.one("", text if text in allowed.words else float(text))
        fault = f"{text!r} is not {allowed.description}{advice}"
        raise argparse.ArgumentTypeError(fault)

    return parse


def add_extension_arguments(group: Any) -> None:
    """Add --concave and its like, each of which gives True alone and else a number."""
    for name, allowed, meaning, *_ in EXTENSIONS:
        group.add_argument(
            f"--{name}",
            nargs="?",
            const=True,
            type=number_type(allowed, f"; if it is FILE, put it before --{name}"),
            metavar="NUMBER",
            help=f"{meaning}; {allowed.description}, which is tuned unless given",
        )


def extensions_of(args: argparse.Namespace) -> dict[str, Any]:
    """The values of those flags that were given."""
    values = {setting.name: vars(args)[setting.name] for setting in EXTENSIONS}
    return {name: value for name, value in values.items() if value is not None}

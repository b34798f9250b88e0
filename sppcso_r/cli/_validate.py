"""`sppcso validate`: print how far Python and plain R differ."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import Any

from .._util._terminal import aligned, printable
from ._data import add_data_arguments, add_study_arguments, read_data
from ._numbers import add_extension_arguments, extensions_of

_ABOUT_FILE = (
    *("target", "weights", "covariates", "family", "positive", "offset", "exposure"),
    *("event", "entry", "strata", "classes", "drop_sparse", "preprocess", "auto"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_arguments(parser, required=False)
    add_study_arguments(parser)
    add_extension_arguments(parser)
    parser.add_argument("--auto", action="store_true", help="check that tuning too")
    parser.add_argument(
        "--full",
        action="store_true",
        help="use the paper's whole grid, which is slower",
    )
    parser.epilog = (
        "Without FILE, it checks the eye data, the paper's two examples, and a "
        "simulated study that uses every option and every family. "
        "The exit status is 0 if all agrees, 1 if not, and 2 on an error."
    )


def run(args: argparse.Namespace) -> int:
    from ..validation._validate import TOLERANCE, builtin_data, validate

    if args.file is None:
        _refuse_flags_without_file(args)
    verdicts = []
    for title, X, y, options in builtin_data() if args.file is None else [_read(args)]:
        result = validate(X, y, full=args.full, **options)
        print(f"{title}: {'; '.join(result.notes)}")
        print(_as_text(result.checks), end="\n\n", flush=True)
        verdicts += [check.agrees for check in result.checks]

    print(f"Each figure is the largest difference, and may reach {TOLERANCE:g}:")
    print("standardized for coefficients, relative for the rest.")
    print("For supports it counts columns, and must be 0.")
    print("Python side:", _listed(result.python_versions))
    print("Plain R side:", _listed(result.r_versions))
    if all(verdicts):
        print(f"Python and plain R agree in all {len(verdicts)} checks.")
        return 0
    print("Exactly collinear columns, such as a full set of dummies, are one cause of")
    print("a difference: the Lasso then has several solutions.")
    failed = verdicts.count(False)
    print(f"Python and plain R DISAGREE in {failed} of {len(verdicts)} checks.")
    return 1


def _refuse_flags_without_file(args: argparse.Namespace) -> None:
    for flag in (*_ABOUT_FILE, *extensions_of(args)):
        if getattr(args, flag) not in (None, [], False):
            raise ValueError(f"--{flag.replace('_', '-')} needs a FILE")


def _read(args: argparse.Namespace) -> tuple[str, Any, Any, dict[str, Any]]:
    data = read_data(args)
    options = {
        "per_row": data.per_row,
        "missing": data.missing,
        "covariates": data.covariates,
        "preprocess": args.preprocess,
        "family": data.family,
        "auto": args.auto,
        **extensions_of(args),
    }
    return printable(str(args.file)), data.X, data.y, options


def _as_text(checks: Iterable[Any]) -> str:
    rows = []
    for check in checks:
        verdict = "ok" if check.agrees else "DIFFERS"
        rows.append([check.name, f"{check.difference:.2g}", verdict, check.detail])
    return textwrap.indent(aligned(rows, flush_right=[1]), "  ")


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())

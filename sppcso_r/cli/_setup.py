"""`sppcso setup`: install the missing R packages."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "packages",
        nargs="*",
        metavar="PACKAGE",
        help="default: picasso, glmnet and ncvreg",
    )
    parser.add_argument(
        "--repos",
        metavar="ADDRESS",
        help="address or folder of a CRAN mirror (default: R's own setting)",
    )
    parser.epilog = "The exit status is 0 only if every package loads afterwards."


def run(args: argparse.Namespace) -> int:
    from ..r.install._describe import PACKAGES
    from ..r.install._install import install_missing

    lines, cure = install_missing(args.packages or PACKAGES, args.repos)
    print(*lines, sep="\n", flush=True)
    if cure:
        print(f"sppcso: {cure}", file=sys.stderr)
    return 1 if cure else 0

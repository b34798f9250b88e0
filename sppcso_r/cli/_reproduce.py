"""`sppcso reproduce`: rerun the paper's studies and judge each published figure."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        metavar="STUDY",
        help="example1, example2, rat, figures, theory, beyond, signs or all",
    )
    parser.add_argument(
        "--runs",
        type=int,
        metavar="N",
        help="runs of each setting (default: 100; theory 30; beyond 20; signs 50)",
    )
    parser.add_argument(
        "--at-most",
        type=int,
        metavar="N",
        help="cut the studies that have more runs to N",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.add_argument(
        "--methods", metavar="A,B", help="only these methods, such as SPPCSO,Lasso"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the folder to write to and resume from "
        "(default: sppcso-results, or sppcso-results-quick)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="two runs a setting, to see that it works"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=int,
        default=-1,
        metavar="N",
        help="worker processes (default: one a core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster")


def run(args: argparse.Namespace) -> int:
    from ..study._reproduce import reproduce
    from ..study.run._plan import make_plan

    methods = None if args.methods is None else args.methods.split(",")
    plan = make_plan(
        args.study, args.seed, args.quick, args.runs, methods, args.at_most
    )
    folder = args.out or Path("sppcso-results" + "-quick" * args.quick)
    results, page = reproduce(plan, folder, args.jobs, args.scheduler)
    print(page.text())
    print(f"Wrote {folder / 'results.html'} and the files beside it.", file=sys.stderr)
    failed = (results.runs["failure"] != "").sum()
    if failed:
        print(f"sppcso: warning: {failed} fits failed; see runs.csv", file=sys.stderr)
    return 1 if failed else 0

"""`sppcso fit`: fit or tune one method on a table."""

import argparse
import shlex
import sys
import warnings
from typing import TYPE_CHECKING, Any

from .._util._files import check_outputs, write_atomically
from ..inputs._settings import CUTOFF, LAM, THETA
from ._data import (
    add_data_arguments,
    add_study_arguments,
    comma_list,
    print_notes,
    read_data,
)
from ._numbers import add_extension_arguments, number_type

if TYPE_CHECKING:
    from ..estimators._model import Model
    from ..evaluation._evidence import Refits
    from ..tables.dataset._dataset import Dataset

_EXAMPLES = """\
%(prog)s FILE --target COLUMN [options]

examples:
  sppcso fit spectra.csv --target fat --preprocess snv --auto --report report.html
  sppcso fit genes.csv --transpose --response patients.xlsx --target diagnosis --auto
  sppcso fit study.csv --target months --event died --auto --save model.json
"""
# Beyond this, five refits would delay a single fit too much.
_MOST_CELLS_TO_CHECK = 5_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = _EXAMPLES
    add_data_arguments(parser)
    add_study_arguments(parser)
    model = parser.add_argument_group("model")
    add = model.add_argument
    add(
        "--method",
        default="SPPCSO",
        metavar="NAME",
        help="SPPCSO (default), Lasso, AdaptiveLasso, Enet, MCP, SCAD, Mnet, SACE, "
        "GSACE, Ridge, Liu, SPPCR or PLS",
    )
    for setting, use in [
        (LAM, "giving it skips the tuning"),
        (THETA, "hold it fixed, in (0, 1] (with --lam: 0.99)"),
        (CUTOFF, "hold it fixed, at a number or gram (with --lam: 1)"),
    ]:
        parse = number_type(setting.allowed)
        add(f"--{setting.name}", type=parse, help=f"{setting.meaning}; {use}")
    add_extension_arguments(model)
    add("--no-intercept", action="store_true", help="fit through the origin")
    add("--solver", choices=["auto", "picasso", "glmnet"], help="(default auto)")
    tuning = parser.add_argument_group("tuning")
    add = tuning.add_mutually_exclusive_group().add_argument
    add("--auto", action="store_true", help="the tuning that we recommend")
    add("--paper", action="store_true", help="tune as the paper does")
    add = tuning.add_argument
    add(
        "--rule",
        choices=["min", "1se"],
        help="the lam of least error (default), or the largest within one standard "
        "error of it",
    )
    add(
        "--scoring",
        metavar="MEASURE",
        help="tune by this held-out measure: mse (default) or mae for a number; else "
        "deviance (default), auc or error_rate for two classes, mse or mae for counts, "
        "and concordance for survival",
    )
    add(
        "--max-features",
        type=int,
        metavar="K",
        help="keep a panel of at most K predictors, beside the covariates",
    )
    add("--folds", type=int, metavar="N", help="cross-validation folds (default 5)")
    add("--seed", type=int, default=0, help="seed of the folds (default 0)")
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="worker processes; -1 for one a core (default: 1; up to 5 for --report)",
    )
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as one JSON object")
    add(
        "--labels",
        metavar="COLUMN",
        help="show this column, such as gene names, beside the IDs",
    )
    add("--save", metavar="MODEL", help="save the model as JSON, or for R as .rds")
    add("--report", metavar="PAGE", help="write an HTML page that explains the result")
    add(
        "--rivals",
        type=comma_list,
        metavar="A,B",
        help="the methods that the report compares with, or none (default: Lasso, "
        "Ridge and PLS)",
    )


def run(args: argparse.Namespace) -> int:
    from ..estimators._registry import ALL_FAMILIES
    from ..evaluation._rivals import check_rivals
    from ._fit_estimator import fit_model, method_name
    from ._fit_output import as_json, as_text

    check_outputs([args.save, args.report], [args.file, args.response])
    if args.rivals is not None and not args.report:
        raise ValueError("--rivals names those of the report, so it needs --report")
    method, data = method_name(args), read_data(args)
    if args.rivals is not None:
        args.rivals = check_rivals(args.rivals, ALL_FAMILIES[data.family])
    model, in_refits = fit_model(method, args, data), None
    if args.save:
        model.save(args.save)
        print_notes([f"Saved the model to {args.save}."])
    try:
        if args.report:
            in_refits = _report(args, model, data)
        else:
            _check_against_no_model(args, model, data)
    finally:  # the fit is still wanted if the refits are interrupted
        if args.json:
            print(as_json(method, model, data), flush=True)
        else:
            print(as_text(method, model, data, in_refits), flush=True)
    return 0


def _report(args: argparse.Namespace, model: "Model", data: "Dataset") -> Any:
    """Return the share of refits that select each predictor, if that is known."""
    from ..evaluation._evidence import usual_workers
    from ..report._report import no_model_verdict, report_page, terminal_summary

    jobs = args.jobs or usual_workers(data.X.size)
    evidence = _refits(model, data, n_jobs=jobs, progress=True).evidence(args.rivals)
    command = shlex.join(["sppcso", *args.argv])
    write_atomically(args.report, report_page(evidence, data.notes, command))
    print_notes([f"Wrote the report to {args.report}."])
    said = no_model_verdict(evidence) if args.json else terminal_summary(evidence)
    _say_first(args, said)
    stability = getattr(evidence, "stability", None)
    return stability and stability.frequencies


def _check_against_no_model(
    args: argparse.Namespace, model: "Model", data: "Dataset"
) -> None:
    from ..report._report import no_model_verdict

    is_large = args.lam is not None and data.X.size > _MOST_CELLS_TO_CHECK
    if is_large or model._single is not model:
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the fit on all samples has given its own
        _say_first(args, no_model_verdict(_refits(model, data).quick_errors()))


def _say_first(args: argparse.Namespace, text: str) -> None:
    if text:
        print(text, end="\n\n", file=sys.stderr if args.json else sys.stdout)


def _refits(model: "Model", data: "Dataset", **options: Any) -> "Refits":
    from ..evaluation._evidence import Refits
    from ._fit_output import with_aliases

    model, X = with_aliases(model, data)
    return Refits(model, X, data.y, data.per_row, **options)

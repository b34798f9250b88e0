"""`sppcso evaluate`: how well a saved model predicts new samples."""

import argparse
import json
import shlex
import warnings
from typing import TYPE_CHECKING

from .._util._files import check_outputs, write_atomically
from ._data import (
    TARGETS,
    add_reading_arguments,
    add_target_arguments,
    beside_target,
    files_of,
    print_notes,
)
from ._saved_model import add_model_arguments, load_model, times_list

if TYPE_CHECKING:
    from ..evaluation.unseen._new_cohort import Evaluation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "leave out that sample")
    study = parser.add_argument_group("study (columns may be in either file)")
    add = study.add_argument
    add(
        "--target",
        help="the column that the model predicts; may be repeated",
        **TARGETS,
    )
    add("--groups", metavar="COLUMN", help="resample the samples of one value together")
    add("--weights", metavar="COLUMN", help="each sample's weight, 0 or more")
    add_target_arguments(study)
    add = parser.add_argument_group("output").add_argument
    add(
        "--times",
        type=times_list,
        metavar="A,B",
        help="for survival: give the Brier score and the AUC at these times (default: "
        "when about half the events have come)",
    )
    add("--seed", type=int, default=0, help="seed of the bootstrap (default 0)")
    add("--json", action="store_true", help="print the result as one JSON object")
    add("--report", metavar="PAGE", help="write an HTML page with pictures")
    add_reading_arguments(parser, "the target")


def run(args: argparse.Namespace) -> int:
    from ..estimators._predict_file import columns_of, for_files, used_columns
    from ..evaluation.unseen._new_cohort import evaluate_rows
    from ..report._evaluate import evaluation_page, evaluation_text
    from ..tables.dataset._new_samples import read_cohort
    from ..tables.dataset._outcome import Roles
    from ..tables.dataset._target import check_flags, with_model_family

    check_outputs([args.report], [args.model, args.file, args.response])
    saved = load_model(args)
    model = for_files(saved, args.unseen)
    family = model._family
    check_flags(family.name, vars(args), f"a model of a {family.description} target")
    if args.times and "strata" not in family.options:
        raise ValueError("--times is for a model of survival times")
    classes = list(getattr(model, "classes_", ()))
    target, *others = (
        args.target or [*map(str, getattr(model, "responses_", []))] or [None]
    )
    if others and "responses_" not in vars(model):
        raise ValueError("this model has one target, but --target names several")
    roles = Roles(
        target,
        args.groups,
        args.weights,
        beside_target(args),
        bool(classes),
        args.classes,
        others,
    )
    missing = args.missing or saved._single.missing
    data = read_cohort(files_of(args), columns_of(model), roles, missing)
    data = with_model_family(data, family.name, classes, args.positive)
    print_notes(data.notes)
    new = used_columns(model, data.X)
    found = evaluate_rows(
        model, new, data.y, data.per_row, args.times or None, args.seed
    )
    for caution in found.cautions:
        warnings.warn(caution)
    if args.report:
        command = shlex.join(["sppcso", *args.argv])
        write_atomically(args.report, evaluation_page(found, data.notes, command))
        print_notes([f"Wrote the report to {args.report}."])
    print(_as_json(found, data.target) if args.json else evaluation_text(found))
    return 0


def _as_json(found: "Evaluation", target: str) -> str:
    """A figure that is missing or infinite is null."""
    table = found.table.where(found.table.abs() < float("inf"))
    return json.dumps(
        {
            "target": target,
            "family": found.unseen.family.name,
            "n_samples": len(found.unseen.observed),
            "measures": table.astype(object)
            .where(table.notna(), None)
            .to_dict("index"),
            "cautions": list(map(str, found.cautions)),
        }
    )

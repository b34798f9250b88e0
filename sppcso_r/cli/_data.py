"""The arguments that say which data to read, shared by several commands."""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._util._terminal import printable
from ..inputs._parameters import UP_TO_ONE
from ..tables._options import ReadOptions
from ._numbers import number_type

if TYPE_CHECKING:
    from ..tables.dataset._dataset import Dataset
    from ..tables.dataset._variables import Files


def comma_list(text: str) -> list[str]:
    """Split a flag's value, such as A,B."""
    return [word.strip() for word in text.split(",") if word.strip()]


class _AppendNew(argparse.Action):
    """A value that is given twice counts once."""

    def __call__(self, _: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        known = getattr(namespace, self.dest)
        setattr(namespace, self.dest, list(dict.fromkeys([*known, value])))


_NAMES = {"metavar": "NAME", "action": "append", "default": []}
TARGETS: dict[str, Any] = {"metavar": "COLUMN", "action": _AppendNew, "default": []}
_LIST: dict[str, Any] = {
    "metavar": "A,B",
    "action": "extend",
    "type": comma_list,
    "default": [],
}
# Each flag sets the field of ReadOptions that is named first.
_READING: dict[str, tuple[str, dict[str, Any], str]] = {
    "transpose": ("transpose", {"action": "store_true"}, "each column is a sample"),
    "id": ("id_column", {"metavar": "COLUMN"}, "the column that names the rows"),
    "encoding": ("encoding", {"metavar": "NAME"}, "a code page, such as cp1251"),
    "sep": ("sep", {"metavar": "CHAR"}, "the separator: a character, tab or space"),
    "decimal": ("decimal", {"metavar": "MARK"}, "the decimal mark: . or ,"),
    "skip": ("skip", {"metavar": "N", "type": int}, "the lines above the header"),
    "sheet": ("sheet", {"metavar": "NAME"}, "a workbook's sheet, or its number"),
    "object": ("r_object", {"metavar": "NAME"}, "the object in an .rda file or list"),
    "no-header": ("no_header", {"action": "store_true"}, "columns go by number"),
    "na-values": ("na_values", _LIST, "more codes for a missing value, such as -999"),
    "columns": (
        "columns",
        _NAMES,
        "use only these predictors, or samples: names, a range such as 900:1700, or a "
        "pattern such as 'LFQ *'; may be repeated",
    ),
    "drop": ("drop", _NAMES, "leave out columns or samples, named in the same ways"),
    "keep": ("keep", _NAMES, "bring back one that was left out; may be repeated"),
}
FILE_HELP = "CSV or other text, .xlsx, .rds, .rda, Parquet or .h5ad; - for stdin"


def add_data_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """Add FILE, which may be optional, and the flags for reading it."""
    optional: dict[str, Any] = {} if required else {"nargs": "?"}
    parser.add_argument("file", metavar="FILE", help=FILE_HELP, **optional)
    data = parser.add_argument_group("data")
    data.add_argument(
        "--target",
        help="the column to predict; repeat it for several measurements",
        **TARGETS,
    )
    data.add_argument(
        "--missing",
        choices=["error", "drop", "mean"],
        default="error",
        help="stop at a missing value (default), drop its sample, or fill in the "
        "column's mean, learnt inside each fold",
    )
    data.add_argument(
        "--groups",
        metavar="COLUMN",
        help="keep samples with the same value here in the same fold",
    )
    data.add_argument(
        "--drop-sparse",
        nargs="?",
        const=0.5,
        type=number_type(UP_TO_ONE),
        metavar="SHARE",
        help="keep only the predictors that are neither zero nor missing in this share "
        "of the samples (default 0.5)",
    )
    data.add_argument(
        "--preprocess",
        help="prepare each sample by these steps, which run in the order given: log, "
        "cpm, clr, snv, derivative or derivative2; a saved model prepares new samples "
        "too",
        **_LIST,
    )
    add_reading_arguments(parser, "the target")


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags for weights, covariates and the kind of target."""
    study = parser.add_argument_group("study (columns may be in either file)")
    add = study.add_argument
    add("--weights", metavar="COLUMN", help="each sample's weight, 0 or more")
    add(
        "--covariates",
        help="columns to adjust for, such as age and batch: always in the model, never "
        "shrunk or selected; they may be text",
        **_LIST,
    )
    add(
        "--family",
        choices=["gaussian", "binomial", "multinomial", "poisson", "cox"],
        help="the kind of target (default: gaussian, and classes for text)",
    )
    add_target_arguments(study)


def add_target_arguments(group: Any) -> None:
    """Add the flags that complete a target of times, counts or classes."""
    add = group.add_argument
    add(
        "--event",
        metavar="COLUMN",
        help="the status that makes the target a survival time",
    )
    add(
        "--entry",
        metavar="COLUMN",
        help="for survival: when a sample came to be at risk",
    )
    add_per_row_arguments(group)
    add("--classes", help="use only the samples of these classes", **_LIST)
    add(
        "--positive",
        metavar="VALUE",
        help="the class that is the case, against all others (default: the second in "
        "sorted order); or the status that is an event",
    )


def add_per_row_arguments(group: Any) -> None:
    """Add the flags for what a prediction may need beside the predictors."""
    group.add_argument(
        "--strata",
        metavar="COLUMN",
        help="for survival: a baseline hazard for each value",
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--exposure", metavar="COLUMN", help="for counts: the time or size at risk")
    add("--offset", metavar="COLUMN", help="for counts: the logarithm of the exposure")


def add_reading_arguments(parser: argparse.ArgumentParser, second_holds: str) -> None:
    """Add --response, and the flags that settle what each file leaves open."""
    group = parser.add_argument_group("layout (found from the file unless given)")
    group.add_argument(
        "--response",
        metavar="FILE",
        help=f"a second file that holds {second_holds}, matched by sample name; "
        "--response-id, --response-sheet and so on say how to read it",
    )
    group.add_argument(
        "--by-row",
        action="store_true",
        help="pair the samples of the two files by their order, not by name",
    )
    for flag, (field, settings, purpose) in _READING.items():
        group.add_argument(f"--{flag}", dest=field, help=purpose, **settings)
        group.add_argument(
            f"--response-{flag}",
            dest=f"response_{field}",
            help=argparse.SUPPRESS,
            **settings,
        )


def read_options(args: argparse.Namespace, prefix: str = "") -> ReadOptions:
    """Collect the flags of `add_reading_arguments`."""
    fields = [field for field, _, _ in _READING.values()]
    options = ReadOptions(**{field: getattr(args, prefix + field) for field in fields})
    if prefix:
        return options
    return replace(options, by_row=args.by_row, labels=getattr(args, "labels", None))


def files_of(args: argparse.Namespace) -> "Files":
    from ..tables.dataset._variables import Files

    second = read_options(args, "response_")
    return Files(args.file, read_options(args), args.response, second)


def beside_target(args: argparse.Namespace) -> dict[str, str]:
    """The columns that were named to complete the target, by their flag."""
    flags = "offset", "exposure", "event", "entry", "strata"
    return {flag: vars(args)[flag] for flag in flags if vars(args).get(flag)}


def read_data(args: argparse.Namespace) -> "Dataset":
    """Read the data that the arguments name, and tell standard error how.

    A binary target comes as a categorical, whose second level is the case.
    """
    from ..inputs._preprocess import check_steps
    from ..tables.dataset import _advice as advice
    from ..tables.dataset._dataset import read_dataset
    from ..tables.dataset._target import chosen_family, with_family

    family, steps = chosen_family(args.family, vars(args)), check_steps(args.preprocess)
    data = read_dataset(
        args.file,
        next(iter(args.target), None),
        read_options(args),
        response=args.response,
        response_options=read_options(args, "response_"),
        missing=args.missing,
        groups=args.groups,
        weights=args.weights,
        covariates=args.covariates,
        allow_labels=family in (None, "binomial", "multinomial"),
        more_targets=args.target[1:],
        beside=beside_target(args),
        classes=args.classes,
        least_share=args.drop_sparse,
    )
    data = with_family(data, family, args.positive)
    measured = data.X.iloc[:, : data.X.shape[1] - len(data.covariates)]
    data.notes.extend([] if args.columns else advice.side_columns(measured))
    data.notes.extend([] if steps else advice.raw_values(measured))
    data.notes.extend(advice.partial_totals(data.share_left_out, steps))
    data.notes.extend(
        [] if args.target[1:] else advice.other_endpoints(measured, data.y)
    )
    print_notes(data.notes)
    return data


def print_notes(notes: Iterable[str]) -> None:
    """Print sentences to standard error."""
    for note in notes:
        print(printable(note), file=sys.stderr)

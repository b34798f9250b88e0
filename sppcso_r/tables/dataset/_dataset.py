"""From tables to the predictors, response and other variables of one fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util._files import FilePath
from ..._util._per_row import PerRow
from .._names import counted, folded, listed, quoted, repeated
from .._options import ReadOptions
from .._suspects import checked_numbers
from ..formats._source import memory_for
from ._outcome import Roles, read_outcome
from ._predictors import predictors, share_left_out
from ._survival import survival_caution
from ._variables import Files, Variable, all_notes, find_variable


@dataclass(frozen=True)
class Dataset:
    """What a command fits, with plain sentences on how it was read."""

    # The predictors, and then the covariates, which may be text.
    X: pd.DataFrame
    y: Any  # a Series; for survival, a DataFrame that ends with time and event
    groups: pd.Series | None
    weights: pd.Series | None
    covariates: list[str]
    notes: list[str]
    # What the estimators should do about NaN in X.
    missing: Literal["error", "mean"]
    family: str = "gaussian"
    # The columns that belong to the target, by their role: an event, or an offset.
    beside: dict[str, Any] = field(default_factory=dict)
    # A second name for some predictors, such as a gene's symbol.
    aliases: dict[str, str] = field(default_factory=dict)
    # Of all counts in the file, the share that --columns left out.
    share_left_out: float = 0.0

    @property
    def per_row(self) -> PerRow:
        return PerRow(self.weights, self.groups, **self.beside)

    @property
    def target(self) -> str:
        names = list(map(str, pd.DataFrame(self.y).columns))
        return names[-2] if self.family == "cox" else ", ".join(names)


def read_dataset(
    path: FilePath,
    target: str | None,
    options: ReadOptions = ReadOptions(),
    *,
    response: FilePath | None = None,
    response_options: ReadOptions = ReadOptions(),
    missing: str = "error",
    covariates: Sequence[str] = (),
    least_share: float | None = None,
    **roles: Any,
) -> Dataset:
    """Read the predictors from `path`, and the target from there or `response`.

    Covariates may be in either file, as may the other `Roles`. Only the predictors that
    are present in `least_share` of the samples are read.
    """
    named = Roles(target, **roles)
    asked = (*named.names, *covariates)
    files = Files(path, options, response, response_options)
    outcome = read_outcome(files, named, missing, variables=asked)
    (table, *_), gaps = outcome.tables, outcome.gaps
    adjusting = [find_variable(outcome.tables, name) for name in covariates]
    outcome.refuse_repeats(adjusting)
    adjusted = {
        variable.name: gaps.checked(variable, variable.labels())
        if variable.is_text
        else gaps.checked(variable, variable.numbers(), may_fill=True)
        for variable in adjusting
    }
    for variable in adjusting:
        check = _note_respelt_levels if variable.is_text else _note_numbered_levels
        check(variable, adjusted[variable.name])
        variable.table.aside.add(variable.column)

    has_parts = outcome.parts.keys() - {"groups", "weights"}
    caution = None if has_parts else survival_caution(outcome.target)
    with memory_for(table.source, table.values.size):
        try:
            outcomes = filter(None, [*outcome.targets, outcome.parts.get("event")])
            columns = predictors(table, list(outcomes), least_share)
        except ValueError as error:  # the status may be the column of text
            raise ValueError(". ".join(filter(None, [str(error), caution]))) from None
        X = checked_numbers(table, columns, "--drop leaves out a column or a sample.")
        gaps.add(table, columns, np.isnan(X), may_fill=True)
        kept = gaps.complete_rows(table)
        X = X if kept.all() else X[kept]
    beside = outcome.columns(kept)
    y = beside.pop("target")
    frame = pd.DataFrame(X, y.index, list(map(table.name, columns)), copy=False)
    for name, values in adjusted.items():
        frame[name] = values[kept]
    summary = (
        f"Read {counted(len(X), 'sample')} and {counted(len(columns), 'predictor')} "
        f"from {table.source}; {outcome.named}."
    )
    return Dataset(
        frame,
        y,
        beside.pop("groups", None),
        beside.pop("weights", None),
        list(adjusted),
        [summary, *all_notes(outcome.tables), *filter(None, [caution])],
        "mean" if missing == "mean" else "error",
        aliases={table.name(at): table.aliases[at] for at in columns if table.aliases},
        share_left_out=share_left_out(table, columns, asked),
        beside=beside,
    )


def _note_respelt_levels(covariate: Variable, values: NDArray[Any]) -> None:
    levels = sorted(set(values) - {None})
    twice = repeated(map(folded, levels))
    if alike := [level for level in levels if folded(level) in twice]:
        covariate.table.note(
            f"The covariate {quoted(covariate.name)} has the levels {listed(alike)}, "
            "which count as different. If they are the same, spell them alike."
        )


def _note_numbered_levels(covariate: Variable, values: NDArray[Any]) -> None:
    """Batches 1, 2 and 3 cannot be told from a count of 1, 2 or 3."""
    found = np.unique(values[~np.isnan(values)]).tolist()
    if 2 < len(found) <= 20 and found[0] in (0, 1) and (np.diff(found) == 1).all():
        covariate.table.note(
            f"The covariate {quoted(covariate.name)} holds numbers, so it gets one "
            "slope. If they are labels, write them as text, such as B1 and B2."
        )

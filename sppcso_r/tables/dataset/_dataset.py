"""From tables to the predictors, response and other variables of one fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util._files import FilePath
from ..._util._per_row import PerRow
from ..._util._types import Floats, Mask
from .._names import counted, folded, listed, positions, quoted, repeated
from .._numbers import is_missing
from .._options import ReadOptions
from .._suspects import checked_numbers
from .._table import Table
from ..formats._source import memory_for
from ._predictors import predictors, share_left_out
from ._survival import completed_times, is_spelling, survival_caution
from ._variables import Variable, all_notes, find_variable, read_files


_READERS: dict[str, Callable[[Variable], NDArray[Any]]] = {
    "event": Variable.labels,
    "offset": Variable.numbers,
    "exposure": Variable.exposures,
}


@dataclass(frozen=True)
class Dataset:
    """What a command fits, with plain sentences on how it was read."""

    # The predictors, and then the covariates, which may be text.
    X: pd.DataFrame
    y: Any  # a Series; for survival, a DataFrame of the time and the event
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
        return str(pd.DataFrame(self.y).columns[0])


def read_dataset(
    path: FilePath,
    target: str | None,
    options: ReadOptions = ReadOptions(),
    *,
    response: FilePath | None = None,
    response_options: ReadOptions = ReadOptions(),
    missing: str = "error",
    groups: str | None = None,
    weights: str | None = None,
    covariates: Sequence[str] = (),
    allow_labels: bool = False,
    beside: Mapping[str, str | None] = {},
    classes: Sequence[str] = (),
    least_share: float | None = None,
) -> Dataset:
    """Read the predictors from `path`, and the target from there or `response`.

    Groups, weights and covariates may be in either file. With `allow_labels`, a
    target of text is returned as text. `beside` names the columns that belong to the
    target, such as its offset, by their role. Only the samples of `classes` are read,
    and only the predictors that are present in `least_share` of those.
    """
    if response is None and target is None:
        raise ValueError("name the column to predict with --target")
    wanted = () if target is None else (target,)
    asked = (*wanted, *filter(None, [groups, weights, *beside.values()]), *covariates)
    tables = read_files(
        path,
        replace(options, wanted=wanted if response is None else (), variables=asked),
        response,
        replace(response_options, wanted=wanted, variables=asked),
        may_drop=missing != "error",
    )
    outcome = _target(tables, target, allow_labels)
    if classes:
        rows = _rows_of(classes, outcome)
        tables = [table.take(rows) for table in tables]
        outcome = Variable(tables[-1], outcome.column)
    table, gaps = tables[0], _Gaps(missing, len(tables[0].values))
    parts = {role: find_variable(tables, name) for role, name in beside.items() if name}
    y = _target_values(outcome, allow_labels)
    if "event" in parts:
        y = completed_times(outcome, parts["event"], y)
    gaps.checked(outcome, y)
    grouping, weighting = (
        None if name is None else find_variable(tables, name)
        for name in (groups, weights)
    )
    labels = grouping and gaps.checked(grouping, _group_labels(grouping))
    shares = weighting and gaps.checked(weighting, _weights(weighting))
    adjusting = [find_variable(tables, name) for name in covariates]
    if twice := repeated(v.name for v in [outcome, *parts.values(), *adjusting]):
        raise ValueError(f"{listed(twice)} is named twice as target or covariate")
    per_row = {
        role: gaps.checked(part, _READERS[role](part)) for role, part in parts.items()
    }
    adjusted = {
        variable.name: gaps.checked(variable, variable.labels())
        if variable.is_text
        else gaps.checked(variable, variable.numbers(), may_fill=True)
        for variable in adjusting
    }
    for variable in adjusting:
        check = _note_respelt_levels if variable.is_text else _note_numbered_levels
        check(variable, adjusted[variable.name])
    for variable in filter(None, [grouping, weighting, *parts.values(), *adjusting]):
        variable.table.aside.add(variable.column)

    caution = None if parts else survival_caution(outcome)
    with memory_for(table.source, table.values.size):
        try:
            outcomes = filter(None, [outcome, parts.get("event")])
            columns = predictors(table, list(outcomes), least_share)
        except ValueError as error:  # the status may be the column of text
            raise ValueError(". ".join(filter(None, [str(error), caution]))) from None
        X = checked_numbers(table, columns, "--drop leaves out a column or a sample.")
        gaps.add(table, columns, np.isnan(X), may_fill=True)
        kept = gaps.complete_rows(table)
        X = X if kept.all() else X[kept]
    # Without names, a sample goes by its row in the file.
    index = (
        table.index() if table.samples else pd.Index(table.row_numbers, name="row")
    )[kept]
    frame = pd.DataFrame(X, index, list(map(table.name, columns)), copy=False)
    for name, values in adjusted.items():
        frame[name] = values[kept]
    summary = (
        f"Read {counted(len(X), 'sample')} and {counted(len(columns), 'predictor')} "
        f"from {table.source}; the target is {quoted(outcome.name)}."
    )
    return Dataset(
        frame,
        pd.Series(y[kept], index, name=outcome.name),
        None if labels is None else pd.Series(labels[kept], index, name=groups),
        None if shares is None else pd.Series(shares[kept], index, name=weights),
        list(adjusted),
        [summary, *all_notes(tables), *filter(None, [caution])],
        "mean" if missing == "mean" else "error",
        aliases={table.name(at): table.aliases[at] for at in columns if table.aliases},
        share_left_out=share_left_out(table, columns, asked),
        beside={
            r: pd.Series(v[kept], index, name=parts[r].name) for r, v in per_row.items()
        },
    )


def _target(tables: list[Table], name: str | None, allow_labels: bool) -> Variable:
    """Find the named column, or the only one that will do, and set it aside."""
    table, holder = tables[0], tables[-1]
    if name is None:
        columns = holder.data_columns()
        numeric = [at for at in columns if not holder.is_text(at)]
        columns = columns if allow_labels and not numeric else numeric
        if len(columns) != 1:
            raise ValueError(
                f"name the column of {holder.source} to predict with --target. "
                f"There are: {listed(filter(None, holder.names))}"
            )
    column = columns[0] if name is None else holder.find(name)
    name = holder.names[column]
    if column == holder.id_column:
        raise ValueError(f"{quoted(name)} cannot be both the target and the names")
    holder.aside.add(column)
    copies = {at for at, other in enumerate(table.names) if name and other == name}
    if copies - table.aside:
        table.note(f"Other columns called {quoted(name)} are not used as predictors.")
    table.aside |= copies
    return Variable(holder, column)


def _target_values(target: Variable, allow_labels: bool) -> NDArray[Any]:
    if not (allow_labels and target.is_text):
        return target.numbers("The target must be a number.")
    return target.labels()


def _rows_of(classes: Sequence[str], target: Variable) -> list[int]:
    labels = target.labels()
    known = list(dict.fromkeys(label for label in labels if label is not None))
    wanted = set()
    for name in classes:
        found = [known[at] for at in positions(name, known)]
        if not (found := found or [v for v in known if is_spelling(name, v)]):
            raise ValueError(
                f"--classes names {quoted(name)}, but {quoted(target.name)} holds "
                f"{listed(known) or 'nothing'}"
            )
        wanted.update(found)
    rows = [row for row, label in enumerate(labels) if label in wanted]
    if count := len(labels) - len(rows):
        others = listed(
            label or "" for label in dict.fromkeys(labels) if label not in wanted
        )
        target.table.note(
            f"Left out {counted(count, 'sample')} of other classes: {others}."
        )
    return rows


def _group_labels(groups: Variable) -> NDArray[Any]:
    labels = groups.labels()
    labels[[is_missing(label or "") for label in labels]] = None
    return labels


def _weights(weights: Variable) -> Floats:
    values = weights.numbers("A weight must be a number.")
    if (values < 0).any():
        where = weights.table.where(int(np.argmax(values < 0)), weights.column)
        raise weights.table.fault(f"the weight in {where} is negative")
    return values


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


class _Gaps:
    """Refuses missing values, or collects the rows to drop for them."""

    def __init__(self, missing: str, samples: int) -> None:
        self.missing = missing
        self.dropped = np.zeros(samples, dtype=bool)
        self.filled = np.zeros(samples, dtype=int)

    def checked(
        self, variable: Variable, values: NDArray[Any], may_fill: bool = False
    ) -> NDArray[Any]:
        self.add(variable.table, [variable.column], pd.isna(values)[:, None], may_fill)
        return values

    def add(
        self, table: Table, columns: list[int], holes: Mask, may_fill: bool
    ) -> None:
        if self.missing == "error" and holes.any():
            row, at = divmod(int(holes.argmax()), len(columns))
            others = np.count_nonzero(holes) - 1
            cures = ", --missing mean to fill them in, or --drop to leave out a column"
            raise ValueError(
                f"{table.source}: missing value in {table.where(row, columns[at])}"
                + f", and {others:,} more" * bool(others)
                + ". Use --missing drop to leave out such samples"
                + cures * may_fill
                + table.options.with_own_flags(f". {table.missing_codes}").rstrip()
            )
        if may_fill and self.missing == "mean":
            self.filled += holes.sum(axis=1)
        else:
            self.dropped |= holes.any(axis=1)

    def complete_rows(self, table: Table) -> Mask:
        if self.dropped.all():
            raise table.fault(
                "every sample has a missing value. Use --missing mean to fill in "
                "predictors, or --drop to leave out a column"
            )
        if names := list(map(table.sample, np.flatnonzero(self.dropped).tolist())):
            table.note(
                f"Left out {counted(len(names), 'sample')} with missing values: "
                f"{listed(names, 20)}."
            )
        if filled := int(self.filled[~self.dropped].sum()):
            table.note(
                f"Filling {counted(filled, 'missing value')} with column means, learnt "
                "from the training rows of each fit."
            )
        return ~self.dropped

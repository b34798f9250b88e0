"""Read the columns that a saved model needs, and no others."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._util._types import Mask
from .._names import clean, counted, folded, listed, quoted, suggestion
from .._numbers import to_number
from .._suspects import checked_numbers
from .._table import Table
from ..formats._source import memory_for
from ._dataset import Dataset
from ._outcome import READERS, Roles, read_outcome
from ._variables import Files, Variable, all_notes, find_variable

_WHOLE_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,5})(\.0)?")  # 1.10 may not be 1.1


class ModelColumns(NamedTuple):
    """A model's columns, of which some are `needed`. They may be in either file.

    Without `labels`, they go by position. Those in `levels` hold text.
    """

    labels: Sequence[Any]
    needed: Mask
    levels: Mapping[int, Collection[str]]
    allow_unseen: bool

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(clean(_name(label)) for label in self.labels)

    @property
    def text_names(self) -> tuple[str, ...]:
        return tuple(self.names[at] for at in self.levels if self.labels)

    def read(self, tables: list[Table]) -> tuple[pd.DataFrame, list[Variable]]:
        """Their values, in which missing ones stay missing, and where each is."""
        table, selected = tables[0], np.flatnonzero(self.needed).tolist()
        names = list(map(_name, self.labels))
        numbers = {name: float(name) for name in names if _WHOLE_NUMBER.fullmatch(name)}
        numbers |= {_name(x): float(x) for x in self.labels if isinstance(x, Real)}
        if _goes_by_position(table, self.names):
            found = _by_position(table, len(self.needed), selected)
        else:
            found = _by_name(tables, self.names, numbers, selected)
        is_text = np.isin(selected, list(self.levels))
        with memory_for(table.source, table.values.size):
            X = _values(tables, found, is_text)
        for at in np.flatnonzero(is_text):
            X[at] = _known_levels(
                found[at], self.levels[selected[at]], self.allow_unseen
            )
        return X, found


def read_new_samples(
    files: Files, columns: ModelColumns, missing: str, beside: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.Index, list[str]]:
    """Return the model's needed columns, the rows' names, and notes.

    The columns `beside` come last, under the name of their role, and have no mean to
    fill in. The names are for messages: the samples' own, or their places in the file.
    """
    variables = (*columns.text_names, *beside.values())
    tables = files.read(columns.names, columns.names, variables, missing != "error")
    others = {role: find_variable(tables, name) for role, name in beside.items()}
    for other in others.values():
        other.table.aside.add(other.column)
    (X, found), table = columns.read(tables), tables[0]
    has_no_mean = [dtype != float for dtype in X.dtypes] + [True] * len(others)
    for role, other in others.items():
        X[role] = READERS[role](other)
    holes = X.isna().to_numpy(dtype=bool)
    refused = holes & {"error": True, "mean": has_no_mean, "drop": False}[missing]
    if refused.any():
        row, at = np.argwhere(refused)[0]
        holder, column = [*found, *others.values()][at]
        raise holder.fault(
            f"missing value in {holder.where(row, column)}. Use "
            + "--missing mean to fill in training means, or " * (not has_no_mean[at])
            + "--missing drop to give such samples no prediction"
            + f". {holder.missing_codes}".rstrip()
        )
    if holes.any() and missing == "drop":
        lacking = counted(int(holes.any(axis=1).sum()), "sample")
        table.note(f"No prediction for {lacking} with missing values.")
    elif holes.any():
        filled = counted(int(holes.sum()), "missing value")
        table.note(f"Filled {filled} with the training means.")
    row_names = X.index if table.samples else pd.Index(table.row_numbers)
    return X, row_names, all_notes(tables)


def read_cohort(
    files: Files, columns: ModelColumns, roles: Roles, missing: str
) -> Dataset:
    """The model's needed columns, with the target read as for a fit."""
    variables = (*columns.text_names, *roles.names)
    outcome = read_outcome(files, roles, missing, columns.names, variables)
    (X, found), gaps = columns.read(outcome.tables), outcome.gaps
    for variable, (_, values) in zip(found, X.items()):
        if values.hasnans:
            gaps.checked(variable, values.to_numpy(), may_fill=values.dtype == float)
    beside = outcome.columns(kept := gaps.complete_rows(table := outcome.tables[0]))
    y = beside.pop("target")
    summary = f"Read {counted(len(y), 'sample')} from {table.source}; {outcome.named}."
    return Dataset(
        X[kept].set_axis(y.index),
        y,
        beside.pop("groups", None),
        beside.pop("weights", None),
        [],
        [summary, *all_notes(outcome.tables)],
        "mean",
        beside=beside,
    )


def _name(label: Any) -> str:
    """The label 1100.0 is most often written 1100."""
    return str(label).removesuffix(".0") if isinstance(label, Real) else str(label)


def _values(tables: list[Table], found: list[Variable], is_text: Mask) -> pd.DataFrame:
    numbers = np.full((len(tables[0].values), len(found)), np.nan)
    for table in tables:
        here = [at for at, one in enumerate(found) if one.table is table]
        here = [at for at in here if not is_text[at]]
        numbers[:, here] = checked_numbers(table, [found[at].column for at in here])
    return pd.DataFrame(numbers, tables[0].index())


def _known_levels(
    covariate: Variable, levels: Collection[str], allow_unseen: bool
) -> Any:
    """Return the column in the model's spelling, in which batch 2.0 is "2"."""
    known = {f"{level}.0": [level] for level in levels if level.lstrip("-").isdigit()}
    for spelling in map(clean, levels):
        known[spelling] = [level for level in levels if clean(level) == spelling]
    table, cells = covariate.table, covariate.labels()
    for row, cell in enumerate(cells):
        if cell is None or len(found := known.get(cell, [])) == 1:
            continue
        holds = f"{table.where(row, covariate.column)} holds {quoted(cell)}"
        if found:
            raise table.fault(
                f"{holds}, which could be any of the model's levels {listed(found)}: a "
                "file's cells are read without outer spaces. Predict in Python, or "
                "refit with the levels renamed"
            )
        if not allow_unseen:
            raise table.fault(
                f"{holds}, a level that training never saw. It saw {listed(levels)}. "
                "--unseen average predicts it at the average level"
            )
    if unseen := sorted(set(cells) - {None, *known}):
        table.note(f"Predicted at the average level: {listed(unseen)}.")
    return np.array([known.get(cell, [cell])[0] for cell in cells], dtype=object)


def _goes_by_position(table: Table, names: tuple[str, ...]) -> bool:
    """Without a header, the target's absence shifts the numbers of later columns."""
    if not table.options.no_header or table.transposed:
        return not names
    is_whole = set(names) <= set(table.names) and len(table.data_columns()) > len(names)
    if names and is_whole:
        table.note(
            "The columns were taken to be numbered as when the model was fitted."
        )
    return not (names and is_whole)


def _by_name(
    tables: list[Table],
    names: tuple[str, ...],
    numbers: dict[str, float],
    selected: list[int],
) -> list[Variable]:
    """The names in `numbers` match any spelling of their number."""
    own, needed = set(names), [names[at] for at in selected]
    exact, loose = zip(*(_columns_by_name(table, own) for table in tables))
    by_number = [_columns_by_number(table, own) for table in tables if numbers]

    def candidates(name: str) -> list[Variable]:
        tried = [*(one[name] for one in exact), *(one[folded(name)] for one in loose)]
        tried += [one[numbers[name]] for one in by_number if name in numbers]
        return next((columns for columns in tried if columns), [])

    found = list(map(candidates, needed))
    if absent := [name for name, columns in zip(needed, found) if not columns]:
        raise _lacking(tables, absent, own)
    for name, (first, *others) in zip(needed, found):
        if others:
            places = [one.table.column_place(one.column) for one in (first, others[0])]
            raise first.table.fault(
                f"the name {quoted(name)} is repeated, in {' and '.join(places)}, but "
                "the model has one such column. Remove or rename the others"
            )
    respelt = [name for name, (one,) in zip(needed, found) if one.name != name]
    if len({(id(one.table), one.column) for (one,) in found}) < len(needed):
        raise tables[0].fault(
            f"it has {listed(respelt)} only in other letter cases, which do not tell "
            "the columns apart. Spell them as the model does"
        )
    if respelt := [name for name in respelt if name not in numbers]:
        tables[0].note(f"Matched in another letter case: {listed(respelt)}.")
    return [one for (one,) in found]


def _columns_by_name(
    table: Table, own: set[str]
) -> tuple[dict[str, list[Variable]], dict[str, list[Variable]]]:
    exact, loose = defaultdict(list), defaultdict(list)
    for column, written in enumerate(table.names):
        for name in {written, table.name(column)}:
            exact[name].append(Variable(table, column))
            # CAT cannot stand in for Cat if the model knows both.
            if name not in own:
                loose[folded(name)].append(Variable(table, column))
    return exact, loose


def _columns_by_number(table: Table, own: set[str]) -> dict[float, list[Variable]]:
    columns = defaultdict(list)
    for column, name in enumerate(table.names):
        if name not in own:
            number = to_number(name.replace(",", "."), ".")
            columns[number].append(Variable(table, column))
    return columns


def _lacking(tables: list[Table], absent: list[str], own: set[str]) -> ValueError:
    table = tables[0]
    names = [name for holder in tables for name in holder.names]
    advice = suggestion(absent[0], [name for name in names if name not in own] or names)
    if len(tables) == 1:
        advice += " Columns in a second file can be added with --response."
    if set(absent) & set(table.samples or ()):
        switch = "leave out" if table.transposed else "add"
        advice = f"Samples have such names: {switch} --transpose."
    return ValueError(
        f"{table.source} lacks {counted(len(absent), 'column')} that the model needs: "
        f"{listed(absent)}. {advice}"
    )


def _by_position(table: Table, count: int, selected: list[int]) -> list[Variable]:
    columns = table.data_columns()
    if len(columns) != count:
        raise ValueError(
            f"the model or the file has no column names, so {table.source} must have "
            f"exactly its {count:,} columns, in order; it has {len(columns):,}"
            + ". --drop leaves one out" * (len(columns) > count)
        )
    table.note("There are no column names to match, so the columns' order was used.")
    return [Variable(table, columns[at]) for at in selected]

"""Read the target, and what else comes with each sample beside its predictors."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util._types import Floats, Mask
from .._names import counted, listed, positions, quoted, repeated
from .._numbers import is_missing
from .._table import Table
from ._gaps import Gaps
from ._survival import completed_times, is_spelling
from ._variables import Files, Variable, find_variable


class Roles(NamedTuple):
    """The columns that the user has named. They may be in either file.

    `beside` has those that complete the target, such as its offset, by role. With
    `allow_labels`, a target of text stays text. Only the samples of `classes` are read.
    """

    target: str | None
    groups: str | None = None
    weights: str | None = None
    beside: Mapping[str, str | None] = {}
    allow_labels: bool = False
    classes: Sequence[str] = ()
    more_targets: Sequence[str] = ()

    @property
    def names(self) -> tuple[str, ...]:
        named = self.target, self.groups, self.weights, *self.beside.values()
        return (*(name for name in named if name is not None), *self.more_targets)


class Outcome:
    """Those columns, set aside in `tables`, which keep the samples that are read."""

    def __init__(self, tables: list[Table], roles: Roles, missing: str) -> None:
        self.target = target = _target(tables, roles.target, roles.allow_labels)
        if roles.classes:
            rows = _rows_of(roles.classes, target)
            tables = [table.take(rows) for table in tables]
            self.target = target = Variable(tables[-1], target.column)
        self.tables, self.gaps = tables, Gaps(missing, len(tables[0].values))
        named = {"groups": roles.groups, "weights": roles.weights, **roles.beside}
        self.parts = {
            r: find_variable(tables, n) for r, n in named.items() if n is not None
        }
        self.targets = [
            target,
            *(_target(tables, n, False) for n in roles.more_targets),
        ]
        y = _target_values(target, roles.allow_labels and not roles.more_targets)
        if "event" in self.parts:
            y = completed_times(target, self.parts["event"], y)
        if roles.more_targets:
            self._values = {"target": self._several_targets()}
        else:
            self._values = {"target": self.gaps.checked(target, y)}
        self.refuse_repeats([])
        for role, part in self.parts.items():
            self._values[role] = self.gaps.checked(part, READERS[role](part))
            part.table.aside.add(part.column)
        if "entry" in self.parts:
            _refuse_late_entries(self.parts["entry"], self._values["entry"], y)

    def _several_targets(self) -> Floats:
        """A sample is missing only if it has none of them."""
        y = np.column_stack([_target_values(one, False) for one in self.targets])
        is_empty = np.isnan(y).all(axis=1)
        self.gaps.checked(self.target, np.where(is_empty, np.nan, 0.0))
        for one, count in zip(
            self.targets, np.isnan(y[~is_empty]).sum(axis=0).tolist()
        ):
            if count:
                one.table.note(
                    f"{quoted(one.name)} is missing in {counted(count, 'sample')}, "
                    "which still count for the other targets."
                )
        return y

    def refuse_repeats(self, covariates: Sequence[Variable]) -> None:
        own = [v for role, v in self.parts.items() if role not in ("groups", "weights")]
        if twice := repeated(v.name for v in [*self.targets, *own, *covariates]):
            raise ValueError(f"{listed(twice)} is named twice as target or covariate")

    def columns(self, kept: Mask) -> dict[str, pd.Series]:
        """By their role. Without names, a sample goes by its row in the file."""
        table, parts = self.tables[0], {"target": self.target, **self.parts}
        index = (
            table.index() if table.samples else pd.Index(table.row_numbers, name="row")
        )
        names = [one.name for one in self.targets]
        return {
            role: pd.Series(values[kept], index[kept], name=parts[role].name)
            if values.ndim == 1
            else pd.DataFrame(values[kept], index[kept], names)
            for role, values in self._values.items()
        }

    @property
    def named(self) -> str:
        """Ends a sentence on what was read."""
        names = listed(one.name for one in self.targets)
        return (
            f"the targets are {names}" if self.targets[1:] else f"the target is {names}"
        )


def read_outcome(
    files: Files,
    roles: Roles,
    missing: str,
    wanted: tuple[str, ...] = (),
    variables: tuple[str, ...] = (),
) -> Outcome:
    """The other arguments name more columns to expect, as in `ReadOptions`."""
    if files.response is None and roles.target is None:
        raise ValueError("name the column to predict with --target")
    target = () if roles.target is None else (roles.target, *roles.more_targets)
    first = target * (files.response is None) + wanted
    tables = files.read(first, target + wanted, variables, may_drop=missing != "error")
    return Outcome(tables, roles, missing)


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


def _refuse_late_entries(entry: Variable, entries: Floats, times: Floats) -> None:
    for row in np.flatnonzero(entries >= times)[:1].tolist():
        raise entry.table.fault(
            f"the entry in {entry.table.where(row, entry.column)} is {entries[row]:g}, "
            f"which is not before that sample's time, {times[row]:g}. Both must count "
            "from the same origin, in the same unit. Remove a sample without follow-up"
        )


READERS: dict[str, Callable[[Variable], NDArray[Any]]] = {
    "groups": _group_labels,
    "weights": _weights,
    "event": Variable.labels,
    "entry": lambda entry: entry.numbers("An entry time must be a number."),
    "strata": Variable.levels,
    "offset": Variable.numbers,
    "exposure": Variable.exposures,
}

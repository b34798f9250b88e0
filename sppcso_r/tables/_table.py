"""A table as it was read, which can still say where each fault is."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._util._types import Floats, Mask
from ._names import clean, counted, folded, listed, positions, quoted, suggestion
from ._numbers import Formula, columns_with_numbers, is_number, resembles_number
from ._options import ReadOptions

# Some of a table's cells, by column and then by row.
Cells = dict[int, dict[int, str]]


@dataclass
class Table:
    """Numbers in one array, with the few cells that are text kept beside it."""

    source: str
    options: ReadOptions
    names: list[str]
    # NaN where a cell is missing or is text.
    values: Floats
    texts: Cells
    # The spelling of numbers and missing values that may be names or labels.
    spelled: Cells
    # Where our rows and columns are in the file, which may have them the other way.
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    notes: list[str]
    transposed: bool = False
    samples: list[str] | None = None
    id_column: int | None = None
    # The columns that are no predictors, though they can be asked for by name.
    aside: set[int] = field(default_factory=set)
    # Distinct names for the columns that share one.
    renamed: dict[int, str] = field(default_factory=dict)
    # A second name for each column, such as a gene's symbol, if one was asked for.
    aliases: Sequence[str] = ()
    # A sentence on the numbers that were read as missing, if there are any.
    missing_codes: str = ""

    def fault(self, message: str) -> ValueError:
        """Return an error that names this file and recommends its own flags."""
        return ValueError(f"{self.source}: {self.options.with_own_flags(message)}")

    def note(self, sentence: str) -> None:
        """Record a decision for the user to read."""
        self.notes.append(sentence)

    def note_left_out(self, reason: str, names: Iterable[str], limit: int = 8) -> None:
        """Record what was left out unasked, and how to have it back."""
        self.note(f"Left out {reason}: {listed(names, limit)}; --keep brings one back.")

    def row_place(self, row: int) -> str:
        """Return "row 5", or "column 5" if that is where the file has this row."""
        return f"{'column' if self.transposed else 'row'} {self.row_numbers[row]}"

    def column_place(self, column: int) -> str:
        """Return "column 5", or "row 5" if that is where the file has this column."""
        return f"{'row' if self.transposed else 'column'} {self.column_numbers[column]}"

    def name(self, column: int) -> str:
        """Return a name for a column that the user can type."""
        name = self.renamed.get(column, self.names[column])
        return name or self.column_place(column)

    def sample(self, row: int) -> str:
        """Return a name for a row that the user can type."""
        return (self.samples and self.samples[row]) or self.row_place(row)

    def where(self, row: int, column: int) -> str:
        """Return a cell's place as the user sees it in the file."""
        name, sample = quoted(self.name(column)), quoted(self.sample(row))
        if self.transposed:
            return f"{self.column_place(column)} ({name}), column {sample}"
        sample = f" (sample {sample})" if self.samples else ""
        return f"{self.row_place(row)}{sample}, column {name}"

    def columns_named(self, name: str) -> list[int]:
        """Return the columns that have this name, or this place in the file."""
        columns = range(len(self.names))
        return (
            (positions(name, self.names) if name.strip() else [])
            or positions(name, list(map(self.name, columns)))
            or positions(name, list(map(self.column_place, columns)))
        )

    def rows_named(self, name: str) -> list[int]:
        """Return the samples that have this name, or this place in the file."""
        rows = range(len(self.values))
        return positions(name, list(map(self.sample, rows))) or positions(
            name, list(map(self.row_place, rows))
        )

    def is_kept(self, column: int) -> bool:
        """Say whether the user asked for this very column."""
        asked = [*self.options.keep, *self.options.columns]
        parts = {folded(part) for name in asked for part in (name, *name.split(","))}
        own = self.names[column], self.name(column), self.column_place(column)
        return not parts.isdisjoint(map(folded, own))

    def find(self, name: str) -> int:
        """Return the one column of this name."""
        found = self.columns_named(name)
        if len(found) > 1:
            raise self.fault(
                f"{quoted(name)} could be {listed(map(self.name, found))}, in "
                f"{' and '.join(map(self.column_place, found[:8]))}. Name one of these"
            )
        if found:
            return found[0]
        advice = suggestion(name, list(map(self.name, range(len(self.names)))))
        if positions(name, self.samples or []):
            switch = "leave out" if self.transposed else "add"
            advice = f"A sample has that name: {switch} --transpose."
        raise self.fault(f"there is no column {quoted(name)}. {advice}")

    def data_columns(self) -> list[int]:
        """Return the columns that are neither set aside nor mere padding."""
        has_numbers = self.has_numbers()
        return [
            at
            for at, name in enumerate(self.names)
            if at not in self.aside and (name or has_numbers[at] or self.text(at))
        ]

    def has_numbers(self) -> Mask:
        """Say for each column whether it holds any number."""
        return columns_with_numbers(self.values)

    def text(self, column: int) -> dict[int, str]:
        """Return, by row, the cells that are neither numbers nor missing."""
        return self.texts.get(column, {})

    def is_text(self, column: int, rows: Mask | None = None) -> bool:
        """Tell a column of text from one of numbers with some stray text."""
        text = self.text(column)
        if not text:
            return False
        cells = [cell for row, cell in text.items() if rows is None or rows[row]]
        some = cells[:: len(cells) // 500 + 1]
        share = sum(not resembles_number(cell) for cell in some) / max(len(some), 1)
        numbers = int(np.count_nonzero(~np.isnan(self.values[:, column])))
        return 2 * share * len(cells) > len(cells) + numbers

    def reread(self, row: int, column: int, value: float) -> None:
        """Give a value, or NaN for a missing one, to a cell that was taken for text."""
        self.spelled.setdefault(column, {})[row] = self.texts[column].pop(row)
        self.values[row, column] = value

    def labels(self, column: int) -> list[str]:
        """Return a column as it is spelled."""
        spelled = self.spelled.get(column, {}) | self.text(column)
        cells = [
            spelled[row] if row in spelled else _spelling(value)
            for row, value in enumerate(self.values[:, column].tolist())
        ]
        return cells if "".join(cells).isascii() else list(map(clean, cells))

    def numbers(self, columns: Sequence[int], advice: str = "") -> Floats:
        """Return these columns, with NaN for missing values; refuse other faults."""
        values = self.values[:, _as_index(columns)]
        faults = [
            (row, column, cell)
            for column in self.texts.keys() & columns
            for row, cell in self.texts[column].items()
        ]
        if (is_infinite := np.isinf(values)).any():
            faults += [
                (row, columns[at], str(values[row, at]))
                for row, at in np.argwhere(is_infinite).tolist()
            ]
        if faults:
            row, column, cell = min(faults)
            others = len(faults) - 1
            more = f" The same goes for {counted(others, 'more cell')}." * bool(others)
            raise self.fault(
                f"{self.where(row, column)} holds {quoted(cell)}, {_diagnosis(cell)}."
                f"{more} {advice}".strip()
            )
        return values

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the table of these rows, in this order."""
        if list(rows) == list(range(len(self.values))):
            return self
        moved = {old: new for new, old in enumerate(rows)}

        def taken(cells: Cells) -> Cells:
            return {
                at: {moved[row]: cell for row, cell in column.items() if row in moved}
                for at, column in cells.items()
            }

        return replace(
            self,
            values=self.values[_as_index(rows)],
            texts=taken(self.texts),
            spelled=taken(self.spelled),
            row_numbers=[self.row_numbers[row] for row in rows],
            samples=self.samples and [self.samples[row] for row in rows],
        )

    def index(self) -> pd.Index:
        """Return the sample names, or positions if the file has none."""
        if self.samples is None:
            return pd.RangeIndex(len(self.values))
        title = "" if self.id_column is None else self.names[self.id_column]
        return pd.Index(self.samples, name=title or "sample")


def _as_index(places: Sequence[int]) -> slice | list[int]:
    """Return a slice if one will do, since that spares NumPy a copy."""
    listing = list(places)
    if listing and listing == list(range(listing[0], listing[-1] + 1)):
        return slice(listing[0], listing[-1] + 1)
    return listing


def _spelling(value: float) -> str:
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def _diagnosis(cell: str) -> str:
    if isinstance(cell, Formula):
        return "a formula without a value: open and save the workbook in a spreadsheet"
    if cell.lstrip("-") == "inf":
        return "which is not a finite number; --na-values can make it a missing one"
    if is_number(cell) and resembles_number(cell):
        return "whose decimal mark is in doubt: name the file's mark with --decimal"
    return "which is not a number; if it means a missing value, give it to --na-values"

"""Named variables, numbers or text, from the data file or the response file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util._files import FilePath
from ..._util._integers import level_name
from ..._util._types import Floats
from .._names import clean, folded, quoted, suggestion
from .._numbers import resembles_number
from .._options import ReadOptions
from .._read_table import read_cells
from .._suspects import checked_numbers
from .._table import Table
from ._matching import matched

_BOUNDS = tuple("<>≤≥")


class Variable(NamedTuple):
    """One column of one file."""

    table: Table
    column: int

    @property
    def name(self) -> str:
        return self.table.name(self.column)

    @property
    def is_text(self) -> bool:
        """Bands, such as <20, 20-50 and >50, are text if no plain number is there."""
        table, column = self
        if table.is_text(column) or not np.isnan(table.values[:, column]).all():
            return table.is_text(column)
        cells = set(table.text(column).values())
        is_band = [c.startswith(_BOUNDS) or not resembles_number(c) for c in cells]
        return len(cells) > 1 and all(is_band)

    def numbers(self, advice: str = "") -> Floats:
        """Return the numbers, with NaN for a missing one; refuse any text."""
        return checked_numbers(self.table, [self.column], advice)[:, 0]

    def exposures(self) -> Floats:
        """Return numbers that have a logarithm, or are missing."""
        values = self.numbers("An exposure must be a number.")
        for row in np.flatnonzero(values <= 0)[:1].tolist():
            raise self.table.fault(
                f"the exposure in {self.table.where(row, self.column)} is "
                f"{values[row]:g}, and must be above 0. If the column holds "
                "logarithms, name it with --offset"
            )
        return values

    def labels(self) -> NDArray[Any]:
        """Return the cells as they are spelled, with None for a missing one."""
        table, column = self
        labels = np.array(table.labels(column), dtype=object)
        is_missing = np.isnan(table.values[:, column])
        is_missing[list(table.text(column))] = False
        # "None" is a missing number, but it is a treatment.
        if "none" not in map(folded, table.options.na_values):
            is_missing &= [label.lower() != "none" for label in labels]
        labels[is_missing] = None
        return labels

    def levels(self) -> NDArray[Any]:
        """The same, but with one spelling of each number: 2.0 is "2"."""
        if self.is_text:
            return self.labels()
        values = self.numbers().tolist()
        return np.array([None if v != v else level_name(v) for v in values], object)


class Files(NamedTuple):
    """The data file and any response file, with how to read each."""

    path: FilePath
    options: ReadOptions = ReadOptions()
    response: FilePath | None = None
    response_options: ReadOptions = ReadOptions()

    def read(
        self,
        wanted: tuple[str, ...],
        wanted_second: tuple[str, ...],
        variables: tuple[str, ...],
        may_drop: bool,
    ) -> list[Table]:
        """Return their tables, with the same samples in each row."""
        path, options, response, own = self
        if path == response == "-":
            raise ValueError("only one of FILE and --response can be standard input")
        table = read_cells(path, replace(options, wanted=wanted, variables=variables))
        if response is None:
            if options.by_row:
                raise ValueError("--by-row pairs two files, so it needs --response")
            return [table]
        own = replace(own, wanted=wanted_second, variables=variables, is_response=True)
        own = replace(own, na_values=own.na_values or options.na_values)
        return list(matched(table, read_cells(response, own), may_drop))


def all_notes(tables: Sequence[Table]) -> list[str]:
    """Return the notes on the data file, and then those on the response file."""
    return tables[0].notes + [
        f"{table.source}: {table.options.with_own_flags(note)}"
        for table in tables[1:]
        for note in table.notes
    ]


def find_variable(tables: Sequence[Table], name: str) -> Variable:
    """Look in each file in turn; the gene CAT is not the variable cat of the second."""
    holders = [table for table in tables if clean(name) in table.names]
    holders = holders or [table for table in tables if table.columns_named(name)]
    if not holders and len(tables) > 1:
        names = [name for table in reversed(tables) for name in table.names if name]
        files = " or ".join(table.source for table in tables)
        raise ValueError(
            f"there is no column {quoted(name)} in {files}. {suggestion(name, names)}"
        )
    table = (holders or tables)[0]
    return Variable(table, table.find(name))

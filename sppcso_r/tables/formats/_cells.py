"""Convert cells to numbers a block at a time, and keep those that are text."""

from collections.abc import Iterable
from itertools import chain, compress, zip_longest

import numpy as np

from ..._util._types import Floats, Indices, Mask
from .._conventions import is_id_name
from .._names import folded
from .._numbers import (
    columns_with_numbers,
    lines_to_numbers,
    numbers_or_text,
    to_numbers,
)
from .._options import ReadOptions
from .._table import Cells, Table
from ._rows import Lines, Row
from ._source import MAX_TEXT_CELLS, check_cells, check_size

_BLOCK_CELLS = 10_000


class CellReader:
    """Collects the rows of one table."""

    def __init__(
        self, names: list[str], head: list[Row], decimal: str, options: ReadOptions
    ) -> None:
        self.names, self.decimal, self.options = names, decimal, options
        self.row_numbers: list[int] = []
        self.saw_comma = False
        self._variables = set(map(folded, options.variables))
        self._waiting: list[str] = []
        self._blocks: list[Floats] = []
        self._kept: list[tuple[Indices, Indices, Mask, list[str]]] = []
        self._text_cells = 0
        self._watched = self._label_columns(head[:50])

    def add(self, row: Row) -> None:
        """Add a row. One that is wider than the header adds columns without a name."""
        names, cells = self.names, row.cells
        if len(cells) != len(names):
            cells = cells[: row.extent()]
            if len(cells) > len(names):
                self._convert_waiting()
                names += [""] * (len(cells) - len(names))
            cells += [""] * (len(names) - len(cells))
        self._waiting += cells
        self.row_numbers.append(row.number)
        if len(self._waiting) >= _BLOCK_CELLS:
            self._convert_waiting()

    def add_if_plain(self, run: Lines) -> bool:
        """Add the lines if only plain numbers follow their labels, and say so."""
        lead, height = self._watched[-1] + 1, len(run.lines)
        rows = [line.split(run.sep, lead) for line in run.lines]
        rests = [row.pop() for row in rows]
        cells = list(chain.from_iterable(rows))
        if len(cells) < lead * height or self._variable_rows(cells, lead):
            return False
        numbers = lines_to_numbers(rests, run.sep, self.decimal)
        if numbers is None or numbers.shape != (height, len(self.names) - lead):
            return False
        # A row without numbers may be padding, a comment or a footnote.
        if not columns_with_numbers(numbers.T).all():
            return False
        self._convert_waiting()
        self._watch_for_comma(rests)
        self.row_numbers += range(run.number, run.number + height)
        self._blocks.append(np.hstack([self._convert(cells, lead, []), numbers]))
        return True

    def table(self, source: str, notes: list[str]) -> Table:
        """Return all that was read, and let go of the blocks."""
        self._convert_waiting()
        end, width = len(self.row_numbers), len(self.names)
        values = np.empty((end, width))
        while self._blocks:
            block = self._blocks.pop()
            rows = values[end - len(block) : end]
            rows[:, : block.shape[1]], rows[:, block.shape[1] :] = block, np.nan
            end -= len(block)
        texts: Cells = {}
        spelled: Cells = {}
        for *arrays, cells in self._kept:
            for row, column, is_text, cell in zip(
                *map(np.ndarray.tolist, arrays), cells
            ):
                (texts if is_text else spelled).setdefault(column, {})[row] = cell
        numbers = self.row_numbers, range(1, width + 1)
        return Table(
            source, self.options, self.names, values, texts, spelled, *numbers, notes
        )

    def _label_columns(self, head: list[Row]) -> list[int]:
        """Return the columns whose spelling matters: sample 007 is not sample 7."""
        asked = self._variables | {folded(self.options.id_column or "")}
        found = {0} | {
            at
            for at, name in enumerate(self.names)
            if name and (is_id_name(name) or folded(name) in asked)
        }
        columns = list(zip_longest(*(row.cells for row in head), fillvalue=""))
        cells = list(chain.from_iterable(columns[: len(self.names)]))
        odd = np.flatnonzero(np.isnan(to_numbers(cells, self.decimal)))
        _, is_text = numbers_or_text([cells[at] for at in odd.tolist()], self.decimal)
        words = np.bincount(odd[is_text] // len(head))
        return sorted(found.union(np.flatnonzero(2 * words >= len(head)).tolist()))

    def _variable_rows(self, cells: list[str], width: int) -> list[int]:
        """Return the rows whose spelling matters, if the samples are in columns."""
        if not (self.options.transpose and self._variables):
            return []
        return [
            row
            for column in self._watched[:3]
            for row, name in enumerate(cells[column::width])
            if folded(name) in self._variables
        ]

    def _watch_for_comma(self, texts: list[str]) -> None:
        if self.decimal == "," and not self.saw_comma:
            self.saw_comma = "," in "".join(texts)

    def _convert_waiting(self) -> None:
        cells, width = self._waiting, len(self.names)
        if cells:
            rows = self._variable_rows(cells, width)
            self._blocks.append(self._convert(cells, width, rows))
            self._waiting = []

    def _convert(
        self, cells: list[str], width: int, variable_rows: list[int]
    ) -> Floats:
        """Return the values of the last rows added, and keep their text."""
        check_cells(len(self.row_numbers) * len(self.names))
        self._watch_for_comma(cells)
        height = len(cells) // width
        grid = np.zeros((height, width), dtype=bool)
        grid[:, self._watched] = grid[variable_rows] = True
        is_label, values = grid.ravel(), np.full(len(cells), np.nan)
        plain = list(compress(cells, (~is_label).tolist()))
        values[~is_label] = to_numbers(plain, self.decimal)
        odd = np.flatnonzero(np.isnan(values))
        odd_cells = [cells[at] for at in odd.tolist()]
        values[odd], is_text = numbers_or_text(odd_cells, self.decimal)
        self._text_cells += int(is_text.sum())
        check_size(self._text_cells, MAX_TEXT_CELLS, "cells of text")
        kept = is_text | is_label[odd]
        rows, columns = np.divmod(odd[kept].astype(np.int32), width)
        rows += len(self.row_numbers) - height
        spellings = _spellings(compress(odd_cells, kept.tolist()))
        self._kept.append((rows, columns, is_text[kept], spellings))
        return values.reshape(height, width)


def _spellings(cells: Iterable[str]) -> list[str]:
    """Strip the cells, and let equal ones share their memory."""
    # strip() would turn a Formula into plain text.
    stripped = [cell if cell == cell.strip() else cell.strip() for cell in cells]
    first: dict[str, str] = {}
    return list(map(first.setdefault, stripped, stripped))

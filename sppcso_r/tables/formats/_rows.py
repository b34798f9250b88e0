"""Rows of cells, and runs of lines that have not been split into cells yet."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._numbers import is_number

# Enough cells of a row to tell what kind of row it is.
GLANCE = 200


class Row(NamedTuple):
    """A row's cells, and its number in an editor or a spreadsheet."""

    number: int
    cells: list[str]

    def rows(self) -> Iterable["Row"]:
        return (self,)

    def filled(self) -> list[str]:
        return list(filter(str.strip, self.cells))

    def is_blank(self) -> bool:
        return not any(map(str.strip, self.cells))

    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells[:GLANCE]))

    def extent(self) -> int:
        """Return the length without the empty cells at the end."""
        length = len(self.cells)
        while length and not self.cells[length - 1].strip():
            length -= 1
        return length


class Lines(NamedTuple):
    """Lines without quotes, from line `number` on, which NumPy may read in one go."""

    number: int
    lines: list[str]
    sep: str

    def rows(self) -> Iterable[Row]:
        for number, line in enumerate(self.lines, self.number):
            yield Row(number, line.rstrip("\n").split(self.sep))


Rows = Iterator[Row | Lines]

"""Tell numbers, missing values and text apart."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import compress, islice

import numpy as np

from .._util._types import Floats, Mask
from ._conventions import MISSING_WORDS

_PLAIN_SIGNS = str.maketrans("−–－．，", "---.,")
_GROUP_MARK = "[{} '’\xa0\u202f\u2009]"
_GROUPED = {
    decimal: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}({_GROUP_MARK.format(group)})\d{{3}}(\1\d{{3}})*"
        rf"([{decimal}]\d*)?"
    )
    for decimal, group in ((".", ","), (",", "."))
}
# Exponents, inf and nan use the other letters. float() would read 1_2 as 12.
_NO_PART_OF_A_NUMBER = re.compile("[_b-dghj-mo-su-xzB-DGHJ-MO-SU-XZ]")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECORATED = re.compile(
    r"[<>≤≥~=$€£¥(\s]*[+\-−]?[.,]?\d[\d.,]*( ?[%‰*)$€£-]+| ?°[CF]?| [^\d\s]+| ?±.*)?"
    r"|[+-]?\d+[.,]\d+[^\W\d_]+|#[A-Z/0]+[!?]"
)


class Stored(str):
    """A cell that a workbook stores as a number, so with a decimal point."""


class Formula(str):
    """A workbook's formula that was saved without its value."""


class Level(str):
    """A level of an R factor, which is text even if it looks like a number."""


def is_missing(cell: str) -> bool:
    """Say whether a cell spells a missing value."""
    return cell.strip().lower().replace("\xa0", " ") in MISSING_WORDS


def to_number(cell: str, decimal: str) -> float:
    """Return a cell's value, or NaN if it is no number with this decimal mark."""
    if isinstance(cell, Stored):
        return float(cell)
    if _NO_PART_OF_A_NUMBER.search(cell):
        return math.nan
    cell = (cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)).strip()
    if grouped := _GROUPED[decimal].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if decimal == "," and "." in cell:
        return math.nan
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return math.nan


def to_numbers(cells: list[str], decimal: str) -> Floats:
    """Convert the plain numbers quickly; NaN marks a cell that needs a closer look."""
    joined = "\0".join(cells)
    if decimal == ",":
        joined = _with_points(joined)
    if decimal == "," or "_" in joined:
        cells = joined.replace("_", "?").split("\0")[: len(cells)]
    values: list[float] = []
    numbers = map(float, cells)
    while len(values) < len(cells):
        try:
            # This keeps what came before a failure, and the next call goes on after it.
            values.extend(numbers)
        except ValueError:
            values.append(math.nan)
    return np.fromiter(values, np.float64, len(values))


def lines_to_numbers(lines: list[str], sep: str, decimal: str) -> Floats | None:
    """Convert lines of equal length that hold only plain numbers and gaps.

    NumPy keeps every digit and refuses a short row. pandas' quick parser does neither.
    """
    if sep == decimal or sep not in ",;|\t" or not all(map(str.strip, lines)):
        return None
    if decimal == ",":
        lines = list(map(_with_points, lines))
    for attempt in (lines, (_with_nan(line, sep) for line in lines)):
        with suppress(ValueError):
            return np.loadtxt(attempt, delimiter=sep, comments=None, ndmin=2)
    return None


def _with_points(text: str) -> str:
    """Turn decimal commas into points, and spoil the cells that had a point."""
    return text.replace(".", "?").replace(",", ".")


def _with_nan(line: str, sep: str) -> str:
    # The sign keeps -NA from passing for a number.
    line = sep + line.rstrip("\n").replace("NA", "+nan").replace("null", "+nan") + sep
    # Neighbouring gaps share a separator, so they take two passes.
    gap, filled = sep + sep, f"{sep}nan{sep}"
    return line.replace(gap, filled).replace(gap, filled)[1:-1]


def numbers_or_text(cells: list[str], decimal: str) -> tuple[Floats, Mask]:
    """Return the values, and which cells are text. For the moment, 1,234 is text."""
    is_gap = np.fromiter(map(is_missing, cells), bool, len(cells))
    is_word = np.fromiter(map(_NO_PART_OF_A_NUMBER.search, cells), bool, len(cells))
    values, is_open = np.full(len(cells), np.nan), ~(is_gap | is_word)
    values[is_open] = [_sure_number(cell, decimal) for cell in compress(cells, is_open)]
    return values, np.isnan(values) & ~is_gap


# Text repeats itself. Typed, since a workbook's number is not its text.
@lru_cache(1024, typed=True)
def _sure_number(cell: str, decimal: str) -> float:
    in_doubt = ("," if decimal == "." else ".") in cell and is_ambiguous(cell)
    return math.nan if in_doubt else to_number(cell, decimal)


def columns_with_numbers(values: Floats) -> Mask:
    """Say for each column whether it holds any number."""
    # The last row settles it for most columns, without a pass over the table.
    found = np.asarray(~np.isnan(values[-1:]).all(axis=0))
    found[~found] = ~np.isnan(values[:, ~found]).all(axis=0)
    return found


def is_number(cell: str) -> bool:
    """Say whether a cell is a number with either decimal mark."""
    return not (math.isnan(to_number(cell, ".")) and math.isnan(to_number(cell, ",")))


def is_ambiguous(cell: str) -> bool:
    """Say whether the one mark in a cell, as in 1,234, could be either kind."""
    return not isinstance(cell, Stored) and bool(_EITHER_MARK.fullmatch(cell.strip()))


def resembles_number(cell: str) -> bool:
    """Say whether text was meant as a measurement: <0.5, 12%, (3.1), #DIV/0!."""
    if isinstance(cell, (Formula, Level)):
        return isinstance(cell, Formula)
    return bool(_DECORATED.fullmatch(cell))


def decimal_mark(cells: Iterable[str], sep: str | None) -> str | None:
    """Return the mark that most cells show, or None if none of them settles it."""
    marked = (c for c in cells if ("." in c or "," in c) and not isinstance(c, Stored))
    sample = [cell for cell in islice(marked, 1000) if is_number(cell)]
    points = sum(math.isnan(to_number(cell, ",")) for cell in sample)
    commas = sum(math.isnan(to_number(cell, ".")) for cell in sample)
    # One mistyped 1,5 must not turn a table of 7.123s into thousands.
    rival = "," if points >= commas else "."
    if 3 * max(points, commas) > sum(rival in c and is_ambiguous(c) for c in sample):
        return "." if points >= commas else ","
    if sep != ";":
        return None
    for cell in sample:
        if "." in cell:
            raise ValueError(
                f"{cell.strip()!r} could have a decimal point or a thousands point. "
                "Name the decimal mark with --decimal"
            )
    # Semicolons separate the fields where the comma is the decimal mark.
    return ","

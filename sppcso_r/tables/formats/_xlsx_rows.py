"""Choose a workbook's sheet and read it as rows of cells."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import IO, Any, NamedTuple

import openpyxl

from .._names import folded, listed, positions, quoted, suggestion
from .._numbers import Formula, Stored, is_number
from .._options import ReadOptions
from ._rows import Row
from ._source import MAX_BYTES, check_cells, check_size

# openpyxl streams the sheets, but holds every other part in memory.
MAX_PART_BYTES = 250_000_000
_MAX_SHEET_COMPRESSION = 50


def xlsx_rows(
    stream: IO[bytes], options: ReadOptions, notes: list[str]
) -> Iterator[Row]:
    """Yield the numbered rows of the sheet that holds the table."""
    with _as_damage():
        parts = zipfile.ZipFile(stream).infolist()
    _check_parts(parts)
    with _as_damage():
        sheets = openpyxl.load_workbook(stream, read_only=True).worksheets
    sheet = _choose_sheet(sheets, options)
    if len(sheets) > 1:
        notes.append(f"Read the sheet {quoted(sheet.title)}; --sheet chooses another.")
    check_cells((sheet.max_row or 0) * (sheet.max_column or 0))
    noted = False
    for number, cells in enumerate(_computed_rows(stream, sheet), 1):
        if not noted and (date := next((c for c in cells if type(c) is _Date), None)):
            noted = True
            notes.append(
                f"Row {number} holds a date, read as the text {quoted(date)}. Excel "
                "turns gene names such as MARCH1 into dates."
            )
        if number > (options.skip or 0):
            yield Row(number, cells)


class _Preview(NamedTuple):
    """What the first rows of a sheet show."""

    has_wanted: bool
    numbers: int
    is_wide: bool


class _Date(str):
    """A cell that the workbook stores as a date."""


@contextmanager
def _as_damage() -> Iterator[None]:
    with warnings.catch_warnings():
        # These are about styles and extensions, which we do not read.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:
            # openpyxl passes on whatever its zip and XML readers raise.
            raise ValueError(
                f"the workbook is damaged or cut short ({error})"
            ) from None


def _check_parts(parts: list[zipfile.ZipInfo]) -> None:
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise ValueError(
            "this is a zip archive or a spreadsheet other than .xlsx; unpack it, or "
            "save the table as CSV or .xlsx"
        )
    check_size(sum(part.file_size for part in parts), MAX_BYTES, "bytes")
    for part in parts:
        is_plausible_sheet = (
            "worksheets/" in part.filename
            and part.file_size < _MAX_SHEET_COMPRESSION * part.compress_size
        )
        if not is_plausible_sheet:
            holder = f"its part {quoted(part.filename)}"
            check_size(part.file_size, MAX_PART_BYTES, "bytes", holder)


def _choose_sheet(sheets: list[Any], options: ReadOptions) -> Any:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        name = str(options.sheet)
        if found := positions(name, titles):
            return sheets[found[0]]
        if name.isdecimal() and 1 <= int(name) <= len(sheets):
            return sheets[int(name) - 1]
        raise ValueError(
            f"there is no sheet {quoted(name)}. {suggestion(name, titles)}"
        )
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if not sheets:
        raise ValueError("the workbook has no sheet of cells")
    if len(sheets) == 1:
        return sheets[0]
    previews = {sheet: _preview(sheet, options) for sheet in sheets}
    tables = [sheet for sheet in sheets if previews[sheet].has_wanted] or sheets
    enough = min(max(previews[sheet].numbers for sheet in tables) / 2, 10)
    tables = [sheet for sheet in tables if previews[sheet].numbers >= enough]
    tables = [sheet for sheet in tables if previews[sheet].is_wide] or tables
    if len(tables) > 1:
        raise ValueError(
            f"the sheets {listed(sheet.title for sheet in tables)} could each be the "
            "table; choose one with --sheet"
        )
    return tables[0]


def _preview(sheet: Any, options: ReadOptions) -> _Preview:
    rows = (
        ["" if cell.value is None else _glimpse(cell) for cell in row[:20_000]]
        for row in islice(_stored_rows(sheet), (options.skip or 0) + 100)
    )
    # Titles and lines of prose fill one cell of their row.
    wide = list(islice((row for row in rows if sum(map(bool, row)) > 1), 30))
    columns = [list(filter(None, column)) for column in zip_longest(*wide)]
    counts = [sum(map(is_number, column)) for column in columns[:200]]
    numeric = [n for n, column in zip(counts, columns) if n >= max(len(column) / 2, 2)]
    wanted = set(map(folded, options.wanted))
    lines = [list(filter(None, row)) for row in wide] if options.transpose else columns
    has_wanted = any(
        folded(cell) in wanted and _are_values(line[at + 1 :])
        for line in lines
        for at, cell in enumerate(line[:30])
    )
    # One column of numbers can be a response, but as data it is a list of settings.
    is_wide = len(numeric) > (0 if options.is_response else 1)
    return _Preview(has_wanted, sum(numeric), is_wide)


def _glimpse(cell: Any) -> str:
    return "0" if cell.data_type == "f" else str(cell.value).strip()


def _are_values(cells: list[str]) -> bool:
    """Tell numbers or class labels from the other names in a list of variables."""
    is_numeric = 2 * sum(map(is_number, cells)) > len(cells)
    repeats = len(set(cells)) < max(min(len(cells), 4), len(cells) // 2 + 1)
    return len(cells) > 1 and (is_numeric or repeats)


def _stored_rows(sheet: Any) -> Iterator[Any]:
    # Some programs declare too small a size, and openpyxl would stop there.
    sheet.reset_dimensions()
    rows = sheet.iter_rows()
    while True:
        with _as_damage():
            row = next(rows, None)
        if row is None:
            return
        yield row


def _computed_rows(stream: IO[bytes], sheet: Any) -> Iterator[list[str]]:
    """Yield each row's text. Formulas' values take a second reading, begun at need."""
    results = None
    count = 0
    for done, row in enumerate(_stored_rows(sheet)):
        count += len(row)
        check_cells(count)
        if results is None and any(cell.data_type == "f" for cell in row):
            with _as_damage():
                book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            results = islice(_stored_rows(book[sheet.title]), done, None)
        yield list(map(_text, row, row if results is None else next(results)))


def _text(cell: Any, result: Any) -> str:
    value = result.value
    if value is None:
        is_uncomputed = cell.data_type == "f" and result.data_type == "n"
        return Formula(getattr(cell.value, "text", cell.value)) if is_uncomputed else ""
    if isinstance(value, datetime.datetime):
        return _Date(value.isoformat(" ").removesuffix(" 00:00:00"))
    return Stored(value) if type(value) in (int, float) else str(value)

"""Turn rows of cells into a table of numbers."""

from collections.abc import Iterator
from itertools import chain, tee

import numpy as np

from .._names import counted, folded, quoted
from .._numbers import decimal_mark, is_ambiguous, is_missing, is_number, to_number
from .._options import ReadOptions
from .._table import Table
from ._cells import CellReader
from ._header import first_rows, is_comment, split_header
from ._rows import Lines, Row, Rows


def table_from_rows(
    source: str,
    rows: Rows,
    sep: str | None,
    options: ReadOptions,
    notes: list[str],
) -> Table:
    """Read the header and the rows below it. A workbook's rows have no `sep`."""
    rows, ahead = tee(rows)
    header, head = split_header(first_rows(ahead), options, notes)
    # Otherwise tee would keep the whole file for it.
    del ahead
    if len(head) > 1 and not options.no_header and _holds_units(head, options):
        notes.append(f"Row {head.pop(0).number} holds units, not data; it was skipped.")
    no_data = ValueError(f"there are no data below the header in row {header.number}")
    if not head:
        raise no_data
    known = options.decimal or decimal_mark((c for r in head for c in r.cells), sep)
    reader = CellReader(header.cells, head, known or ".", options)
    _read_data(reader, _starting_at(head[0].number, rows), header, sep, notes)
    if not reader.row_numbers:
        raise no_data
    table = reader.table(source, notes)
    if reader.saw_comma:
        notes.append("Commas were read as decimal marks; --decimal changes that.")
    if known:
        _read_thousands(table, known, is_stated=bool(options.decimal))
    return table


def _starting_at(number: int, rows: Rows) -> Rows:
    for run in rows:
        if isinstance(run, Lines) and 0 < number - run.number < len(run.lines):
            run = Lines(number, run.lines[number - run.number :], run.sep)
        if run.number == number:
            return chain([run], rows)
    return rows


def _holds_units(head: list[Row], options: ReadOptions) -> bool:
    """Tell a row of units from a row of labels, or a sample without numbers."""
    row, following = head[:2]
    if row.has_numbers() or all(map(is_missing, row.cells)):
        return False
    asked = set(map(folded, [*options.variables, *options.keep, *options.drop]))
    if options.transpose and asked & set(map(folded, row.cells)):
        return False
    first = folded(row.cells[0]).strip("()[]:")
    if first in ("unit", "units"):
        return True
    is_named = not is_number(following.cells[0]) and first not in ("", "-")
    return following.has_numbers() and not is_named and len(row.filled()) > 1


def _read_data(
    reader: CellReader, rows: Rows, header: Row, sep: str | None, notes: list[str]
) -> None:
    """Pass on the rows that hold data, and refuse one whose cells may have shifted."""
    needed, allowed = header.extent(), len(header.cells)
    remarks = []
    footnotes: list[Row] = []

    def other_rows() -> Iterator[Row]:
        for run in rows:
            if footnotes or not (isinstance(run, Lines) and reader.add_if_plain(run)):
                yield from run.rows()

    for row in other_rows():
        extent = row.extent()
        if not extent:
            continue
        is_lone_text = extent == 1 < needed and not is_number(row.cells[0])
        previous = reader.row_numbers[-1] if reader.row_numbers else header.number
        if is_comment(row.cells[0]) and (
            is_lone_text or not row.has_numbers() or len(row.cells) < needed
        ):
            remarks.append(row.number)
        elif is_lone_text and needed > 2 and (footnotes or row.number > previous + 1):
            footnotes.append(row)
        else:
            # Text after a gap is a footnote only if no data follow.
            for data in (*footnotes, row):
                if sep and not needed <= len(data.cells) <= allowed:
                    if len(data.cells) < needed or data.extent() > allowed:
                        raise _ragged(data, header, sep)
                reader.add(data)
            footnotes.clear()
    if remarks := sorted(remarks + [row.number for row in footnotes]):
        notes.append(
            f"Skipped {counted(len(remarks), 'comment')} below the header, from row "
            f"{remarks[0]} on."
        )


def _ragged(row: Row, header: Row, sep: str) -> ValueError:
    is_short = len(row.cells) < header.extent()
    cause = "It may be cut short" if is_short else f"A cell may hold a stray {sep!r}"
    model = f"the header in row {header.number}" if header.number else "another row"
    return ValueError(
        f"row {row.number} has {counted(len(row.cells), 'field')}, but {model} has "
        f"{len(header.cells):,}. {cause}. If the separator is not {sep!r}, name it "
        "with --sep; if the table starts further down, use --skip"
    )


def _read_thousands(table: Table, decimal: str, is_stated: bool) -> None:
    """Read 1,234 as a thousand and more, unless it stands among small fractions."""
    example, group_mark = None, "," if decimal == "." else "."
    for column, text in table.texts.items():
        cells = {r: c for r, c in text.items() if group_mark in c and is_ambiguous(c)}
        if not cells:
            continue
        others = table.values[:, column]
        others = others[np.isfinite(others)]
        if is_stated or not (others % 1).any() or abs(others).max() >= 100:
            for row, example in cells.items():
                table.reread(row, column, to_number(example, decimal))
    if example and not is_stated:
        table.note(
            f"{quoted(example)} was read as {to_number(example, decimal):.0f}, like "
            "others with a thousands separator; --decimal changes that."
        )

"""Tables for spreadsheets and terminals, in which names stay text."""

import csv
import io
import re
from typing import Any

import pandas as pd

from .._util._terminal import aligned

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def table_to_csv(table: pd.DataFrame, index: bool = True) -> str:
    """Return CSV with every digit of each number and no cell that is a formula."""
    text = io.StringIO()
    for row in _rows(table, index):
        # csv quotes a lone "\r" only if the line end holds one.
        csv.writer(text, lineterminator="\r\n").writerow(map(_spreadsheet_cell, row))
        text.seek(text.tell() - 2)
        text.write("\n")
        text.truncate()
    return text.getvalue()


def table_to_text(table: pd.DataFrame, index: bool = True) -> str:
    """Return aligned columns for a terminal, without a final line end."""
    rows = [[_terminal_cell(cell) for cell in row] for row in _rows(table, index)]
    return aligned(rows, flush_right=range(1, len(rows[0])))


def _rows(table: pd.DataFrame, index: bool) -> list[list[Any]]:
    header = [table.index.name or ""] * index + list(table.columns)
    return [header, *map(list, table.itertuples(index=index, name=None))]


def _spreadsheet_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if pd.isna(value) else str(value)
    is_formula = _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value)
    return "'" + value if is_formula else value


def _terminal_cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.5g}" if isinstance(value, float) else str(value)

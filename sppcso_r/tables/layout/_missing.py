"""Codes for a missing value: those that the user names, and PLINK's."""

import math

import numpy as np

from .._names import counted, folded, listed
from .._numbers import to_number
from .._table import Table


def read_missing_words(table: Table) -> None:
    """Read the user's words as missing, before any column is judged to be text."""
    if not (codes := set(map(folded, table.options.na_values))):
        return
    found = [
        (row, column)
        for column, text in table.texts.items()
        for row, cell in text.items()
        if folded(cell) in codes
    ]
    for row, column in found:
        table.reread(row, column, math.nan)
    if found:
        table.note(f"Read {counted(len(found), 'cell')} of text as missing.")


def read_missing_numbers(table: Table) -> None:
    """Read numbers as missing, once it is known which cells are names."""
    codes = {code: to_number(code, ".") for code in table.options.na_values}
    codes = {code: value for code, value in codes.items() if not math.isnan(value)}
    if codes:
        holes = np.isin(table.values, list(codes.values()))
        if table.id_column is not None:
            holes[:, table.id_column] = False
        table.values[holes] = np.nan
        table.missing_codes = (
            f"Read {listed(codes)} as missing, in {counted(int(holes.sum()), 'cell')}."
        )
        table.note(table.missing_codes)
    first = [name.upper() for name in table.names[:2]]
    if first in (["FID", "IID"], ["#FID", "IID"]) or first[0] == "#IID":
        _read_plink_codes(table)


def _read_plink_codes(table: Table) -> None:
    holes = table.values == -9
    for at, name in enumerate(table.names):
        if name[:5].upper() in ("SEX", "PHENO"):
            column = table.values[:, at]
            levels = set(column[np.isfinite(column)]) - {-9, 0}
            # 1 is a male or a control, 2 a female or a case, and 0 is unknown.
            if levels in ({1, 2}, {2}):
                holes[:, at] |= column == 0
    for name in table.options.keep:
        holes[:, table.columns_named(name)] = False
    if holes.any():
        table.values[holes] = np.nan
        names = listed(map(table.name, np.flatnonzero(holes.any(axis=0)).tolist()))
        table.missing_codes = (
            f"PLINK's codes (-9, or 0 beside 1 and 2) were read as missing in {names}; "
            "--keep reads a column as it is."
        )
        table.note(table.missing_codes)

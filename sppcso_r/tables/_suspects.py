"""Point out numbers that are unlikely to be data. Nothing is changed."""

from collections.abc import Sequence

import numpy as np

from .._util._types import Floats
from ._conventions import MISSING_NUMBERS
from ._names import counted, listed
from ._table import Table

# Enough cells to tell the size of each sample.
_ENOUGH_CELLS = 200_000


def checked_numbers(table: Table, columns: Sequence[int], advice: str = "") -> Floats:
    """Return these columns, and note what may be a false sample or a missing code."""
    values = table.numbers(columns, advice)
    if len(values) >= 5 and len(columns):
        if len(columns) >= 3:
            _note_far_samples(table, values)
        _note_lone_codes(table, columns, values)
    return values


def _note_far_samples(table: Table, values: Floats) -> None:
    step = max(values.shape[1] // max(_ENOUGH_CELLS // len(values), 20), 1)
    sizes = np.abs(values[:, ::step])
    is_known = sizes > 0
    counts = is_known.sum(axis=1)
    rows = np.flatnonzero(counts >= 3)
    decades = np.log10(np.where(is_known, sizes, 1)).sum(axis=1)[rows] / counts[rows]
    order = np.argsort(decades)
    # Samples belong together until a factor of ten lies between two neighbours.
    clusters = np.split(rows[order], np.flatnonzero(np.diff(decades[order]) >= 1) + 1)
    largest = max(clusters, key=len)
    if len(rows) / 2 < len(largest) < len(rows):
        names = listed(map(table.sample, np.setdiff1d(rows, largest).tolist()), 30)
        table.note(
            f"Check {names}: the numbers there are an order of magnitude or more away "
            "from those of all other samples. --drop leaves out what is no sample."
        )


def _note_lone_codes(table: Table, columns: Sequence[int], values: Floats) -> None:
    found: dict[float, list[tuple[int, int]]] = {}
    lowest = np.fmin.reduce(values, axis=0)
    negatives_are_usual = (
        np.mean((lowest < 0) & ~np.isin(lowest, MISSING_NUMBERS)) > 0.2
    )
    for extremes in (lowest, np.fmax.reduce(values, axis=0)):
        for at in np.flatnonzero(np.isin(extremes, MISSING_NUMBERS)).tolist():
            code, column = extremes[at], values[:, at]
            others = column[(column != code) & ~np.isnan(column)]
            if len(others) < 3:
                continue
            gap, width = np.abs(others - code).min(), np.ptp(others)
            is_apart = not negatives_are_usual or gap > width / 3
            if gap > 5 * width > 0 or (code < 0 <= others.min() and is_apart):
                row = int(np.argmax(column == code))
                found.setdefault(code, []).append((row, columns[at]))
    for code, places in found.items():
        others_too = f" and in {counted(len(places) - 1, 'more column')}"
        table.note(
            f"Check the {code:g} in {table.where(*places[0])}"
            f"{others_too * (len(places) > 1)}: it lies far from the other values. If "
            f"it means a missing value, use --na-values {code:g}."
        )

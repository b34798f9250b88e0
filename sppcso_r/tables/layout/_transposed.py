"""Turn a table with a column for each sample on its side."""

import numpy as np

from .._conventions import (
    AXIS,
    DECOY_MARKS,
    PEAKS,
    is_decoy_column,
    is_id_name,
    recognized,
)
from .._names import quoted
from .._numbers import columns_with_numbers
from .._table import Cells, Table


def transposed(
    table: Table, id_column: int | None, labels: set[int]
) -> tuple[Table, dict[int, str]]:
    """Return the turned table, and what those of its rows are that hold no sample."""
    # A row of labels, such as case and control, makes no column one of text.
    is_measured = columns_with_numbers(table.values[:, 1:].T)
    text = {at for at in table.texts if table.is_text(at, is_measured)}
    second = None if table.options.labels is None else table.find(table.options.labels)
    chosen = (
        min((at for at in text if at != second), default=None)
        if id_column is None
        else id_column
    )
    first = recognized(table.names[:1], "samples", "header").get(0)
    if chosen is None and (is_id_name(table.names[0]) or first in (AXIS, PEAKS)):
        chosen = 0
    if chosen is None:
        raise ValueError(
            "no column names the rows, so the table cannot be transposed; choose one "
            "with --id"
        )
    table.note(
        f"Transposed: the header names the samples and {quoted(table.name(chosen))} "
        "names the predictors; --id chooses another column."
    )
    # Further right, a name such as "rat" or "S1_id" is a sample's.
    text |= {at for at in labels if at < chosen}
    extras = dict.fromkeys(text, "annotation")
    for at in map(int, np.flatnonzero(~table.has_numbers())):
        if not table.text(at):
            extras[at] = "empty" if table.names[at] else ""
    extras[chosen], aliases = "", []
    if second is not None:
        extras[second], aliases = "", table.labels(second)
    # Turning a column of names would make a dictionary for every gene.
    unused = set() if table.options.keep else set(extras)

    def turned(cells: Cells) -> Cells:
        result: Cells = {}
        for column in cells.keys() - unused:
            for row, cell in cells[column].items():
                result.setdefault(row, {})[column] = cell
        return result

    return (
        Table(
            table.source,
            table.options,
            table.labels(chosen),
            table.values.T,
            turned(table.texts),
            turned(table.spelled),
            table.column_numbers,
            table.row_numbers,
            table.notes,
            transposed=True,
            samples=list(map(table.name, range(len(table.names)))),
            aliases=aliases,
        ),
        extras,
    )


def flagged_rows(table: Table) -> list[int]:
    """The rows that a column of the file marks as decoys or contaminants."""
    return [
        row
        for at, name in enumerate(table.names)
        if is_decoy_column(name)
        for row, cell in enumerate(table.labels(at))
        if cell.lower() in DECOY_MARKS
    ]

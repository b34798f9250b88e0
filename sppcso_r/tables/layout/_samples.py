"""Find the sample names and the rows of totals."""

from collections.abc import Container

import numpy as np

from .._conventions import COUNTER_NAME, NO_NAME, SPREAD_NAME, TOTAL_NAME, is_id_name
from .._names import folded, listed, quoted, repeated
from .._table import Table
from ._left_out import without_extras
from ._missing import read_missing_numbers, read_missing_words
from ._transposed import flagged_rows, transposed

_LOGICALS = {"false": 0, "true": 1}


def counts_rows(table: Table, column: int) -> bool:
    """Say whether a column is 1, 2, 3, ... or 0, 1, 2, ..."""
    values = table.values[:, column]
    return values[0] in (0, 1) and np.array_equal(values[1:], values[:-1] + 1)


def with_samples(table: Table, details: Container[int]) -> Table:
    """Return the table with one sample a row, named if the file names them.

    The file's rows whose numbers are in `details` describe the samples.
    """
    options = table.options
    wanted = set(map(folded, [*options.wanted, *options.keep]))
    read_missing_words(table)
    table = _without_totals(table, wanted)
    _read_logicals(table)
    ranks = {
        column: rank
        for column in {0, *table.spelled, *table.texts}
        if column not in table.aside
        if options.labels is None or column != table.find(options.labels)
        if options.transpose or folded(table.names[column]) not in wanted
        if (rank := _rank_as_id(table, column)) is not None
    }
    chosen = min(ranks, key=lambda column: (ranks[column], column), default=None)
    if options.id_column is not None:
        chosen = table.find(options.id_column)
    annotation: dict[int, str] = {}
    decoys = flagged_rows(table) if options.transpose else []
    if options.transpose:
        table, annotation = transposed(table, chosen, set(ranks))
        table.aside = {at for at, n in enumerate(table.column_numbers) if n in details}
    elif chosen is not None:
        table.id_column, table.samples = chosen, table.labels(chosen)
        table.aside |= {chosen, *ranks}
        _note_labels(table, chosen, set(ranks) - {chosen})
    elif counts_rows(table, 0) and len(table.values) > 3 and not options.variables:
        table.note(
            f"Column {quoted(table.name(0))} counts the rows, yet is read as data; "
            "--id takes it for the sample names."
        )
    table = without_extras(table, annotation, decoys)
    _read_logicals(table)
    read_missing_numbers(table)
    if twice := repeated(filter(None, table.samples or [])):
        table.note(f"Some sample names are repeated: {listed(twice)}.")
    return table


def _rank_as_id(table: Table, column: int) -> int | None:
    """Return how well a column names the rows (0 is best), or None for data."""
    name, values = table.names[column], table.values[:, column]
    is_text = table.is_text(column)
    if not (is_text or is_id_name(name) or COUNTER_NAME.fullmatch(name)):
        return None
    labels = table.labels(column)
    distinct = len(set(labels) - {""})
    if not distinct:
        return None
    is_unique = distinct == len(labels)
    is_leading = (
        not any(table.names[:column]) and np.isnan(table.values[:, :column]).all()
    )
    if NO_NAME.fullmatch(name) and (name or is_leading):
        return 3 if counts_rows(table, column) else 0 if is_unique else 4
    is_whole = not (values[np.isfinite(values)] % 1).any()
    # A column "patient" of 0 and 1 says who is one.
    is_indicator = not is_unique and set(labels) <= {"", "0", "1"}
    if name and is_id_name(name) and not is_indicator and (is_whole or is_text):
        return 1 if is_unique else 4
    if is_text:
        if is_unique:
            return 1 if is_leading else 2
        return 4 if is_leading and distinct > 0.75 * len(labels) else None
    if COUNTER_NAME.fullmatch(name) and is_whole and len(labels) > 2:
        return 3 if (values[1:] > values[:-1]).all() else None
    return None


def _note_labels(table: Table, chosen: int, others: set[int]) -> None:
    name = f"Column {quoted(table.names[chosen])}"
    if not table.names[chosen]:
        name = f"Column {chosen + 1}, which has no name,"
    table.note(f"{name} was taken for the sample names; --id chooses another.")
    if others:
        table.note(
            "Left out as further names or row numbers: "
            f"{listed(map(table.name, sorted(others)))}; --keep brings one back."
        )


def _without_totals(table: Table, wanted: set[str]) -> Table:
    """Cut off the last rows if they sum up the others."""
    spelled = [*table.texts.items(), *table.spelled.items()]
    leading = min((at for at, cells in spelled if any(cells.values())), default=0)
    labels = table.labels(leading)
    end = count = len(labels)
    for row in range(count - 1, 1, -1):
        label = labels[row].casefold()
        if not (TOTAL_NAME.fullmatch(label) or SPREAD_NAME.fullmatch(label)):
            break
        # A repeated "average" is a grade, and SD or MAX alone is a rat or a gene.
        if label in wanted or label in map(str.casefold, labels[:row]):
            break
        if TOTAL_NAME.fullmatch(label):
            end = row
    if end == count and folded(labels[-1]) not in wanted and _sums_the_rest(table):
        end -= 1
    totals = [row for row in range(end, count) if table.row_place(row) not in wanted]
    table.notes += [
        f"Row {table.row_numbers[row]} holds totals or averages; it was skipped, and "
        f"--keep {quoted(table.row_place(row))} brings it back."
        for row in totals
    ]
    return table.take(np.delete(np.arange(count), totals).tolist()) if totals else table


def _sums_the_rest(table: Table) -> bool:
    last, above = table.values[-1], table.values[:-1]
    known = np.isfinite(last)
    if known.sum() < 2 or np.count_nonzero(above[:, known.argmax()]) < 4:
        return False
    # One column rules out nearly every table, without a pass over all of it.
    with np.errstate(all="ignore"):
        return all(
            np.allclose(last[at], np.nansum(above[:, at], axis=0), rtol=1e-5, atol=0)
            for at in (known.argmax(), known)
        )


def _read_logicals(table: Table) -> None:
    for column, text in table.texts.items():
        if text and all(cell.lower() in _LOGICALS for cell in text.values()):
            if np.isnan(table.values[:, column]).all():
                for row, word in list(text.items()):
                    table.reread(row, column, _LOGICALS[word.lower()])

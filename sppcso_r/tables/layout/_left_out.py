"""Leave out what is neither sample nor predictor, as the flags allow."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._conventions import AXIS, DECOYS, is_id_name, recognized
from .._names import listed, quoted, repeated, suggestion
from .._patterns import matching
from .._table import Table


def without_extras(
    table: Table, annotation: dict[int, str], decoys: list[int]
) -> Table:
    """Remove rows and set columns aside, and say so.

    `annotation` says what some rows are known to be; "" is padding, or the names.
    `decoys` are the columns that the file flags so.
    """
    samples = table.samples or []
    rows = _unnamed_axis(table) | recognized(samples, "samples")
    if table.transposed:
        rows |= recognized(samples, "header") | annotation
    columns = recognized(table.names, "predictors") | dict.fromkeys(decoys, DECOYS)
    columns = {at: what for at, what in columns.items() if at not in table.aside}
    table.aside |= set(columns)
    _rename_repeats(table)
    for name in _parts(table, table.options.keep):
        kept_columns, kept_rows = _locate(table, name)
        table.aside -= set(kept_columns)
        rows = {at: what for at, what in rows.items() if at not in kept_rows}
    dropped_columns, dropped = _locate_all(table, table.options.drop)
    table.aside |= dropped_columns
    chosen_columns, chosen_rows = _locate_all(table, table.options.columns)
    if chosen_columns:
        table.aside |= set(range(len(table.names))) - chosen_columns
    if chosen_rows:
        dropped |= set(range(len(table.values))) - chosen_rows
        # Another measure of the samples was chosen, such as iBAQ in place of LFQ.
        if chosen_rows <= rows.keys():
            usual = Counter(rows[at] for at in chosen_rows).most_common(1)[0][0]
            rows = {at: w for at, w in rows.items() if w != usual or at in dropped}
    _say(table, rows, table.sample)
    _say(table, {at: columns[at] for at in table.aside & set(columns)}, table.name)
    if names := [table.sample(at) for at in sorted(dropped - set(rows))]:
        table.note(f"Left out these samples, as asked: {listed(names, 30)}.")
    if names := [name for at, name in table.renamed.items() if at not in table.aside]:
        table.note(
            f"Repeated names were numbered in the file's order: {listed(names)}."
        )
    gone = dropped.union(rows)
    if len(gone) == len(table.values):
        raise ValueError("no sample with numbers is left")
    return table.take([at for at in range(len(table.values)) if at not in gone])


def _unnamed_axis(table: Table) -> dict[int, str]:
    """Find a second header: no sample's name, over numbers that only rise or fall."""
    if table.transposed or not table.samples or len(table.samples) < 3:
        return {}
    name = table.samples[0]
    if (name and not is_id_name(name)) or not all(table.samples[1:]):
        return {}
    first, second = (np.diff(row[np.isfinite(row)]) for row in table.values[:2])
    is_axis = len(first) > 3 and abs(np.sign(first).sum()) == len(first)
    is_usual = abs(np.sign(second).sum()) == len(second)
    return {0: AXIS} if is_axis and not is_usual else {}


def _rename_repeats(table: Table) -> None:
    """Put the count in each name, so that a new file must have as many to match."""
    named = [name for at, name in enumerate(table.names) if at not in table.aside]
    if twice := set(repeated(filter(None, named))):
        totals, seen = Counter(named), Counter[str]()
        for at, name in enumerate(table.names):
            if name in twice and at not in table.aside:
                seen[name] += 1
                table.renamed[at] = f"{name} ({seen[name]} of {totals[name]})"


def _locate_all(table: Table, names: Sequence[str]) -> tuple[set[int], set[int]]:
    """A name that both a column and a sample have means the column."""
    found = [_locate(table, name) for name in _parts(table, names)]
    return (
        {at for columns, _ in found for at in columns},
        {at for columns, rows in found if not columns for at in rows},
    )


def _parts(table: Table, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        is_whole = (
            "," not in name or table.columns_named(name) or table.rows_named(name)
        )
        yield from [name] if is_whole else filter(str.strip, name.split(","))


def _locate(table: Table, name: str) -> tuple[list[int], list[int]]:
    """Return the columns and the samples. An exact name wins over a pattern."""
    columns, rows = table.columns_named(name), table.rows_named(name)
    if not columns and not rows:
        columns, rows = matching(name, table.names), matching(name, table.samples or [])
        # A pattern that fits both means what the file has as its columns.
        if columns and rows:
            columns, rows = ([], rows) if table.transposed else (columns, [])
    if not columns and not rows:
        names = [*map(table.name, range(len(table.names))), *(table.samples or [])]
        raise ValueError(
            f"there is no column {quoted(name)}, and no such sample. "
            + suggestion(name, names)
        )
    return columns, rows


def _say(table: Table, extras: dict[int, str], name: Callable[[int], str]) -> None:
    order = sorted(extras)
    for what in filter(None, dict.fromkeys(extras[at] for at in order)):
        names = (name(at) for at in order if extras[at] == what)
        table.note_left_out(f"as {what}", names, 30)

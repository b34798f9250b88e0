"""Choose the columns that may predict the target."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ..._util._types import Floats, Indices, Mask
from .._names import listed, quoted
from .._table import Table
from ._variables import Variable

_FEWEST_ROWS = 8  # in fewer, a column may count them by chance
_FIRST_LOOK = 50  # rows, which rule out nearly every column
_FEWEST_COUNTS = 10  # columns
_MOST_RECODINGS = 3  # more columns that follow the target exactly are a finding


def predictors(
    table: Table, outcomes: Sequence[Variable], least_share: float | None
) -> list[int]:
    """Leave out the columns that say nothing; refuse those that might say much."""
    _set_aside(table, _counters(table), "a row counter")
    for outcome in outcomes:
        _set_aside(
            table, _recodings(table, outcome), f"a recoding of {quoted(outcome.name)}"
        )
    if least_share is not None:
        what = f"zero or missing in over {1 - least_share:.0%} of the samples"
        is_present = np.abs(table.values) > 0
        is_rare = (is_present.mean(axis=0) < least_share - 1e-9) & table.has_numbers()
        _set_aside(table, np.flatnonzero(is_rare).tolist(), what)
    columns, has_numbers = table.data_columns(), table.has_numbers()
    idle = set()
    for column in (at for at in columns if not has_numbers[at]):
        text = table.text(column)
        levels = dict.fromkeys(text.values())
        is_constant = len(text) == len(table.values) and len(levels) == 1
        if not levels or (is_constant and table.is_text(column)):
            idle.add(column)
        elif table.is_text(column):
            line, other = ("row", "") if table.transposed else ("column", " or --id")
            raise table.fault(
                f"{table.where(min(text), column)} holds text, as does the rest of "
                f"that {line} ({listed(levels, 3)}). Leave it out with --drop "
                f"{quoted(table.name(column))}, adjust for it with --covariates, or "
                f"name it with --groups{other}"
            )
    if idle:
        names = listed(map(table.name, sorted(idle)))
        table.note(f"Left out as empty or the same text throughout: {names}.")
    unnamed = [at for at in columns if not (table.names[at] or table.is_kept(at))]
    if unnamed and not table.transposed:
        name = quoted(table.name(unnamed[0]))
        raise table.fault(
            f"{table.name(unnamed[0])} has data but no name. Name it, leave it out "
            f"with --drop {name}, or use it with --keep {name}"
        )
    if unnamed:
        table.note_left_out("for lack of a name", map(table.name, unnamed))
    idle.update(unnamed)
    if len(idle) == len(columns):
        raise table.fault("there is no column of numbers to predict from")
    return [at for at in columns if at not in idle]


def share_left_out(table: Table, columns: list[int], variables: Sequence[str]) -> float:
    """How much of the table's counts lies in the columns that were not chosen."""
    if not table.options.columns:
        return 0.0
    named = {at for name in variables for at in table.columns_named(name)}
    some = np.nan_to_num(table.values[:_FIRST_LOOK])
    totals, is_whole = some.sum(axis=0), (np.floor(some) == some).all(axis=0)
    is_alike = (some >= 0).all(axis=0) & (is_whole | ~is_whole[columns].all())
    others = [at for at in table.aside - named if is_alike[at] and totals[at]]
    # A few columns are rather facts about the samples, such as their depth.
    if len(others) < _FEWEST_COUNTS or not totals[columns].sum() > 0:
        return 0.0
    return float(totals[others].sum() / totals[others + columns].sum())


def _set_aside(table: Table, columns: list[int], what: str) -> None:
    columns = [at for at in columns if at not in table.aside and not table.is_kept(at)]
    if columns:
        table.aside.update(columns)
        table.note_left_out(f"as {what}", map(table.name, columns))


def _counters(table: Table) -> list[int]:
    """The columns that start small, and rise in whole steps, mostly as the rows do."""
    n, first, places = len(table.values), table.values[0], np.array(table.row_numbers)
    if n < _FEWEST_ROWS:
        return []
    rises = (np.diff(table.values[:_FIRST_LOOK], axis=0) >= 1).all(axis=0)
    found = []
    for at in np.flatnonzero(rises & (first >= 0) & (first <= n + places[0])).tolist():
        steps = np.diff(table.values[:, at])
        is_whole = (steps >= 1).all() and not (table.values[:, at] % 1).any()
        if is_whole and np.mean((steps == 1) | (steps == np.diff(places))) > 0.7:
            found.append(at)
    return found


def _recodings(table: Table, outcome: Variable) -> list[int]:
    """The columns that the outcome determines, where that can hardly be chance."""
    y = _codes(outcome)
    order = np.argsort(y)[: np.count_nonzero(~np.isnan(y))]
    if len(order) < _FEWEST_ROWS:
        return []

    def follow(y: Floats, X: Floats, in_any_order: bool) -> Mask:
        steps = np.diff(X, axis=0)
        is_function = (steps[np.diff(y) == 0] == 0).all(axis=0)
        is_monotone = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
        found: Mask = is_function & (is_monotone | in_any_order)
        return found

    some = order[:: len(order) // _FIRST_LOOK + 1]
    has_classes = len(set(y[order])) <= len(order) / 4
    likely = follow(y[some], table.values[some], has_classes) & table.has_numbers()
    steps = np.diff(np.sort(table.values[some], axis=0), axis=0)
    n_values = np.where(table.has_numbers(), 1 + (steps > 0).sum(axis=0), np.inf)
    n_values[list(table.aside)] = np.inf
    texts = filter(table.is_text, table.texts)
    found = []
    for at in sorted({*np.flatnonzero(likely).tolist(), *texts} - table.aside):
        values = _codes(Variable(table, at), order)[order]
        counts = np.unique(values, return_counts=True)[1]
        arrangements = gammaln(len(values) + 1) - gammaln(counts + 1).sum()
        # Among columns with as few values, such as genotypes, a match may be real.
        alike = np.count_nonzero(n_values <= len(counts) + 1)
        is_rare = arrangements > np.log(1e9 if alike > _MOST_RECODINGS else 50)
        is_named = table.is_text(at) and counts.max() == 1
        if is_rare and not is_named and follow(y[order], values[:, None], has_classes):
            found.append(at)
    return found if len(found) <= _MOST_RECODINGS else []


def _codes(variable: Variable, order: Indices | slice = slice(None)) -> Floats:
    """Numbers as they are, and text numbered as it first appears in this order."""
    codes = variable.table.values[:, variable.column].copy()
    if variable.is_text:
        codes[order] = pd.factorize(variable.labels()[order])[0]
        codes[codes < 0] = np.nan
    return codes

"""Pair the samples of two files by name, or by position if the user says so."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product

from .._names import counted, folded, listed, quoted, repeated
from .._table import Table
from ..formats._geo import TITLE
from ..layout._samples import counts_rows

# The second file's row for each row of the first that has one.
Pairs = dict[int, int]

_MAX_PARTS = 12
_LEAST_SHARE = 0.5  # of the names in the smaller file, which a rule must pair
_BY_ROW = "If both files list the same samples in the same order, add --by-row"


def matched(table: Table, second: Table, may_drop: bool) -> tuple[Table, Table]:
    """Return both tables with the samples that they share, in the first one's order."""
    if table.options.by_row:
        return _by_row(table, second)
    samples, others = _names(table), _names(second)
    column = second.id_column
    if column is not None and not second.names[column] and counts_rows(second, column):
        raise second.fault(f"there are row numbers but no sample names. {_BY_ROW}")
    keys, other_keys = list(map(folded, samples)), list(map(folded, others))
    if repeated(keys) or repeated(other_keys):
        keys, other_keys = samples, others
    pairs, example = _pairs(keys, other_keys), ""
    if len(pairs) < min(len(samples), len(others)):
        if respelled := _by_one_rule(table, second, pairs):
            row = min(respelled.keys() - pairs.keys())
            pairs = respelled
            example = (
                f", by one rule that pairs {quoted(samples[row])} with "
                f"{quoted(others[pairs[row]])} and the others likewise"
            )
    if not pairs:
        raise _nothing_shared(table, second)
    used = set(pairs.values())
    alone = [name for row, name in enumerate(samples) if row not in pairs]
    unused = [name for row, name in enumerate(others) if row not in used]
    unmatched = [
        f"Only {holder.source} has {counted(len(names), 'sample')}: "
        f"{listed(names, 20)}."
        for holder, names in ((table, alone), (second, unused))
        if names
    ]
    if alone and not may_drop:
        raise ValueError(
            f"some samples are not in {second.source}. {' '.join(unmatched)} Correct "
            "the names, or leave these samples out with --missing drop"
        )
    summary = f"Matched {counted(len(pairs), 'sample')} by name{example}."
    table.notes += [summary, *unmatched]
    return table.take(list(pairs)), second.take(list(pairs.values()))


def _by_row(table: Table, second: Table) -> tuple[Table, Table]:
    if len(table.values) != len(second.values):
        raise ValueError(
            f"--by-row needs equally many samples, but {table.source} has "
            f"{len(table.values):,} and {second.source} has {len(second.values):,}"
        )
    pairs = _pairs(table.samples or [], second.samples or [])
    for row in [row for row, other in pairs.items() if row != other][:1]:
        raise ValueError(
            f"the sample {quoted(table.sample(row))} is in different places in the two "
            "files. Leave out --by-row, to match the samples by name"
        )
    table.note(f"Paired {counted(len(table.values), 'sample')} by their order.")
    return table, second


def _names(table: Table) -> list[str]:
    if table.samples is None:
        raise table.fault(
            f"there are no sample names to match. {_BY_ROW}. If a column does name the "
            "samples, choose it with --id"
        )
    if twice := repeated(filter(None, table.samples)):
        place = table.row_place(table.samples.index(twice[0]))
        other = "" if table.transposed else " choose another column with --id,"
        raise table.fault(
            f"it repeats the sample names {listed(twice)}, so the files cannot be "
            f"matched. Rename them, leave one out as with --drop {quoted(place)},"
            f"{other} or check whether --transpose is needed"
        )
    return table.samples


def _nothing_shared(table: Table, second: Table) -> ValueError:
    samples, others = table.samples or [], second.samples or []
    advice = "Rename them, or choose the columns of names with --id and --response-id"
    for turned, names in ((second, samples), (table, others)):
        if set(map(folded, names)) & set(map(folded, filter(None, turned.names))):
            switch = "Leave out" if turned.transposed else "Add"
            advice = turned.options.with_own_flags(f"{switch} --transpose")
    return ValueError(
        f"no sample name is in both files: {table.source} has {listed(samples, 4)}; "
        f"{second.source} has {listed(others, 4)}. {advice}"
    )


def _pairs(keys: list[str], other_keys: list[str]) -> Pairs:
    """Pair the keys that each side has exactly once."""
    counts, other_counts = Counter(keys), Counter(other_keys)
    row_of = {key: row for row, key in enumerate(other_keys) if other_counts[key] == 1}
    return {
        row: row_of[key]
        for row, key in enumerate(keys)
        if key and counts[key] == 1 and key in row_of
    }


def _by_one_rule(table: Table, second: Table, known: Pairs) -> Pairs | None:
    """Return the pairing of all or most of one file's names, if there is just one."""
    found: list[Pairs] = []
    most = min(len(table.values), len(second.values))
    for ours, theirs in product(_namings(table, known), _namings(second, known)):
        # Where some names agree as they stand, S11_failed is not another name for S11.
        for keys, other_keys in _rewritings(ours, theirs, may_cut=not known):
            pairs = _pairs(keys, other_keys)
            is_enough = len(pairs) > _LEAST_SHARE * most
            if is_enough and known.items() < pairs.items() and pairs not in found:
                found.append(pairs)
    found = [pairs for pairs in found if len(pairs) == most] or found
    best: Pairs = max(found, key=len, default={})
    is_only = all(pairs.items() <= best.items() for pairs in found)
    return best if best and is_only else None


def _namings(table: Table, known: Pairs) -> Iterator[list[str]]:
    yield list(map(folded, table.samples or []))
    # GEO's samples have an accession and a title.
    if table.transposed and TITLE in table.names and not known:
        yield list(map(folded, table.labels(table.names.index(TITLE))))


def _rewritings(
    ours: list[str], theirs: list[str], may_cut: bool
) -> Iterator[tuple[list[str], list[str]]]:
    """Cut the names of one file only, so that tumour_1 never meets normal_1."""
    for long, short in ((ours, theirs), (theirs, ours)):
        spellings = [list(map(spell, short)) for spell in _SPELLINGS]
        for cut in _cuts(long) if may_cut else [long]:
            for spelled in spellings:
                if not set(spelled).isdisjoint(cut):
                    yield (cut, spelled) if long is ours else (spelled, cut)


def _cuts(names: list[str]) -> Iterator[list[str]]:
    """Yield the names without their first and last parts: a folder, an ending."""
    # Parts and the marks between them alternate.
    split = [re.split(r"([\W_]+)", name) for name in names]
    length = min(max(map(len, split)), 2 * _MAX_PARTS)
    starts = [*range(0, length, 2), *range(-1, -length, -2)]
    stops = [None, *range(1, length, 2), *range(-2, -length, -2)]
    for start, stop in product(starts, stops):
        yield ["".join(parts[start:stop]) for parts in split]


def _with_dots(name: str) -> str:
    return re.sub(r"[^\w.]", ".", name)


def _as_r_name(name: str) -> str:
    """Do what R's make.names does, to a name in lower case."""
    return "x" * (not re.match(r"[^\W\d_]|\.(?!\d)", name)) + _with_dots(name)


_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    _with_dots,
    _as_r_name,
    # A spreadsheet drops the zeros of 007.
    lambda name: name.lstrip("0") if name.isdigit() else name,
)

"""A GEO series matrix, whose `!` lines describe the samples of the table below."""

import re

from .._names import clean, folded, listed, quoted
from .._options import ReadOptions
from ._rows import Lines, Row, Rows

TITLE = "title"
_LINE = re.compile(r"\s*!((Series|Sample|Platform)_.*|series_matrix_table_.*)", re.S)
_PLAIN = re.compile(r"Sample_(title|source_name_ch\d)")
_TAGGED = re.compile(r"Sample_characteristics_ch(\d)")


def series_rows(
    rows: Rows, options: ReadOptions, notes: list[str], details: set[int]
) -> Rows:
    """Yield the table, and then a row for each characteristic of the samples.

    The numbers of those last rows are added to `details`. Other files pass unchanged.
    """
    traits: dict[str, Row] = {}
    marker, count = "", 0
    for row in rows:
        if isinstance(row, Lines):
            # Lines that hold a ! come as rows.
            count += len(row.lines) - row.lines.count("\n")
            yield row
            continue
        first = row.cells[0] if row.cells else ""
        if "!" not in first or not (line := _LINE.fullmatch(first)):
            count += bool(first)
            yield row
        elif line[2]:
            _collect(line[1].strip(), row, traits)
        else:
            marker = line[1].strip()
    if marker.endswith("begin"):
        raise ValueError("the file is cut short: !series_matrix_table_end is missing")
    if marker and count < 2 and not options.is_response:
        raise ValueError(
            "this GEO series matrix has an empty table, as is usual for RNA-seq. The "
            "counts are in a supplementary file on the series' GEO page: read that "
            "file instead. This one can go with it, as --response with "
            "--response-transpose"
        )
    if traits and options.transpose:
        notes.append(
            f"This GEO series matrix describes its samples by {listed(traits, 30)}. "
            "These can be asked for by name, and are no predictors without --keep."
        )
        details.update(row.number for row in traits.values())
        yield from traits.values()
    elif marker or traits:
        for name in options.variables:
            if folded(name) in map(folded, traits):
                raise ValueError(
                    f"{quoted(name)} describes the samples, which are the columns of "
                    "a GEO series matrix: add --transpose"
                )
        notes.append("This is a GEO series matrix; its ! lines were skipped.")


def _collect(field: str, row: Row, traits: dict[str, Row]) -> None:
    """Sort cells by their own tags: a sample that lacks one shifts its others up."""
    tagged = _TAGGED.fullmatch(field)
    if not tagged and not _PLAIN.fullmatch(field):
        return
    for at, cell in enumerate(row.cells[1:], 1):
        tag, colon, value = cell.partition(":")
        if not (tagged and colon):
            tag, value = field.removeprefix("Sample_"), cell
        elif tagged[1] != "1":
            tag += f" (ch{tagged[1]})"
        if value := value.strip():
            name = clean(tag)
            cells = traits.setdefault(name, Row(row.number, [name])).cells
            cells += [""] * (len(row.cells) - len(cells))
            cells[at] = f"{cells[at]}; {value}" if cells[at] else value

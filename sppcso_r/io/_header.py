"""Find the header among titles, comments and group names."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ._names import clean, folded, quoted
from ._numbers import is_missing, is_number, to_number
from ._options import ReadOptions

_COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?])|!|%|//|```)")
# Enough cells of a row to tell what kind of row it is.
_GLANCE = 200


class Row(NamedTuple):
    """A row's cells, and its number in an editor or a spreadsheet."""

    number: int
    cells: list[str]

    def filled(self) -> list[str]:
        return list(filter(str.strip, self.cells))

    def is_blank(self) -> bool:
        return not any(map(str.strip, self.cells))

    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells[:_GLANCE]))

    def extent(self) -> int:
        """Return the length without the empty cells at the end."""
        length = len(self.cells)
        while length and not self.cells[length - 1].strip():
            length -= 1
        return length


def is_comment(text: str) -> bool:
    """Say whether a line or a first cell starts as comments do."""
    return bool(_COMMENT.match(text))


def first_rows(rows: Iterator[Row]) -> list[Row]:
    """Take enough rows to see the layout, leaving out the blank ones."""
    head, size = [], 0
    for row in rows:
        if not row.is_blank():
            head.append(row)
            size += len(row.cells)
            if len(head) >= 1000 or (size > 100_000 and len(head) >= 8):
                break
    return head


def split_header(
    head: list[Row], options: ReadOptions, notes: list[str]
) -> tuple[Row, list[Row]]:
    """Return the header, with a name or "" for each column, and the rows below."""
    if not head:
        raise ValueError("the file is empty" + " after --skip" * bool(options.skip))
    start = 0 if options.skip is not None else _header_position(head, options)
    header, below = head[start], head[start + 1 :]
    if start:
        notes.append(
            f"Row {header.number} was taken for the header and the text above it was "
            "skipped; --skip chooses another row."
        )
    names = [clean(cell) for cell in header.cells]
    extents = Counter(row.extent() for row in below if row.has_numbers())
    extent = max(extents, key=lambda length: length * extents[length], default=0)
    if names[0] == "#" and len(names) == extent + 1:
        del names[0]
    elif names[0].startswith("# "):
        names[0] = names[0][2:].strip()
    # write.table gives no name to the column of row names.
    if len(names) + 1 == extent or (
        len(names) > extent == header.extent() + 1
        and _ends_with_separator(header, below)
    ):
        names.insert(0, "")
    if options.skip is None:
        _check_is_no_data(header)
    return Row(header.number, names), below


def _ends_with_separator(header: Row, below: list[Row]) -> bool:
    return all(len(row.cells) == len(header.cells) + 1 for row in below)


def _header_position(head: list[Row], options: ReadOptions) -> int:
    sizes = [len(row.filled()) for row in head]
    plain = [at for at, row in enumerate(head) if not is_comment(row.cells[0])]
    plain = plain if len(plain) > 1 else list(range(len(head)))
    counts = Counter(sizes[at] for at in plain if head[at].has_numbers())
    width = max(counts, key=lambda size: size * counts[size], default=max(sizes))
    wide = [at for at in plain if 2 * sizes[at] >= width + (width > 2)] or [0]

    def is_complete(at: int) -> bool:
        corner = not head[at].cells[0].strip()
        return len(set(head[at].filled())) + corner >= width

    def could_be_names(at: int) -> bool:
        cells = head[at].filled()
        is_text = not head[at].has_numbers() and not all(map(is_missing, cells))
        return is_text and len(set(cells)) == len(cells) >= width - 1

    if options.wanted and not options.transpose:
        wanted = set(map(folded, options.wanted))
        for at in wide[:30]:
            if sizes[at] >= width - 1 and wanted <= set(map(folded, head[at].cells)):
                return at
            if is_complete(at) and head[at].has_numbers() and width > 2:
                break
    first = wide[0]
    # NumPy and others write the header as a comment.
    if first and head[first].has_numbers() and is_comment(head[first - 1].cells[0]):
        if could_be_names(first - 1) and _mostly_numbers(head[first], sizes[first]):
            return first - 1
    for at, following in zip(wide, wide[1:]):
        if is_complete(at):
            break
        if could_be_names(following):
            return following
    return first


def _mostly_numbers(row: Row, size: int) -> bool:
    return 2 * sum(map(is_number, row.cells[:_GLANCE])) >= min(size, _GLANCE)


def _check_is_no_data(header: Row) -> None:
    """Refuse numbers as names, unless they read as IDs or as a scale (wavelengths)."""
    cells = header.filled()[:_GLANCE]
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    if 2 * len(numbers) <= len(cells):
        return
    values = [to_number(cell.replace(",", "."), ".") for cell in numbers]
    ordered = len(values) > 3 and sorted(values) in (values, values[::-1])
    if len(set(values)) < len(values) or not (ordered or "".join(numbers).isdigit()):
        raise ValueError(
            f"row {header.number} holds numbers such as {quoted(numbers[0])} where the "
            "column names should be. Add a header; if these are the names, say so "
            f"with --skip {header.number - 1}"
        )

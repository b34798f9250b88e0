"""Find the header among titles, comments and group names."""

import re
from collections import Counter
from itertools import chain

from .._conventions import MS_DIAL_CORNER, MS_DIAL_SUMMARIES
from .._names import clean, folded, quoted
from .._numbers import is_missing, is_number, to_number
from .._options import ReadOptions
from ._rows import GLANCE, Row, Rows

_COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?])|!|%|//|```)")


def is_comment(text: str) -> bool:
    """Say whether a line or a first cell starts as comments do."""
    return bool(_COMMENT.match(text))


def first_rows(rows: Rows) -> list[Row]:
    """Return enough rows to see the layout, without the blank ones."""
    head, size = [], 0
    for row in chain.from_iterable(run.rows() for run in rows):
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
    if options.no_header:
        return _numbered(head, notes)
    start = 0 if options.skip is not None else _header_position(head, options)
    header, below = head[start], head[start + 1 :]
    if start:
        notes.append(
            f"Row {header.number} was taken for the header and the text above it was "
            "skipped; --skip chooses another row."
        )
    names = [clean(cell) for cell in header.cells]
    if start and names[0] == MS_DIAL_CORNER:
        for at, above in enumerate(head[start - 1].cells[: len(names)]):
            if above in MS_DIAL_SUMMARIES:
                names[at] = f"{above} of class {names[at]}"
    extents = Counter(row.extent() for row in _typical(below))
    extent = max(extents, key=lambda length: length * extents[length], default=0)
    if names[0] == "#" and len(names) == extent + 1:
        del names[0]
    elif re.match("# (?!of )", names[0]):
        names[0] = names[0][2:].strip()
    # write.table gives no name to the column of row names.
    is_one_short = all(len(row.cells) == len(names) + 1 for row in below)
    if len(names) + 1 == extent or (is_one_short and header.extent() + 1 == extent):
        if _could_be_row_names([row.cells[0].strip() for row in below]):
            names.insert(0, "")
    if options.skip is None:
        _check_is_no_data(header, notes)
    return Row(header.number, names), below


def _numbered(head: list[Row], notes: list[str]) -> tuple[Row, list[Row]]:
    """Return the columns' numbers as a header, and the rows below any title."""
    width = max(row.extent() for row in _typical(head))
    is_data = [row.has_numbers() or 2 * len(row.filled()) > width for row in head]
    if start := is_data.index(True) if any(is_data) else 0:
        notes.append(f"The text above row {head[start].number} was skipped.")
    return Row(0, [str(number + 1) for number in range(width)]), head[start:]


def _typical(rows: list[Row]) -> list[Row]:
    """Return the rows that show the width; a table of labels has no numbers."""
    return [row for row in rows if row.has_numbers()] or rows


def _could_be_row_names(cells: list[str]) -> bool:
    """Measurements in the first field mean that the extra field is elsewhere."""
    if not all(map(is_number, cells)):
        return True
    # R numbers the copies of row 12 as 12.1, 12.2, ...
    originals = {cell.partition(".")[0] for cell in cells}
    is_unique = len(set(cells)) == len(cells)
    return is_unique and "".join(originals).isdigit() and originals <= set(cells)


def _header_position(head: list[Row], options: ReadOptions) -> int:
    if MS_DIAL_CORNER in (corners := [row.cells[0] for row in head]):
        return corners.index(MS_DIAL_CORNER)
    plain = [row for row in head if not is_comment(row.cells[0])]
    plain = plain if len(plain) > 1 else head
    filled = {row.number: len(row.filled()) for row in plain}
    sizes = Counter(filled[row.number] for row in _typical(plain))
    width = max(sizes, key=lambda size: size * sizes[size], default=1)
    # A title leaves most of the table's width empty.
    wide = [row for row in plain if 2 * filled[row.number] >= width + (width > 2)]
    named = None if options.transpose else _row_naming(options.wanted, wide, width)
    if named is not None:
        return head.index(named)
    first = head.index(wide[0])
    # NumPy and others write the header as a comment.
    if first and _mostly_numbers(wide[0]) and _could_be_names(head[first - 1], width):
        if is_comment(head[first - 1].cells[0]):
            return first - 1
    for row, following in zip(wide, wide[1:]):
        is_apart = following.number > row.number + 1
        is_too_long = filled[row.number] > filled[following.number] == width
        if _could_be_names(following, width):
            if is_apart or is_too_long or not _is_complete(row, width):
                return head.index(following)
        if _is_complete(row, width):
            break
    return first


def _row_naming(wanted: tuple[str, ...], rows: list[Row], width: int) -> Row | None:
    """Return the last row above the data that holds a wanted name."""
    keys, found = set(map(folded, wanted)), None
    is_below_names = False
    for at, row in enumerate(rows[:30] if keys else ()):
        is_data = _mostly_numbers(row)
        if is_data and is_below_names:
            break
        if len(row.filled()) >= width - 1 and keys & set(map(folded, row.cells)):
            # Below the header "tumour", that word may be a label.
            if found is None or _heads_numbers(row, rows[at + 1 : at + 30], keys):
                found = row
        # Above two columns, a line such as "Samples,30" is as wide as the header.
        is_below_names |= found is row or (width > 2 and _is_complete(row, width))
    return found


def _heads_numbers(row: Row, below: list[Row], keys: set[str]) -> bool:
    # Counted from the right, since write.table leaves the header one name short.
    at = next(at for at, cell in enumerate(row.cells) if folded(cell) in keys)
    ends = (other.cells[at - len(row.cells) :] for other in below)
    return any(is_number(end[0]) for end in ends)


def _is_complete(row: Row, width: int) -> bool:
    has_blank_corner = not row.cells[0].strip()
    return len(set(row.filled())) + has_blank_corner >= width


def _could_be_names(row: Row, width: int) -> bool:
    cells = row.filled()
    is_text = not row.has_numbers() and not all(map(is_missing, cells))
    return is_text and len(set(cells)) == len(cells) >= width - 1


def _mostly_numbers(row: Row) -> bool:
    cells = row.filled()[:GLANCE]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _check_is_no_data(header: Row, notes: list[str]) -> None:
    """Refuse numbers as names, unless they read as IDs or as a scale (wavelengths)."""
    cells = header.filled()[:GLANCE]
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    if 2 * len(numbers) <= len(cells):
        return
    values = [to_number(cell.replace(",", "."), ".") for cell in numbers]
    ordered = len(values) > 3 and sorted(values) in (values, values[::-1])
    if len(set(values)) < len(values) or not (ordered or "".join(numbers).isdigit()):
        raise ValueError(
            f"row {header.number} holds numbers such as {quoted(numbers[0])} where the "
            "column names should be. If there is no header, use --no-header; if these "
            f"are the names, say so with --skip {header.number - 1}"
        )
    notes.append(
        f"The numbers in row {header.number} were taken for names; if they are data, "
        "use --no-header."
    )

"""Decode a text file and split it into rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice
from typing import IO, Any

from .._names import quoted
from .._numbers import is_number
from .._options import ReadOptions
from ._header import is_comment
from ._rows import Lines, Row, Rows
from ._source import check_words

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " "}
_UNDECODED = re.compile("[\udc80-\udcff]+")
_UNDECODED_WORD = re.compile("\\w{0,30}[\udc80-\udcff][\\w\udc80-\udcff]*")
# A GEO series matrix may have so many of these lines that no number is seen.
_GEO_DETAIL = re.compile(r'"?!Series_\w+"?([\t,;])')
_RUN_CHARACTERS = 200_000
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n')


def text_rows(
    stream: IO[bytes], options: ReadOptions, notes: list[str]
) -> tuple[Rows, str]:
    """Return the numbered rows, lazily, and the separator."""
    lines = _decoded(stream, options.encoding, notes)
    skipped = sum(1 for _ in islice(lines, options.skip or 0))
    head, size = [], 0
    for line in lines:
        head.append(line)
        size += len(line)
        if len(head) >= 1000 or (size > 1_000_000 and len(head) >= 8):
            break
    sep = options.sep
    if head and (hint := _EXCEL_HINT.fullmatch(head[0])):
        sep, head[0] = sep or hint[1], "\n"
    sep = _SEPARATOR_WORDS.get(sep, sep) if sep else _separator(head)
    if len(sep) != 1 or sep in '"\r\n':
        raise ValueError(f"give --sep one character, 'tab' or 'space', not {sep!r}")
    check_words(stream, "".join(head), sep)
    return _rows(chain(head, lines), sep, skipped), sep


def _encoding(start: bytes, stated: str | None) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if stated:
        return stated
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise ValueError("this is not a table as text, .xlsx, .rds or .rda")
    return "utf-8"


def _decoded(stream: IO[bytes], stated: str | None, notes: list[str]) -> Iterator[str]:
    encoding = _encoding(stream.read(4096), stated)
    stream.seek(0)
    noted = False
    try:
        text = io.TextIOWrapper(stream, encoding, errors="surrogateescape")
    except LookupError:
        raise ValueError(
            f"{stated!r} is no encoding; give --encoding one such as cp1252"
        ) from None
    number = 0
    try:
        for number, line in enumerate(text, 1):
            if not line.isascii() and (word := _UNDECODED_WORD.search(line)):
                if stated:
                    raise UnicodeError
                line = _as_cp1252(line)
                if not noted:
                    noted = True
                    notes.append(
                        f"Line {number} is not UTF-8 and was read as Windows-1252: "
                        f"{quoted(_as_cp1252(word[0]))}. If that is misspelt, name "
                        "the code page with --encoding."
                    )
            yield line
    except UnicodeError:
        raise ValueError(
            f"the text near line {max(number, 1)} is not valid {encoding}. Name its "
            "code page with --encoding (such as cp1250, cp1251, cp932 or gbk)"
        ) from None
    finally:
        if not stream.closed:
            text.detach()


def _as_cp1252(text: str) -> str:
    return _UNDECODED.sub(
        lambda run: run[0].encode("ascii", "surrogateescape").decode("cp1252"), text
    )


def _separator(head: list[str]) -> str:
    """Return the separator that brings out the most numbers in rows of one length."""
    if head and (detail := _GEO_DETAIL.match(head[0])):
        return detail[1]
    filled = [line.strip("\n") for line in head if line.strip()]
    lines = [line for line in filled if not is_comment(line)]
    sample = (lines if len(lines) > 1 else filled)[-20:]
    only_decimal_commas = not any(
        re.search(r"(?<!\d),|,(?!\d|$)", line[:2000]) for line in filled if "," in line
    ) and not all("," in line[:2000] for line in lines)
    unquoted = ["".join(line.split('"')[::2]) for line in sample]

    def score(sep: str) -> tuple[int, int]:
        rows = [next(_reader([line[:2000]], sep)) for line in sample]
        parted = sum(len(cells) > 1 for cells in rows)
        if parted * 2 < len(sample) or (sep == "," and only_decimal_commas):
            return 0, 0
        # Lists within cells, such as MaxQuant's 4;17;23, differ in length.
        numbers: Counter[int] = Counter()
        for line, cells in zip(unquoted, rows):
            if len(cells) > 1:
                numbers[line.count(sep)] += sum(map(is_number, cells))
        most = max(numbers.values(), default=0)
        # Any line splits at spaces, so they count only when nothing else does.
        return (most > 0, 0) if sep == " " else (2 * most, parted)

    return max("\t;,| ", key=score)


def _reader(lines: Iterable[str], sep: str) -> Any:
    if sep == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    # Before Python 3.11, csv refuses NUL.
    lines = (line.replace("\0", "") for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True)


def _rows(lines: Iterator[str], sep: str, skipped: int) -> Rows:
    number = skipped + 1
    # R and GEO put quotes around the name that starts a line.
    quoted_name = re.compile(f'"[^"{re.escape(sep)}]*"{re.escape(sep)}[^"]*')
    for first in lines:
        run = [first, *islice(lines, min(_RUN_CHARACTERS // len(first), 500))]
        text = "".join(run)
        is_plain = sep != " " and not any(mark in text for mark in "!\0\x1a")
        if is_plain and '"' not in text:
            yield Lines(number, run, sep)
        elif is_plain and all(map(quoted_name.fullmatch, run)):
            yield Lines(number, [line.replace('"', "") for line in run], sep)
        else:
            number = yield from _split(iter(run), lines, sep, number)
            continue
        number += len(run)


def _split(
    run: Iterator[str], later: Iterator[str], sep: str, number: int
) -> Generator[Row, None, int]:
    """Yield the rows that start in `run`, and return the next line's number."""
    for line in run:
        if '"' not in line and sep != " ":
            yield Row(number, line.replace("\0", "").rstrip("\n\x1a").split(sep))
            number += 1
            continue
        # A quoted cell may go on in the next lines, but a comment may not.
        reader = _reader([line] if is_comment(line) else chain([line], run, later), sep)
        try:
            cells = next(reader)
        except csv.Error:
            raise _unclosed_quote(number) from None
        # Rows that a stray quote has swallowed would be lost without a trace.
        if reader.line_num > 1 and any(
            "\n" in cell and cell.count(sep) >= max(len(cells) - 1, 2) for cell in cells
        ):
            raise _unclosed_quote(number)
        yield Row(number, cells)
        number += reader.line_num
    return number


def _unclosed_quote(number: int) -> ValueError:
    return ValueError(f"line {number} opens a quotation mark that it does not close")

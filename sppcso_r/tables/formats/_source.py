"""Open a file or standard input, unpack it, and refuse one that is too large."""

import bz2
import gzip
import lzma
import math
import os
import string
import sys
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, Literal

import numpy as np

from ..._util._files import FilePath

MAX_CELLS = 200_000_000
MAX_BYTES = 4_000_000_000
MAX_TEXT_CELLS = 10_000_000
MAX_LINES = 10_000_000
MAX_LINE_BYTES = 64_000_000

Format = Literal["text", "xlsx", "rds", "rda", "parquet", "h5ad"]

_CHUNK = 1 << 20
# Two copies of the numbers, and a few masks.
_BYTES_PER_CELL = 20
_WORD_STARTS = string.ascii_letters.encode().translate(None, b"nNiI")
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_FORMATS: dict[Format, tuple[bytes, ...]] = {
    "xlsx": (b"PK\x03\x04",),
    "rds": (b"X\n\0\0\0", b"A\n2\n", b"A\n3\n"),
    "rda": (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"),
    "parquet": (b"PAR1\x15",),
    "h5ad": (b"\x89HDF",),
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF document",
    b"\x93NUMPY": "a NumPy file",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
}


def source_name(path: FilePath) -> str:
    """Return what messages call the file."""
    return "standard input" if path == "-" else os.fspath(path)


def check_size(count: int, limit: int, unit: str, holder: str = "it") -> None:
    """Refuse a file that is past one of the limits."""
    if count > limit:
        raise ValueError(
            f"too large: {holder} has at least {count:,} {unit}, and the limit is "
            f"{limit:,} {unit}. Keep fewer rows or columns"
        )


def check_cells(count: int) -> None:
    """Refuse a table of more cells than the limit."""
    check_size(count, MAX_CELLS, "cells")


def check_words(stream: IO[bytes], head: str, sep: str) -> None:
    """Refuse too much text before it is parsed, if the first lines are full of it."""
    if not sep.isascii() or 4 * _count_words(head.encode(), sep) < head.count(sep):
        return
    position, words = stream.tell(), 0
    while chunk := stream.read(_CHUNK):
        # Within quotes a separator starts no cell. Parsing will count those.
        words += 0 if b'"' in chunk else _count_words(chunk, sep)
        check_size(words, MAX_TEXT_CELLS, "cells of text")
    stream.seek(position)


def _count_words(text: bytes, sep: str) -> int:
    """Count the cells that start with a letter, other than those of NA and Inf."""
    codes = np.frombuffer(text, np.uint8)
    starts = codes[1:][(codes[:-1] == ord(sep)) | (codes[:-1] == ord("\n"))]
    return len(starts) - len(starts.tobytes().translate(None, _WORD_STARTS))


@contextmanager
def memory_for(source: str, cells: int) -> Iterator[None]:
    """Say how much memory was needed, if it runs out."""
    try:
        yield
    except MemoryError:
        megabytes = math.ceil(cells * _BYTES_PER_CELL / 1e6)
        raise MemoryError(
            f"{source}: out of memory. Reading its roughly {cells:,} cells needs about "
            f"{megabytes:,} MB free, and up to ten times that if they hold text. Allow "
            "more memory, or keep fewer rows or columns"
        ) from None


@contextmanager
def open_source(
    path: FilePath, is_table: bool = True
) -> Iterator[tuple[IO[bytes], Format]]:
    """Yield the unpacked bytes, rewound, and their format, told by content alone.

    The limits on lines and cells are only for a table.
    """
    with ExitStack() as stack:
        stream = _open_seekable(path, stack, is_table)
        start = _peek(stream)
        try:
            for magic, unpack in _UNPACKERS.items():
                if start.startswith(magic):
                    stream = stack.enter_context(unpack(stream))
            kind = _format(_peek(stream))
            # Measuring first is far quicker than parsing, and takes no memory.
            counts: Counter[str] = Counter()
            size = sum(
                map(len, _measured_chunks(stream, counts, is_table and kind == "text"))
            )
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"the file is damaged or cut short ({error})") from None
        stream.seek(0)
        # R stores a number in 8 bytes, and a workbook packs one into about as many.
        cells = max(counts.values(), default=size // 8) + counts["\n"]
        with memory_for(source_name(path), cells):
            yield stream, kind


def _open_seekable(path: FilePath, stack: ExitStack, is_table: bool) -> IO[bytes]:
    if path != "-":
        try:
            stream: IO[bytes] = stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise type(error)(f"cannot read {path}: {error.strerror}") from None
        if stream.seekable():
            _check_bytes(os.fstat(stream.fileno()).st_size)
            return stream
    elif sys.stdin is None or sys.stdin.isatty():
        raise ValueError("nothing is piped in; name a file")
    else:
        stream = sys.stdin.buffer
    copy = stack.enter_context(tempfile.TemporaryFile())
    copy.writelines(_measured_chunks(stream, Counter(), is_table))
    return copy


def _peek(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    start = stream.read(16)
    stream.seek(0)
    return start


def _format(start: bytes) -> Format:
    for magic, what in _UNREADABLE.items():
        if start.startswith(magic):
            raise ValueError(f"this is {what}; save the table as CSV or .xlsx")
    return next((kind for kind in _FORMATS if start.startswith(_FORMATS[kind])), "text")


def _check_bytes(count: int) -> None:
    check_size(count, MAX_BYTES, "bytes")


def _measured_chunks(
    stream: IO[bytes], counts: Counter[str], is_text: bool
) -> Iterator[bytes]:
    size = line_bytes = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_bytes(size)
        if is_text:
            found = _count_separators(chunk)
            counts.update(found)
            line_bytes = 0 if found["\n"] or found["\r"] else line_bytes + len(chunk)
            check_size(line_bytes, MAX_LINE_BYTES, "bytes", "a line")
            check_size(max(counts["\n"], counts["\r"]), MAX_LINES, "lines")
            check_cells(max(counts.values(), default=0))
        yield chunk


def _count_separators(chunk: bytes) -> Counter[str]:
    codes = np.frombuffer(chunk, np.uint8)
    counts: Counter[str] = Counter()
    for mark in (mark for mark in ",;| \t\r\n" if ord(mark) in chunk):
        found = codes == ord(mark)
        if mark == " ":
            # A run of spaces is one separator.
            found = found[:-1] > found[1:]
        counts[mark] = int(np.count_nonzero(found))
    return counts

"""Read a table as people really save it."""

from collections.abc import Iterable
from typing import IO

import pandas as pd

from .._util._docstrings import documented
from .._util._files import FilePath
from ._options import ReadOptions, respell_flags
from ._suspects import checked_numbers
from ._table import Table
from .formats._body import table_from_rows
from .formats._frames import h5ad_table, parquet_table
from .formats._geo import series_rows
from .formats._rows import Rows
from .formats._source import Format, memory_for, open_source, source_name
from .formats._text_rows import text_rows
from .layout._samples import with_samples

_KEYWORDS = {
    "id": "id_column",
    "object": "r_object",
    "no-header": "no_header",
    "na-values": "na_values",
}


@documented
def read_table(
    path: FilePath,
    *,
    transpose: bool = False,
    drop: str | Iterable[str] = (),
    id_column: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    skip: int | None = None,
    sheet: str | int | None = None,
    r_object: str | None = None,
    no_header: bool = False,
    na_values: str | float | Iterable[str | float] = (),
    keep: str | Iterable[str] = (),
    columns: str | Iterable[str] = (),
) -> pd.DataFrame:
    """Read a table of samples from text, a workbook or an R file.

    The format, encoding, separator, decimal mark, header and sample names are
    told from the content. The arguments that default to None overrule that.

    Parameters
    ----------
    path : str or path
        Delimited text (plain, gzip, bzip2 or xz), .xlsx, .rds, .rda, Parquet or
        .h5ad. "-" is standard input.
    transpose : bool
        The file has a column for each sample, as expression matrices do.
    drop : str or list of str
        Columns or samples to leave out, whatever faults they have. Each is a name, a
        range such as ``"900:1700"``, or a pattern such as ``"LFQ *"``.
    columns : str or list of str
        The only columns or samples to read, named in the same ways.
    id_column : str
        The column of sample names; with `transpose`, of predictor names.
    encoding : str
        The code page of text that has no byte-order mark.
    sep : str
        The field separator. " " stands for any run of spaces and tabs.
    decimal : {".", ","}
        The decimal mark.
    skip : int
        The number of lines above the header.
    sheet : str or int
        A workbook's sheet, by name or by position from 1.
    r_object : str
        The object in an .rda file, or the element of a list.
    no_header : bool
        The file has no row of names. Its columns are called "1", "2" and so on.
    na_values : str, number or list of them
        Further words or numbers that stand for a missing value.
    keep : str or list of str
        Columns or samples to read as data, although they would be left out. This
        also adds a GEO series matrix's sample characteristics to the columns.

    Returns
    -------
    DataFrame
        A row for each sample, indexed by the sample names if there are any.
        Numbers are float64, missing values are NaN, and columns of text stay
        text. ``attrs["notes"]`` says in sentences what was decided.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous or too large, or has text in a column of
        numbers. The message gives the row and column.

    See Also
    --------
    load : Opens a saved model.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("genes.csv").write_text("id;TP53;MYC\\nS1;1,5;2\\nS2;0,5;3\\n")
    >>> read_table("genes.csv")["TP53"].tolist()
    [1.5, 0.5]
    """
    options = ReadOptions(
        *(transpose, id_column, encoding, sep, decimal, sheet, r_object, skip),
        no_header=no_header,
        na_values=_words(na_values),
        keep=_words(keep),
        drop=_words(drop),
        columns=_words(columns),
    )
    try:
        table = read_cells(path, options)
        with memory_for(table.source, table.values.size):
            frame = _to_frame(table)
    except ValueError as error:
        raise ValueError(_with_keywords(str(error))) from None
    frame.attrs["notes"] = [_with_keywords(note) for note in table.notes]
    return frame


def read_cells(path: FilePath, options: ReadOptions) -> Table:
    """Read a file, leaving faults in single columns to whoever needs those columns."""
    source = source_name(path)
    notes: list[str] = []
    details: set[int] = set()
    try:
        with open_source(path) as (stream, kind):
            if kind in ("rds", "rda"):
                # Imported here, as is openpyxl, so that text files do not wait for it.
                from .formats._r_table import r_table

                table = r_table(source, stream, kind, options, notes)
            elif kind in ("parquet", "h5ad"):
                read = parquet_table if kind == "parquet" else h5ad_table
                table = read(source, stream, options, notes)
            else:
                rows, sep = _rows(stream, kind, options, notes)
                rows = series_rows(rows, options, notes, details)
                table = table_from_rows(source, rows, sep, options, notes)
            return with_samples(table, details)
    except ValueError as error:
        message = options.with_own_flags(str(error).removeprefix(f"{source}: "))
        raise ValueError(f"{source}: {message}") from None


def _rows(
    stream: IO[bytes], kind: Format, options: ReadOptions, notes: list[str]
) -> tuple[Rows, str | None]:
    if kind == "text":
        return text_rows(stream, options, notes)
    from .formats._xlsx_rows import xlsx_rows

    return xlsx_rows(stream, options, notes), None


def _to_frame(table: Table) -> pd.DataFrame:
    columns = table.data_columns()
    text = set(filter(table.is_text, table.texts.keys() & columns))
    numeric = [at for at in columns if at not in text]
    values = checked_numbers(table, numeric, "--drop leaves out a column or a sample.")
    names = list(map(table.name, numeric))
    frame = pd.DataFrame(values, table.index(), names, copy=False)
    for position, at in enumerate(columns):
        if at in text:
            labels = [label or None for label in table.labels(at)]
            frame.insert(position, table.name(at), labels)
    return frame


def _words(given: str | float | Iterable[str | float]) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return list(map(str, given))


def _with_keywords(message: str) -> str:
    return respell_flags(message, lambda flag: _KEYWORDS.get(flag, flag) + "=")

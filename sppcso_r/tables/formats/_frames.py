"""Read Parquet and AnnData files, through their own libraries."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO

import numpy as np
import pandas as pd

from ...r.install._commands import package_command
from .._names import clean, listed
from .._numbers import Level, is_ambiguous, is_missing, to_number
from .._options import ReadOptions
from .._table import Cells, Table
from ._source import check_cells


def parquet_table(
    source: str, stream: IO[bytes], options: ReadOptions, notes: list[str]
) -> Table:
    with _reading("Parquet", "pyarrow"):
        file = import_module("pyarrow.parquet").ParquetFile(stream)
    check_cells(file.metadata.num_rows * file.metadata.num_columns)
    with _reading("Parquet", "pyarrow"):
        frame = file.read().to_pandas()
    return table_from_frame(source, _with_row_names(frame), options, notes)


def h5ad_table(
    source: str, stream: IO[bytes], options: ReadOptions, notes: list[str]
) -> Table:
    """X holds the predictors. The columns of obs are there for who asks by name."""
    with _reading("AnnData", "anndata"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of an old layout, or of repeated names
        data = import_module("anndata").read_h5ad(stream)
    if getattr(data, "X", None) is None:
        raise ValueError(
            "this HDF5 file is no AnnData with an X; save the table as CSV"
        )
    check_cells(data.n_obs * data.n_vars)
    frame = _with_row_names(pd.concat([data.to_df(), data.obs], axis=1))
    table = table_from_frame(source, frame, options, notes)
    if described := list(data.obs.columns):
        table.aside = set(range(len(table.names))[-len(described) :])
        notes.append(f"These columns of obs are no predictors: {listed(described)}.")
    return table


@contextmanager
def _reading(kind: str, library: str) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise ValueError(
            f"reading {kind} files needs {library}. Run: {package_command(library)}"
        ) from None
    except MemoryError:
        raise
    except Exception as error:  # each library has errors of its own
        raise ValueError(f"it is damaged, or is no {kind} file ({error})") from None


def _with_row_names(frame: pd.DataFrame) -> pd.DataFrame:
    """Row labels become first columns, as in a CSV file that pandas writes."""
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return frame
    names = [name or "" for name in frame.index.names]
    return frame.rename_axis(names).reset_index(allow_duplicates=True)


def table_from_frame(
    source: str, frame: pd.DataFrame, options: ReadOptions, notes: list[str]
) -> Table:
    if frame.empty:
        raise ValueError("the table is empty")
    is_numeric = np.array([dtype.kind in "biuf" for dtype in frame.dtypes])
    values = np.full(frame.shape, np.nan)
    values[:, is_numeric] = frame.iloc[:, is_numeric].to_numpy(float, na_value=np.nan)
    texts: Cells = {}
    spelled: Cells = {}
    names = [clean(str(name)) for name in frame.columns]
    for column in map(int, np.flatnonzero(~is_numeric)):
        series = frame.iloc[:, column]
        cells = ["" if pd.isna(cell) else clean(str(cell)) for cell in series]
        if isinstance(series.dtype, pd.CategoricalDtype):
            cells = list(map(Level, cells))
        else:
            values[:, column] = [_number(cell, options.decimal) for cell in cells]
        for row, (cell, value) in enumerate(zip(cells, values[:, column])):
            is_text = np.isnan(value) and not is_missing(cell)
            (texts if is_text else spelled).setdefault(column, {})[row] = cell
    rows, columns = (range(1, length + 1) for length in frame.shape)
    return Table(source, options, names, values, texts, spelled, rows, columns, notes)


def _number(cell: str, decimal: str | None) -> float:
    if decimal is None and "," in cell and is_ambiguous(cell):
        return np.nan
    return to_number(cell, decimal or ".")

"""Turn the containers of R and of other libraries into NumPy's, SciPy's and pandas'.

A library is known by the module of its classes, so none is imported here.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..r._objects import LabelledSparse, from_r

POSITIONS = "(position)"  # names an index that we made up, and that labels nothing


def as_table(X: Any) -> Any:
    """X as an array, a sparse matrix or a DataFrame. Other values pass unchanged."""
    X = _converted(from_r(X, keep_sparse=True))
    return pd.DataFrame(X) if isinstance(X, np.ndarray) and X.dtype.names else X


def as_values(given: Any) -> Any:
    """The same for any other argument, such as y, the weights or the folds."""
    return _converted(from_r(given))


def _converted(given: Any) -> Any:
    if isinstance(given, np.ma.MaskedArray):
        return _without_mask(given)
    if isinstance(given, np.matrix):
        return np.asarray(given)
    libraries = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    for library in libraries & _CONVERTERS.keys():
        return _CONVERTERS[library](given)
    return given


def _without_mask(array: Any) -> Any:
    """A masked value becomes a missing one. Genotypes then take two bytes each."""
    values = np.asarray(array)
    if values.dtype.names:
        return pd.DataFrame({n: _without_mask(array[n]) for n in values.dtype.names})
    if not array.mask.any():
        return values
    is_numeric = values.dtype.kind in "biufc"
    filled = values.astype(np.result_type(values, np.float16) if is_numeric else object)
    filled[array.mask] = np.nan
    return filled


def _from_polars(given: Any) -> Any:
    """By way of NumPy, since polars needs pyarrow to make a pandas table."""
    given = given.collect() if hasattr(given, "collect") else given
    if hasattr(given, "get_columns"):
        columns = {column.name: _from_polars(column) for column in given.get_columns()}
        return pd.DataFrame(columns).rename_axis(POSITIONS)
    if (kind := type(given.dtype).__name__) in ("Categorical", "Enum"):
        levels = given.dtype.categories.to_list() if kind == "Enum" else None
        return pd.Categorical(given.to_list(), levels)
    return given.to_numpy()


def _from_arrow(given: Any) -> Any:
    """A table that came from pandas gets its row labels and its categories back."""
    converted = given.to_pandas()
    if isinstance(converted, pd.Series):
        return _with_sorted_levels(converted).values
    if not given.schema.pandas_metadata:
        for at in np.flatnonzero(converted.dtypes.astype(str) == "category"):
            converted.isetitem(at, _with_sorted_levels(converted.iloc[:, at]))
    is_numbered = converted.index.equals(pd.RangeIndex(len(converted)))
    return converted.rename_axis(POSITIONS) if is_numbered else converted


def _with_sorted_levels(column: pd.Series) -> pd.Series:
    """A dictionary has its levels as they first appear, which says nothing of them."""
    if not isinstance(column.dtype, pd.CategoricalDtype) or column.cat.ordered:
        return column
    return column.cat.reorder_categories(column.cat.categories.sort_values())


def _from_anndata(given: Any) -> Any:
    if not hasattr(given, "var_names"):  # a part of one, such as a matrix on disk
        return given.to_memory() if hasattr(given, "to_memory") else given
    values = (given.to_memory() if given.isbacked else given).X
    if values is None:
        raise ValueError("This AnnData has no X. Pass a layer: adata.to_df(layer).")
    rows, names = given.obs_names, given.var_names
    # Rows that were given no names are called "0", "1" and so on.
    if rows.equals(pd.RangeIndex(len(rows)).astype(str)):
        rows = pd.RangeIndex(len(rows), name=POSITIONS)
    if not sparse.issparse(values):
        return pd.DataFrame(np.asarray(values), rows, names, copy=False)
    matrix = LabelledSparse(values)
    matrix.index, matrix.columns = rows, list(names)
    return matrix


_CONVERTERS = {"anndata": _from_anndata, "polars": _from_polars, "pyarrow": _from_arrow}

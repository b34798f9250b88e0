"""Check X, and keep it in its own storage and type."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._util._numbers import (
    as_array,
    as_numbers,
    check_type,
    lattice,
    refuse_non_finite,
)
from .._util._types import Floats
from ..core._standardize import ROUNDING, rounding_of
from ._parameters import check_choice

_SAMPLE = 100  # rows and columns
_MISSING_CALLS = (-1, -9, -99, -127, -128, -999, 9, 99, 127, 255, 999)


def shape_of(given: Any, name: str) -> tuple[int, ...]:
    return tuple((given if hasattr(given, "shape") else as_array(given, name)).shape)


def table_shape(X: Any) -> tuple[int, int]:
    shape = shape_of(X, "X")
    if len(shape) != 2:
        raise ValueError(
            f"X must have rows and columns, but has shape {shape}. Reshape your "
            "data: X.reshape(-1, 1) for one column, X.reshape(1, -1) for one row."
        )
    for count, what in zip(shape, ("sample", "feature")):
        if not count:
            raise ValueError(
                f"X has 0 {what}(s) (shape={shape}) while a minimum of 1 is required."
            )
    return shape[0], shape[1]


def check_matrix(X: Any, missing: str) -> Any:
    """X as a dense array or in compressed columns, with its own type of number."""
    check_choice("missing", missing, ("error", "mean"))
    table_shape(X)
    if sparse.issparse(X) or _is_sparse_frame(X):
        matrix = _compressed_columns(X if sparse.issparse(X) else X.sparse.to_coo())
    else:
        matrix = as_numbers(X, "X")
        if not (matrix.flags.forc or isinstance(X, np.memmap)):
            matrix = np.ascontiguousarray(matrix)  # BLAS cannot read a strided view
    _check_sparse_fill(X, matrix, missing)
    refuse_non_finite(matrix, X, "X", allow_nan=missing == "mean")
    _warn_of_missing_calls(matrix)
    return matrix


def column_rounding(X: Any) -> Floats | None:
    """Each column's own precision, if the type of X does not tell it."""
    if getattr(X, "dtype", None) == np.float16 and not (_some_values(X) % 1 > 0).any():
        return np.array(ROUNDING)  # whole numbers, such as masked genotypes, are exact
    types = list(X.dtypes) if isinstance(X, pd.DataFrame) else []
    of_type = {
        t: rounding_of(t if isinstance(t, np.dtype) else float) for t in set(types)
    }
    return np.array([of_type[t] for t in types]) if len(of_type) > 1 else None


def _is_sparse_frame(X: Any) -> bool:
    types = set(X.dtypes) if isinstance(X, pd.DataFrame) else {None}
    return all(isinstance(t, pd.SparseDtype) and t.fill_value == 0 for t in types)


def _check_sparse_fill(X: Any, matrix: Any, missing: str) -> None:
    types = set(X.dtypes) if isinstance(X, pd.DataFrame) else ()
    has_gaps = any(
        isinstance(t, pd.SparseDtype) and pd.isna(t.fill_value) for t in types
    )
    if has_gaps and np.isnan(matrix).any():
        message = (
            "X has sparse columns whose absent entries are NaN, and not 0. pandas 3's "
            "from_spmatrix makes such columns. If they mean 0, pass X.fillna(0)."
        )
        if missing == "error":
            raise ValueError(
                f"{message} If they are missing, pass X.sparse.to_dense()."
            )
        warnings.warn(f"{message} They are taken as missing.", stacklevel=5)


def _some_values(matrix: Any) -> Any:
    if sparse.issparse(matrix):
        return matrix.data[:: len(matrix.data) // _SAMPLE**2 + 1]
    return matrix[lattice(matrix.shape, _SAMPLE)]


def _warn_of_missing_calls(matrix: Any) -> None:
    """Genotypes lie from 0 to 2, so one value outside stands for a missing call."""
    some = _some_values(matrix)
    outside = np.unique(some[(some < 0) | (some > 2)])
    if len(outside) > 1 or not (some == 2).any():
        return
    values = matrix.data if sparse.issparse(matrix) else matrix
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    code = low if high == 2 else high if low >= 0 else None
    if code in _MISSING_CALLS and (not len(outside) or outside[0] == code):
        warnings.warn(
            f"X looks like genotypes with {code:g} for a missing call, which is taken "
            f'as a number. Pass np.ma.masked_equal(X, {code:g}) with missing="mean": '
            "int8 then takes two bytes a call. To stay at one byte, put each column's "
            f"commonest call in its place. A command takes --na-values {code:g}.",
            stacklevel=5,
        )


def _compressed_columns(X: Any) -> Any:
    check_type(X.dtype, "X", "biuf")
    matrix = sparse.csc_matrix(X)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix

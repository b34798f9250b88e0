"""Turn the caller's values into numbers, or say what is wrong and where."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.exceptions import DataConversionWarning

from ._types import Floats, Mask

R_INTEGER_NA = -(2**31)  # how rpy2 and reticulate hand over R's NA


def is_r_na(value: Any) -> bool:
    kind = type(value)
    if kind.__module__.startswith("rpy2") and kind.__name__.startswith("NA"):
        return True
    return isinstance(value, (int, np.integer)) and value == R_INTEGER_NA


def finite_vector(given: Any, name: str) -> Floats:
    values: Floats = as_vector(as_numbers(given, name).astype(float, copy=False), name)
    refuse_non_finite(values, given, name, allow_nan=False)
    return values


def as_vector(y: Any, name: str = "y") -> Any:
    if y.ndim == 2 and y.shape[1] == 1:
        warnings.warn(
            f"A column-vector {name} was passed when a 1d array was expected.",
            DataConversionWarning,
            stacklevel=4,
        )
        return y[:, 0]
    if y.ndim != 1:
        raise ValueError(f"{name} must be a 1d array, but has shape {y.shape}.")
    return y


def as_numbers(given: Any, name: str) -> Any:
    """A real array, without a copy where possible. Missing values become NaN."""
    if sparse.issparse(given):
        raise TypeError(f"{name} is sparse, which only X may be; use .toarray().")
    if isinstance(given, (pd.DataFrame, pd.Series)):
        values = _pandas_values(given, name)
    else:
        values = as_array(given, name)
    check_type(values.dtype, name, "biufO")
    if values.dtype.kind == "O":
        values = _objects_to_numbers(values, given, name)
    elif values.dtype.kind == "i" and values.min(initial=0) <= R_INTEGER_NA:
        values = np.where(values == R_INTEGER_NA, np.nan, values)
    return values


def as_array(given: Any, name: str) -> Any:
    try:
        values = np.asarray(given)
        # NumPy turns a whole list into text.
        return np.asarray(given, dtype=object) if values.dtype.kind in "US" else values
    except ValueError as error:
        raise ValueError(f"The rows of {name} differ in length.") from error


def check_type(dtype: Any, name: str, kinds: str) -> None:
    if dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {name} holds complex numbers.")
    if dtype.kind not in kinds:
        raise ValueError(f"{name} must hold numbers, not {dtype}.")


def _pandas_values(given: Any, name: str) -> Any:
    frame = given.to_frame() if given.ndim == 1 else given
    types = frame.dtypes
    for dtype in set(types):
        if isinstance(dtype, pd.CategoricalDtype) or dtype.kind in "mM":
            column = next(c for c, other in types.items() if str(other) == str(dtype))
            kind = "dates or times" if dtype.kind in "mM" else "categories (a factor)"
            where = name if given.ndim == 1 else f"Column {column!r} of {name}"
            offer = "" if dtype.kind in "mM" else _offer(name)
            raise ValueError(
                f"{where} holds {kind}, not numbers. Encode it as numbers.{offer}"
            )
    if not all(isinstance(t, np.dtype) and t.kind in "biuf" for t in set(types)):
        return given.to_numpy(dtype=object)
    values = given.to_numpy(dtype=np.result_type(*set(types)))
    is_integer = np.array([dtype.kind == "i" for dtype in types])
    if values.dtype.kind == "f" and is_integer.any():
        values = np.where((values == R_INTEGER_NA) & is_integer, np.nan, values)
    return values


def _offer(name: str) -> str:
    return " To adjust for that column, name it in `covariates`." if name == "X" else ""


def _objects_to_numbers(values: Any, given: Any, name: str) -> Floats:
    numbers = np.empty(values.shape)
    absent = np.asarray(pd.isna(values))
    for at, value in np.ndenumerate(values):
        if isinstance(value, (str, bytes)):
            raise ValueError(
                f"{name} has the text {value!r}{place(given, at)}.{_offer(name)}"
            )
        if isinstance(value, (np.timedelta64, np.datetime64)):
            raise ValueError(
                f"{name} has a date or time{place(given, at)}. Encode it as a number."
            )
        try:
            numbers[at] = np.nan if absent[at] or is_r_na(value) else float(value)
        except (TypeError, OverflowError) as error:
            message = f"{name} has {value!r:.40}{place(given, at)}: {error}"
            raise TypeError(message) from error
    return numbers


def refuse_non_finite(values: Any, given: Any, name: str, allow_nan: bool) -> None:
    stored = values.data if sparse.issparse(values) else values
    with np.errstate(all="ignore"):
        if stored.dtype.kind != "f" or np.isfinite(stored.sum(dtype=float)):
            return
    bad = np.isinf(stored) if allow_nan else ~np.isfinite(stored)
    if bad.any():
        at, is_nan = first_cell(values, bad), np.isnan(stored.flat[bad.argmax()])
        what = "a missing value (NaN)" if is_nan else "infinity"
        count = f", the first of {bad.sum()} such values" if bad.sum() > 1 else ""
        cure = ' Drop the row, or use missing="mean".' if name == "X" and is_nan else ""
        raise ValueError(f"{name} has {what}{place(given, at)}{count}.{cure}")


def first_cell(values: Any, is_marked: Mask) -> tuple[Any, ...]:
    """The position of the first mark. A sparse matrix has marks on its `data`."""
    at = is_marked.argmax()
    if sparse.issparse(values):
        return values.indices[at], values.indptr.searchsorted(at, "right") - 1
    return np.unravel_index(at, values.shape)


def lattice(shape: tuple[int, ...], size: int) -> tuple[slice, ...]:
    """Up to `size` rows and columns, which tell the kind of data without a pass."""
    return tuple(slice(None, None, n // size + 1) for n in shape)


def place(given: Any, at: tuple[Any, ...]) -> str:
    """Name a cell by its labels if it has any, else by its position from 0."""
    axes = given.axes if isinstance(given, (pd.DataFrame, pd.Series)) else None
    labels = [axes[axis][i] if axes else i for axis, i in enumerate(at)]
    texts = [repr(str(x)) if isinstance(x, str) else str(x) for x in labels]
    words = [f"{word} {text}" for word, text in zip(("row", "column"), texts)]
    return " in " + ", ".join(words) if words else ""

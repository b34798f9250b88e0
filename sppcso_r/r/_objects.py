"""Read the matrices, data frames and vectors that a user holds through rpy2."""

import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse


class LabelledSparse(sparse.csc_matrix):  # type: ignore[misc]
    """R's sparse matrix, with its row and column names where pandas has them."""

    index: Any = None
    columns: Any = ()


def from_r(value: Any, keep_sparse: bool = False) -> Any:
    """Return an R object as NumPy or pandas data, and anything else unchanged.

    Names are kept, NA becomes a missing value, a factor stays categorical, and
    whatever else is not a number becomes text.
    """
    # No R object can exist before rpy2 is imported, and importing it is slow.
    r_object = getattr(sys.modules.get("rpy2.rinterface_lib.sexp"), "Sexp", ())
    if not isinstance(value, r_object):
        return value

    from .session._bridge import call

    parts = call("objects.R", "describe_object", value, keep_sparse)
    kind = parts["kind"][0]
    if kind == "null":
        return None
    if kind == "frame":
        return _frame(parts)
    if kind == "matrix":
        return _matrix(parts)
    if kind == "sparse":
        return _sparse(parts)
    if kind == "vector":
        return _vector(parts)
    raise ValueError(
        f"Expected an R matrix, data frame or vector, not an R {parts['class'][0]}."
    )


def _values(parts: dict[str, Any]) -> Any:
    values = parts["values"]
    if "levels" in parts:
        return pd.Categorical(values, categories=parts["levels"])
    return np.array(values, dtype=object) if isinstance(values, list) else values


def _names(names: list[str | None]) -> list[str]:
    """Fill the blanks that cbind leaves, as R's as.data.frame does."""
    return [name or f"V{number}" for number, name in enumerate(names, start=1)]


def _vector(parts: dict[str, Any]) -> Any:
    values = _values(parts)
    if parts["rows"] is None and isinstance(values, np.ndarray):
        return values
    return pd.Series(values, index=parts["rows"])


def _matrix(parts: dict[str, Any]) -> Any:
    values = np.asarray(_values(parts)).reshape(parts["dim"], order="F")
    names = parts["names"] and _names(parts["names"])
    if names is None and "levels" not in parts:
        return values
    frame = pd.DataFrame(values, index=parts["rows"], columns=names)
    return frame.astype("category") if "levels" in parts else frame


def _sparse(parts: dict[str, Any]) -> LabelledSparse:
    arrays = parts["values"], parts["indices"], parts["starts"]
    matrix = LabelledSparse(arrays, shape=tuple(parts["dim"]))
    matrix.index = parts["rows"] and pd.Index(parts["rows"])
    matrix.columns = _names(parts["names"] or [])
    return matrix


def _frame(parts: dict[str, Any]) -> Any:
    columns = parts["columns"] or []
    frame = pd.DataFrame(dict(enumerate(map(_values, columns))), index=parts["rows"])
    frame.columns = _names([column["name"][0] for column in columns])
    return frame

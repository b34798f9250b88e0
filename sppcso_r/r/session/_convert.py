"""Move plain values between Python and R, with none of rpy2's converters."""

from types import SimpleNamespace
from typing import Any

import numpy as np

_NA_INTEGER = np.iinfo(np.int32).min


def to_r(value: Any, ri: Any) -> Any:
    """Copy a value into R. `ri` is the started ``rpy2.rinterface``."""
    if value is None:
        return ri.NULL
    if isinstance(value, ri.Sexp):
        return value
    if isinstance(value, str):
        return ri.StrSexpVector([value])
    if isinstance(value, dict):
        items = ri.ListSexpVector([to_r(item, ri) for item in value.values()])
        if value:
            items.do_slot_assign("names", ri.StrSexpVector(list(value)))
        return items
    if isinstance(value, (list, tuple)):
        if value and all(isinstance(item, str) for item in value):
            return ri.StrSexpVector(value)
        return ri.ListSexpVector([to_r(item, ri) for item in value])
    return _array_to_r(np.asarray(value), ri)


def _array_to_r(array: Any, ri: Any) -> Any:
    kind = array.dtype.kind
    if kind not in "biuf":
        raise TypeError(f"Values of type {array.dtype} cannot be sent to R.")
    if kind == "b":
        vector, dtype = ri.BoolSexpVector, "i"
    elif kind != "f" and np.abs(array, dtype=float).max(initial=0) < 2**31:
        vector, dtype = ri.IntSexpVector, "i"
    else:
        vector, dtype = ri.FloatSexpVector, "d"
    flat = np.ascontiguousarray(array.ravel(order="F"), dtype=dtype)
    if kind == "b" or not flat.size:
        result = vector(flat.tolist())
    else:
        result = vector.from_memoryview(flat.data)
    if array.ndim > 1:
        result.do_slot_assign("dim", ri.IntSexpVector(array.shape))
    return result


def to_python(value: Any, ri: Any) -> Any:
    """Copy a value out of R, keeping its dimensions and a list's names."""
    kind, types = value.typeof, ri.RTYPES
    if kind == types.NILSXP:
        return None
    if kind == types.STRSXP:
        return [item if isinstance(item, str) else None for item in value]
    if kind == types.VECSXP:
        items = [to_python(item, ri) for item in value]
        if "names" in value.list_attrs():
            return dict(zip(value.do_slot("names"), items))
        return items
    if kind == types.RAWSXP:
        return ri.openrlib.ffi.buffer(
            ri.openrlib.rlib.RAW(value.__sexp__._cdata), len(value)
        )[:]
    if kind not in (types.REALSXP, types.INTSXP, types.LGLSXP):
        raise TypeError(f"An R value of type {kind.name} cannot be sent to Python.")
    if len(value):
        # Not value.memoryview(): in rpy2 3.5.9 each call drops a reference to None,
        # and Python aborts after some thousands.
        view = SimpleNamespace(__array_interface__=value.__array_interface__)
        array = np.array(view)
    else:
        shape = tuple(value.do_slot("dim")) if "dim" in value.list_attrs() else (0,)
        array = np.empty(shape, float if kind == types.REALSXP else np.int32)
    if kind == types.REALSXP:
        return array
    if (array == _NA_INTEGER).any():
        return np.where(array == _NA_INTEGER, np.nan, array)
    return array.astype(bool if kind == types.LGLSXP else np.intp)

"""Python values in strict JSON, each with its type. docs/models.md is the schema.

Release 0.1.0 refuses a `type` that it does not know, but passes over other keys.
So what it cannot express goes into a further key, beside a `value` that it can read.
"""

import math
from collections.abc import Callable, Mapping, Set, ValuesView
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..inputs._containers import as_values
from ..inputs._labels import as_names

_DTYPES = {"float": np.float64, "int": np.int64, "bool": np.bool_, "text": object}
_KINDS = {"f": "float", "i": "int", "u": "int", "b": "bool"}
# Labels that their text gives back. Each class comes before its parent.
_AS_TEXT: dict[type, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    pd.Timestamp: (str, pd.Timestamp),
    datetime: (str, datetime.fromisoformat),
    date: (str, date.fromisoformat),
    bytes: (bytes.hex, bytes.fromhex),
}
_FROM_TEXT = {kind.__name__: read for kind, (_, read) in _AS_TEXT.items()}


@dataclass(frozen=True)
class NotSaved:
    """Stands for a parameter, such as a splitter, that a file can only describe."""

    description: str

    def split(self, *_: object, **__: object) -> NoReturn:
        # Refitting with other folds than the user's would be a silent change.
        raise ValueError(
            f"{self.description} was not saved with the model; give it again with "
            "set_params before refitting"
        )


def encode(value: Any) -> Any:
    """Return `value` as plain lists, dictionaries, strings and finite numbers."""
    value = value.item() if isinstance(value, np.generic) else as_values(value)
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, (list, range, ValuesView)):
        return [encode(item) for item in value]
    if isinstance(value, Set):
        return encode(sorted(value, key=repr))
    if isinstance(value, tuple):
        return {"type": "tuple", "value": encode(list(value))}
    if isinstance(value, pd.DataFrame):
        columns = [[str(name), _encode_array(column)] for name, column in value.items()]
        return {"type": "table", "value": columns}
    if isinstance(value, Mapping):
        return _encode_mapping(value)
    if isinstance(value, pd.Series) and as_names(list(value.index)) is not None:
        return {**_encode_array(value), "index": encode(list(map(label, value.index)))}
    if isinstance(value, (np.ndarray, pd.Series, pd.Index, pd.Categorical)):
        return _encode_array(value)
    for kind, (write, _) in _AS_TEXT.items():
        if isinstance(value, kind):
            return {"type": "description", "value": write(value), "of": kind.__name__}
    return {"type": "description", "value": _describe(value)}


def label(value: Any) -> Any:
    """Return a key or a class as a file keeps it: whole, or else as its text."""
    if isinstance(value, tuple):
        return tuple(map(label, value))
    is_kept = value is None or isinstance(value, (int, float, np.generic, *_AS_TEXT))
    return value if is_kept else str(value)


def _encode_mapping(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    stored = {"type": "dict", "value": {str(k): encode(v) for k, v in mapping.items()}}
    if all(isinstance(key, str) for key in mapping):
        return stored
    return {**stored, "items": encode([[label(k), v] for k, v in mapping.items()])}


def _encode_array(values: Any) -> dict[str, Any]:
    array = np.asarray(values)
    dtype = _KINDS.get(array.dtype.kind, "text")
    stored = {"type": "array", "dtype": dtype, "value": encode(array.tolist())}
    if array.dtype != _DTYPES[dtype]:
        is_text = array.dtype.kind in "US"
        stored["numpy"] = array.dtype.kind if is_text else array.dtype.name
    return stored


def decode(stored: Any) -> Any:
    """Undo `encode`. Nothing is imported or called by a name in the file."""
    if isinstance(stored, list):
        return [decode(item) for item in stored]
    if not isinstance(stored, dict):
        return stored
    kind, value = stored["type"], stored["value"]
    if kind == "float":
        return float(value)
    if kind == "tuple":
        return tuple(decode(value))
    if kind == "array":
        array = _decode_array(stored)
        return pd.Series(array, decode(stored["index"])) if "index" in stored else array
    if kind == "dict":
        items = decode(stored["items"]) if "items" in stored else None
        return dict(items or ((name, decode(item)) for name, item in value.items()))
    if kind == "table":
        return pd.DataFrame({name: decode(column) for name, column in value})
    if kind == "description":
        return _FROM_TEXT.get(stored.get("of", ""), NotSaved)(str(value))
    raise ValueError(f"the type {kind!r} is unknown")


def _decode_array(stored: dict[str, Any]) -> Any:
    items, dtype = decode(stored["value"]), _DTYPES[stored["dtype"]]
    if isinstance(items, list) and any(isinstance(item, tuple) for item in items):
        return np.fromiter(items, object)  # np.array would make each tuple a row
    return np.array(items, dtype=stored.get("numpy", dtype))


def _describe(value: Any) -> str:
    if isinstance(value, NotSaved):
        return value.description
    # An address would make two files of the same model differ.
    return type(value).__name__ if " at 0x" in repr(value) else repr(value)

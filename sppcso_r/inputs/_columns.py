"""Arguments that name columns of X: `covariates` and `penalty_factor`."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from .._util._integers import is_whole
from .._util._numbers import as_numbers
from .._util._types import Floats, Indices
from ._containers import as_values
from ._labels import Labels, as_names


def column_name(labels: Labels, position: int) -> Any:
    """What `summary` calls a column."""
    return f"x{position}" if labels is None else labels[position]


def positions_of(argument: str, wanted: Any, labels: Labels, p: int) -> Indices:
    """Find columns by label, or else by position from 0."""
    wanted, names = as_values(wanted), as_names(labels)
    if wanted is None:
        return np.empty(0, np.intp)
    is_one = isinstance(wanted, str) or not np.iterable(wanted)
    known = {column_name(names, at): at for at in range(p)}
    found = [_position(argument, k, known, p) for k in ([wanted] if is_one else wanted)]
    return np.array(found, dtype=np.intp)


def _position(argument: str, key: Any, known: dict[Any, int], p: int) -> int:
    if isinstance(key, (bool, np.bool_, list)):
        raise ValueError(f"{argument} must hold names or positions, not {key!r}.")
    if key in known:
        return known[key]
    if is_whole(key) and 0 <= key < p:
        return int(key)
    hint = f" Positions run from 0 to {p - 1}."
    if isinstance(key, str):
        close = get_close_matches(key, [str(name) for name in known], n=1)
        key, hint = str(key), f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"{argument} names {key!r}, which is no column of X.{hint}")


def check_penalty_factor(given: Any, labels: Labels, p: int) -> Floats:
    """One factor for each column; those that a mapping leaves out get 1."""
    given, factors = as_values(given), np.ones(p)
    if isinstance(given, pd.Series) and as_names(list(given.index)) is not None:
        given = dict(given)
    if isinstance(given, Mapping):
        at = positions_of("penalty_factor", list(given), labels, p)
        factors[at] = as_numbers(list(given.values()), "penalty_factor")
    elif given is not None:
        factors = as_numbers(given, "penalty_factor").astype(float)
        if factors.shape != (p,):
            raise ValueError(
                f"penalty_factor must have one number for each of the {p} columns of "
                f"X, or be a dictionary by name; it has shape {factors.shape}."
            )
    for column in np.flatnonzero(~(factors >= 0))[:1]:
        raise ValueError(
            f"The penalty_factor of column {column_name(as_names(labels), column)!r} "
            f"is {factors[column]}; it must be 0 or more."
        )
    return factors

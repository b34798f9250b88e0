"""Check the estimators' arguments."""

from collections.abc import Callable, Sequence
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

_NO_NUMBERS = (bool, np.timedelta64)  # though both count as integers


class Range(NamedTuple):
    """The values that a parameter may take: some numbers, and perhaps some words."""

    holds: Callable[[float], bool]
    description: str
    words: tuple[str, ...] = ()

    def one(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.words:
            return str(value)
        is_number = isinstance(value, Real) and not isinstance(value, _NO_NUMBERS)
        if not (is_number and isfinite(value) and self.holds(value)):
            raise ValueError(f"{name} must be {self.description}, not {value!r}.")
        return float(value)

    def many(self, name: str, values: Any) -> list[Any]:
        """One value or a sequence of them, as a list in the order given."""
        from ._containers import as_values  # here, so that --help needs no pandas

        values = as_values(values)
        if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
            raise ValueError(f"{name} must be numbers, and not dates or timedeltas.")
        items = np.atleast_1d(np.asarray(values, dtype=object))
        if items.ndim != 1 or not len(items):
            raise ValueError(f"{name} must be one value or a flat, non-empty sequence.")
        label = name if len(items) == 1 else f"Each of {name}"
        return [self.one(label, item) for item in items]

    def distinct(self, name: str, values: Any) -> list[Any]:
        return list(dict.fromkeys(self.many(name, values)))


POSITIVE = Range(lambda v: v > 0, "a positive number")
NOT_NEGATIVE = Range(lambda v: v >= 0, "0 or more")
UP_TO_ONE = Range(lambda v: 0 < v <= 1, "above 0 and at most 1")
BELOW_ONE = Range(lambda v: 0 < v < 1, "between 0 and 1")
ZERO_TO_ONE = Range(lambda v: 0 <= v <= 1, "from 0 to 1")


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not (isinstance(value, str) and value in choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")
    return value


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)

"""The types of arrays and arguments, and a property that is computed once."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Splitter(Protocol):
    def split(self, X: Any, y: Any, groups: Any) -> Iterable[tuple[Indices, Indices]]:
        ...


Splits = int | Splitter | Iterable[tuple[ArrayLike, ArrayLike]] | Iterable[Hashable]
Numbers = float | Iterable[float]
Words = str | Iterable[str]
Cutoffs = float | str | Iterable[float | str]
Columns = str | int | Iterable[Hashable]
Factors = Mapping[Hashable, float] | Iterable[float]
Seed = int | np.random.RandomState | None

T = TypeVar("T")


class cached_property(Generic[T]):
    """functools' without its lock.

    Before Python 3.12 all instances share that lock, so a process that is forked while
    another thread is fitting would wait for it for ever.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value

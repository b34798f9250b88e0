"""Check arguments that must be whole numbers."""

from numbers import Integral, Real
from typing import Any


def is_whole(value: Any) -> bool:
    """Whole floats count, because reticulate sends R's 5 as 5.0."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or float(value).is_integer()


def check_count(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    if not is_whole(value) or value < least or (most is not None and value > most):
        limits = f"from {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def check_n_jobs(n_jobs: Any) -> int | None:
    if n_jobs is not None and not (is_whole(n_jobs) and n_jobs):
        raise ValueError(f"n_jobs must be None or a non-zero integer, not {n_jobs!r}.")
    return None if n_jobs is None else int(n_jobs)


def level_name(value: Any) -> str:
    """Batch 2 is one level, whether it comes as 2, 2.0 or "2"."""
    return str(int(value) if is_whole(value) else value)


def plain_level(name: str) -> str:
    """The level that a file's column of numbers has for it: "01" and "True" are "1"."""
    try:
        return level_name(float({"false": 0, "true": 1}.get(name.lower(), name)))
    except ValueError:
        return name

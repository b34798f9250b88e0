"""Find names by a list, a range or a pattern."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ._names import clean, positions

_NUMBER = r"(?:(?<![^:\s])-)?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"  # NIR-900 is positive
_NUMBERED = re.compile(rf"(\D*?)({_NUMBER})(\D*|\D*cm\D*1)")
_RANGE = re.compile(rf"\s*({_NUMBER})\s*:\s*({_NUMBER})\s*")


def numbered(names: Sequence[str]) -> dict[int, float]:
    """The numbers in the largest family of names that differ only in one: 900 nm."""
    families: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for at, found in enumerate(map(_NUMBERED.fullmatch, names)):
        if found:
            families[found[1], found[3]][at] = _number(found[2])
    return max(families.values(), key=len, default={})


def matching(pattern: str, names: Sequence[str]) -> list[int]:
    """The names in a range (900:1700, first:last), or that fit a pattern (*, ?)."""
    if ends := _RANGE.fullmatch(pattern):
        low, high = sorted(map(_number, ends.groups()))
        return [at for at, number in numbered(names).items() if low <= number <= high]
    for colon in re.finditer(":", pattern):
        first, last = (
            positions(end, names)
            for end in (pattern[: colon.start()], pattern[colon.end() :])
        )
        if len(first) == len(last) == 1:
            return list(range(min(first + last), max(first + last) + 1))
    regex = re.escape(clean(pattern)).replace(r"\*", ".*").replace(r"\?", ".")
    for flags in (0, re.IGNORECASE):
        fits = re.compile(regex, flags).fullmatch
        if found := [at for at, name in enumerate(names) if name and fits(name)]:
            return found
    return []


def _number(text: str) -> float:
    return float(text.replace(",", "."))

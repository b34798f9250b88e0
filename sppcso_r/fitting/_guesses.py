"""For each grid point to solve, the solved point whose support should be most alike."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ._method import Point

LASSO = -1  # stands in a point for the first stage, which all settings share


class Guesses(NamedTuple):
    """Both are in the order of solving. A Lasso with no solved one near it has None."""

    lassos: dict[int, int | None]
    by_level: dict[int, dict[int, Point]]  # level, then setting

    def points(self) -> set[Point]:
        """Every solution that will be looked up."""
        levels = [*self.by_level, *(k for k in self.lassos.values() if k is not None)]
        used = {point for some in self.by_level.values() for point in some.values()}
        return used | {(LASSO, level) for level in levels}


def plan_guesses(
    known: Iterable[Point], points: Iterable[Point], rank: Mapping[int, int]
) -> Guesses:
    """No level waits for another's second stages, so they can run in any order.

    `rank` numbers the settings by how little they are like the Lasso.
    """
    before = set(known)
    solved = sorted(level for setting, level in before if setting == LASSO)
    guesses = Guesses({}, {})
    for setting, level in sorted(points, key=lambda p: (p[1], rank[p[0]])):
        if (LASSO, level) not in before and level not in guesses.lassos:
            nearest = min(solved, key=lambda other: abs(other - level), default=None)
            guesses.lassos[level] = nearest
            solved.append(level)
        earlier = guesses.by_level.setdefault(level, {})
        here = [s for s in rank if s == LASSO or s in earlier or (s, level) in before]
        other = min(here, key=lambda s: abs(rank[s] - rank[setting]))
        earlier[setting] = other, level
        if abs(rank[other] - rank[setting]) > 1:
            steps = (-1, 1, -2, 2, -3, 3, -4, 4, -5, 5)
            beside = (p for step in steps if (p := (setting, level + step)) in before)
            earlier[setting] = next(beside, (other, level))
    return guesses

"""For each grid point to solve, the solved point whose support should be most alike."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .._method import Point

LASSO = -1  # stands in a point for the first stage, which all settings share


class WarmStarts(NamedTuple):
    """Both are in the order of solving. A Lasso with no solved one near it has None."""

    lassos: dict[int, int | None]  # by level
    second_stages: dict[int, dict[int, Point]]  # by level, then by setting


def plan_warm_starts(
    solved: Iterable[Point], points: Iterable[Point], rank: Mapping[int, int]
) -> WarmStarts:
    """No level waits for another's second stages, so they can run in any order.

    `rank` numbers the settings by how little they are like the Lasso.
    """
    before = set(solved)
    lassos = sorted(level for setting, level in before if setting == LASSO)
    plan = WarmStarts({}, {})
    for setting, level in sorted(
        set(points) - before, key=lambda p: (p[1], rank[p[0]])
    ):
        if (LASSO, level) not in before and level not in plan.lassos:
            nearest = min(lassos, key=lambda other: abs(other - level), default=None)
            plan.lassos[level] = nearest
            lassos.append(level)
        earlier = plan.second_stages.setdefault(level, {})
        here = [s for s in rank if s == LASSO or s in earlier or (s, level) in before]
        other = min(here, key=lambda s: abs(rank[s] - rank[setting]))
        earlier[setting] = other, level
        if abs(rank[other] - rank[setting]) > 1:
            steps = (-1, 1, -2, 2, -3, 3, -4, 4, -5, 5)
            beside = (p for step in steps if (p := (setting, level + step)) in before)
            earlier[setting] = next(beside, (other, level))
    return plan

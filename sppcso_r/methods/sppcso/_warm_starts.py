"""For each grid point to solve, the solved point whose support should be most alike."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from .._method import Point, Settings

LASSO = Settings()  # the first Lasso has no settings, so all candidates share it
_NEIGHBOURS = (-1, 1, -2, 2, -3, 3, -4, 4, -5, 5)


class WarmStarts(NamedTuple):
    """Both go by step, in the order of solving. The very first Lasso has no start."""

    lassos: dict[int, int | None]
    second_lassos: dict[int, dict[Settings, Point]]


def plan_warm_starts(
    solved: Collection[Point], points: set[Point], by_distance: Sequence[Settings]
) -> WarmStarts:
    """No step waits for another's second Lassos, so they can run in any order.

    `by_distance` lists the settings, from the one most like the Lasso to the least.
    """
    rank = {settings: at for at, settings in enumerate([LASSO, *by_distance])}
    lassos = sorted(step for settings, step in solved if not settings)
    plan, new = WarmStarts({}, {}), [point for point in points if point not in solved]
    for settings, step in sorted(new, key=lambda p: (p.step, rank[p.settings])):
        if step not in lassos:
            by_gap = sorted(lassos, key=lambda other: abs(other - step))
            plan.lassos[step] = by_gap[0] if by_gap else None
            lassos.append(step)
        earlier = plan.second_lassos.setdefault(step, {})
        here = [s for s in rank if not s or s in earlier or Point(s, step) in solved]
        other = min(here, key=lambda s: abs(rank[s] - rank[settings]))
        starts = [Point(other, step)]
        if abs(rank[other] - rank[settings]) > 1:
            beside = (Point(settings, step + away) for away in _NEIGHBOURS)
            starts[:0] = (point for point in beside if point in solved)
        earlier[settings] = starts[0]
    return plan

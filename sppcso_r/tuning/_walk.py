"""The search of `auto()`. The R package takes the very same steps."""

from collections.abc import Iterator, Sequence

from ..methods._method import Point, Settings
from ._curves import Curves
from ._search import still_falling

STEPS_PER_DECADE = 6


def walk(curves: Curves, leads: Sequence[Settings]) -> None:
    """Walk down lam with the `leads`, and then look around their best point.

    There, each candidate that differs in one setting goes on to its own minimum.
    """
    going = leads
    for step in range(curves.grid.n_steps):
        curves.evaluate(Point(settings, step) for settings in going)
        going = [s for s in going if _is_worth_going_on(curves, Point(s, step))]
    best = curves.lowest(leads)
    others = [
        settings
        for settings in curves.candidates
        if settings not in leads and len(settings.items() - best.settings.items()) == 1
    ]
    points = [Point(settings, best.step) for settings in others]
    while curves.evaluate(points):
        points = [point for settings in others for point in _beyond(curves, settings)]


def _is_worth_going_on(curves: Curves, last: Point) -> bool:
    grid, errors = curves.grid, curves.errors(last.settings)[: last.step + 1]
    if curves.nonzero(last) > grid.most_columns or not _is_near_lowest(curves, last):
        return False
    return len(errors) < grid.first or still_falling(errors, grid.decade)


def _beyond(curves: Curves, settings: Settings) -> Iterator[Point]:
    """A step up, for the one-standard-error rule, and a step down while that helps."""
    top, bottom = (Point(settings, step) for step in curves.steps(settings)[[0, -1]])
    if top.step and _is_near_lowest(curves, top):
        yield Point(settings, top.step - 1)
    if bottom == curves.lowest([settings]) and bottom.step + 1 < curves.grid.n_steps:
        if _is_worth_going_on(curves, bottom):
            yield Point(settings, bottom.step + 1)


def _is_near_lowest(curves: Curves, point: Point) -> bool:
    """Whether it is within a standard error of its own path's minimum."""
    lowest = curves.lowest([point.settings])
    return curves.error(point) <= curves.error(lowest) + curves.se(lowest)

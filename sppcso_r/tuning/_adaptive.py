"""Search SPPCSO's grid from coarse to fine, where an error could change the choice.

A track is one theta at one cutoff. All its further stages are evaluated together, and
it has the best of their errors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ..methods._method import Point, Settings
from ._criterion import Criterion
from ._curves import Curves
from ._margins import Margins
from ._search import search_grid, still_falling

_SMALL_GRID = 40  # points; so few are all evaluated
_STRIDE = 0.25  # decades of lam between the first points
_THETA_STRIDE = 3
_HUGE = 2000  # rows and columns, above which the search avoids fits that are dense
_MANY_COLUMNS = 50


def search_adaptively(
    curves: Curves,
    criterion: Criterion,
    tracks: Sequence[Settings],
    margins: Margins = Margins(),
) -> None:
    if len(tracks) * curves.grid.n_steps <= _SMALL_GRID:
        return search_grid(curves)
    search = _Search(curves, criterion, tracks, margins)
    search.begin()
    while curves.evaluate(search.next_points()) or curves.evaluate(search.upwards()):
        pass


@dataclass
class _Cutoff:
    """Its `tracks` go from the largest theta down, and may take `depth` steps."""

    settings: Settings
    tracks: list[Settings]
    depth: int

    @property
    def lead(self) -> Settings:
        """The track that is always followed along lam."""
        return self.tracks[0]


class _Search:
    def __init__(
        self,
        curves: Curves,
        criterion: Criterion,
        tracks: Sequence[Settings],
        margins: Margins,
    ) -> None:
        self.curves, self.criterion = curves, criterion
        self.tracks, self.margins = tracks, margins
        by_theta = sorted(tracks, key=itemgetter("theta"), reverse=True)
        first = curves.grid.first
        self.cutoffs = [  # from the largest down
            _Cutoff(own, [t for t in by_theta if own.items() <= t.items()], first)
            for own in criterion.preferred
        ]
        gaps = -np.diff(np.log10(curves.grid.lambdas[curves.candidates[0]]))
        stride = round(_STRIDE / max(gaps.mean(), 1e-9)) if len(gaps) else 1
        self.stride = self.stride_down = int(np.clip(stride, 1, len(gaps) // 4 + 1))

    def begin(self) -> None:
        """Go down the smallest cutoff's cheap path. The others start at its minimum."""
        curves, smallest = self.curves, self.cutoffs[-1]
        lead, last = smallest.lead, curves.grid.first - 1
        if min(curves.folds.whole.n, curves.folds.whole.p) > _HUGE:
            self._walk_until_rising(lead, last)
        else:  # all the way, since the error can dip twice
            steps = [*range(0, last, self.stride), last]
            curves.evaluate(Point(lead, step) for step in steps)
        while curves.errors(lead)[curves.steps(lead)[-1]] <= self._least(lead):
            if not curves.evaluate([self._below(smallest, lead)]):
                break
        # A larger cutoff can select far more, so a cautious search starts further up.
        start = max(curves.lowest([lead]).step - (self.stride - self.stride_down), 0)
        curves.evaluate(Point(c.lead, min(start, c.depth - 1)) for c in self.cutoffs)

    def _walk_until_rising(self, lead: Settings, last: int) -> None:
        """Fits of thousands of columns cost too much to look for a second dip."""
        curves, point = self.curves, Point(lead, 0)
        while curves.evaluate([point]):
            if curves.nonzero(point) > _MANY_COLUMNS:
                self.stride_down = 1  # a whole one can multiply the columns by twenty
                best = curves.lowest([lead])
                if curves.error(point) > curves.error(best) + curves.se(best):
                    break
            point = Point(lead, min(point.step + self.stride_down, last))

    def next_points(self) -> Iterator[Point]:
        """Each cutoff has a target: the error that would change the choice."""
        curves, margins = self.curves, self.margins
        lowest, best = curves.lowest(self.tracks), self.criterion.best(curves)
        se = curves.se(lowest)
        limit = curves.error(lowest) + se
        chosen = [self._track(best) in c.tracks for c in self.cutoffs].index(True)
        lows = [self._least(cutoff.settings) for cutoff in self.cutoffs]
        is_close_call = self.criterion.is_paired or any(
            abs(low - limit) < margins.close_call * se for low in lows[: chosen + 1]
        )
        for place, (cutoff, low) in enumerate(zip(self.cutoffs, lows)):
            if place == chosen:
                target = curves.error(best)
            elif place < chosen:  # it would be preferred, if it got under the limit
                target = low if low < limit + margins.contender * se else limit
            elif is_close_call:  # it matters only by lowering the limit
                target = curves.error(lowest)
            else:
                target = curves.error(best) - (1 - margins.close_call) * se
            yield from self._along_lam(cutoff, target, se, place == chosen)
            if len(cutoff.tracks) > 1 and low < target + margins.theta_reach * se:
                yield from self._along_theta(cutoff, se)

    def upwards(self) -> list[Point]:
        """The next lam to try above the choice of the one-standard-error rule."""
        cautious = self.criterion.cautious(self.curves)
        track, step = self._track(cautious), cautious.step
        above = [other for other in self.curves.steps(track) if other < step]
        higher = (above[-1] + step) // 2 if above else max(step - self.stride, 0)
        return [Point(track, higher)]

    def _along_lam(
        self, cutoff: _Cutoff, target: float, se: float, is_chosen: bool
    ) -> Iterator[Point]:
        """Fill the gaps, and extend the ends, where a curve might reach the target."""
        curves, margins, lead = self.curves, self.margins, cutoff.lead
        best = curves.lowest(cutoff.tracks)
        followed = {lead, best.settings}
        if is_chosen and se and len(cutoff.tracks) > 2:
            others = np.fmin.reduce(list(map(self._least, cutoff.tracks[1:])))
            if others < target + margins.other_theta * se:
                followed.add(cutoff.tracks[-1])
        for track in (track for track in self.tracks if track in followed):
            if not len(steps := curves.steps(track)):
                yield Point(track, best.step)
                continue
            errors, goal, rise = curves.errors(track)[steps], target, 0.0
            if track == lead:  # its curve stands for other thetas', which may lie lower
                goal += errors.min() - curves.error(best)
                rise = margins.rise * se * is_chosen
            gaps = np.diff(steps) - 1
            dips = margins.dip * se * np.sqrt(gaps) + margins.least_dip * abs(target)
            could_reach = np.minimum(errors[:-1], errors[1:]) - dips < goal
            for at in np.flatnonzero(could_reach & (gaps > 0)):
                yield Point(track, (steps[at] + steps[at + 1]) // 2)
            ceiling = max(errors.min() + rise, goal + margins.rise * se / 2)
            if errors[0] <= ceiling:
                yield Point(track, max(steps[0] - self.stride, 0))
            if errors[-1] <= ceiling:
                yield self._below(cutoff, track)
        if best.settings != lead:
            yield best._replace(step=max(best.step - 1, 0))
            yield best._replace(step=min(best.step + 1, cutoff.depth - 1))

    def _along_theta(self, cutoff: _Cutoff, se: float) -> Iterator[Point]:
        """The error is smooth in theta, so go downhill at the best lambdas."""
        margins, tracks = self.margins, cutoff.tracks
        errors = np.array([self.curves.errors(track) for track in tracks])
        lows, least = np.fmin.reduce(errors), self._least(cutoff.settings)
        winner = tracks.index(self.curves.lowest(tracks).settings)
        is_near = lows <= least + margins.first_theta_gain * se
        if winner:
            is_near = lows <= least + margins.theta_gain * se
            is_near |= errors[0] <= np.nanmin(errors[0]) + margins.theta_gain * se
        for step in np.flatnonzero(is_near).tolist():
            tried = np.flatnonzero(~np.isnan(errors[:, step]))
            best = tried[errors[tried, step].argmin()]
            if winner and tried[-1] == 0:
                places = [winner]
            elif winner and best == tried[-1] and len(tried) > 1:
                places = [best + _THETA_STRIDE]
            elif not winner or lows[step] <= least + margins.neighbours * abs(least):
                places = [best - 1, best + 1]
            else:
                places = []
            for place in np.clip(places, 0, len(tracks) - 1):
                yield Point(tracks[place], step)

    def _below(self, cutoff: _Cutoff, track: Settings) -> Point:
        """A stride under a track's last lam. The grid grows as the full one would."""
        curves, grid = self.curves, self.curves.grid
        if still_falling(curves.errors(cutoff.settings)[: cutoff.depth], grid.decade):
            cutoff.depth = min(cutoff.depth + grid.decade // 2, grid.n_steps)
        step = curves.steps(track)[-1] + self.stride_down
        return Point(track, min(step, cutoff.depth - 1))

    def _least(self, settings: Settings) -> float:
        return float(np.fmin.reduce(self.curves.errors(settings)))

    def _track(self, point: Point) -> Settings:
        return next(t for t in self.tracks if t.items() <= point.settings.items())

"""Search SPPCSO's grid from coarse to fine, where an error could change the choice.

Margins are in standard errors: the noisier the folds, the more a curve can dip between
two evaluated points. benchmarks/search_quality.py measures what they cost.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from .._util._types import Floats, Indices
from ..methods._method import Point
from ..methods.sppcso._sppcso import SPPCSOMethod
from ._error_table import ErrorTable
from ._search import (
    lowest,
    lowest_at_largest_cutoff,
    search_grid,
    still_falling,
    within_one_se,
)

_SMALL_GRID = 40  # points; so few are all evaluated
_STRIDE = 0.25  # decades of lam between the first points
_THETA_STRIDE = 3
_DIP = 0.25  # how far a curve may dip in a gap of one point
_RISE = 1.0  # how far it must have risen before its ends are left alone
_CONTENDER = 1.5  # a larger cutoff so near the limit has its minimum pinned down
_MILD = 0.5  # if another theta comes so near, the smallest may win at another lam
_CLOSE_CALL = 0.3  # a cutoff so near the rule's limit needs the limit made exact
_HUGE = 2000  # rows and columns, above which the search avoids fits that are dense
_MANY_COLUMNS = 50
_THETA_GAIN = 0.3  # what another theta may gain where theta matters


def search_adaptively(table: ErrorTable, method: SPPCSOMethod) -> None:
    if table.grid.lambdas.size <= _SMALL_GRID * method.n_variants:
        return search_grid(table)
    search = _Search(table, method)
    search.begin()
    while search.table.evaluate(search.next_points()):
        pass
    while search.table.evaluate(search.towards_one_se()):
        while search.table.evaluate(search.next_points()):
            pass


class _Search:
    """The settings of one cutoff form a group.

    The one with the largest theta is its lead, which is always followed along lam.
    """

    def __init__(self, table: ErrorTable, method: SPPCSOMethod) -> None:
        self._all, self._method, size = table, method, method.n_variants
        thetas, cutoffs = method.thetas[::size], method.cutoffs[::size]
        self.table, self.cutoffs = BestVariants(table, size), cutoffs
        self._is_huge = min(table.whole.n, table.whole.p) > _HUGE
        order = np.argsort(-thetas)
        self.groups = {c: order[cutoffs[order] == c] for c in np.unique(cutoffs)}
        self.depth = dict.fromkeys(self.groups, table.grid.first)
        steps = -np.diff(np.log10(table.grid.lambdas[0]))
        stride = round(_STRIDE / max(steps.mean(), 1e-9)) if len(steps) else 1
        self.stride = int(np.clip(stride, 1, len(steps) // 4 + 1))
        self.stride_down = self.stride

    def begin(self) -> None:
        """Go down the smallest cutoff's cheap path. The others start at its minimum."""
        table, smallest = self.table, min(self.groups)
        lead = self.groups[smallest][0]
        last = table.grid.first - 1  # all the way, since the error can dip twice
        if self._is_huge:
            self._walk_until_rising(lead, last)
        else:
            table.evaluate((lead, k) for k in [*range(0, last, self.stride), last])
        while table.mean[lead][table.tried[lead]][-1] <= np.nanmin(table.mean):
            if not table.evaluate([self._below(smallest, lead)]):
                break
        # A larger cutoff can select far more, so a cautious search starts further up.
        start = max(lowest(table.mean)[1] - (self.stride - self.stride_down), 0)
        table.evaluate(
            (group[0], min(start, self.depth[cutoff] - 1))
            for cutoff, group in self.groups.items()
        )

    def _walk_until_rising(self, lead: int, last: int) -> None:
        """Fits of thousands of columns cost too much to look for a second dip."""
        table, level = self.table, 0
        while table.evaluate([(lead, level)]):
            if table.nonzero[lead, level] > _MANY_COLUMNS:
                self.stride_down = 1  # a whole one can multiply the columns by twenty
                best = lowest(table.mean)
                if table.mean[lead, level] > table.mean[best] + table.se[best]:
                    break
            level = min(level + self.stride_down, last)

    def next_points(self) -> Iterator[Point]:
        mean, best = self.table.mean, lowest(self.table.mean)
        pick = self.table.point_of(lowest_at_largest_cutoff(self._all, self._method))
        chosen, se = self.cutoffs[pick[0]], self.table.se[best]
        limit = mean[best] + se
        close_call = self._method.has_further_stages or any(
            abs(np.nanmin(mean[group]) - limit) < _CLOSE_CALL * se
            for cutoff, group in self.groups.items()
            if cutoff >= chosen
        )
        for cutoff, group in self.groups.items():
            if cutoff == chosen:
                target, rise = mean[pick], _RISE * se
            elif cutoff > chosen:  # it would be preferred, if it got under the limit
                low = np.nanmin(mean[group])
                target, rise = low if low < limit + _CONTENDER * se else limit, 0.0
            elif close_call:  # it matters only by lowering the limit
                target, rise = mean[best], 0.0
            else:
                target, rise = mean[pick] - (1 - _CLOSE_CALL) * se, 0.0
            yield from self._along_lam(cutoff, target, se, rise)
            if len(group) > 1 and np.nanmin(mean[group]) < target + 2 * se:
                yield from self._along_theta(group, se)

    def towards_one_se(self) -> list[Point]:
        """The next lambdas to try above the one-standard-error choice."""
        pick = lowest_at_largest_cutoff(self._all, self._method)
        cautious = within_one_se(self._all.mean, self._all.se, pick)
        setting, level = self.table.point_of(cautious)
        above = np.flatnonzero(self.table.tried[setting, :level])
        if len(above):
            return [(setting, (above[-1] + level) // 2)]
        return [(setting, max(level - self.stride, 0))]

    def _along_lam(
        self, cutoff: float, target: float, se: float, rise: float
    ) -> Iterator[Point]:
        group, mean = self.groups[cutoff], self.table.mean
        row, level = lowest(mean[group])
        lead, best = group[0], group[row]
        followed = {lead, best}
        if rise and len(group) > 2:
            if np.fmin.reduce(mean[group[1:]], axis=None) < target + _MILD * se:
                followed.add(group[-1])
        for setting in followed:
            levels = np.flatnonzero(self.table.tried[setting])
            if not len(levels):
                yield setting, level
                continue
            errors = mean[setting, levels]
            # The lead's curve stands for other thetas', which may lie lower.
            goal = target + (errors.min() - mean[best, level]) * (setting == lead)
            gaps = np.diff(levels) - 1
            dips = _DIP * se * np.sqrt(gaps) + 0.003 * target
            promising = np.minimum(errors[:-1], errors[1:]) - dips < goal
            for at in np.flatnonzero(promising & (gaps > 0)):
                yield setting, (levels[at] + levels[at + 1]) // 2
            reach = max(errors.min() + rise * (setting == lead), goal + _RISE * se / 2)
            if errors[0] <= reach:
                yield setting, max(levels[0] - self.stride, 0)
            if errors[-1] <= reach:
                yield self._below(cutoff, setting)
        if best != lead:
            yield best, max(level - 1, 0)
            yield best, min(level + 1, self.depth[cutoff] - 1)

    def _below(self, cutoff: float, setting: int) -> Point:
        """A stride under a setting's last lam. The grid grows as the full one would."""
        table, group = self.table, self.groups[cutoff]
        errors = np.fmin.reduce(table.mean[group, : self.depth[cutoff]])
        if still_falling(errors, table.grid.decade):
            deeper = self.depth[cutoff] + table.grid.decade // 2
            self.depth[cutoff] = min(deeper, table.mean.shape[1])
        last = np.flatnonzero(table.tried[setting])[-1]
        return setting, min(last + self.stride_down, self.depth[cutoff] - 1)

    def _along_theta(self, group: Indices, se: float) -> Iterator[Point]:
        """The error is smooth in theta, so go downhill at the best lambdas."""
        mean = self.table.mean[group]
        lows, lead, best = np.fmin.reduce(mean), mean[0], lowest(mean)
        matters = best[0] > 0
        margin = _THETA_GAIN * se * (1 if matters else 0.3)
        promising = lows <= mean[best] + margin
        if matters:
            promising |= lead <= np.nanmin(lead) + margin
        for level in np.flatnonzero(promising):
            rows = np.flatnonzero(~np.isnan(mean[:, level]))
            row = rows[mean[rows, level].argmin()]
            if matters and rows[-1] == 0:
                steps = [best[0]]
            elif matters and row == rows[-1] and len(rows) > 1:
                steps = [row + _THETA_STRIDE]
            elif not matters or lows[level] <= 1.01 * mean[best]:
                steps = [row - 1, row + 1]
            else:
                steps = []
            for step in np.clip(steps, 0, len(group) - 1):
                yield group[step], int(level)


class BestVariants:
    """An error table in which each run of `size` settings shows as its best."""

    def __init__(self, table: ErrorTable, size: int) -> None:
        self._table, self._size = table, size
        self.grid = table.grid._replace(lambdas=table.grid.lambdas[::size])
        self.tried, self.nonzero = table.tried[::size], table.nonzero[::size]
        self.mean: Floats = table.mean[::size].copy()
        self.se: Floats = table.se[::size].copy()

    def evaluate(self, asked: Iterable[Point]) -> bool:
        table, size = self._table, self._size
        points = [point for point in asked if not self.tried[point]]
        table.evaluate((s * size + v, k) for s, k in points for v in range(size))
        for setting, level in points:
            first = setting * size
            best = first + int(np.argmin(table.mean[first : first + size, level]))
            self.mean[setting, level] = table.mean[best, level]
            self.se[setting, level] = table.se[best, level]
        return bool(points)

    def point_of(self, point: Point) -> Point:
        """Where a point of the whole table shows here."""
        return point[0] // self._size, point[1]

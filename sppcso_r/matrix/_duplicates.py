"""Columns that are equal after standardizing, up to sign, share one coefficient."""

import numpy as np

from .._util._types import Floats, Indices
from ._design import Design
from ._solution import Solution

_SAME = 1e-9  # root mean square distance; what shifting a copy's units can round off


class Duplicates:
    """Groups of equal columns with equal penalties.

    The solver sees only the first of each group, which carries the group's sum.
    """

    def __init__(self) -> None:
        self._groups: dict[int, tuple[Indices, Floats]] = {}

    @classmethod
    def find(cls, design: Design, projection: Floats, xty: Floats) -> "Duplicates":
        """Equal columns have one `projection` on any direction, and the same `xty`."""
        found, varying = cls(), np.flatnonzero(design.x_scale > 0)
        order = varying[np.argsort(np.abs(projection[varying]))]
        close = np.diff(np.abs(projection[order])) < 8 * _SAME
        runs = np.flatnonzero(np.diff(close, prepend=False, append=False)).reshape(
            -1, 2
        )
        # Among very many columns, thousands of pairs are that close by chance.
        first, last = np.abs(xty[order[runs.T]]) / design.y_unit
        by_chance = (runs[:, 1] - runs[:, 0] == 1) & (np.abs(first - last) > 8 * _SAME)
        for start, stop in runs[~by_chance]:
            found._match(design, np.sort(order[start : stop + 1]))
        return found

    def _match(self, design: Design, candidates: Indices) -> None:
        X = design.standardized(candidates)
        while len(candidates) > 1:
            signs, factors = np.sign(X[:, 0] @ X), design.penalty_factor[candidates]
            same = np.mean((X * signs - X[:, :1]) ** 2, axis=0) <= _SAME**2
            same &= np.abs(factors - factors[0]) <= _SAME * factors[0]
            if same.sum() > 1:
                self._groups[int(candidates[0])] = candidates[same], signs[same]
            candidates, X = candidates[~same], X[:, ~same]

    def copies(self) -> Indices:
        """All members but the first of each group."""
        others = [members[1:] for members, _ in self._groups.values()]
        return np.concatenate([np.empty(0, np.intp), *others])

    def counts(self, columns: Indices) -> Floats:
        """How many columns each of these stands for."""
        counts = np.ones(len(columns))
        for at, column in enumerate(columns.tolist() if self._groups else ()):
            if column in self._groups:
                counts[at] = len(self._groups[column][0])
        return counts

    def merge(self, solution: Solution) -> Solution:
        """Drop the copies from another solver's answer, which makes it a warm start."""
        kept = ~np.isin(solution.support, self.copies())
        return solution._replace(
            support=solution.support[kept], values=solution.values[kept]
        )

    def share(self, solution: Solution) -> Solution:
        """Split each group's coefficient equally among its members."""
        if not self._groups:
            return solution
        grouped = self.counts(solution.support) > 1
        columns, values = [solution.support[~grouped]], [solution.values[~grouped]]
        for first, total in zip(solution.support[grouped], solution.values[grouped]):
            members, signs = self._groups[first]
            columns.append(members)
            values.append(signs * total / len(members))
        support, order = np.unique(np.concatenate(columns), return_index=True)
        return solution._replace(support=support, values=np.concatenate(values)[order])

"""Columns that are equal after standardizing, up to sign, share one coefficient."""

from functools import cached_property

import numpy as np

from .._types import Floats, Indices
from ._design import Design

_SAME = 1e-9  # root mean square distance; what shifting a copy's units can round off


class Twins:
    """Groups of equal columns. A group's leader carries the sum of its coefficients."""

    def __init__(self, design: Design, projection: Floats, xty: Floats) -> None:
        """Twins have the same `projection` on any direction, and the same `xty`."""
        self._groups: dict[int, tuple[Indices, Floats]] = {}
        self._p = design.p
        varying = np.flatnonzero(design.x_scale > 0)
        order = varying[np.argsort(np.abs(projection[varying]))]
        close = np.diff(np.abs(projection[order])) < 8 * _SAME
        edges = np.flatnonzero(np.diff(close, prepend=False, append=False))
        runs = edges.reshape(-1, 2)
        # Among very many columns, thousands of pairs are that close by chance.
        first, last = np.abs(xty[order[runs.T]]) / design.y_unit
        by_chance = (runs[:, 1] - runs[:, 0] == 1) & (np.abs(first - last) > 8 * _SAME)
        for start, stop in runs[~by_chance]:
            self._match(design, np.sort(order[start : stop + 1]))
        followers = [members[1:] for members, _ in self._groups.values()]
        self.followers: Indices = np.concatenate([np.empty(0, np.intp), *followers])

    @cached_property
    def size(self) -> Indices:
        """For each column, how many it stands for."""
        size = np.ones(self._p, dtype=np.intp)
        for leader, (members, _) in self._groups.items():
            size[leader] = len(members)
        return size

    def _match(self, design: Design, candidates: Indices) -> None:
        X = design.standardized(candidates)
        while len(candidates) > 1:
            signs = np.sign(X[:, 0] @ X)
            same = np.mean((X * signs - X[:, :1]) ** 2, axis=0) <= _SAME**2
            if same.sum() > 1:
                self._groups[int(candidates[0])] = candidates[same], signs[same]
            candidates, X = candidates[~same], X[:, ~same]

    def share(self, leaders: Indices, sums: Floats) -> tuple[Indices, Floats]:
        """Split each leader's coefficient equally among its group."""
        grouped = self.size[leaders] > 1 if self._groups else None
        if grouped is None or not grouped.any():
            return leaders, sums
        columns, values = [leaders[~grouped]], [sums[~grouped]]
        for leader, total in zip(leaders[grouped], sums[grouped]):
            members, signs = self._groups[leader]
            columns.append(members)
            values.append(signs * total / len(members))
        order = np.argsort(np.concatenate(columns))
        return np.concatenate(columns)[order], np.concatenate(values)[order]

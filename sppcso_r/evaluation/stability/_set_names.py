"""Name a set by its leader, or by its ranges of wavelengths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._util._types import Indices, Mask

_MOST_RANGES = 4


class SetNamer:
    """Only the `candidates` need be ordered numbers: a covariate has any label."""

    def __init__(self, labels: Sequence[Any], candidates: Mask) -> None:
        self._labels = labels
        try:
            numbers = np.array(
                [float(x) for x, kept in zip(labels, candidates) if kept]
            )
        except (TypeError, ValueError, OverflowError):
            self._direction = 0
        else:
            steps = np.diff(numbers)
            self._direction = 1 if (steps > 0).all() else -int((steps < 0).all())

    def name(self, leader: int, members: Indices) -> str:
        if not self._direction:
            others = f" and {len(members) - 1} more" if len(members) > 1 else ""
            return f"{self._labels[leader]}{others}"
        members = members[:: self._direction]
        runs = np.split(members, np.flatnonzero(np.abs(np.diff(members)) > 1) + 1)
        # The leader's run is always shown, and then the longest.
        ranked = sorted(runs, key=lambda run: (leader not in run, -len(run)))
        shown = sorted(ranked[:_MOST_RANGES], key=lambda r: int(r[0]) * self._direction)
        hidden = sum(map(len, ranked[_MOST_RANGES:]))
        ranges = ", ".join(map(self._range, shown))
        return f"{ranges} and {hidden} more" if hidden else ranges

    def _range(self, run: Indices) -> str:
        ends = [self._labels[at] for at in dict.fromkeys([run[0], run[-1]])]
        return "–".join(f"{x:.10g}" if isinstance(x, float) else str(x) for x in ends)

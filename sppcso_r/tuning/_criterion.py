"""What tuning measures, and how it chooses among the points that were tried."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._util._types import Floats
from ..families._measures import Measure
from ..methods._method import Point, Settings
from ._curves import Curves


class Criterion(NamedTuple):
    """The best point is that of the first of the `preferred` settings which comes
    within a standard error of the lowest error.

    That is the lowest point's own, or if `is_paired` that of their difference.
    """

    measure: Measure
    rule: str = "min"
    preferred: Sequence[Settings] = ()
    is_paired: bool = False
    among: Sequence[Settings] = ()  # the candidates that may win, if not all

    def best(self, curves: Curves) -> Point:
        lowest = curves.lowest(self.among or curves.candidates)
        for settings in self.preferred:
            if np.isnan(curves.errors(settings)).all():
                continue
            point, se = curves.lowest(curves.matching(settings)), curves.se(lowest)
            if self.is_paired and len(shares := curves.folds.shares) > 1:
                gaps = curves.fold_errors(point) - curves.fold_errors(lowest)
                se = paired_se(gaps, shares)
            if curves.error(point) <= curves.error(lowest) + se:
                return point
        return lowest

    def cautious(self, curves: Curves) -> Point:
        """The largest lam within a standard error of the best, at its settings."""
        best = self.best(curves)
        is_near = curves.errors(best.settings) <= curves.error(best) + curves.se(best)
        return best._replace(step=int(is_near.argmax()))

    def choose(self, curves: Curves) -> Point:
        return self.best(curves) if self.rule == "min" else self.cautious(curves)


def paired_se(gaps: Floats, shares: Floats) -> float:
    """The standard error of a difference that was taken on each of several folds."""
    return float(np.sqrt(shares @ (gaps - shares @ gaps) ** 2 / (len(gaps) - 1)))

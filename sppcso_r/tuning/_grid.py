"""The values of lam to try."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats
from ..methods._method import Lambdas, Method, Point, TrainingSet

_SMALL = 0.3  # times the median penalty factor


class Grid(NamedTuple):
    """Equally many decreasing lambdas for each candidate."""

    lambdas: Lambdas
    first: int  # how many are tried before asking whether the error still falls
    decade: int = 0  # how many make a decade; 0 for a grid that cannot grow
    has_top: bool = False  # no larger lam could give another fit
    has_bottom: bool = False  # no smaller lam exists
    most_columns: float = np.inf  # a path whose models are larger goes no further

    @classmethod
    def default(cls, method: Method, whole: TrainingSet, decade: int = 0) -> "Grid":
        design, decade = whole.design, decade or method.steps_per_decade
        if (lambdas := method.all_lambdas(design)) is not None:
            return cls.given(method, lambdas, has_top=True, has_bottom=True)
        most = design.family.most_decades(design.n, design.p)
        lead = round(decade * _head_start(whole))
        ratios = 10.0 ** (-np.arange(lead + most * decade + 1) / decade)
        return cls(
            _from_the_top(method, whole, ratios),
            first=lead + min(method.first_decades, most) * decade + 1,
            decade=decade,
            has_top=True,
            has_bottom=not design.loss.is_quadratic,  # before a fit explains every row
            most_columns=method.most_columns_per_row * design.n,
        )

    @classmethod
    def spaced(
        cls, method: Method, whole: TrainingSet, count: int, ratio: float
    ) -> "Grid":
        ratios = np.geomspace(1, ratio / 10 ** _head_start(whole), count)
        return cls(_from_the_top(method, whole, ratios), count, has_top=True)

    @classmethod
    def given(cls, method: Method, lambdas: Floats, **ends: bool) -> "Grid":
        distinct = np.unique(lambdas)[::-1]
        return cls(dict.fromkeys(method.candidates, distinct), len(distinct), **ends)

    def cut(self, count: int) -> "Grid":
        """Its first steps alone, if there are more. That end is meant."""
        if count >= self.n_steps:
            return self
        lambdas = {settings: own[:count] for settings, own in self.lambdas.items()}
        first = min(self.first, count)
        return self._replace(lambdas=lambdas, first=first, has_bottom=True)

    def from_top(self, top: float) -> "Grid":
        """The same grid, raised to start at `top` if that is higher."""
        lambdas = {s: v / v[0] * max(v[0], top) for s, v in self.lambdas.items()}
        return self._replace(lambdas=lambdas)

    @property
    def n_steps(self) -> int:
        return len(next(iter(self.lambdas.values())))

    def lam(self, point: Point) -> float:
        return float(self.lambdas[point.settings][point.step])


def _head_start(whole: TrainingSet) -> float:
    """The decades of lam in which only columns with a small factor are in the model.

    They do not count towards the depth of the grid.
    """
    factors, varies = whole.design.penalty_factor, whole.design.x_scale > 0
    usual = np.median(factors[varies]) if varies.any() else 0.0
    if not (is_small := varies & (factors < _SMALL * usual)).any():
        return 0.0
    matrix, small = whole.matrix, np.flatnonzero(is_small)
    residual = matrix.y
    if len(small) < whole.design.n / 2:  # by then they are hardly shrunk
        columns = matrix.columns(small).T
        residual = (
            residual - columns @ np.linalg.lstsq(columns, residual, rcond=None)[0]
        )
    entry = (np.abs(matrix.correlate(residual)) / factors)[~is_small].max()
    return max(float(np.log10(matrix.lambda_max / entry)), 0.0) if entry else 0.0


def _from_the_top(method: Method, whole: TrainingSet, ratios: Floats) -> Lambdas:
    """Multiples of the smallest lam at which each candidate selects nothing."""
    top = whole.matrix.lambda_max  # 0 for a constant y, where any lam will do
    return {s: (top / s.get("mixing", 1) or 1.0) * ratios for s in method.candidates}

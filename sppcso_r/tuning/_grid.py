"""The values of lam to try."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats
from ..methods._method import Method, TrainingSet

_SMALL = 0.3  # times the median penalty factor


class Grid(NamedTuple):
    """Decreasing lambdas, a row for each setting."""

    lambdas: Floats
    first: int  # how many are tried before asking whether the error still falls
    decade: int = 0  # how many make a decade; 0 for a grid that cannot grow
    has_top: bool = False  # no larger lam could give another fit
    has_bottom: bool = False  # no smaller lam exists

    @classmethod
    def default(cls, method: Method, whole: TrainingSet) -> "Grid":
        design, count = whole.design, len(method.settings)
        if (lambdas := method.all_lambdas(design)) is not None:
            return cls.given(lambdas, count, has_top=True, has_bottom=True)
        tops, decade = method.largest_lambdas(whole), method.steps_per_decade
        most = design.family.most_decades(design.n, design.p)
        lead = round(decade * _head_start(whole))
        ratios = 10.0 ** (-np.arange(lead + most * decade + 1) / decade)
        first = lead + min(method.first_decades, most) * decade + 1
        ends_by_design = not design.loss.is_quadratic  # before a fit explains every row
        return cls(_below(tops, ratios), first, decade, True, ends_by_design)

    @classmethod
    def spaced(
        cls, method: Method, whole: TrainingSet, count: int, ratio: float
    ) -> "Grid":
        ratios = np.geomspace(1, ratio / 10 ** _head_start(whole), count)
        return cls(_below(method.largest_lambdas(whole), ratios), count, has_top=True)

    @classmethod
    def given(cls, lambdas: Floats, n_settings: int, **ends: bool) -> "Grid":
        distinct = np.unique(lambdas)[::-1]
        return cls(np.tile(distinct, (n_settings, 1)), len(distinct), 0, **ends)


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


def _below(tops: Floats, ratios: Floats) -> Floats:
    # Where y is constant every lam gives the same fit.
    return np.outer(np.where(tops > 0, tops, 1.0), ratios)

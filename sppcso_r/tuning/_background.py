"""Which backgrounds to try, and whether one is worth having."""

from collections.abc import Sequence

import numpy as np

from ..methods._method import Point
from ..methods.sppcso._background_alone import BackgroundAlone
from ._criterion import paired_se
from ._curves import Curves
from ._folds import CrossValidation, Folds
from ._grid import Grid
from ._tuning import Tuning

_SPENT = 0.01  # of the error without a background
_PLATEAU = 0.001  # errors that differ by a smaller share are as good as each other
# The standard errors by which a background must beat the sparse model. With more
# columns than rows a selection wins by luck so often that the burden is reversed.
_LEAST_GAIN, _LEAST_GAIN_IF_WIDE = 0.5, -1.0


def background_candidates(cv: CrossValidation) -> list[float]:
    """The best h for the background alone, and a third of it, beside a sparse part.

    h goes up by decades, until the error has risen by a standard error. A likelihood
    also ends where hardly any error is left: beyond, separated classes only get surer.
    """
    method, error = BackgroundAlone(), cv.whole.design.family.measure(None)
    curves = Curves(Grid.default(method, cv.whole), Folds(method, cv, error))
    (only,), decade = method.candidates, method.steps_per_decade
    for first in range(0, curves.grid.n_steps, decade):
        curves.evaluate(points := [Point(only, first + k) for k in range(decade)])
        best, errors = curves.lowest([only]), curves.errors(only)
        has_risen = curves.error(points[-1]) > curves.error(best) + curves.se(best)
        is_spent = curves.error(best) < _SPENT * errors[0]
        if has_risen or is_spent and not cv.whole.design.loss.is_quadratic:
            break
    first_as_good = np.argmax(errors <= (1 + _PLATEAU) * curves.error(best))
    h = 1 / curves.grid.lam(Point(only, int(first_as_good)))
    return [h, h / 3]


def choose_background(tunings: Sequence[Tuning]) -> Tuning:
    """Choose between the best tuning with a background, and the one without any."""

    def error(tuning: Tuning) -> float:
        return tuning.curves.error(tuning.best)

    others = [t for t in tunings if t.best.settings.get("background")]
    if len(others) in (0, len(tunings)):
        return min(tunings, key=error)
    best, (sparse,) = min(others, key=error), set(tunings) - set(others)
    gaps = sparse.curves.fold_errors(sparse.best) - best.curves.fold_errors(best.best)
    shares, design = best.curves.folds.shares, sparse.whole.design
    se = paired_se(gaps, shares) if len(gaps) > 1 else best.curves.se(best.best)
    is_wide = np.count_nonzero(design.x_scale) > design.n
    least = se * (_LEAST_GAIN_IF_WIDE if is_wide else _LEAST_GAIN)
    is_enough = error(sparse) - error(best) > least + 1e-9 * abs(error(best))
    return best if is_enough else sparse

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
_LEAST_GAIN = 0.5  # standard errors, by which a background must beat the sparse model


def background_candidates(cv: CrossValidation) -> list[float]:
    """The best h for the background alone, and a third of it, beside a sparse part."""
    curves = ridge_curves(cv)
    (only,), errors = curves.candidates, curves.errors(curves.candidates[0])
    first_as_good = np.argmax(errors <= (1 + _PLATEAU) * np.nanmin(errors))
    h = 1 / curves.grid.lam(Point(only, int(first_as_good)))
    return [h, h / 3]


def ridge_curves(cv: CrossValidation) -> Curves:
    """The errors of the background alone.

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
    return curves


def choose_background(tunings: Sequence[Tuning]) -> Tuning:
    """Of tunings with different backgrounds, prefer the one without any."""

    def error(tuning: Tuning) -> float:
        return tuning.curves.error(tuning.best)

    best = min(tunings, key=error)
    sparse = next((t for t in tunings if not t.best.settings.get("background")), best)
    gaps = sparse.curves.fold_errors(sparse.best) - best.curves.fold_errors(best.best)
    shares = best.curves.folds.shares
    se = paired_se(gaps, shares) if len(gaps) > 1 else best.curves.se(best.best)
    is_clear = error(sparse) - error(best) > _LEAST_GAIN * se + 1e-9 * abs(error(best))
    return best if is_clear else sparse

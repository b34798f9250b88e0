"""What each column contributes to a fitted model, whatever kind of estimator it is."""

from typing import Any

import numpy as np

from .._types import Floats
from ..inputs._data import Data
from ..matrix._design import Design
from ._refitting import selection_of
from ._rows import take_rows


def standardized_coef(model: Any, data: Data, design: Design) -> Floats:
    """The coefficients of the columns of `design`.

    A model without coefficients in the units of X gets those of least squares on its
    selected columns, fitted to its own predictions. A mere selector's are fitted to y.
    """
    selected = selection_of(model, data)
    if len(own := np.ravel(getattr(model, "coef_", []))) == design.p:
        return np.where(selected, own * design.x_scale, 0.0)
    coef, columns = np.zeros(design.p), np.flatnonzero(selected)
    if len(columns):
        target = design.weighted(_linear_predictor(model, data, design))
        X = design.weighted(design.standardized(columns))
        coef[columns] = np.linalg.lstsq(X, target, rcond=None)[0]
    return coef


def _linear_predictor(model: Any, data: Data, design: Design) -> Floats:
    is_binary = data.response.classes is not None
    predict = getattr(model, "decision_function" if is_binary else "predict", None)
    if predict is None:
        return np.asarray(data.y[design.rows])
    predictions: Floats = np.ravel(predict(take_rows(data, design.rows, model)))
    return predictions

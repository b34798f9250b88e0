"""The methods that a report sets beside its model."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._util._per_row import PerRow
from ..estimators._cox import CoxLassoCV, CoxRidgeCV, SPPCSOCoxCV
from ..estimators._fitting import TunedEstimator
from ..estimators._model import Model
from ..estimators._poisson import PoissonRidgeCV
from ..estimators._registry import estimators_for, for_family
from ..estimators.baselines._binomial import LogisticRidgeCV
from ..families._family import Family
from ..inputs._data import Data
from ..matrix._design import Design
from ..methods._method import Fit, Method
from ..methods.sppcso._background_alone import BackgroundAlone
from ..tuning._background import ridge_curves
from ..tuning._criterion import Criterion
from ..tuning._folds import CrossValidation
from ..tuning._tuning import Tuning
from ._methods import known_name, make_estimator
from ._options import Options, UnsupportedOption, with_options
from .stability._settings import is_panel

RIVALS = ("Lasso", "Ridge", "PLS")
_MOST_CELLS = 250_000_000  # the rivals work on a dense copy of X, here of 2 GB


class _ByComponents(TunedEstimator):
    """Ridge as a background alone, which stops once the error has clearly risen."""

    def _method(self, design: Design) -> Method:
        return BackgroundAlone()

    def _tune(
        self, method: Method, cv: CrossValidation, criterion: Criterion
    ) -> tuple[Tuning, list[Tuning]]:
        tuning = Tuning(method.prepare(cv.whole), ridge_curves(cv), criterion)
        return tuning, [tuning]

    def _store(self, data: Data, design: Design, fit: Fit) -> None:
        super()._store(data, design, fit)
        self.support_ = self._used

    def _report_edge(self, end: str | None, could_improve: bool) -> None:
        """Its grid is as wide as can be of use."""


class _LogisticRidge(_ByComponents, LogisticRidgeCV):
    pass


class _PoissonRidge(_ByComponents, PoissonRidgeCV):
    pass


class _CoxRidge(_ByComponents, CoxRidgeCV):
    pass


# glmnet spends minutes on the end of these paths, long after their error has risen.
_QUICKER: dict[Any, Callable[[], Any]] = {
    LogisticRidgeCV: _LogisticRidge,
    PoissonRidgeCV: _PoissonRidge,
    CoxRidgeCV: _CoxRidge,
    # Without its second penalty, SPPCSO is the Lasso.
    CoxLassoCV: partial(SPPCSOCoxCV, thetas=1, cutoffs=1e-9, search="walk"),
}


def check_rivals(names: Sequence[str] | str, family: type[Family]) -> list[str]:
    """Refuse a name that is unknown, or cannot fit this response, before any work."""
    names = [names] if isinstance(names, str) else names
    if [name.lower() for name in names] == ["none"]:
        return []
    known = [name for name in dict.fromkeys(map(known_name, names)) if name != "Mean"]
    for name in known:
        make_estimator(name, name, family, False)
    return known


def make_rivals(
    names: Sequence[str] | None, model: Model, method: str, data: Data
) -> tuple[dict[str, Any], list[str]]:
    """Return those that can take the model's options, and why the others cannot."""
    family, size = type(data.family), is_panel(model) and model.max_features
    if names is None:
        names = [name for name in RIVALS if name in estimators_for(family).tuned]
        names = ["Lasso"] if size else names
    labels = {name: f"{name}, tuned" if name == method else name for name in names}
    if size and "Lasso" in labels:
        labels["Lasso"] = f"Lasso of at most {size}"
    if model._was_tuned:
        labels.pop(method, None)
    if data.X.shape[0] * data.X.shape[1] > _MOST_CELLS:
        return {}, [
            f"{x} needs a dense copy of too large an X." for x in labels.values()
        ]
    options, estimators, left_out = _options_of(data, model._single.preprocess), {}, []
    for name, label in labels.items():
        rival = make_estimator(name, name, family, options.change_columns)
        if size and name == "Lasso":
            rival.set_params(max_features=size)
        elif quicker := _QUICKER.get(type(rival._single)):
            if name != "Ridge" or min(data.X.shape) <= family.most_components:
                rival = for_family(family, quicker())
        try:
            shape = data.labels, data.X.shape[1]
            estimators[label] = with_options(name, rival, options, *shape)
        except UnsupportedOption as refusal:
            left_out.append(str(refusal))
    return estimators, left_out


def _options_of(data: Data, preprocess: Any) -> Options:
    factors = data.penalty_factor.copy()
    factors[[covariate.position for covariate in data.covariates]] = 1.0
    names = [covariate.name for covariate in data.covariates]
    given = factors if np.any(factors != 1) else None
    return Options(PerRow(data.weights), names, given, preprocess)

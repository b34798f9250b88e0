"""Hand weights, covariates and penalty factors to a method, or say that it cannot."""

import warnings
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from .._util._per_row import PerRow
from .._util._types import Columns, Factors, Floats, Words
from ..estimators._model import Model
from ..inputs._columns import check_penalty_factor, positions_of
from ..inputs._containers import as_values
from ..inputs._labels import Labels
from ..inputs._preprocess import check_steps


class UnsupportedOption(ValueError):
    """A method has no way to take an option."""


class Options(NamedTuple):
    per_row: PerRow = PerRow()
    covariates: Columns | None = None
    penalty_factor: Factors | None = None
    preprocess: Words | None = None

    @property
    def change_columns(self) -> bool:
        return bool(as_keys(self.covariates)) or self.penalty_factor is not None


def as_keys(covariates: Any) -> list[Any]:
    """One name or position, several, or None, as a list."""
    if (keys := as_values(covariates)) is None:
        return []
    return [keys] if isinstance(keys, str) or not np.iterable(keys) else list(keys)


def fresh_copy(estimator: BaseEstimator) -> Any:
    return clone(deepcopy(estimator))  # `clone` alone fails on a generator in cv


def with_options(
    label: str, estimator: BaseEstimator, options: Options, labels: Labels, p: int
) -> Any:
    """Return the estimator with the covariates added to its own, and the factors."""
    if options.per_row.sample_weight is not None:
        _check_takes_weights(label, estimator)
    params: dict[str, Any] = {}
    if keys := as_keys(options.covariates):
        own = as_keys(_own_value(label, estimator, "covariates"))
        params["covariates"] = list(dict.fromkeys([*own, *keys]))
    if options.penalty_factor is not None:
        own = _own_value(label, estimator, "penalty_factor")
        factors = check_penalty_factor(options.penalty_factor, labels, p)
        if own is not None and any(check_penalty_factor(own, labels, p) != factors):
            raise ValueError(
                f"{label} has a penalty_factor of its own, which differs from the "
                "argument. Give only one of them."
            )
        params["penalty_factor"] = factors
    steps = check_steps(options.preprocess)
    if steps and not isinstance(estimator, (DummyClassifier, DummyRegressor)):
        if check_steps(_own_value(label, estimator, "preprocess")) not in ([], steps):
            raise ValueError(f"{label} has other steps in a preprocess of its own.")
        params["preprocess"] = steps
    if params:
        (estimator := fresh_copy(estimator))._single.set_params(**params)
    return estimator


def own_factors(estimator: BaseEstimator, labels: Labels, p: int) -> Floats:
    """The penalty factors that an estimator uses, with 0 for its covariates."""
    if isinstance(estimator, Model):
        own = vars(estimator._single)
        given, keys = own.get("penalty_factor"), own["covariates"]
    else:  # in a step of a pipeline, only a name is sure to mean a column of X
        params = estimator.get_params() if hasattr(estimator, "get_params") else {}
        steps = [part for part in params.values() if isinstance(part, Model)]
        named = [key for step in steps for key in as_keys(step._single.covariates)]
        given = None
        keys = [key for key in named if isinstance(key, str) and key in (labels or ())]
    factors = check_penalty_factor(given, labels, p)
    covariates = positions_of("covariates", keys, labels, p)
    factors[covariates[np.isfinite(factors[covariates])]] = 0.0
    return factors


def weight_arguments(estimator: BaseEstimator) -> list[str]:
    """The keywords by which `fit` takes weights: in a pipeline, one for each step."""
    if isinstance(estimator, Pipeline):
        steps = _steps(estimator)
        return [f"{n}__{key}" for n, step in steps for key in weight_arguments(step)]
    if (inner := _wrapped(estimator)) is not None:
        return weight_arguments(inner)
    return ["sample_weight"] if has_fit_parameter(estimator, "sample_weight") else []


def _own_value(label: str, estimator: BaseEstimator, option: str) -> Any:
    if not isinstance(estimator, Model):
        raise UnsupportedOption(
            f"{label} cannot take {option}, which only this package's estimators have. "
            "If one of those is a part of it, set the option on that part instead."
        )
    if option not in estimator._single.get_params(deep=False):
        raise UnsupportedOption(f"{label} cannot take {option}.")
    return getattr(estimator._single, option)


def _check_takes_weights(label: str, estimator: BaseEstimator) -> None:
    """The final model must take them. A step before it that cannot is named."""
    unweighted = []
    while True:
        if isinstance(estimator, Pipeline):
            *before, estimator = (step for _, step in _steps(estimator))
            unweighted += [step for step in before if not weight_arguments(step)]
        elif (inner := _wrapped(estimator)) is not None:
            if hasattr(estimator, "scoring"):
                unweighted.append(estimator)
            estimator = inner
        else:
            break
    if not weight_arguments(estimator):
        raise UnsupportedOption(
            f"{label} cannot take sample_weight: {type(estimator).__name__}.fit has no "
            "such argument."
        )
    if unweighted:
        names = ", ".join(type(part).__name__ for part in unweighted)
        warnings.warn(
            f"In {label}, the final model is weighted, but these parts are not given "
            f"sample_weight: {names}.",
            stacklevel=5,
        )


def _steps(pipeline: Any) -> list[tuple[str, Any]]:
    return [(n, s) for n, s in pipeline.steps if s not in (None, "passthrough")]


def _wrapped(estimator: BaseEstimator) -> Any:
    """The model to which a search, or a transformation of y, passes its arguments."""
    if isinstance(estimator, TransformedTargetRegressor):
        return estimator.regressor
    return (
        getattr(estimator, "estimator", None) if hasattr(estimator, "refit") else None
    )

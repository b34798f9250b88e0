"""Turn the names and estimators that a user lists into labelled estimators."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.dummy import DummyClassifier, DummyRegressor

from ..estimators._registry import CLASSIFIERS, COMPARED_BY_DEFAULT, METHODS
from ..estimators._sppcso import SPPCSO, SPPCSOCV
from ..estimators._sppcso_classifier import SPPCSOClassifier, SPPCSOClassifierCV

Methods = dict[str, Any]  # for each label, a method's name or an estimator

_SELECTS_NOTHING = 1e150  # as a lam


def default_methods(is_binary: bool) -> Methods:
    return {name: name for name in (CLASSIFIERS if is_binary else COMPARED_BY_DEFAULT)}


def label_methods(methods: Any) -> Methods:
    """Check a list or dictionary of methods, or a single one."""
    if isinstance(methods, Mapping):
        methods = methods.items()
    elif (
        isinstance(methods, str) or hasattr(methods, "fit") or not np.iterable(methods)
    ):
        methods = [methods]
    labelled: Methods = {}
    for entry in methods:
        label, method = entry if isinstance(entry, tuple) else (None, entry)
        if isinstance(method, str):
            name = method = known_name(method)
        elif hasattr(method, "predict") and not isinstance(method, type):
            name = type(method).__name__
        else:
            raise ValueError(
                f"methods holds {method!r}: not a name or a regressor or classifier."
            )
        label = name if label is None else str(label)
        if label in labelled:
            raise ValueError(f"methods holds {label} twice; each needs its own label.")
        labelled[label] = method
    if not labelled:
        raise ValueError("methods is empty.")
    return labelled


def known_name(text: str) -> str:
    known = _makers(is_binary=False, is_adjusted=False)
    for name in known:
        if name.lower() == text.strip().lower():
            return name
    raise ValueError(f"unknown method {text!r}; choose from {', '.join(known)}.")


def classifies(method: Any) -> bool:
    return _has_type(is_classifier, method)


def make_estimator(label: str, method: Any, is_binary: bool, is_adjusted: bool) -> Any:
    """Return the estimator of a name, or check that the user's suits the response."""
    if isinstance(method, str):
        known = _makers(is_binary, is_adjusted)
        if method not in known:
            raise ValueError(
                f"{method} cannot fit a binary response; "
                f"choose from {', '.join(known)}."
            )
        return known[method]()
    if is_binary and _has_type(is_regressor, method):
        raise ValueError(f"{label} is a regressor, but the response is binary.")
    if not is_binary and classifies(method):
        raise ValueError(f'{label} is a classifier, but family is "gaussian".')
    return method


def _makers(is_binary: bool, is_adjusted: bool) -> dict[str, Callable[[], Any]]:
    """With covariates, "Mean" is the model that holds them and nothing else."""
    empty = partial(SPPCSOClassifier if is_binary else SPPCSO, _SELECTS_NOTHING)
    concave = partial(SPPCSOClassifierCV if is_binary else SPPCSOCV, concave=True)
    if is_binary:
        return {
            **CLASSIFIERS,
            "Concave": concave,
            "Mean": empty if is_adjusted else DummyClassifier,
        }
    relaxed = partial(SPPCSOCV, relax=True)
    mean = empty if is_adjusted else DummyRegressor
    return {**METHODS, "Concave": concave, "Relaxed": relaxed, "Mean": mean}


def _has_type(is_type: Callable[[Any], bool], method: Any) -> bool:
    try:
        return bool(is_type(method))
    except AttributeError:  # from scikit-learn 1.8 on, for an object without tags
        return False

"""Turn the names and estimators that a user lists into labelled estimators."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..estimators._model import Model
from ..estimators._registry import estimators_for, for_family
from ..families._family import Family
from ..families._gaussian import Gaussian

Methods = dict[str, Any]  # for each label, a method's name or an estimator

AUTO = "Auto"
_SELECTS_NOTHING = 1e150  # as a lam


def default_methods(family: type[Family]) -> Methods:
    return {name: name for name in estimators_for(family).tuned if name != "PLS"}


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
    known = _makers(Gaussian, is_adjusted=False)
    for name in known:
        if name.lower() == text.strip().lower():
            return name
    raise ValueError(f"unknown method {text!r}; choose from {', '.join(known)}.")


def make_estimator(
    label: str, method: Any, family: type[Family], is_adjusted: bool
) -> Any:
    """Return the estimator of a name, or check that the user's suits the response."""
    if isinstance(method, str):
        if method not in (known := _makers(family, is_adjusted)):
            raise ValueError(
                f"{method} cannot fit a {family.description} response; "
                f"choose from {', '.join(known)}."
            )
        made = known[method]()
        return for_family(family, made) if isinstance(made, Model) else made
    family().check_estimator(label, method)
    if (own := getattr(method, "_family_type", family)) is getattr(
        family, "part", None
    ):
        return for_family(family, method)
    if own is not family:
        raise ValueError(f'{label} fits the family "{own.name}", not "{family.name}".')
    return method


def _makers(family: type[Family], is_adjusted: bool) -> dict[str, Callable[[], Any]]:
    """With covariates, "Mean" is the model that holds them and nothing else."""
    fixed, tuned = estimators_for(family)
    makers: dict[str, Callable[[], Any]] = {**tuned, AUTO: tuned["SPPCSO"].auto}
    for setting in fixed._settings:
        switch: dict[str, Any] = {setting.name: True}
        makers[setting.method] = partial(tuned["SPPCSO"], **switch)
    makers["Mean"] = partial(fixed, _SELECTS_NOTHING)
    if not is_adjusted and family().dummy() is not None:
        makers["Mean"] = family().dummy
    return makers

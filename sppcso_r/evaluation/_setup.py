"""Check the data and the methods together, before anything is fitted."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..inputs._arrays import table_shape
from ..inputs._classes import binary_response
from ..inputs._containers import as_table, as_values
from ..inputs._data import Data, check_data, numeric_response
from ..inputs._labels import column_labels
from ..inputs._parameters import check_choice
from ._methods import Methods, classifies, default_methods, make_estimator
from ._options import Options, UnsupportedOption, as_keys, own_factors, with_options


def set_up(
    X: Any,
    y: Any,
    methods: Methods | None,
    options: Options,
    family: str | None,
    missing: str,
    positive: Any = None,
    **per_row: Any,
) -> tuple[Data, dict[str, Any]]:
    """Return the data, and for each label an estimator that has the options.

    A covariate of any method is one in the data, so that it may hold text. Without
    `methods`, the default ones that can take the options are used.
    """
    table, y = as_table(X), as_values(y)
    labels, p = column_labels(table), table_shape(table)[1]
    options = options._replace(covariates=as_keys(options.covariates))
    if positive is not None and family == "gaussian":
        raise ValueError('positive names a class, but family is "gaussian".')
    is_binary = positive is not None or _is_binary(y, methods or {}, family)
    for method in filter(classifies, (methods or {}).values()):
        positive = getattr(method, "positive", None) if positive is None else positive
    estimators, refusals = {}, []
    for label, method in (methods or default_methods(is_binary)).items():
        estimator = make_estimator(label, method, is_binary, options.change_columns)
        try:
            estimators[label] = with_options(label, estimator, options, labels, p)
        except UnsupportedOption as refusal:
            if methods:
                raise
            refusals.append(str(refusal))
    factors = np.full(p, np.inf)
    for estimator in estimators.values():
        np.minimum(factors, own_factors(estimator, labels, p), out=factors)
    read: Any = partial(binary_response, positive=positive)
    data = check_data(
        table,
        y,
        missing,
        sample_weight=options.sample_weight,
        covariates=options.covariates,
        penalty_factor=factors,
        read_response=read if is_binary else numeric_response,
        **per_row,
    )
    if refusals:
        warnings.warn(f"Some methods are left out. {' '.join(refusals)}", stacklevel=3)
    return data, estimators


def _is_binary(y: Any, methods: Methods, family: str | None) -> bool:
    if family is not None:
        return check_choice("family", family, ("gaussian", "binomial")) == "binomial"
    if any(map(classifies, methods.values())):
        return True
    values = pd.Series(np.asarray(y, dtype=object).ravel(), dtype=object).dropna()
    types = y.dtypes if isinstance(y, pd.DataFrame) else [getattr(y, "dtype", None)]
    if any(isinstance(dtype, pd.CategoricalDtype) for dtype in types):
        return True
    return len(values) > 0 and all(isinstance(value, str) for value in values)

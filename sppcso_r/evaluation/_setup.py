"""Check the data and the methods together, before anything is fitted."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._util._types import Splits
from ..estimators._registry import ALL_FAMILIES
from ..families._binomial import Binomial
from ..families._classes import Classes
from ..families._family import Composite, Family, is_a
from ..families._gaussian import Gaussian
from ..families._responses import Responses
from ..inputs._arrays import table_shape
from ..inputs._containers import as_table, as_values
from ..inputs._data import Data, check_data, own_options
from ..inputs._labels import column_labels
from ..inputs._parameters import check_choice
from ._methods import Methods, default_methods, make_estimator
from ._options import Options, UnsupportedOption, as_keys, own_factors, with_options


def set_up(
    X: Any,
    y: Any,
    methods: Methods | None,
    options: Options,
    family: str | None,
    missing: str,
    positive: object = None,
    splits: Splits | None = None,
) -> tuple[Data, dict[str, Any]]:
    """Return the data, and for each label an estimator that has the options.

    A covariate of any method is one in the data, so that it may hold text. Without
    `methods`, the default ones that can take the options are used.
    """
    table, y = as_table(X), as_values(y)
    labels, p = column_labels(table), table_shape(table)[1]
    options = options._replace(covariates=as_keys(options.covariates))
    given = {**options.per_row._asdict(), "positive": positive}
    kind = _family_of(y, methods or {}, family, given)
    own_options(kind, options.per_row, positive)
    for method in (methods or {}).values():  # a listed classifier may name the case
        positive = getattr(method, "positive", None) if positive is None else positive
    estimators, refusals = {}, []
    for label, method in (methods or default_methods(kind)).items():
        estimator = make_estimator(label, method, kind, options.change_columns)
        try:
            estimators[label] = with_options(label, estimator, options, labels, p)
        except UnsupportedOption as refusal:
            if methods:
                raise
            refusals.append(str(refusal))
    factors = np.full(p, np.inf)
    for estimator in estimators.values():
        np.minimum(factors, own_factors(estimator, labels, p), out=factors)
    data = check_data(
        table,
        y,
        missing,
        options.per_row,
        covariates=options.covariates,
        penalty_factor=factors,
        family=kind,
        positive=positive if "positive" in kind.options else None,
        splits=splits,
    )
    data.prepared(options.preprocess)  # a fault shows once, and not in every split
    if refusals:
        warnings.warn(f"Some methods are left out. {' '.join(refusals)}", stacklevel=3)
    return data, estimators


def _family_of(
    y: Any, methods: Methods, name: str | None, given: dict[str, Any]
) -> type[Family]:
    """The named family, else the one that an option, a listed method or y points to."""
    kinds: list[type[Family]] = [Responses, Classes, *ALL_FAMILIES.values()]
    own = [getattr(method, "_family_type", Gaussian) for method in methods.values()]
    classifiers = [method for method in methods.values() if is_a("classifier", method)]
    hints: list[type[Family]] = [
        *(f for f in kinds for option in f.options if given[option] is not None),
        *(kind for kind in own if issubclass(kind, Composite)),
        *(Classes for _ in classifiers if pd.Series(np.ravel(y)).nunique() > 2),
        *(Binomial for _ in classifiers),
        *own,
        *(family for family in kinds if family.claims(y)),
    ]
    family = next((hint for hint in hints if hint is not Gaussian), Gaussian)
    if name is not None:
        family = ALL_FAMILIES[check_choice("family", name, list(ALL_FAMILIES))]
    return family

"""How every fitted model reads new rows, with one linear predictor or several."""

from collections.abc import Sequence
from copy import copy
from itertools import compress
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import validation
from sklearn.utils.validation import check_is_fitted

from .._util._types import Floats, Mask
from ..families._cohort import Cohort
from ..families._family import Family
from ..inputs._arrays import check_matrix, table_shape
from ..inputs._containers import as_table, as_values
from ..inputs._covariates import set_aside
from ..inputs._labels import (
    as_names,
    check_aligned,
    fitted_labels,
    match_columns,
    with_covariates_in_place,
)
from ..inputs._preprocess import need_whole_rows, prepare_rows
from ..matrix._storage import as_dense
from ..r._objects import LabelledSparse

Self = TypeVar("Self", bound="Model")


class UsedColumns(NamedTuple):
    """New rows: the prepared numbers of the columns in use, and the covariates."""

    values: Any
    covariates: list[pd.Series]


class _OnceFitted:
    def __init__(self, default: object) -> None:
        self._default = default

    def __get__(self, model: object, owner: type) -> object:
        if model is None:
            return self
        if "coef_" in vars(model):
            return self._default(model) if callable(self._default) else self._default
        raise NotFittedError(f"This {owner.__name__} is not fitted yet. Call 'fit'.")


def once_fitted(default: object) -> Any:
    """The value of a fitted attribute that a fit, or an older file, left unset.

    If it is a function, it is given the model.
    """
    return _OnceFitted(default)


class Model(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Any of this package's estimators. It also serves as a feature selector."""

    _family_type: ClassVar[type[Family]]
    covariates_ = once_fitted(())  # their positions
    preprocess_ = once_fitted(())

    @property
    def _single(self) -> Any:
        """The estimator that has the arguments, such as `covariates`."""
        return self

    @property
    def _parts(self) -> list[Any]:
        """The fitted models that have one linear predictor each."""
        return [self]

    @property
    def _family(self) -> Family:
        return self._family_type()

    @property
    def _used(self) -> Mask:
        """The columns that a prediction needs, beside the covariates."""
        raise NotImplementedError

    def _predict_used(self, columns: Any, covariates: Sequence[pd.Series]) -> Floats:
        """The linear predictor."""
        raise NotImplementedError

    def _with(self: Self, **arguments: Any) -> Self:
        """The same fitted model, with other values for some arguments of `_single`."""
        changed: Self = copy(self).set_params(**arguments)
        return changed

    def transform(self, X: Any) -> Any:
        """Keep the selected columns of X, after `preprocess`, and no covariate."""
        X = with_covariates_in_place(self, as_table(X))
        if isinstance(X, LabelledSparse) or self.preprocess_:
            return as_dense(self._new_rows(X)[0][:, np.flatnonzero(self.support_)])
        if self.covariates_ and table_shape(X)[1] == self.n_features_in_:
            X, _ = set_aside(X, self.covariates_)
        return super().transform(match_columns(self, X))

    def _more_tags(self) -> dict[str, bool]:
        """For scikit-learn before 1.6, as the next is for later ones."""
        return {"allow_nan": self._single.missing == "mean"}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._single.missing == "mean"
        tags.input_tags.sparse = True
        return tags

    def _for_reading(self: Self) -> Self:
        """The same model as people should read it: a classifier's case comes second."""
        return self

    @property
    def _needed(self) -> Mask:
        """The same with the covariates, and with those that `preprocess` reads."""
        needed = self._used | need_whole_rows(self.preprocess_)
        needed[list(self.covariates_)] = True
        return needed

    @property
    def _only_in_background(self) -> Mask:
        unselected: Mask = self._used & ~self.support_
        return unselected

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self, "coef_")
        return np.asarray(self.support_)

    def _new_rows(self, X: Any) -> tuple[Any, list[pd.Series]]:
        """Check new rows, and return their prepared numbers and their covariates."""
        check_is_fitted(self, "coef_")
        X = with_covariates_in_place(self, self._with_unneeded(as_table(X)))
        table_shape(X)
        labelled = match_columns(self, X)
        if hasattr(validation, "validate_data"):  # from scikit-learn 1.6 on
            validation.validate_data(self, labelled, reset=False, skip_check_array=True)
        else:
            self._check_feature_names(labelled, reset=False)
            self._check_n_features(labelled, reset=False)
        rest, covariates = set_aside(X, self.covariates_)
        matrix = check_matrix(rest, self._single.missing)
        return prepare_rows(matrix, self.preprocess_, self.covariates_, X), covariates

    def _with_unneeded(self, X: Any) -> Any:
        """A panel's new rows may be a DataFrame of just the columns that it needs."""
        names = vars(self._single).get("max_features") and as_names(fitted_labels(self))
        if not (names and isinstance(X, pd.DataFrame)):
            return X
        given, needed = set(X.columns), set(compress(names, self._needed))
        is_part = X.columns.is_unique and needed <= given < set(names)
        return X.reindex(columns=names, fill_value=0.0) if is_part else X

    def _used_columns(self, X: Any) -> UsedColumns:
        matrix, covariates = self._new_rows(X)
        return UsedColumns(matrix[:, np.flatnonzero(self._used)], covariates)

    def _linear_predictor(self, X: Any) -> Floats:
        return self._predict_used(*self._used_columns(X))

    def _cohort(self, new: Cohort, family: Family, times: Any) -> Cohort:
        """Add what the model says of new rows beyond their eta. `family` read them."""
        if times is not None:
            raise ValueError("times is for a model of survival times.")
        return new

    def _aligned(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Any, Any]:
        X, y, sample_weight = as_table(X), as_values(y), as_values(sample_weight)
        check_aligned(X=X, y=y, sample_weight=sample_weight)
        return X, y, sample_weight

"""What every fitted model can do. None of it needs R, but for `to_r`."""

import os
import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from inspect import isgenerator, signature
from itertools import compress
from statistics import fmean
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import validation
from sklearn.utils.validation import check_is_fitted

from .._util._files import write_atomically
from .._util._types import Columns, Floats, Indices, Mask, Words
from ..families._cohort import Cohort
from ..families._family import Family
from ..inputs._arrays import check_matrix, table_shape
from ..inputs._columns import column_name
from ..inputs._containers import as_table, as_values
from ..inputs._covariates import covariate_numbers, set_aside
from ..inputs._labels import (
    as_names,
    check_aligned,
    fitted_labels,
    match_columns,
    with_covariates_in_place,
)
from ..inputs._parameters import check_choice
from ..inputs._preprocess import need_whole_rows, prepare_rows
from ..inputs._settings import SETTINGS, Setting
from ..matrix._background import BackgroundDesign
from ..matrix._storage import as_dense, blocks
from ..persistence._json_model import model_to_json
from ..persistence._json_values import NotSaved
from ..persistence._record import FITTED_NAME, ModelRecord
from ..persistence._to_r import model_to_r, write_rds
from ..r._objects import LabelledSparse
from ._covariate_effects import (
    UNSEEN,
    LevelEffects,
    covariate_series,
    level_terms,
    with_average_for,
)
from ._range import RangeCheck

Model = TypeVar("Model", bound="LinearModel")

_OURS = "sppcso_r.estimators."
_BEST_FEW = 5
_L1_THRESHOLD = 1e-5  # SelectFromModel's, for an L1 penalty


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


@dataclass(repr=False, eq=False, kw_only=True)
class LinearModel(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """A sparse linear model, which also serves as a feature selector.

    Parameters
    ----------
    missing : {"error", "mean"}
        Refuse NaN in X, or put the column's mean over the training rows in its place.
    covariates : sequence of column names or positions
        Columns of X to adjust for, such as age or batch. They are always in the model
        and never shrunk. They may hold text or categories.
    unseen : {"error", "average"}
        Refuse to predict a covariate's level that training lacked, or give it the mean
        of the known levels' effects.
    preprocess : str or list of str
        Steps that prepare each raw row, in the order given, in `fit` and in `predict`:
        "log", "cpm", "clr", "snv", "derivative" or "derivative2".

    Attributes
    ----------
    coef_ : ndarray of shape (p,)
        The coefficients, in the units of the data. A column of text has 0.
    intercept_ : float
        In the units of the data.
    support_ : boolean ndarray of shape (p,)
        The selected columns. No covariate is among them.
    selected_min_, selected_max_ : ndarrays
        The training range of each column that `predict` uses. Far outside, it warns.
    training_scores_, covariates_alone_ : ndarray, dict
        For `evaluate`: the training rows' linear predictors, in sorted order, and the
        model of the covariates without any other column.
    kkt_violation_ : float
        The miss in the optimality conditions, over lam. Above 1e-8, `fit` warns.
    solver_ : str
        The R package that solved it, such as "picasso 2.0.1".
    """

    missing: str = "error"
    covariates: Columns | None = None
    unseen: str = "error"
    preprocess: Words | None = None

    _family_type: ClassVar[type[Family]]
    # The covariates' positions, and for each of text what its levels add.
    covariates_ = once_fitted(())
    level_effects_ = once_fitted(())
    infinite_levels_ = once_fitted({})  # by the covariate's position
    preprocess_ = once_fitted(())

    @property
    def covariate_coef_(self) -> pd.Series:
        """The covariates' coefficients, with a row "name=level" for each text level."""
        coef, names = self.coef_, as_names(fitted_labels(self))
        return covariate_series(self.covariates_, self.level_effects_, coef, names)

    @property
    def penalty(self) -> str:
        """Makes SelectFromModel keep the non-zeros, and not cut at their mean."""
        sizes = np.abs(getattr(self, "coef_", 0))
        if "background_coef_" in vars(self):
            warnings.warn(
                "SelectFromModel reads coef_, which holds the background too. Use the "
                "model itself as the selector.",
                stacklevel=2,
            )
        elif lost := np.count_nonzero((sizes > 0) & (sizes < _L1_THRESHOLD)):
            warnings.warn(
                f"SelectFromModel drops {lost} of the selected columns, because their "
                f"coefficients are below {_L1_THRESHOLD:g}. Give it threshold=1e-300, "
                "or use the model itself as the selector.",
                stacklevel=2,
            )
        return "l1"

    @property
    def _used(self) -> Mask:
        """The columns that a prediction needs, beside the covariates."""
        used: Mask = self.support_ | (vars(self).get("background_coef_", 0) != 0)
        return used

    @property
    def _needed(self) -> Mask:
        """The same with the covariates, and with those that `preprocess` reads."""
        needed = self._used | need_whole_rows(self.preprocess_)
        needed[list(self.covariates_)] = True
        return needed

    @property
    def _margin(self) -> float | None:
        """Half the width of a 90% prediction interval, if the model has one."""
        return None

    @property
    def _is_rated(self) -> bool:
        return "q_values_" in vars(self)

    @property
    def _was_tuned(self) -> bool:
        return "cv_results_" in vars(self)

    @property
    def _chosen(self) -> dict[Setting, float | str]:
        """The settings of the fit, without the extensions that nobody asked for."""
        asked = {s: np.ravel(vars(self).get(s.name, 0)).tolist() for s in SETTINGS}
        shown = [s for s in SETTINGS if not s.method or any(asked[s])]
        values = {setting: getattr(self, f"{setting.name}_", None) for setting in shown}
        return {setting: v for setting, v in values.items() if v is not None}

    @property
    def _family(self) -> Family:
        return self._family_type()

    def transform(self, X: Any) -> Any:
        """Keep the selected columns of X, after `preprocess`, and no covariate."""
        X = with_covariates_in_place(self, as_table(X))
        if isinstance(X, LabelledSparse) or self.preprocess_:
            return as_dense(self._new_rows(X)[0][:, np.flatnonzero(self.support_)])
        if self.covariates_ and table_shape(X)[1] == self.n_features_in_:
            X, _ = set_aside(X, self.covariates_)
        return super().transform(match_columns(self, X))

    def summary(self) -> pd.DataFrame:
        """The selected columns, from the largest standardized coefficient down.

        The covariates are not among them: see `covariate_coef_`.

        Returns
        -------
        DataFrame
            `coef` is for one unit of a column, and `standardized_coef` for one standard
            deviation. Where they are the logarithms of ratios, those follow. SPPCSO
            adds `in_lasso`: whether its first Lasso selected the column too. If not,
            the column entered in the second, and escaped the eigenvalues' penalty.
            If it was tuned, it adds each column's `q_value` too.
        """
        check_is_fitted(self, "coef_")
        return self._table_of(np.flatnonzero(self.support_)).sort_values(
            "standardized_coef", key=lambda c: -c.abs(), kind="stable"
        )

    def _by_evidence(self) -> pd.DataFrame:
        """`summary` from the best evidence down, or if it is empty the best few."""
        if not self._is_rated:
            return self.summary()
        sizes = np.abs(self.z_scores_)
        order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 0)]
        selected = order[self.support_[order]]
        return self._table_of(selected if len(selected) else order[:_BEST_FEW])

    def _table_of(self, chosen: Indices) -> pd.DataFrame:
        names = as_names(fitted_labels(self))
        labels = [column_name(names, position) for position in chosen.tolist()]
        columns = self._for_reading()._summary_columns()
        return pd.DataFrame(
            {name: values[chosen] for name, values in columns.items()},
            index=pd.Index(labels, name="feature", tupleize_cols=False),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON, or for R if the name ends in ``.rds``."""
        if os.fspath(path).lower().endswith(".rds"):
            write_rds(self._record(), self._for_reading()._record(), path)
        else:
            write_atomically(path, model_to_json(self._record()))

    def to_r(self) -> Any:
        """Return an rpy2 object that R's ``coef`` and ``predict`` accept."""
        return model_to_r(self._record(), self._for_reading()._record())

    def __getstate__(self) -> dict[str, Any]:
        """Python cannot pickle a generator, so it is left out as in a model file."""
        state = {
            name: NotSaved(f"The generator in {name}") if isgenerator(value) else value
            for name, value in super().__getstate__().items()
        }
        # A release that would mispredict lacks what it needs, and so cannot unpickle.
        if state.keys() & {"background_coef_", "strata_"}:
            return {**state, "_needs": BackgroundDesign}
        return {**state, "_needs": prepare_rows} if state.get("preprocess_") else state

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give the parameters that are newer than a pickle their defaults."""
        defaults = {
            name: parameter.default
            for kind in reversed(type(self).__mro__)
            if issubclass(kind, LinearModel)
            for name, parameter in signature(kind.__init__).parameters.items()
            if parameter.default is not parameter.empty
        }
        super().__setstate__({**defaults, **state})

    def _more_tags(self) -> dict[str, bool]:
        """For scikit-learn before 1.6, as the next is for later ones."""
        return {"allow_nan": self.missing == "mean"}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing == "mean"
        tags.input_tags.sparse = True
        return tags

    def _for_reading(self: Model) -> Model:
        """The same model as people should read it: a classifier's case comes second."""
        return self

    def _record(self) -> ModelRecord:
        check_is_fitted(self, "coef_")
        # A user's subclass is saved as its parent, which `load` can find.
        ours = next(c for c in type(self).__mro__ if c.__module__.startswith(_OURS))
        fitted = {k[:-1]: v for k, v in vars(self).items() if FITTED_NAME.fullmatch(k)}
        return ModelRecord(
            ours.__name__, self.get_params(deep=False), fitted, self._family_type
        )

    def _summary_columns(self) -> dict[str, Any]:
        columns = {"coef": self.coef_, "standardized_coef": self.coef_ * self.x_scale_}
        if ratio := self._family.ratio:
            with np.errstate(over="ignore"):
                ratios = np.exp(list(columns.values()))
            columns.update(zip([f"{ratio}_ratio", f"{ratio}_ratio_per_sd"], ratios))
        return columns

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        """What `sppcso predict` prints."""
        return {"prediction": eta}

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
        matrix = check_matrix(rest, self.missing)
        return prepare_rows(matrix, self.preprocess_, self.covariates_, X), covariates

    def _with_unneeded(self, X: Any) -> Any:
        """A panel's new rows may be a DataFrame of just the columns that it needs."""
        names = vars(self).get("max_features") and as_names(fitted_labels(self))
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

    def _predict_used(self, columns: Any, covariates: Sequence[pd.Series]) -> Floats:
        used, total, ranges = self._used, np.empty(columns.shape[0]), RangeCheck(self)
        for some in blocks(*columns.shape):
            # One memory layout gives one rounding, whichever way the data came.
            values = np.array(as_dense(columns[some]), dtype=float, order="C")
            ranges.add(values)
            np.copyto(values, self.x_mean_[used], where=np.isnan(values))
            total[some] = (values * self.coef_[used]).sum(axis=1) + self.intercept_
        ranges.warn()
        return self._plus_covariates(total, covariates, self.missing)

    def _plus_covariates(
        self, total: Floats, covariates: Sequence[pd.Series], missing: str
    ) -> Floats:
        names = as_names(fitted_labels(self))
        unseen = check_choice("unseen", self.unseen, UNSEEN)
        both = zip(self.level_effects_, self._finite_effects())
        given = zip(self.covariates_, both, covariates, strict=True)
        for at, (effects, finite), column in given:
            if effects is None or finite is None:
                numbers = covariate_numbers(column, missing)
                term = np.nan_to_num(numbers, nan=self.x_mean_[at]) * self.coef_[at]
            else:
                average = fmean(finite.values()) if unseen == "average" else None
                term = level_terms(column, column_name(names, at), effects, average)
            total = total + term
        return total

    def _covariates_alone(self: Model) -> Model | None:
        """That small model, for reading, if it was stored."""
        if (stored := vars(self).get("covariates_alone_")) is None:
            return None
        alone, coef = copy(self._for_reading()), np.zeros(self.n_features_in_)
        coef[self.covariates_] = stored["coef"]
        alone.__dict__.update({f"{k}_": v for k, v in stored.items()}, coef_=coef)
        return alone

    def _cohort(self, new: Cohort, family: Family, times: Any) -> Cohort:
        """Add what the model says of new rows beyond their eta. `family` read them."""
        if times is not None:
            raise ValueError("times is for a model of survival times.")
        return new._replace(margin=self._margin)

    def _finite_effects(self) -> list[LevelEffects]:
        """`level_effects_`, with the average of the others for an infinite effect."""
        pairs = zip(self.covariates_, self.level_effects_)
        infinite = self.infinite_levels_
        return [e and with_average_for(infinite.get(at, ()), e) for at, e in pairs]

    def _aligned(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Any, Any]:
        X, y, sample_weight = as_table(X), as_values(y), as_values(sample_weight)
        check_aligned(X=X, y=y, sample_weight=sample_weight)
        return X, y, sample_weight

"""What every fitted model can do. None of it needs R, but for `to_r`."""

import os
import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from inspect import isgenerator, signature
from statistics import fmean
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._util._files import write_atomically
from .._util._types import Columns, Floats, Indices, Mask, Words
from ..inputs._columns import column_name
from ..inputs._covariates import covariate_numbers
from ..inputs._labels import as_names, fitted_labels
from ..inputs._parameters import check_choice
from ..inputs._preprocess import prepare_rows
from ..inputs._settings import SETTINGS, Setting
from ..matrix._background import BackgroundDesign
from ..matrix._storage import as_dense, blocks
from ..persistence._json_model import model_to_json
from ..persistence._json_values import NotSaved
from ..persistence._record import FITTED_NAME, ModelRecord
from ..persistence._to_r import model_to_r, write_rds
from ._covariate_effects import (
    UNSEEN,
    LevelEffects,
    covariate_series,
    level_terms,
    with_average_for,
)
from ._model import Model, once_fitted
from ._range import RangeCheck

Self = TypeVar("Self", bound="LinearModel")

_OURS = "sppcso_r.estimators."
_BEST_FEW = 5
_L1_THRESHOLD = 1e-5  # SelectFromModel's, for an L1 penalty


@dataclass(repr=False, eq=False, kw_only=True)
class LinearModel(Model):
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

    level_effects_ = once_fitted(())  # for each covariate of text, what its levels add
    infinite_levels_ = once_fitted({})  # by the covariate's position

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
        used: Mask = self.support_ | (vars(self).get("background_coef_", 0) != 0)
        return used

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

    def _record(self) -> ModelRecord:
        check_is_fitted(self, "coef_")
        # A user's subclass is saved as its parent, which `load` can find.
        ours = next(c for c in type(self).__mro__ if c.__module__.startswith(_OURS))
        fitted = {k[:-1]: v for k, v in vars(self).items() if FITTED_NAME.fullmatch(k)}
        return ModelRecord(
            ours.__name__, self.get_params(deep=False), fitted, self._family_type
        )

    def _with_finite_effects(self: Self) -> Self:
        changed = copy(self)
        changed.level_effects_ = self._finite_effects()
        return changed

    def _summary_columns(self) -> dict[str, Any]:
        columns = {"coef": self.coef_, "standardized_coef": self.coef_ * self.x_scale_}
        if ratio := self._family.ratio:
            with np.errstate(over="ignore"):
                ratios = np.exp(list(columns.values()))
            columns.update(zip([f"{ratio}_ratio", f"{ratio}_ratio_per_sd"], ratios))
        return columns

    def _prediction_columns(self, eta: Floats, **options: Any) -> dict[str, Any]:
        """What `sppcso predict` prints."""
        if (width := options.get("width")) is None:
            return {"prediction": eta}
        return {"prediction": eta, "lower": eta - width, "upper": eta + width}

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

    def _without_columns(self, covariates: Sequence[pd.Series], n: int) -> Floats:
        """What the intercept and the covariates add up to, in n checked rows."""
        return self._plus_covariates(np.full(n, self.intercept_), covariates, "mean")

    def _covariates_alone(self: Self) -> Self | None:
        """That small model, for reading, if it was stored."""
        if (stored := vars(self).get("covariates_alone_")) is None:
            return None
        alone, coef = copy(self._for_reading()), np.zeros(self.n_features_in_)
        coef[self.covariates_] = stored["coef"]
        alone.__dict__.update({f"{k}_": v for k, v in stored.items()}, coef_=coef)
        return alone

    def _finite_effects(self) -> list[LevelEffects]:
        """`level_effects_`, with the average of the others for an infinite effect."""
        pairs = zip(self.covariates_, self.level_effects_)
        infinite = self.infinite_levels_
        return [e and with_average_for(infinite.get(at, ()), e) for at, e in pairs]

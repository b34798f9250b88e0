"""What every fitted model can do. None of it needs R, but for `to_r`."""

import os
from collections.abc import Mapping, Sequence
from inspect import isgenerator, signature
from statistics import fmean
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted

from .. import __version__
from .._util._files import write_atomically
from .._util._types import Floats, Mask
from ..families._family import Family
from ..inputs._arrays import check_matrix, table_shape
from ..inputs._columns import column_name
from ..inputs._containers import as_table, as_values
from ..inputs._covariates import (
    Covariate,
    covariate_numbers,
    infinite_levels,
    set_aside,
    split_by_covariate,
    warn_of_infinite_levels,
)
from ..inputs._data import Data, check_data
from ..inputs._labels import (
    as_names,
    check_aligned,
    fitted_labels,
    match_columns,
    remember_labels,
    with_covariates_in_place,
)
from ..inputs._parameters import check_choice, check_flag
from ..inputs._preprocess import check_steps, prepare_rows
from ..matrix._design import Design
from ..matrix._solution import Solution
from ..methods._method import TrainingSet
from ..persistence._json_model import model_to_json
from ..persistence._json_values import NotSaved
from ..persistence._record import FITTED_NAME, ModelRecord
from ..persistence._to_r import model_to_r, write_rds
from ..r._objects import LabelledSparse
from ..r.session._bridge import require, versions
from ._compat import Conventions, check_feature_names
from ._covariate_effects import (
    UNSEEN,
    LevelEffects,
    covariate_series,
    level_terms,
    place_coefficients,
    with_average_for,
)
from ._range import column_ranges, warn_if_outside

_OURS = "sppcso_r.estimators."


class LinearModel(Conventions, SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """A sparse linear model, which also serves as a feature selector."""

    fit_intercept: bool
    covariates: Any
    unseen: str
    preprocess: Any
    _family_type: ClassVar[type[Family]]
    # The covariates' positions, and for each of text what its levels add.
    covariates_: Sequence[int] = ()
    level_effects_: Sequence[LevelEffects] = ()
    infinite_levels_: Mapping[int, Sequence[str]] = {}  # by the covariate's position
    preprocess_: Sequence[str] = ()

    @property
    def covariate_coef_(self) -> pd.Series:
        """The covariates' coefficients, with a row "name=level" for each text level."""
        coef, names = self.coef_, as_names(fitted_labels(self))
        return covariate_series(self.covariates_, self.level_effects_, coef, names)

    @property
    def _family(self) -> Family:
        return self._family_type()

    def transform(self, X: Any) -> Any:
        """Keep the selected columns of X, after `preprocess`, and no covariate."""
        X = with_covariates_in_place(self, as_table(X))
        if isinstance(X, LabelledSparse) or self.preprocess_:
            return self._selected(X)[0]
        if self.covariates_ and table_shape(X)[1] == self.n_features_in_:
            X, _ = set_aside(X, self.covariates_)
        return super().transform(match_columns(self, X))

    def summary(self) -> pd.DataFrame:
        """The selected columns, from the largest standardized coefficient down.

        The covariates are not among them: see `covariate_coef_`. Where a coefficient is
        the logarithm of a ratio, that ratio is given for one unit and for one SD.
        """
        check_is_fitted(self, "coef_")
        chosen, names = np.flatnonzero(self.support_), as_names(fitted_labels(self))
        labels = [column_name(names, position) for position in chosen.tolist()]
        columns = self._for_reading()._summary_columns()
        table = pd.DataFrame(
            {name: values[chosen] for name, values in columns.items()},
            index=pd.Index(labels, name="feature", tupleize_cols=False),
        )
        return table.sort_values(
            "standardized_coef", key=lambda c: -c.abs(), kind="stable"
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
        # A release that would skip the steps lacks this function, and cannot unpickle.
        return {**state, "_needs": prepare_rows} if self.preprocess_ else state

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

    def _for_reading(self) -> "LinearModel":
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
        return self.support_

    def _selected(self, X: Any) -> tuple[Any, list[pd.Series]]:
        """Check new rows, and return their selected columns and their covariates."""
        check_is_fitted(self, "coef_")
        X = with_covariates_in_place(self, as_table(X))
        table_shape(X)
        check_feature_names(self, match_columns(self, X))
        rest, covariates = set_aside(X, self.covariates_)
        matrix = check_matrix(rest, self.missing)
        matrix = prepare_rows(matrix, self.preprocess_, self.covariates_, X)
        chosen = matrix[:, np.flatnonzero(self.support_)]
        return chosen.toarray() if sparse.issparse(chosen) else chosen, covariates

    def _linear_predictor(self, X: Any) -> Floats:
        return self._predict_selected(*self._selected(X))

    def _predict_selected(
        self, selected: Any, covariates: Sequence[pd.Series] = ()
    ) -> Floats:
        chosen, names = self.support_, as_names(fitted_labels(self))
        unseen = check_choice("unseen", self.unseen, UNSEEN)
        # One memory layout gives one rounding, whichever way the data came.
        values = np.array(selected, dtype=float, order="C")
        if len(getattr(self, "selected_min_", ())) == values.shape[1] > 0:
            ranges = self.selected_min_, self.selected_max_
            warn_if_outside(values, *ranges, self.n_samples_)
        np.copyto(values, self.x_mean_[chosen], where=np.isnan(values))
        values *= self.coef_[chosen]
        total: Floats = values.sum(axis=1) + self.intercept_
        both = zip(self.level_effects_, self._finite_effects())
        given = zip(self.covariates_, both, covariates, strict=True)
        for at, (effects, finite), column in given:
            if effects is None or finite is None:
                numbers = covariate_numbers(column, self.missing)
                total += np.nan_to_num(numbers, nan=self.x_mean_[at]) * self.coef_[at]
            else:
                average = fmean(finite.values()) if unseen == "average" else None
                total += level_terms(column, column_name(names, at), effects, average)
        return total

    def _finite_effects(self) -> list[LevelEffects]:
        """`level_effects_`, with the average of the others for an infinite effect."""
        pairs = zip(self.covariates_, self.level_effects_)
        infinite = self.infinite_levels_
        return [e and with_average_for(infinite.get(at, ()), e) for at, e in pairs]

    def _aligned(self, X: Any, y: Any, sample_weight: Any) -> tuple[Any, Any, Any]:
        X, y, sample_weight = as_table(X), as_values(y), as_values(sample_weight)
        check_aligned(X=X, y=y, sample_weight=sample_weight)
        return X, y, sample_weight

    def _read(self, X: Any, y: Any, **per_row: Any) -> tuple[Data, TrainingSet]:
        intercept = check_flag("fit_intercept", self.fit_intercept)
        check_choice("unseen", self.unseen, UNSEEN)
        data = self._check_data(X, y, **per_row).prepared(self.preprocess)
        whole = data.training_set(intercept)
        self._check_covariates(data.covariates, whole.design)
        return data, whole

    def _check_covariates(self, covariates: list[Covariate], design: Design) -> None:
        warn_of_infinite_levels(covariates, design)

    def _check_data(self, X: Any, y: Any, **per_row: Any) -> Data:
        return check_data(
            X,
            y,
            self.missing,
            covariates=self.covariates,
            penalty_factor=getattr(self, "penalty_factor", None),
            family=self._family_type,
            **per_row,
        )

    def _store(
        self, data: Data, design: Design, lam: float, fit: Solution, package: str | None
    ) -> None:
        """Replace whatever was learnt before. `package` is R's, if one solved."""
        coef, covariate_coef, intercept = design.in_user_units(fit)
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        self.coef_, self.intercept_ = coef, intercept
        self.support_: Mask = coef != 0
        self.lam_, self.kkt_violation_ = float(lam), fit.violation
        self.n_samples_, self.n_features_in_ = data.X.shape
        remember_labels(self, data.labels)
        self.x_mean_, self.x_scale_ = design.x_mean.copy(), design.x_scale
        self.selected_min_, self.selected_max_ = column_ranges(
            data.X, design.rows, np.flatnonzero(coef)
        )
        if steps := check_steps(self.preprocess):
            self.preprocess_ = steps
        if data.covariates:
            self._store_covariates(data.covariates, covariate_coef, design)
        self.solver_ = f"{package} {require(package)}" if package else "closed form"
        self.versions_ = {"sppcso-r": __version__, "numpy": np.__version__}
        if package:
            used = {name: versions()[name] for name in ("R", "rpy2", package)}
            self.versions_.update(used)

    def _store_covariates(
        self, covariates: list[Covariate], coef: Floats, design: Design
    ) -> None:
        self.covariates_ = [covariate.position for covariate in covariates]
        self.level_effects_ = place_coefficients(covariates, coef, self.coef_)
        infinite = {c.position: infinite_levels(c, design) for c in covariates}
        if any(infinite.values()):
            self.infinite_levels_ = {at: own for at, own in infinite.items() if own}
        means = split_by_covariate(covariates, design.covariates.mean)
        for covariate, mean in zip(covariates, means):
            self.x_mean_[covariate.position] = 0.0 if covariate.levels else mean[0]

"""A model that is several single ones: one for each class, or for each response."""

import os
from collections.abc import Sequence
from copy import copy, deepcopy
from typing import Any, ClassVar, TypeVar, cast

import numpy as np
import pandas as pd
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.utils.validation import check_is_fitted

from .._util._docstrings import documented_like
from .._util._errors import Refusal
from .._util._files import write_atomically
from .._util._integers import check_n_jobs
from .._util._parallel import blas_threads, run_tasks
from .._util._per_row import PerRow
from .._util._types import Floats, Mask
from ..families._family import Composite, Split
from ..inputs._containers import as_values
from ..inputs._data import Data, check_data
from ..inputs._labels import fitted_labels, remember_labels
from ..persistence._json_model import model_to_json
from ..persistence._record import ModelRecord
from ._covariate_effects import with_average_for
from ._fitting import Estimator, TunedEstimator
from ._found import find_panel
from ._model import Model
from ._sppcso_tuned import TunedSPPCSO

Self = TypeVar("Self", bound="Several")
Task = tuple[Any, Floats | None]  # one part's y, and its weights

_NOT_FOR_R = (
    "R's sppcso fits one {} at a time, so it has no model like this. Save it as JSON, "
    "or export each of estimators_ by itself."
)


class Several(MetaEstimatorMixin, Model):  # type: ignore[misc]
    """A subclass says how y divides into `_tasks`, and what the parts predict together.

    Parameters
    ----------
    n_jobs : int
        The number of cores. The result does not depend on it.

    Attributes
    ----------
    estimators_ : list
        The fitted copies of `estimator`. All were tuned on the same folds.
    coef_, intercept_ : ndarrays of shape (k, p) and (k,)
        A row for each of `estimators_`.
    support_ : boolean ndarray of shape (p,)
        The columns that any of them selected. With `max_features` on the estimator,
        that is one panel which serves them all.
    """

    _family_type: ClassVar[type[Composite]]
    _part_name: str
    _names_attribute: str
    __metadata_request__fit = {"groups": True}

    def __init__(self, estimator: Estimator, *, n_jobs: int | None = None) -> None:
        self.estimator, self.n_jobs = estimator, n_jobs

    @documented_like(TunedEstimator.fit)
    def fit(
        self: Self, X: Any, y: Any, groups: Any = None, *, sample_weight: Any = None
    ) -> Self:
        """Fit a copy of the estimator for each class or response, and return the model.

        Parameters
        ----------
        y : array, Series or DataFrame
            A label for each row, or a column for each response.
        """
        template, n_jobs = self._template(), check_n_jobs(self.n_jobs)
        own, per_row = self.estimator.get_params(), PerRow(sample_weight, groups)
        data = self._check_data(X, y, per_row, cv=own.get("cv"))
        tasks = self._tasks(data, as_values(y))
        if isinstance(template, TunedEstimator) and template.cv is not False:
            template.cv = own["cv"]  # a generator cannot be copied
            _check_test_rows(data, splits := template._splits(data))
            template.set_params(cv=splits, progress=False)
        if "class_weight" in own:  # it is in the rows' weights by now
            template.set_params(class_weight=None)
        parts = [clone(template) for _ in tasks]
        jobs = [(part, data.table, *task) for part, task in zip(parts, tasks)]
        if size := own.get("max_features"):
            _fit_one_panel(jobs, size, n_jobs or own["n_jobs"])
        else:
            parts = run_tasks(_fit, jobs, n_jobs, own.get("progress", False), "Tuning")
        for part in parts:
            part.set_params(
                **{k: own[k] for k in ("cv", "progress", "n_jobs") if k in own}
            )
        return self._assembled(parts, cast(Composite, data.family).names)

    def summary(self) -> pd.DataFrame:
        """A row for each selected column, and each class or response that selected it.

        The columns are those of the estimator's own `summary`.
        """
        check_is_fitted(self, "coef_")
        tables = [part.summary() for part in self.estimators_]
        table = pd.concat(tables).reset_index()
        owners = np.repeat(np.arange(len(tables)), list(map(len, tables)))
        table.insert(1, self._part_name, [self._labels[at] for at in owners])
        # A column's rows stay together, at the best place that it has in any table.
        place = np.concatenate([np.arange(len(own)) for own in tables])
        best = pd.Series(place).groupby(codes := pd.factorize(table["feature"])[0])
        order = np.lexsort((owners, codes, best.transform("min")))
        return table.iloc[order].set_index(["feature", self._part_name])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one JSON file."""
        self._check_path(path)
        write_atomically(path, model_to_json(self._record()))

    def to_r(self) -> Any:
        """Refuse: R has no such model. Each of `estimators_` can go there by itself."""
        raise ValueError(_NOT_FOR_R.format(self._part_name))

    def _check_path(self, path: str | os.PathLike[str]) -> None:
        if os.fspath(path).lower().endswith(".rds"):
            raise ValueError(_NOT_FOR_R.format(self._part_name))

    @property
    def _single(self) -> Any:
        return self.estimator

    @property
    def _parts(self) -> list[Any]:
        return self.estimators_

    @property
    def _family(self) -> Composite:
        return self._family_type(self._names)

    @property
    def _names(self) -> Any:
        return getattr(self, self._names_attribute)

    @property
    def _labels(self) -> list[Any]:
        """What each of `estimators_` is for."""
        return list(self._names.tolist()[-len(self.estimators_) :])

    @property
    def _used(self) -> Mask:
        used: Mask = np.any([part._used for part in self.estimators_], axis=0)
        return used

    @property
    def _was_tuned(self) -> bool:
        return bool(self.estimators_[0]._was_tuned)

    def _tasks(self, data: Data, y: Any) -> list[Task]:
        raise NotImplementedError

    def _template(self) -> Estimator:
        kind, part = type(self).__name__, self._family_type.part
        if getattr(self.estimator, "_family_type", None) is not part:
            raise ValueError(
                f"{kind} takes one of this package's estimators for a "
                f"{part.description} response, not {self.estimator!r:.80}."
            )
        own = self.estimator.get_params()
        if own.get("positive") is not None:
            raise ValueError(
                f"In {kind} each class is the case once: leave out positive."
            )
        if own.get("max_features") and not isinstance(self.estimator, TunedSPPCSO):
            raise ValueError(f"In {kind}, max_features needs SPPCSO to find one panel.")
        template: Estimator = clone(deepcopy(self.estimator))
        return template

    def _check_data(self, X: Any, y: Any, per_row: PerRow, **folds: Any) -> Data:
        own = vars(self.estimator)
        options = {name: own.get(name) for name in ("covariates", "penalty_factor")}
        family, missing = self._family_type, own["missing"]
        return check_data(X, y, missing, per_row, family=family, **options, **folds)

    def _assembled(self: Self, parts: list[Any], names: Any) -> Self:
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        self.estimators_, first = parts, parts[0]
        setattr(self, self._names_attribute, names)
        self.coef_ = np.array([part.coef_ for part in parts])
        self.intercept_ = np.array([part.intercept_ for part in parts])
        self.support_ = np.any([part.support_ for part in parts], axis=0)
        for name in ("n_samples_", "n_features_in_", "covariates_", "preprocess_"):
            setattr(self, name, getattr(first, name))
        remember_labels(self, fitted_labels(first))
        return self

    def _with_parts(self: Self, parts: list[Any]) -> Self:
        return copy(self)._assembled(parts, self._names)

    def _with(self: Self, **arguments: Any) -> Self:
        changed = self._with_parts([part._with(**arguments) for part in self._parts])
        changed.estimator = copy(self.estimator).set_params(**arguments)
        return changed

    def _with_finite_effects(self: Self) -> Self:
        return self._with_parts([part._with_finite_effects() for part in self._parts])

    def _covariates_alone(self: Self) -> Self | None:
        parts = [part._covariates_alone() for part in self.estimators_]
        return self._with_parts(parts) if all(parts) else None

    def _predict_used(self, columns: Any, covariates: Sequence[pd.Series]) -> Floats:
        used = self._used
        return np.column_stack(
            [
                part._predict_used(
                    columns[:, np.flatnonzero(part._used[used])], covariates
                )
                for part in self._predicting()
            ]
        )

    def _without_columns(self, covariates: Sequence[pd.Series], n: int) -> Floats:
        parts = self._predicting()
        return np.column_stack([part._without_columns(covariates, n) for part in parts])

    def _predicting(self) -> list[Any]:
        """The parts, reading new rows as `estimator` now says.

        A part that had no row of another's level gives that the average effect.
        """
        options = {key: getattr(self.estimator, key) for key in ("missing", "unseen")}
        parts = [part._with(**options) for part in self.estimators_]
        known = [
            [level for effects in own for level in effects or ()]
            for own in zip(*(part.level_effects_ for part in parts))
        ]
        for part in parts:
            part.level_effects_ = [
                own and with_average_for([k for k in levels if k not in own], own)
                for levels, own in zip(known, part.level_effects_)
            ]
        return parts

    def _record(self) -> ModelRecord:
        check_is_fitted(self, "coef_")
        kind = next(c for c in type(self).__mro__ if Several in c.__bases__)
        parameters = {"n_jobs": self.n_jobs, "estimator": self.estimator.get_params()}
        parts = [part._record() for part in self.estimators_]
        fitted = {"names": self._names}
        return ModelRecord(kind.__name__, parameters, fitted, self._family_type, parts)


def _fit(part: Estimator, X: Any, y: Any, weights: Floats | None) -> Estimator:
    return part.fit(X, y, sample_weight=weights)


def _fit_one_panel(jobs: Sequence[Any], size: int, n_jobs: int | None) -> None:
    """No fit is stored until all are tuned. So the cores go to each one's folds."""
    fits = [
        part.set_params(n_jobs=n_jobs)._find(X, y, PerRow(weights))
        for part, X, y, weights in jobs
    ]
    with blas_threads():
        panel = find_panel(fits, int(size))
    for (part, *_), fit in zip(jobs, fits):
        part._keep(fit._replace(panel=panel))


def _check_test_rows(data: Data, splits: Sequence[Split]) -> None:
    """A fold can be scored without some class, but not without a response."""
    if data.y.ndim == 1:
        return
    for kind, members in data.family.needed_rows(data.y).items():
        members = members & (data.weights is None or data.weights > 0)
        for number, (_, test) in enumerate(splits):
            if not members[test].any():
                raise Refusal(
                    f"{kind} is too rare for the folds: split {number} has none of its "
                    f"{members.sum()} rows to test on. Use fewer folds."
                )

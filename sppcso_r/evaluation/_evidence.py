"""The refits that a report rests on."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from joblib import cpu_count

from .._util._errors import Refusal
from .._util._integers import check_n_jobs
from .._util._per_row import PerRow
from .._util._types import Floats
from ..estimators._fitting import Estimator
from ..estimators._model import Model
from ..estimators._registry import method_of
from ..families._family import Response
from ..inputs._containers import as_values
from ..inputs._data import Data
from ..matrix._design import Design
from ._held_out import HeldOut, held_out_errors
from ._resampling import count_groups
from ._rows import column_names
from ._spectrum import mean_spectrum
from .compare._compare import OUTER_FOLDS
from .stability._sets import (
    find_sets,
    selected_share,
    standardized_coef,
    with_directions,
)
from .stability._stability import Stability, stability_of_model
from .unseen._unseen import Unseen, pool_splits

SPLITS, PAIRS = 10, 50
_MOST_CELLS = 20_000_000  # of an X that several workers may each take parts of


@dataclass(frozen=True, eq=False)
class ErrorEvidence:
    """How well a model predicts. Refits that the data do not allow are None."""

    model: Model
    method: str
    response: Response
    y: pd.Series  # as people know it, with the rows' labels
    weights: Floats | None  # those of the classes included
    covariates: list[Any]
    n_groups: int | None
    held_out: HeldOut | None
    unseen: Unseen | None
    refusals: dict[str, str]  # why, by the name of the field that is None

    @property
    def target(self) -> str | None:
        return None if self.y.name is None else str(self.y.name)

    @property
    def tuned(self) -> bool:
        return bool(self.model._was_tuned)


@dataclass(frozen=True, eq=False)
class Evidence(ErrorEvidence):
    """All that is known of a model: also how stable its selection is."""

    model: Estimator
    covariate_sds: dict[Any, float]  # of those that are numbers
    n_missing: int
    spectrum: pd.Series | None
    sets: pd.DataFrame  # with the columns of `with_directions`
    selected_share: float | None  # of the prediction, if a background has the rest
    n_pairs: int
    stability: Stability | None


def usual_workers(cells: int) -> int:
    """One a core, up to the number that finishes the splits in two rounds."""
    return int(min(cpu_count(), SPLITS // 2)) if cells <= _MOST_CELLS else 1


class Refits:
    """Refits `model` on parts of the data that it was fitted on.

    The covariates and penalty factors are the model's own.
    """

    def __init__(
        self,
        model: Model,
        X: Any,
        y: Any,
        per_row: PerRow = PerRow(),
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self._model, self._y = model._for_reading(), as_values(y)
        self._raw = self._model._check_data(X, self._y, per_row)
        self._data = self._raw.prepared(self._model._single.preprocess)
        _check_fitted_on(self._model, self._data, per_row)
        # The classes' weights are in the rows' by now, so all methods are scored alike.
        self._plain = self._model
        if "class_weight" in vars(self._model._single):
            self._plain = self._model._with(class_weight=None)
        self._n_jobs, self._progress = check_n_jobs(n_jobs), progress

    def quick_errors(self) -> ErrorEvidence:
        """One round of folds at the model's settings, without rivals."""
        return self._errors((), OUTER_FOLDS, retune=False)

    def evidence(
        self, rivals: Sequence[str] | None = None, splits: int | None = None
    ) -> ErrorEvidence:
        """For a single model it is the whole `Evidence`."""
        errors, data = self._errors(rivals, splits or SPLITS, retune=True), self._data
        if not isinstance(self._model, Estimator):
            return errors
        stability = None
        with _noting_refusal(errors.refusals, "stability"):
            stability = stability_of_model(
                cast(Estimator, self._plain),
                self._raw,
                PAIRS,
                self._n_jobs,
                self._progress,
            )
        design = data.training_set(intercept=True).design
        return Evidence(
            **vars(errors),
            covariate_sds={
                covariate.name: float(np.nanstd(covariate.values))
                for covariate in data.covariates
                if not covariate.levels
            },
            n_missing=data.n_missing,
            spectrum=mean_spectrum(data, design),
            sets=_sets(self._model, data, design, stability),
            selected_share=selected_share(self._model, design),
            n_pairs=PAIRS,
            stability=stability,
        )

    def _errors(
        self, rivals: Sequence[str] | None, splits: int, retune: bool
    ) -> ErrorEvidence:
        data, method = self._data, method_of(self._model._single) or "SPPCSO"
        held_out = None
        refusals: dict[str, str] = {}
        with _noting_refusal(refusals, "held_out"):
            held_out = held_out_errors(
                self._plain,
                method,
                self._raw,
                rivals,
                retune,
                splits,
                self._n_jobs,
                self._progress,
            )
        y, unseen = _labelled_response(data, self._y), None
        if held_out and not held_out.table.loc[method, "failed"]:
            own = held_out.per_split[held_out.per_split["method"] == method]
            unseen = pool_splits(self._model, data, y, own)
        return ErrorEvidence(
            model=self._model,
            method=method,
            response=data.response,
            y=y,
            weights=data.weights,
            covariates=[covariate.name for covariate in data.covariates],
            n_groups=None if data.groups is None else count_groups(data),
            held_out=held_out,
            unseen=unseen,
            refusals=refusals,
        )


@contextmanager
def _noting_refusal(refusals: dict[str, str], field: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        refusals[field] = str(refusal)


def _check_fitted_on(model: Model, data: Data, per_row: PerRow) -> None:
    names = column_names(data)
    shape = (model.n_samples_, model.n_features_in_)
    if data.X.shape != shape or names != list(
        getattr(model, "feature_names_in_", names)
    ):
        raise ValueError("X must be the table that the model was fitted on.")
    own, found = (list(f.needed_rows(data.y)) for f in (model._family, data.family))
    if own != found:
        raise ValueError(
            "y must have the classes or responses that the model was fitted on."
        )
    for name, field, given in [
        ("an offset", "has_offset_", per_row.offset),
        ("strata", "strata_", per_row.strata),
    ]:
        if (had := bool(getattr(model, field, False))) != (given is not None):
            raise ValueError(f"The model was fitted with{'' if had else 'out'} {name}.")


def _labelled_response(data: Data, y: Any) -> pd.Series:
    labelled = [v for v in (data.table, y) if isinstance(v, (pd.DataFrame, pd.Series))]
    index = labelled[0].index if labelled else None
    return pd.Series(data.family.observed(data.y), index, name=data.family.name_of(y))


def _sets(
    model: Estimator, data: Data, design: Design, stability: Stability | None
) -> pd.DataFrame:
    """Without refits, the sets have no frequency."""
    coef = standardized_coef(model, data, design)
    labels = data.names or column_names(data)
    if stability is None:
        sets = find_sets(design, coef, model.support_[None], labels)
        return with_directions(sets.assign(frequency=np.nan), design, coef, labels)
    return with_directions(stability.sets, design, coef, labels)

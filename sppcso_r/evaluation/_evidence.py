"""The refits that a report rests on."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count
from scipy import sparse

from .._util._integers import check_n_jobs
from .._util._types import Floats
from ..estimators._registry import method_of
from ..families._family import Response
from ..inputs._containers import as_values
from ..inputs._data import Data
from ..matrix._design import Design
from ..tuning._splits import group_codes
from ._held_out import RIVALS, HeldOut, held_out_errors
from ._rows import column_names
from ._spectrum import mean_spectrum
from .compare._compare import OUTER_FOLDS
from .stability._sets import find_sets, standardized_coef, with_directions
from .stability._stability import Stability, stability_of_model

SPLITS, PAIRS = 10, 50
_MOST_CELLS = 20_000_000  # of an X that several workers may each take parts of


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of a model. Refits that the data do not allow are None."""

    model: Any
    method: str
    response: Response
    y: pd.Series  # as people know it, with the rows' labels
    weights: Floats | None  # those of the classes included
    covariates: list[Any]
    covariate_sds: dict[Any, float]  # of those that are numbers
    n_groups: int | None
    n_missing: int
    spectrum: pd.Series | None
    sets: pd.DataFrame  # with the columns of `with_directions`
    n_pairs: int
    stability: Stability | None
    held_out: HeldOut | None
    refusals: dict[str, str]  # why, by the name of the field that is None

    @property
    def target(self) -> str | None:
        return None if self.y.name is None else str(self.y.name)

    @property
    def tuned(self) -> bool:
        return hasattr(self.model, "cv_results_")


def usual_workers(cells: int) -> int:
    """One a core, up to the number that finishes the splits in two rounds."""
    return int(min(cpu_count(), SPLITS // 2)) if cells <= _MOST_CELLS else 1


def gather_evidence(
    model: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
    rivals: tuple[str, ...] = RIVALS,
    splits: int | None = None,
    *,
    sample_weight: Any = None,
    quick: bool = False,
    **per_row: Any,
) -> Evidence:
    """Refit `model` on parts of the data that it was fitted on.

    The covariates and penalty factors are the model's own. `quick` only measures the
    error at the model's settings, in one round of folds: there are no rivals or sets.
    """
    model, y = model._for_reading(), as_values(y)
    data = model._check_data(
        X, y, sample_weight=sample_weight, groups=groups, **per_row
    )
    _check_fitted_on(model, data)
    codes = group_codes(data.groups, len(data.y))
    design = data.training_set(intercept=True).design
    method = method_of(model) or "SPPCSO"
    # The classes' weights go in with the rows', so that all methods are scored alike.
    plain = copy(model)
    if hasattr(plain, "class_weight"):
        plain.class_weight = None
    options = {"groups": groups, "sample_weight": data.weights, **per_row}
    options["positive"] = data.family.labels.get("case")
    options.update(n_jobs=check_n_jobs(n_jobs), progress=progress)
    stability, held_out, refusals = None, None, {}
    rivals, splits = ((), OUTER_FOLDS) if quick else (rivals, splits or SPLITS)
    try:
        held_out = held_out_errors(
            plain, method, data, y, rivals, not quick, splits=splits, **options
        )
    except ValueError as refusal:
        refusals["held_out"] = str(refusal)
    sets = pd.DataFrame()
    if not quick:
        try:
            stability = stability_of_model(
                plain, data.table, y, n_pairs=PAIRS, **options
            )
        except ValueError as refusal:
            refusals["stability"] = str(refusal)
        sets = _sets(model, data, design, stability)
    return Evidence(
        model=model,
        method=method,
        response=data.response,
        y=_labelled_response(data, y),
        weights=data.weights,
        covariates=[covariate.name for covariate in data.covariates],
        covariate_sds={
            c.name: np.nanstd(c.values) for c in data.covariates if not c.levels
        },
        n_groups=None if groups is None else len(np.unique(codes[design.rows])),
        n_missing=_count_missing(data),
        spectrum=mean_spectrum(data, design),
        sets=sets,
        n_pairs=PAIRS,
        stability=stability,
        held_out=held_out,
        refusals=refusals,
    )


def _check_fitted_on(model: Any, data: Data) -> None:
    names = column_names(data)
    shape = (model.n_samples_, model.n_features_in_)
    if data.X.shape != shape or names != list(
        getattr(model, "feature_names_in_", names)
    ):
        raise ValueError("X must be the table that the model was fitted on.")


def _labelled_response(data: Data, y: Any) -> pd.Series:
    labelled = [v for v in (data.table, y) if isinstance(v, (pd.DataFrame, pd.Series))]
    name = y.columns[0] if isinstance(y, pd.DataFrame) else getattr(y, "name", None)
    index = labelled[0].index if labelled else None
    return pd.Series(data.family.observed(data.y), index, name=name)


def _count_missing(data: Data) -> int:
    arrays = [data.X.data if sparse.issparse(data.X) else data.X]
    arrays += [covariate.values for covariate in data.covariates]
    floats = [array for array in arrays if array.dtype.kind == "f"]
    return sum(int(np.isnan(a).sum()) for a in floats if np.isnan(a.max(initial=0)))


def _sets(
    model: Any, data: Data, design: Design, stability: Stability | None
) -> pd.DataFrame:
    """Without refits, the sets have no frequency."""
    coef = standardized_coef(model, data, design)
    labels = data.names or column_names(data)
    if stability is None:
        sets = find_sets(design, coef, model.support_[None], labels)
        return with_directions(sets.assign(frequency=np.nan), design, coef, labels)
    return with_directions(stability.sets, design, coef, labels)

"""Compare one fitted model with the rivals and baselines that a report shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._util._errors import Refusal
from ..estimators._model import Model
from ..inputs._data import Data
from ._methods import make_estimator
from ._options import Options, fresh_copy, with_options
from ._paired import COVARIATES_ALONE, paired_differences
from ._rivals import make_rivals
from .compare._compare import run_comparison
from .compare._summary import summarize
from .stability._settings import at_tuned_settings, is_panel

_LEAST_SECONDS, _TIMES_THE_MODEL = 60, 3  # a rival may take the larger of the two
# On so small an X the usual rivals are soon done, and need no process to stop them.
_FEW_CELLS = 100_000


class HeldOut(NamedTuple):
    """The two results of `compare`, but with the differences taken sample by sample.

    `baseline` names the best of the models without any predictor.
    """

    table: pd.DataFrame
    per_split: pd.DataFrame
    baseline: str
    left_out: list[str]  # a sentence for each rival that could not take part


def held_out_errors(
    model: Model,
    method: str,
    data: Data,
    rivals: Sequence[str] | None,
    retune: bool,
    splits: int,
    n_jobs: int | None,
    progress: bool,
) -> HeldOut:
    """Every method meets the same splits. `data` is raw, before any `preprocess`.

    Without `rivals`, the usual ones take part.
    """

    def run(estimators: dict[str, Any], on: Data = data, **options: Any) -> Any:
        options = {"n_jobs": n_jobs, "progress": progress} | options
        return run_comparison(on, estimators, splits, **options)[1]

    refit = (
        _quiet_copy(model, method) if retune else at_tuned_settings(model, model.lam_)
    )
    if is_panel(model):
        refit.set_params(cv=5)  # its factor is always tuned
    own = {method: refit}
    if names := [covariate.name for covariate in data.covariates]:
        own[COVARIATES_ALONE] = _estimator("Mean", data, Options(covariates=names))
    # The mean needs no X, which may be huge, or hold text beside missing values.
    zeros = np.zeros((len(data.y), 1))
    bare = replace(data, table=zeros, X=zeros, labels=None, covariates=[])
    mean = {"Mean": _estimator("Mean", bare, Options())}
    runs = [
        run(own, tolerated=Refusal),
        run(mean, bare, tolerated=Refusal, n_jobs=None, progress=False),
    ]
    others, left_out = make_rivals(rivals, model, method, data)
    if others:
        limit = max(_LEAST_SECONDS, round(_TIMES_THE_MODEL * runs[0]["seconds"].sum()))
        is_quick = rivals is None and np.prod(data.X.shape) <= _FEW_CELLS
        runs.append(run(others, time_limit=None if is_quick else limit))
    per_split = pd.concat(runs, ignore_index=True)
    table = summarize(per_split, data.family)
    table = table.assign(
        **paired_differences(per_split, method, data), reference=method
    )
    errors = table[data.family.error_name]
    is_adjusted = errors.get(COVARIATES_ALONE, np.nan) <= errors["Mean"]
    return HeldOut(
        table, per_split, COVARIATES_ALONE if is_adjusted else "Mean", left_out
    )


def _quiet_copy(model: Model, method: str) -> Any:
    copy = fresh_copy(model)
    if "progress" in copy._single.get_params():
        copy._single.set_params(progress=False, n_jobs=None)
    if method == "SPPCSO":
        copy._single.set_params(solver=model._parts[0].solver_.split()[0])
    return copy


def _estimator(name: str, data: Data, options: Options) -> Any:
    estimator = make_estimator(name, name, type(data.family), options.change_columns)
    return with_options(name, estimator, options, data.labels, data.X.shape[1])

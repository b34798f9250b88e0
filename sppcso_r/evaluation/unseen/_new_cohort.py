"""Score a fitted model on new samples. It refits nothing, and needs no R."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..._util._per_row import PerRow
from ..._util._types import Floats, Seed
from ...estimators._model import Model, UsedColumns
from ...estimators._regressor import usual_margin
from ...families._cohort import Cohort
from ...inputs._containers import as_values
from ...inputs._data import check_response, check_weights
from ...tuning._splits import group_codes, random_generator
from ._bootstrap import with_intervals
from ._unseen import Unseen

_FALSE_ALARMS = 1e-4  # of taking new rows for training rows


class Evaluation(NamedTuple):
    """`cautions` are the warnings that arose. They have not been shown."""

    model: Model
    unseen: Unseen
    table: pd.DataFrame
    n_groups: int | None
    is_weighted: bool
    cautions: list[Warning | str]


def evaluate_rows(
    model: Model,
    new: UsedColumns,
    y: Any,
    per_row: PerRow,
    times: Any,
    random_state: Seed,
) -> Evaluation:
    """`model` is as people read it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eta = model._predict_used(*new)
        if not len(eta):
            raise ValueError("There are no new samples to evaluate on.")
        weights = check_weights(per_row.sample_weight, len(eta))
        values, family = check_response(model._family, y, len(eta), weights, per_row)
        given = Cohort(values, np.ones(len(eta)) if weights is None else weights, eta)
        rows = np.flatnonzero(given.weights)
        given = given._replace(margin=usual_margin(model)).take(rows)
        cohort = model._cohort(given, family, times)
        covariates = [column.iloc[rows] for column in new.covariates]
        alone = None
        if small := model._covariates_alone():
            own = small._without_columns(covariates, len(rows))
            alone = small._cohort(cohort._replace(eta=own), family, times)
        _warn_if_seen(model, cohort.eta)
    groups = group_codes(as_values(per_row.groups), len(eta))[rows]
    groups, rng = pd.factorize(groups)[0], random_generator(random_state)
    observed = pd.Series(family.observed(cohort.y), name=family.name_of(y))
    return Evaluation(
        model,
        Unseen(model, family, cohort, observed, covariates),
        with_intervals(family.statistics(cohort), cohort, alone, groups, rng),
        None if per_row.groups is None else int(groups.max()) + 1,
        weights is not None,
        list({str(w.message): w.message for w in caught}.values()),
    )


def _warn_if_seen(model: Model, eta: Floats) -> None:
    columns = eta.reshape(len(eta), -1).T
    known = [vars(part).get("training_scores_") for part in model._parts]
    counts = [_count_seen(k, own) for k, own in zip(known, columns) if k is not None]
    if any(counts):
        warnings.warn(
            f"{min(filter(None, counts)):,} of the {len(eta):,} samples get exactly "
            "the prediction of a training sample, so they seem to be training samples. "
            "On those, a model looks better than it is: leave them out."
        )


def _count_seen(known: Floats, eta: Floats) -> int:
    """Where scores repeat by chance, as with genotypes, they do so in training too."""
    rounding = 1e-10 * np.ptp(known) + 1e-13 * np.abs(known).max()

    def count_equal(scores: Floats) -> Any:
        above = known.searchsorted(scores + rounding, "right")
        return above - known.searchsorted(scores - rounding)

    seen, twins = np.sum(count_equal(eta) > 0), np.sum(count_equal(known) > 1)
    table = [[seen, len(eta) - seen], [twins, len(known) - twins]]
    return int(seen) if stats.fisher_exact(table, "greater")[1] < _FALSE_ALARMS else 0

"""Score a fitted model on new samples. It refits nothing, and needs no R."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..._util._per_row import PerRow
from ..._util._types import Floats, Seed
from ...estimators._base import LinearModel, UsedColumns
from ...families._cohort import Cohort
from ...inputs._containers import as_values
from ...inputs._data import check_response, check_weights
from ...tuning._splits import group_codes, random_generator
from ._bootstrap import with_intervals
from ._unseen import Unseen, middle_ranks

_FALSE_ALARMS = 1e-4  # of taking new rows for training rows


class Evaluation(NamedTuple):
    """`cautions` are the warnings that arose. They have not been shown."""

    model: LinearModel
    unseen: Unseen
    table: pd.DataFrame
    n_groups: int | None
    is_weighted: bool
    cautions: list[Warning | str]


def evaluate_rows(
    model: LinearModel,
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
        cohort = model._cohort(given.take(rows), family, times)
        covariates = [column.iloc[rows] for column in new.covariates]
        alone = None
        if small := model._covariates_alone():
            constant = np.full(len(rows), small.intercept_)
            own = small._plus_covariates(constant, covariates, "mean")
            alone = small._cohort(cohort._replace(eta=own), family, times)
        _warn_if_seen(model, cohort.eta)
    groups = group_codes(as_values(per_row.groups), len(eta))[rows]
    groups, rng = pd.factorize(groups)[0], random_generator(random_state)
    name = (
        y.columns[-2:][0] if isinstance(y, pd.DataFrame) else getattr(y, "name", None)
    )
    observed = pd.Series(family.observed(cohort.y), name=name)
    return Evaluation(
        model,
        Unseen.of(
            model, family, cohort, observed, _ranks(model, cohort.eta), covariates
        ),
        with_intervals(family.statistics(cohort), cohort, alone, groups, rng),
        None if per_row.groups is None else int(groups.max()) + 1,
        weights is not None,
        list({str(w.message): w.message for w in caught}.values()),
    )


def _ranks(model: LinearModel, eta: Floats) -> Floats:
    """Among the training rows, if the model has kept those."""
    if (known := vars(model).get("training_scores_")) is None:
        return middle_ranks(eta)
    ranks: Floats = known.searchsorted(eta - _rounding(known)) / (len(known) + 1e-9)
    return ranks


def _rounding(scores: Floats) -> float:
    return float(1e-10 * np.ptp(scores) + 1e-13 * np.abs(scores).max())


def _warn_if_seen(model: LinearModel, eta: Floats) -> None:
    """Where scores repeat by chance, as with genotypes, they do so in training too."""
    known: Floats = vars(model).get("training_scores_", np.empty(0))
    if not len(known):
        return

    def count_equal(scores: Floats) -> Any:
        low, high = scores - _rounding(known), scores + _rounding(known)
        return known.searchsorted(high, "right") - known.searchsorted(low)

    seen, twins = np.sum(count_equal(eta) > 0), np.sum(count_equal(known) > 1)
    table = [[seen, len(eta) - seen], [twins, len(known) - twins]]
    if stats.fisher_exact(table, "greater")[1] < _FALSE_ALARMS:
        warnings.warn(
            f"{seen:,} of the {len(eta):,} samples get exactly the prediction of a "
            "training sample, so they seem to be training samples. On those, a model "
            "looks better than it is: leave them out."
        )
